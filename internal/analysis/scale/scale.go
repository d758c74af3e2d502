// Package scale predicts runs on more ranks than were recorded, from a few smaller logs
// of one program. docs/scale.md describes both methods.
package scale

import (
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/explain"
	"github.com/puppet-sim/puppet/internal/analysis/noise"
	"github.com/puppet-sim/puppet/internal/analysis/scale/law"
	"github.com/puppet-sim/puppet/internal/analysis/scale/pattern"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// A Method is how a run's time was found.
type Method string

// The methods.
const (
	Recorded  Method = "recorded" // its own log was replayed
	Generated Method = "log"      // a log was generated and replayed
	Fitted    Method = "fit"      // the weaker: a fit of the compute and the efficiency factors
)

// A Run is the program on some number of ranks.
type Run struct {
	Ranks               int
	Method              Method
	Seconds             float64
	Least, Most         float64 // the range of the time
	Speedup, Efficiency float64 // against the smallest log, which counts as perfect

	Grid     pattern.Grid // nil without a pattern
	Messages int64        // 0 in a fit
	Bytes    des.Bytes

	compute  float64             // a rank's mean, in seconds
	io       float64             // likewise, with sleep
	factors  *explain.Efficiency // of a fit, and the runs that it was made from
	warnings []string

	margin      margin  // of its log's own replay: the noise, and the model's error
	excerptMiss float64 // the factor by which as short an excerpt misses on the largest log's ranks, or 0
}

// A Study is the answer.
type Study struct {
	Recorded    []Run // by size
	Predictions []Run // by size
	Weak        bool  // the problem grows with the ranks
	Pattern     string
	Reason      string // why some prediction is a fit
	Check       Check
	Growth      Growth
	Explanation *explain.Explanation // of the largest run, if it was asked for and has a log
	Assumptions []string
	Warnings    []string

	names   []string // of the logs
	machine string
}

// Options say what to predict.
type Options struct {
	Ranks   []int
	Threads int
	Explain bool
	// Keep, if set, is given the largest run's whole log, unless that run is a fit.
	Keep io.Writer
	// Progress, if set, starts a display for each long job.
	Progress func(job string) (show func(done float64), finish func())
}

// A predictor holds what a study is made from.
type predictor struct {
	Options
	*Study
	logs       []*tracelog.Log // by size
	machine    *model.Machine
	recordings []*pattern.Recording
	program    *pattern.Program // nil if the logs show no pattern
	limits
}

// limits bound the work on generated logs.
type limits struct {
	mostCalls    float64 // in one that is replayed whole
	mostObserved float64 // messages, in one whose sites are timed
}

// usualLimits take some tens of seconds, and a few.
var usualLimits = limits{mostCalls: 5e7, mostObserved: 2e6}

// Predict studies three or more logs of one program, in any order.
func Predict(ctx context.Context, logs []*tracelog.Log, machine *model.Machine, options Options) (*Study, error) {
	return predict(ctx, logs, machine, options, usualLimits)
}

func predict(ctx context.Context, logs []*tracelog.Log, machine *model.Machine, options Options, within limits) (*Study, error) {
	p := &predictor{Options: options, Study: &Study{machine: machine.Name()}, machine: machine, limits: within}
	p.logs = slices.SortedStableFunc(slices.Values(logs), func(a, b *tracelog.Log) int { return ranksOf(a) - ranksOf(b) })
	p.Ranks = slices.Compact(slices.Sorted(slices.Values(p.Ranks)))
	if p.Progress == nil {
		p.Progress = func(string) (func(float64), func()) { return func(float64) {}, func() {} }
	}
	if err := p.checkCounts(); err != nil {
		return nil, err
	}
	for _, stage := range []func(context.Context) error{p.infer, p.checkProgram, p.replayRecorded, p.predictAll, p.checkItself, p.findGrowth} {
		if err := stage(ctx); err != nil {
			return nil, err
		}
	}
	p.setRanges()
	p.rate()
	p.warnOfMisses()
	// The replays' warnings differ only in their figures, so those of the largest stand for all.
	for _, r := range slices.Backward(p.Runs()) {
		if r.Method != Fitted {
			p.Warnings = append(p.Warnings, r.warnings...)
			break
		}
	}
	return p.Study, nil
}

func ranksOf(log *tracelog.Log) int { return log.Header().Ranks }

func (p *predictor) largest() *tracelog.Log { return p.logs[len(p.logs)-1] }

// infer finds the pattern, or the reason why there is none.
func (p *predictor) infer(ctx context.Context) error {
	var err error
	p.recordings = make([]*pattern.Recording, len(p.logs))
	for i := 0; i < len(p.logs) && err == nil; i++ {
		p.recordings[i], err = pattern.Load(ctx, p.logs[i])
	}
	if err == nil {
		p.program, err = pattern.Infer(ctx, p.recordings)
	}
	if reason, ok := errors.AsType[pattern.Irregular](err); ok {
		p.Reason, p.recordings = string(reason), nil
		return nil
	} else if err != nil {
		return err
	}
	p.Pattern, p.Assumptions = p.program.String(), p.program.Assumptions()
	for _, ranks := range p.Ranks {
		if _, err := p.program.Grid(ranks); err != nil {
			return err
		}
	}
	return nil
}

func (p *predictor) replayRecorded(ctx context.Context) error {
	for i, log := range p.logs {
		result, err := p.replay(ctx, log, des.Options{})
		if err != nil {
			return err
		}
		if result.Time == 0 {
			return fmt.Errorf("%s takes no time on this machine, so there is nothing to scale", log.Name())
		}
		run := p.runOf(log, result, Recorded)
		run.Least, run.Most = run.Seconds, run.Seconds
		if p.program != nil {
			run.Grid = p.program.Grids()[i]
		}
		p.Recorded, p.names = append(p.Recorded, run), append(p.names, log.Name())
	}
	// A rank's work goes as 1/P under strong scaling, and stays under weak. I/O that shrinks shows
	// the first, but I/O that stays shows nothing, since the ranks may share a disk.
	stays := func(work func(Run) float64) bool { return law.Exponent(samples(p.Recorded, work)) > -0.25 }
	p.Weak = stays(func(r Run) float64 { return r.compute }) && stays(func(r Run) float64 { return r.compute + r.io })
	return nil
}

func (p *predictor) runOf(log *tracelog.Log, result *des.Result, method Method) Run {
	estimate := noise.NewEstimate(log, p.machine, result)
	if log == p.largest() { // whose noise every prediction takes
		for _, warning := range estimate.Warnings {
			p.Warnings = append(p.Warnings, log.Name()+": "+warning)
		}
	}
	return Run{
		Ranks: ranksOf(log), Method: method, Seconds: result.Time.Seconds(), Messages: result.Messages, Bytes: result.Bytes,
		compute: result.SerialTime.Seconds() / float64(ranksOf(log)), io: result.Waiting.IO.Seconds() / float64(ranksOf(log)),
		margin:   marginOf(estimate),
		warnings: slices.DeleteFunc(result.Warnings, func(w string) bool { return strings.Contains(w, pattern.Extrapolation) }),
	}
}

func (p *predictor) predictAll(ctx context.Context) error {
	for _, ranks := range p.Ranks {
		run, err := p.predictOne(ctx, ranks)
		if err != nil {
			return fmt.Errorf("on %d ranks: %w", ranks, err)
		}
		if run.Seconds == 0 {
			return fmt.Errorf("on %d ranks the run takes under a nanosecond; record a larger problem, or ask for fewer ranks", ranks)
		}
		p.Predictions = append(p.Predictions, run)
	}
	return nil
}

func (p *predictor) predictOne(ctx context.Context, ranks int) (Run, error) {
	if p.program != nil {
		run, err := p.extrapolate(ctx, p.program.Nearest(ranks), ranks == slices.Max(p.Ranks))
		reason, ok := errors.AsType[pattern.Irregular](err)
		if !ok {
			return run, err
		}
		p.Reason = string(reason)
	}
	return p.fit(ctx, ranks)
}

// Runs returns the recorded runs and then the predictions.
func (s *Study) Runs() []Run { return slices.Concat(s.Recorded, s.Predictions) }
