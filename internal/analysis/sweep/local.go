package sweep

import (
	"cmp"
	"context"
	"runtime"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/puppet-sim/puppet/des"
)

// Options say how to run a job. Neither changes the results.
type Options struct {
	Threads  int // 0 is one for each core
	Progress func(done float64)
}

// Run replays all the runs in this process.
func (j *Job) Run(ctx context.Context, options Options) (*Results, error) {
	var group errgroup.Group
	threads := cmp.Or(options.Threads, runtime.GOMAXPROCS(0))
	group.SetLimit(threads)
	progress := tally{runs: j.size, show: options.Progress}
	outcomes := make([]Outcome, j.size)
	for i := 0; i < j.size && ctx.Err() == nil; i++ {
		group.Go(func() error {
			report := progress.share()
			defer report(1)
			outcomes[i] = j.Replay(ctx, i, des.Options{Threads: max(1, threads/j.size), Progress: report})
			return nil
		})
	}
	if err := cmp.Or(group.Wait(), ctx.Err()); err != nil {
		return nil, err
	}
	return j.Results(outcomes)
}

// A tally adds up the progress of runs on any number of goroutines.
type tally struct {
	mu   sync.Mutex
	done float64 // runs
	runs int
	show func(done float64)
}

// share returns the function by which one run reports its progress.
func (t *tally) share() func(done float64) {
	var last float64
	return func(done float64) {
		t.mu.Lock()
		defer t.mu.Unlock()
		if t.done, last = t.done+done-last, done; t.show != nil {
			t.show(t.done / float64(t.runs))
		}
	}
}
