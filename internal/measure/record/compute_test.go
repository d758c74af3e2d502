package record_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

// checkCompute compares each round's compute with the CPU time that the rank says
// it worked for. Most rounds must be right: a virtual machine charges a thread
// for the odd long pause.
func checkCompute(t *testing.T, r recording) {
	t.Helper()
	type round struct{ worked, waited, logged float64 }
	rounds := make([][]round, r.Header().Ranks)
	for line := range strings.Lines(r.stdout) {
		var rank int
		var worked, used float64
		if _, err := fmt.Sscan(line, &rank, &worked, &used); err != nil {
			t.Fatalf("%q: %v", line, err)
		}
		rounds[rank] = append(rounds[rank], round{worked: worked, waited: used - worked})
	}
	for rank, rounds := range rounds {
		i := 0
		visit(t, r.Log, rank, func(e *tracelog.Entry) {
			if i < len(rounds) {
				rounds[i].logged += e.Compute.Seconds()
			}
			if e.Call == tracelog.Barrier {
				i++
			}
		})
		right := 0
		for _, round := range rounds {
			const bookkeeping = 200e-6 // the program's own clock readings, and a first sleep
			if round.logged >= 0.95*round.worked && round.logged <= 1.05*round.worked+0.01*round.waited+bookkeeping {
				right++
			}
		}
		if right <= len(rounds)/2 {
			t.Errorf("rank %d's compute is wrong: %+v", rank, rounds)
		}
	}
}

func TestSlowComputeWithMoreRanksThanCores(t *testing.T) {
	forEachMPI(t, func(t *testing.T, m mpi) {
		oneCore := testenv.OnOneCore(t)
		checkCompute(t, mustRecord(t, append(oneCore, m.habit(t, 4, "uneven")...)...))
	})
}

func TestSlowSpinsAreNotComputeButWorkBetweenPollsIs(t *testing.T) {
	forEachMPI(t, func(t *testing.T, m mpi) {
		r := mustRecord(t, m.habit(t, 5, "polling")...)
		checkCompute(t, r)
		if got, want := fmt.Sprint(transcript(t, r.Log, 2)[:3]), "[irecv from=0 req=1 wait req=1 any=1 barrier]"; got != want {
			t.Errorf("a spin is logged as %s, want %s", got, want)
		}
	})
}
