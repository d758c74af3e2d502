package scale

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/puppet-sim/puppet/internal/analysis/scale/pattern"
)

// A Check is the largest log's time, predicted from the others.
type Check struct {
	Ranks, From int     // the largest log's, and the next largest's
	Seconds     float64 // by its own log
	Predicted   map[Method]float64
	// Partial says that the other logs were too small to show the pattern, so that only
	// sizes and compute were predicted from them.
	Partial bool
}

// Miss returns a method's error, as a fraction of the time.
func (c Check) Miss(method Method) float64 { return c.Predicted[method]/c.Seconds - 1 }

func (p *predictor) checkItself(ctx context.Context) error {
	n := len(p.logs) - 1
	largest := p.Recorded[n]
	p.Check = Check{Ranks: largest.Ranks, From: p.Recorded[n-1].Ranks, Seconds: largest.Seconds, Predicted: map[Method]float64{}}
	if p.uses(Fitted) {
		p.Check.Predicted[Fitted] = fitFactors(p.Recorded[:n], largest.Ranks).Seconds
	}
	if !p.uses(Generated) {
		return nil
	}
	run, err := p.predictLargest(ctx)
	if _, ok := errors.AsType[pattern.Irregular](err); ok {
		p.Check.Partial = true
		run, err = p.generateAndReplay(ctx, p.program.WithoutLargest().On(largest.Grid), nil, false)
	}
	p.Check.Predicted[Generated] = run.Seconds
	return err
}

// warnOfMisses speaks of each check that missed by more than noise explains.
func (s *Study) warnOfMisses() {
	const notable = 0.1
	for _, method := range []Method{Generated, Fitted} {
		if s.uses(method) && math.Abs(s.Check.Miss(method)) > notable {
			s.Warnings = append(s.Warnings, fmt.Sprintf("the check missed by %+.0f%% on %d ranks, and larger runs may be missed by much more; "+
				"go by the ranges, not the times, and record larger runs if you can", 100*s.Check.Miss(method), s.Check.Ranks))
		}
	}
}

// predictLargest infers the program afresh, without the largest log.
func (p *predictor) predictLargest(ctx context.Context) (Run, error) {
	n := len(p.logs) - 1
	program, err := pattern.Infer(ctx, p.recordings[:n])
	if err != nil {
		return Run{}, err
	}
	grid, err := program.Grid(p.Recorded[n].Ranks)
	if err != nil || len(grid) != len(p.Recorded[n].Grid) {
		return Run{}, pattern.Irregular("the smaller logs show another grid")
	}
	return p.generateAndReplay(ctx, program.On(grid), nil, false)
}
