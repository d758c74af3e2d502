package des

import (
	"context"
	"errors"

	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

type (
	// Time is an instant or a span of simulated time, in picoseconds. It is the
	// type of [tracelog.Second] and the like, and has the methods Seconds and String.
	Time = units.Time
	// Total is a sum of times over many ranks, which one Time could not hold.
	// It has those methods too, and in JSON is a number of picoseconds.
	Total = units.Total
	// Bytes is a size.
	Bytes = units.Bytes
	// Rank is a process's number in the world communicator.
	Rank = tracelog.Rank
)

// Options ask for more than the result, or say how to get it. None changes it.
type Options struct {
	// Threads is the most threads to use. Zero is as many as help.
	Threads int
	// Observers are told the timeline as it is produced.
	Observers []Observer
	// CriticalPath fills in [Result.CriticalPath] and [Result.Sites].
	CriticalPath bool
	// Progress, if set, is told now and then what fraction of the log is done.
	Progress func(done float64)
}

// Simulate predicts the run of a log on a machine. If the ranks can never
// finish, the error is a [*DeadlockError].
func Simulate(ctx context.Context, log *tracelog.Log, machine *model.Machine, options Options) (*Result, error) {
	result, err := simulate(ctx, log, machine, options)
	if deadlock, ok := errors.AsType[*DeadlockError](err); ok && deadlock.hasRendezvous {
		if lenient, err := machine.With("eager-limit unlimited"); err == nil {
			_, err = simulate(ctx, log, lenient, Options{Threads: options.Threads})
			deadlock.OnlyAboveEagerLimit = err == nil
		}
	}
	return result, err
}

func simulate(ctx context.Context, log *tracelog.Log, machine *model.Machine, options Options) (*Result, error) {
	placed, err := placement.Of(machine, log.Header().Ranks)
	if err != nil {
		return nil, err
	}
	if len(options.Observers) > 0 {
		return observe(ctx, log, placed, options)
	}
	result, err := replayUntilSettled(ctx, log, placed, options, approach{})
	if hasStuckLargeSend(err) && testsLargeSends(ctx, log, placed) {
		return replayUntilSettled(ctx, log, placed, options, approach{passesTests: true})
	}
	return result, err
}

// observe rehearses a log that may deadlock at a test, since observers can be told a
// timeline only once.
func observe(ctx context.Context, log *tracelog.Log, placed *placement.Placement, options Options) (*Result, error) {
	var how approach
	if testsLargeSends(ctx, log, placed) {
		_, err := replayUntilSettled(ctx, log, placed, Options{Threads: options.Threads}, how)
		how.passesTests = hasStuckLargeSend(err)
	}
	return replayUntilSettled(ctx, log, placed, options, how)
}

func hasStuckLargeSend(err error) bool {
	deadlock, ok := errors.AsType[*DeadlockError](err)
	return ok && deadlock.hasRendezvous
}

// replayUntilSettled starts again for as long as the way of scheduling is at fault.
func replayUntilSettled(ctx context.Context, log *tracelog.Log, placed *placement.Placement, options Options, how approach) (*Result, error) {
	for {
		r := newReplay(ctx, log, placed, options, how)
		switch err := r.run(); {
		case err == nil:
			return r.result()
		case errors.Is(err, errNeedsTimeOrder):
			how.inTimeOrder = true
		case ctx.Err() != nil:
			return nil, err
		case len(r.workers) > 1:
			// One thread meets faults in the same order every time, and sees every rank.
			options.Threads = 1
		default:
			return nil, r.withNotes(err)
		}
	}
}
