package crew

import (
	"context"
	"errors"
	"sync"
	"time"

	"github.com/puppet-sim/puppet/internal/analysis/sweep"
	"github.com/puppet-sim/puppet/mpishim"
)

// Help replays what the leader asks, so many runs at a time, until it is dismissed.
// It opens the job only once the leader has, and leaves all errors to the leader to report.
func Help(ctx context.Context, world *mpishim.Comm, command string, threads int, open func() (*sweep.Job, error)) {
	h := helper{world: world}
	last := h.work(ctx, command, max(1, threads), open)
	if ctx.Err() != nil {
		last = report{Failure: context.Cause(ctx).Error()}
	}
	last.Last, h.finished = true, nil
	send(world, leader, last)
	for !h.isDismissed {
		h.nextOrder(context.WithoutCancel(ctx))
	}
}

type helper struct {
	world       *mpishim.Comm
	isDismissed bool
	finished    chan report
}

func (h *helper) work(ctx context.Context, command string, threads int, open func() (*sweep.Job, error)) (last report) {
	start := h.nextOrder(ctx).Start
	if start == nil {
		return report{}
	}
	job, err := open()
	if err == nil {
		err = checkSame(command, job, *start)
	}
	if err != nil {
		return report{Excuse: err.Error()}
	}

	var replays sync.WaitGroup
	defer replays.Wait()
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	threads = min(threads, job.Size())
	h.finished = make(chan report, threads)
	for range threads {
		h.finished <- report{}
	}
	for b := h.nextOrder(ctx).Batch; b != nil; b = h.nextOrder(ctx).Batch {
		replays.Go(func() { h.finished <- b.replay(ctx, job) })
	}
	return report{}
}

func checkSame(command string, job *sweep.Job, leaders digest) error {
	own, err := digestOf(command, job)
	if err == nil && own != leaders {
		return errors.New("the files, the arguments or the version of puppet-sim differ from rank 0's")
	}
	return err
}

// nextOrder waits for an order, unless ctx ends, and meanwhile reports finished batches.
func (h *helper) nextOrder(ctx context.Context) order {
	for ctx.Err() == nil {
		if o, _, ok := poll[order](h.world); ok {
			h.isDismissed = o.Dismiss
			return o
		}
		select {
		case r := <-h.finished:
			if ctx.Err() == nil { // or else it may have been cut short
				send(h.world, leader, r)
			}
		case <-time.After(pause):
		}
	}
	return order{}
}
