// Package pattern infers a regular program from its logs, and generates the log of a
// larger run.
//
// The largest log is parsed into statements that all ranks follow, with rules on a grid
// for their peers. The statements must then give each smaller log too, call for call,
// which settles the rules and finds the loops that depend on the rank count. Sizes and
// compute are fitted across the logs, and each new rank takes its share of them from a
// donor: a rank in a like place in the largest log.
package pattern

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
)

// Irregular is the reason why the logs show no pattern.
type Irregular string

func (i Irregular) Error() string { return string(i) }

func irregular(format string, args ...any) error { return Irregular(fmt.Sprintf(format, args...)) }

// A Program is what a regular program does, on any grid that it can take.
type Program struct {
	blocks  []block
	logs    []*alignment // by size
	largest *alignment
	steps   []step // on the largest log's grid

	periodic   span
	butterfly  []span // lines whose length must be a power of two
	keepsTags  bool
	quantities quantities
}

// Infer finds the program behind two or more recordings, given in order of size. If
// there is none, the error is an [Irregular].
func Infer(ctx context.Context, recordings []*Recording) (*Program, error) {
	p, err := infer(ctx, recordings)
	if _, ok := errors.AsType[Irregular](err); !ok || !slices.ContainsFunc(recordings, func(r *Recording) bool { return r.polls || r.regions }) {
		return p, err
	}
	// Regions and polls are worth keeping as they are, but need not be the same on all ranks.
	loose := make([]*Recording, len(recordings))
	for i, r := range recordings {
		if loose[i], err = load(ctx, r.log, true); err != nil {
			return nil, err
		}
	}
	return infer(ctx, loose)
}

func infer(ctx context.Context, recordings []*Recording) (*Program, error) {
	largest := recordings[len(recordings)-1]
	reason, furthest := irregular("no log has ranks enough to show a grid"), -1
	for axes := 1; axes <= maxAxes; axes++ {
		for _, g := range grids(len(largest.calls), axes) {
			if !g.showsAPattern() {
				continue
			}
			p, progress, err := inferOn(ctx, recordings, g)
			if _, ok := errors.AsType[Irregular](err); !ok {
				return p, err
			}
			if progress > furthest {
				reason, furthest = err, progress
			}
		}
	}
	if largest.wildcards {
		return nil, irregular("its ranks receive from whichever sender comes first, and %v", reason)
	}
	return nil, reason
}

// showsAPattern reports whether a grid is worth a search. With several sides of 2, some rule fits
// almost any call, so the search is long and what it finds is chance.
func (g Grid) showsAPattern() bool {
	sides := slices.Sorted(slices.Values(g))
	return sides[0] > 1 && (len(sides) < 3 || sides[1] > 2)
}

// inferOn tries one grid for the largest log. Its progress says how near a failure came.
func inferOn(ctx context.Context, recordings []*Recording, g Grid) (p *Program, progress int, err error) {
	p = new(Program)
	p.largest, err = parse(ctx, recordings[len(recordings)-1], g)
	for _, matched := range p.largest.next {
		progress += int(matched)
	}
	if err != nil {
		return nil, progress, err
	}
	for _, r := range slices.Backward(recordings[:len(recordings)-1]) {
		smaller, err := findGrid(ctx, r, p.largest)
		if err != nil {
			return nil, progress, err
		}
		p.logs = slices.Insert(p.logs, 0, newAlignment(r, smaller))
		progress++
	}
	if p.blocks, err = reconcile(ctx, p.largest, p.logs...); err != nil {
		return nil, progress, err
	}
	p.logs = append(p.logs, p.largest)
	p.steps = p.unroll(g)
	if len(p.steps) != len(p.largest.steps) {
		return nil, progress, irregular("a loop's count follows no simple function of the rank count")
	}
	for i, s := range p.steps {
		p.largest.steps[i].step = s
	}
	if err := p.survey(); err != nil {
		return nil, progress, err
	}
	p.quantities = measure(p.logs)
	return p, progress, nil
}

// findGrid returns the grid on which a smaller log follows the largest's statements.
func findGrid(ctx context.Context, r *Recording, largest *alignment) (Grid, error) {
	candidates := grids(len(r.calls), len(largest.grid))
	// A side shrinks as the ranks grow only when a count allows no better.
	evenest := candidates[0].surface()
	candidates = slices.DeleteFunc(candidates, func(g Grid) bool { return g.excess(largest.grid) > 0 && g.surface() > evenest })
	agrees := map[string]int{}
	for _, g := range candidates {
		agrees[g.String()] = agreement(largest, newAlignment(r, g))
	}
	slices.SortStableFunc(candidates, func(a, b Grid) int {
		return cmp.Or(a.excess(largest.grid)-b.excess(largest.grid), agrees[b.String()]-agrees[a.String()])
	})
	var reason error
	for _, g := range candidates {
		_, err := reconcile(ctx, largest, newAlignment(r, g))
		if _, ok := errors.AsType[Irregular](err); !ok {
			return g, err
		}
		if reason == nil {
			reason = err
		}
	}
	return nil, reason
}

// excess counts the sides that are longer than another grid's.
func (g Grid) excess(other Grid) (count int) {
	for axis, side := range g {
		if side > other[axis] {
			count++
		}
	}
	return count
}

func (p *Program) unroll(g Grid) []step {
	var steps []step
	for _, b := range p.blocks {
		steps = b.unroll(g, steps)
	}
	return steps
}

// survey finds what the steps say of the grid as a whole.
func (p *Program) survey() error {
	p.keepsTags = true
	var open span
	for i, s := range p.steps {
		for _, r := range [...]peer{s.rule.to, s.rule.from} {
			if r.relation == butterfly && !slices.Contains(p.butterfly, r.along) {
				p.butterfly = append(p.butterfly, r.along)
			}
			if r.relation == offset {
				p.periodic |= r.along
			}
		}
		for axis, side := range p.largest.grid {
			if !s.rule.crosses(1 << axis) {
				continue
			}
			if side == 2 && p.grows(axis) {
				return irregular("the largest grid, %v, has a side too short to tell a rank's two neighbours apart", p.largest.grid)
			}
			if !(s.rule.to.along | s.rule.from.along).has(axis) {
				open |= 1 << axis
			}
		}
		_, same := p.largest.tags(i, s.origin().index)
		p.keepsTags = p.keepsTags && same
	}
	p.periodic &^= open
	return nil
}

// Grids returns the grid of each log, in order of size.
func (p *Program) Grids() []Grid {
	all := make([]Grid, len(p.logs))
	for i, a := range p.logs {
		all[i] = a.grid
	}
	return all
}

// WithoutLargest returns the same pattern with sizes and compute fitted to the other logs.
func (p *Program) WithoutLargest() *Program {
	rest := *p
	rest.quantities.logs = len(p.logs) - 1
	return &rest
}
