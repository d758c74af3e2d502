package scale

import (
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"runtime/debug"

	"golang.org/x/sync/errgroup"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/explain"
	"github.com/puppet-sim/puppet/internal/analysis/scale/pattern"
	"github.com/puppet-sim/puppet/tracelog"
)

// hopelessCalls would take hours, and tens of gigabytes of disk.
const hopelessCalls = 5e9

// manyRanks take hundreds of megabytes to replay.
const manyRanks = 100_000

// extrapolate generates a run's log and replays it. If that cannot be done, the error is a
// [pattern.Irregular]. Only the last run is kept and explained.
func (p *predictor) extrapolate(ctx context.Context, grid pattern.Grid, last bool) (Run, error) {
	whole := p.program.On(grid)
	var keep io.Writer
	if last {
		keep = p.Keep
	}
	var excerpt *pattern.Excerpt
	replayed := whole
	if keep == nil && whole.Size() > p.mostCalls {
		if excerpt = whole.Excerpt(p.mostCalls); excerpt != nil {
			replayed = excerpt.Longer
		}
	}
	if replayed.Size() > hopelessCalls {
		return Run{}, pattern.Irregular(fmt.Sprintf("the log of %d ranks would have %.0e calls and pieces, too many to replay", grid.Ranks(), replayed.Size()))
	}
	if excerpt == nil {
		return p.generateAndReplay(ctx, whole, keep, last && p.Explain)
	}
	run, err := p.replayExcerpt(ctx, excerpt, last && p.Explain)
	if err != nil {
		return Run{}, err
	}
	p.Assumptions = append(p.Assumptions, fmt.Sprintf("on %d ranks, %d of the main loop's %d passes were replayed, and the rest take as long each; -o replays them all",
		run.Ranks, excerpt.Kept, excerpt.Passes))
	run.excerptMiss, err = p.tryExcerpt(ctx, p.mostCalls/whole.Size())
	return run, err
}

func (p *predictor) replayExcerpt(ctx context.Context, excerpt *pattern.Excerpt, explains bool) (Run, error) {
	run, err := p.generateAndReplay(ctx, excerpt.Longer, nil, explains)
	if err != nil {
		return Run{}, err
	}
	shorter, err := p.generateAndReplay(ctx, excerpt.Shorter, nil, false)
	if err != nil {
		return Run{}, err
	}
	run.Seconds = excerpt.Extend(shorter.Seconds, run.Seconds)
	run.Messages = int64(math.Round(excerpt.Extend(float64(shorter.Messages), float64(run.Messages))))
	bytes := math.Round(excerpt.Extend(float64(shorter.Bytes), float64(run.Bytes)))
	if bytes >= math.MaxInt64 {
		return Run{}, pattern.Irregular(fmt.Sprintf("on %d ranks, the bytes sent would add up to more than the limit of 63 bits", run.Ranks))
	}
	run.Bytes = des.Bytes(bytes)
	return run, nil
}

// tryExcerpt returns the factor by which an excerpt of some share of the run misses the whole, on
// the largest log's ranks.
func (p *predictor) tryExcerpt(ctx context.Context, share float64) (float64, error) {
	largest := p.Recorded[len(p.Recorded)-1]
	whole := p.program.On(largest.Grid)
	excerpt := whole.Excerpt(share * whole.Size())
	if excerpt == nil {
		return 1, nil
	}
	run, err := p.replayExcerpt(ctx, excerpt, false)
	if err != nil {
		return 0, err
	}
	truth, err := p.generateAndReplay(ctx, whole, nil, false)
	return missOf(run.Seconds, truth.Seconds), err
}

func (p *predictor) generateAndReplay(ctx context.Context, run *pattern.Run, keep io.Writer, explains bool) (Run, error) {
	if run.Ranks() > manyRanks {
		defer debug.FreeOSMemory() // or the next replay's memory comes on top of this one's
	}
	log, err := p.generate(ctx, run, keep)
	if err != nil {
		return Run{}, err
	}
	defer log.Close()
	result, err := p.replay(ctx, log, des.Options{CriticalPath: explains})
	if _, ok := errors.AsType[*des.DeadlockError](err); ok {
		return Run{}, pattern.Irregular(fmt.Sprintf("the pattern that fits the logs deadlocks on %d ranks", ranksOf(log)))
	} else if err != nil {
		return Run{}, err
	}
	if explains {
		show, finish := p.Progress("explaining")
		defer finish()
		p.Explanation, err = explain.Analyze(ctx, log, p.machine, result, explain.Options{Threads: p.Threads, Progress: show})
	}
	predicted := p.runOf(log, result, Generated)
	predicted.Grid = run.Shape()
	return predicted, err
}

// generate streams a run's log to a working file, and to keep unless that is nil.
func (p *predictor) generate(ctx context.Context, run *pattern.Run, keep io.Writer) (*tracelog.Log, error) {
	show, finish := p.Progress(fmt.Sprintf("generating %d ranks", run.Ranks()))
	defer finish()
	reader, writer := io.Pipe()
	out := io.Writer(writer)
	if keep != nil {
		out = io.MultiWriter(writer, keep)
	}
	var writing errgroup.Group
	writing.Go(func() error { return writer.CloseWithError(run.Write(ctx, out, show)) })
	log, err := tracelog.Read(ctx, reader, fmt.Sprintf("the generated log of %d ranks", run.Ranks()))
	return log, errors.Join(err, reader.Close(), writing.Wait())
}

func (p *predictor) replay(ctx context.Context, log *tracelog.Log, options des.Options) (*des.Result, error) {
	show, finish := p.Progress(fmt.Sprintf("replaying %d ranks", ranksOf(log)))
	defer finish()
	options.Threads, options.Progress = p.Threads, show
	return des.Simulate(ctx, log, p.machine, options)
}
