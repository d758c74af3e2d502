package pattern

import (
	"math"
	"slices"

	"github.com/puppet-sim/puppet/internal/analysis/scale/law"
	"github.com/puppet-sim/puppet/tracelog"
)

// An expenseKind is a way to spend time between calls.
type expenseKind uint8

const (
	computing expenseKind = iota
	working               // on several threads
	blocked
	workingBeside // during the call
	expenseKinds
)

// An expense is the time of one kind that the logs show.
type expense struct {
	kind         expenseKind
	means, peaks map[stretch][]mean // the sums of its steps' levels, by log
	shares       [][]float64        // in the largest log, by rank and then by step
	levels       []level            // there, by step
}

// A level is what the ranks spend before a step. The mean gives the work, and the peak
// what the others wait for. The two need not shrink alike: a serial part stays, and so does noise.
type level struct{ mean, peak float64 }

// A stretch is the code between two kinds of call. All its compute is fitted together,
// since one pass through it is too noisy.
type stretch struct {
	region   string
	from, to landmark
}

// A landmark tells a call apart: by its site, if known, and by what it does.
type landmark struct {
	shape
	site string
	rule rule
}

// stretches returns the one that leads to each step.
func stretches(steps []step) []stretch {
	all := make([]stretch, len(steps))
	var s stretch
	for i := range steps {
		origin := steps[i].origin()
		s.from, s.to = s.to, landmark{shape: origin.shape, rule: origin.rules[0]}
		if !steps[i].rule.crosses(1<<maxAxes - 1) { // only an offset is sure to be the same in each pass
			s.to.rule = rule{}
		}
		if len(origin.sites) > 0 {
			s.to.site = origin.sites[0]
		}
		if all[i] = s; origin.kind == tracelog.Region {
			s.region = origin.region
		}
	}
	return all
}

// measureExpense returns nil for a kind other than compute that the largest log lacks.
func measureExpense(kind expenseKind, logs []*alignment) *expense {
	if kind != computing && !logs[len(logs)-1].spends(kind) {
		return nil
	}
	e := &expense{kind: kind, means: map[stretch][]mean{}, peaks: map[stretch][]mean{}}
	for n, a := range logs {
		steps := make([]step, len(a.steps))
		for i, m := range a.steps {
			steps[i] = m.step
		}
		e.shares, e.levels = a.share(kind), make([]level, len(steps))
		for i, s := range stretches(steps) {
			spenders := e.shares
			if steps[i].rule.solo(a.grid) {
				spenders = spenders[:1]
			}
			l := &e.levels[i]
			for _, shares := range spenders {
				l.mean, l.peak = l.mean+shares[i]/float64(len(spenders)), max(l.peak, shares[i])
			}
			meanIn(e.means, s, n, len(logs)).add(l.mean)
			meanIn(e.peaks, s, n, len(logs)).add(l.peak)
		}
	}
	return e
}

func (r *Recording) spends(kind expenseKind) bool {
	return slices.ContainsFunc(r.calls, func(calls []call) bool {
		return slices.ContainsFunc(calls, func(c call) bool { return c.spent(kind) > 0 })
	})
}

// spent returns a call's time of one kind, summed over the threads.
func (c *call) spent(kind expenseKind) (total float64) {
	switch {
	case kind == computing:
		return float64(c.compute)
	case c.aside == nil:
		return 0
	}
	for _, t := range c.aside[kind] {
		total += float64(t)
	}
	return total
}

// share returns what each rank spends before each step.
func (a *alignment) share(kind expenseKind) [][]float64 {
	shares := make([][]float64, len(a.places))
	for rank := range shares {
		shares[rank] = make([]float64, len(a.steps))
		for i := range a.steps {
			if c := a.call(i, rank); c != nil {
				shares[rank][i] = c.spent(kind)
			}
		}
	}
	if kind == computing {
		a.spreadOverSkipped(shares)
	}
	return shares
}

// spreadOverSkipped moves compute to the steps that a rank skips, as one at a boundary does,
// in proportion to the least that any rank can have spent before each.
func (a *alignment) spreadOverSkipped(shares [][]float64) {
	least := slices.Repeat([]float64{math.Inf(1)}, len(a.steps))
	a.eachGap(func(_ int, steps []int, compute float64) {
		for _, i := range steps {
			least[i] = min(least[i], compute)
		}
	})
	a.eachGap(func(rank int, steps []int, compute float64) {
		var total float64
		for _, i := range steps {
			total += least[i]
		}
		if total == 0 {
			return
		}
		for _, i := range steps {
			shares[rank][i] = compute * least[i] / total
		}
	})
}

// eachGap visits each call's compute, with its step and those that the rank skipped before it.
func (a *alignment) eachGap(visit func(rank int, steps []int, compute float64)) {
	var steps []int
	for rank := range a.places {
		for i := range a.steps {
			if c := a.call(i, rank); c != nil {
				visit(rank, append(steps, i), float64(c.compute))
				steps = steps[:0]
			} else if !a.steps[i].rule.solo(a.grid) {
				steps = append(steps, i)
			}
		}
	}
}

// A scaling turns what a donor spent before a step into what a new rank spends.
type scaling struct {
	step         int     // in the largest log
	base, excess float64 // the factors for what is up to that step's mean, and above it
}

func (e *expense) scaled(s scaling, spent float64) float64 {
	mean := e.levels[s.step].mean
	return min(spent, mean)*s.base + max(spent-mean, 0)*s.excess
}

// scalings returns one for each step, so that both the means and the peaks follow their laws.
func (f forecast) scalings(e *expense, steps []step) []scaling {
	type total struct {
		level
		calls float64
	}
	all, unscaled := stretches(steps), map[stretch]total{}
	for i, s := range all {
		t, l := unscaled[s], e.levels[steps[i].index]
		unscaled[s] = total{level{t.mean + l.mean, t.peak + l.peak}, t.calls + 1}
	}
	byStretch := map[stretch]scaling{}
	for s, t := range unscaled {
		factors := scaling{base: 1, excess: 1}
		if e.means[s] != nil && t.mean > 0 {
			fitted := func(sums []mean) float64 {
				return law.Compute(f.samples(sums, func(m mean) float64 { return m.sum }))(law.Point{Sides: f.grid, Calls: t.calls})
			}
			mean := fitted(e.means[s])
			factors.base, factors.excess = mean/t.mean, mean/t.mean
			const rounding = 1e-6
			if t.peak-t.mean > rounding*t.mean {
				factors.excess = max(fitted(e.peaks[s])-mean, 0) / (t.peak - t.mean)
			}
		}
		byStretch[s] = factors
	}
	scalings := make([]scaling, len(steps))
	for i, s := range all {
		scalings[i] = byStretch[s]
		scalings[i].step = steps[i].index
	}
	return scalings
}
