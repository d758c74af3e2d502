package pattern

import (
	"fmt"
	"math"
	"math/bits"
	"slices"

	"github.com/puppet-sim/puppet/tracelog"
)

// grows reports whether a side depends on the rank count. One that is the same in all the logs
// still does if each has the most even grid of its count, as from MPI_Dims_create.
func (p *Program) grows(axis int) bool {
	return slices.ContainsFunc(p.logs, func(a *alignment) bool { return a.grid[axis] != p.largest.grid[axis] }) ||
		!slices.ContainsFunc(p.logs, func(a *alignment) bool { return !a.grid.isEvenest() })
}

func (g Grid) isEvenest() bool { return g.surface() == grids(g.Ranks(), len(g))[0].surface() }

// growing returns a grid's sides along the axes that differ between the logs.
func (p *Program) growing(g Grid) (sides Grid) {
	for axis, side := range g {
		if p.grows(axis) {
			sides = append(sides, side)
		}
	}
	return sides
}

// keepsProportions reports whether all the logs have the same shape along the axes that grow.
func (p *Program) keepsProportions() bool {
	model := p.growing(p.largest.grid)
	return !slices.ContainsFunc(p.logs, func(a *alignment) bool { return !proportional(p.growing(a.grid), model) })
}

func proportional(a, b Grid) bool {
	for axis := range a {
		if a[axis]*b[0] != b[axis]*a[0] {
			return false
		}
	}
	return true
}

// Grid returns the grid of a larger run. If the program cannot take the count, the error
// names the nearest that it can.
func (p *Program) Grid(ranks int) (Grid, error) {
	if g := p.grid(ranks); g != nil {
		return g, nil
	}
	seen := make([]string, len(p.logs))
	for i, g := range p.Grids() {
		seen[i] = g.String()
	}
	refusal := fmt.Sprintf("the program cannot take %d ranks: no grid of that many is like the logs' (%s)", ranks, list(seen))
	if len(p.butterfly) > 0 {
		refusal += ", with a power of two for its butterfly"
	}
	return nil, fmt.Errorf("%s; the nearest count that works is %d", refusal, p.Nearest(ranks).Ranks())
}

// Nearest returns the grid of the nearest count that the program can take, which may be
// the largest log's.
func (p *Program) Nearest(ranks int) Grid {
	for distance := 0; ; distance++ {
		for _, near := range [...]int{ranks + distance, ranks - distance} {
			if near <= p.largest.grid.Ranks() {
				return p.largest.grid
			}
			if g := p.grid(near); g != nil && near <= tracelog.MaxRanks {
				return g
			}
		}
	}
}

// grid returns nil for a count that the program cannot take. Sides that never changed
// stay. The others keep their proportions if they did, and else are as even as can be.
func (p *Program) grid(ranks int) Grid {
	seen := p.growing(p.largest.grid)
	steady := p.largest.grid.Ranks() / seen.Ranks()
	if ranks%steady != 0 || slices.Contains(p.butterfly, p.largest.grid.whole()) && !isPowerOfTwo(ranks) {
		return nil
	}
	sides := slices.Clone(seen)
	if p.keepsProportions() {
		factor := math.Pow(float64(ranks/steady)/float64(seen.Ranks()), 1/float64(len(seen)))
		for axis, side := range seen {
			sides[axis] = int(math.Round(factor * float64(side)))
		}
		if sides.Ranks() != ranks/steady || !proportional(sides, seen) {
			return nil
		}
	} else {
		sides = p.evenSides(ranks/steady, len(seen))
	}
	g := slices.Clone(p.largest.grid)
	for axis := range g {
		if p.grows(axis) {
			g[axis], sides = sides[0], sides[1:]
		}
	}
	if slices.Min(p.growing(g)) < min(slices.Min(seen), 3) || slices.ContainsFunc(p.butterfly, func(s span) bool { return !isPowerOfTwo(g.length(s)) }) {
		return nil
	}
	return g
}

// evenSides returns the most even sides, with the longest where the logs have theirs.
func (p *Program) evenSides(ranks, axes int) Grid {
	totals, order := make([]int, axes), make([]int, axes)
	for _, g := range p.Grids() {
		for axis, side := range p.growing(g) {
			totals[axis], order[axis] = totals[axis]+side, axis
		}
	}
	slices.SortStableFunc(order, func(a, b int) int { return totals[b] - totals[a] })
	sides := make(Grid, axes)
	for i, side := range grids(ranks, axes)[0] {
		sides[order[i]] = side
	}
	return sides
}

func isPowerOfTwo(n int) bool { return bits.OnesCount(uint(n)) == 1 }
