package des

import (
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// unevenSenders has rank 0 take ten messages from rank 1, in every 10 µs, for
// each one from rank 2 and rank 3. No sender ever blocks.
func unevenSenders(rounds int) workload.Workload {
	return workload.Workload{Ranks: 4, Calls: func(me Rank, emit func(tracelog.Entry)) {
		for range rounds {
			for _, sender := range []Rank{1, 1, 1, 1, 1, 2, 1, 1, 1, 1, 1, 3} {
				switch me {
				case 0:
					emit(tracelog.Entry{Call: tracelog.Recv, From: sender})
				case sender:
					emit(tracelog.Entry{Call: tracelog.Send, Compute: [...]Time{1: 1, 2: 10, 3: 10}[me] * units.Microsecond})
				}
			}
		}
	}}
}

func TestMessagesHeldDoNotGrowWithTheLog(t *testing.T) {
	t.Run("rank by rank", func(t *testing.T) { checkMessagesHeld(t, "", 1, 2, 4) })
	t.Run("ahead of the media", func(t *testing.T) { checkMessagesHeld(t, "contention ports\nsharing in-order", 1) })
}

func checkMessagesHeld(t *testing.T, sharing string, threadCounts ...int) {
	machine, _ := model.Parse(strings.NewReader("network complete\nlink-speed 1us 0\n"+sharing), "m")
	placed, _ := placement.Of(machine, 4)
	shorter := map[int]int{}
	for _, rounds := range []int{20_000, 80_000} {
		log, err := unevenSenders(rounds).Log(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		for _, threads := range threadCounts {
			r := newReplay(t.Context(), log, placed, Options{Threads: threads}, approach{})
			if err := r.run(); err != nil {
				t.Fatal(err)
			}
			if got, want := r.outcomes[0].Exit, units.Microsecond.Times(int64(10*rounds+1)); got != want {
				t.Errorf("on %d threads rank 0 exits at %v, want %v", threads, got, want)
			}
			held := r.workers[0].requests.matcher.spare.made
			if before, ok := shorter[threads]; ok && held > before*6/5 {
				t.Errorf("on %d threads %d messages were held at once, and %d for a quarter of the log", threads, held, before)
			}
			shorter[threads] = held
		}
	}
}
