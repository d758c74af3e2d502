package crew

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"sync"
	"time"

	"github.com/puppet-sim/puppet/internal/analysis/sweep"
	"github.com/puppet-sim/puppet/mpishim"
)

// A Leader is rank 0's side of a sweep.
type Leader struct {
	world   *mpishim.Comm
	command string
	warn    func(string)
	helpers int            // that have not sent their last report
	excuses map[int]string // by rank
}

// Lead returns the leader of the other ranks, which call [Help] with the same
// command. The caller defers Dismiss.
func Lead(world *mpishim.Comm, command string, warn func(string)) *Leader {
	return &Leader{world, command, warn, world.Size() - 1, map[int]string{}}
}

// Run is like [sweep.Job.Run], but a rank replays one run at a time by default.
func (l *Leader) Run(ctx context.Context, job *sweep.Job, options sweep.Options) (*sweep.Results, error) {
	sum, err := digestOf(l.command, job)
	if err != nil {
		l.warn(fmt.Sprintf("rank 0 replays every run, since %v", err))
		return job.Run(ctx, options)
	}
	l.orderAll(order{Start: &sum})

	var replays sync.WaitGroup
	defer replays.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	threads := min(max(1, options.Threads), job.Size())
	runs := deck{size: job.Size(), players: threads * l.world.Size()}
	own := make(chan report, threads)
	for range threads {
		own <- report{}
	}
	outcomes := make([]sweep.Outcome, job.Size())
	for done := 0; done < len(outcomes); {
		r, from := l.nextReport(ctx, own)
		if err := ctx.Err(); err != nil {
			return nil, err
		}
		if r.Failure != "" {
			return nil, fmt.Errorf("rank %d: %s", from, r.Failure)
		}
		if done += copy(outcomes[r.First:], r.Outcomes); options.Progress != nil {
			options.Progress(float64(done) / float64(len(outcomes)))
		}
		switch {
		case r.Last || runs.isEmpty():
		case from == leader:
			b := runs.deal()
			replays.Go(func() { own <- b.replay(ctx, job) })
		default:
			send(l.world, from, order{Batch: new(runs.deal())})
		}
	}
	return job.Results(outcomes)
}

// nextReport waits for a report, of a helper or of the leader's own, unless ctx ends.
func (l *Leader) nextReport(ctx context.Context, own <-chan report) (r report, from int) {
	for ctx.Err() == nil {
		if r, from, ok := poll[report](l.world); ok {
			if r.Last {
				l.helpers--
			}
			if r.Excuse != "" {
				l.excuses[from] = r.Excuse
			}
			return r, from
		}
		select {
		case r := <-own:
			return r, leader
		case <-time.After(pause):
		}
	}
	return report{}, leader
}

// Dismiss ends the helpers' work, and warns of any that took no part.
func (l *Leader) Dismiss() {
	l.orderAll(order{Dismiss: true})
	for l.helpers > 0 {
		l.nextReport(context.Background(), nil)
	}
	if len(l.excuses) > 0 {
		first := slices.Min(slices.Collect(maps.Keys(l.excuses)))
		l.warn(fmt.Sprintf("%d of the %d ranks took no part; on rank %d, %s", len(l.excuses), l.world.Size(), first, l.excuses[first]))
	}
}

func (l *Leader) orderAll(o order) {
	for rank := 1; rank < l.world.Size(); rank++ {
		send(l.world, rank, o)
	}
}

// A deck is the runs that nobody has taken.
type deck struct{ next, size, players int }

func (d *deck) isEmpty() bool { return d.next == d.size }

// deal takes a small part of what is left. Large batches save messages when runs are
// many and short, and the single runs at the end let all finish together.
func (d *deck) deal() batch {
	const batchesEach = 16
	first := d.next
	d.next += max(1, (d.size-d.next)/(batchesEach*d.players))
	return batch{first, d.next}
}
