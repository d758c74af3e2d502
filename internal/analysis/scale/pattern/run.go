package pattern

import (
	"slices"

	"github.com/puppet-sim/puppet/tracelog"
)

// A Run is the program on one grid, ready to be written as a log.
type Run struct {
	*Program
	grid  Grid
	plan  []plannedStep
	comms []communicator

	requests tracelog.Request // how many numbers they take
}

// A plannedStep has all that is the same for every rank.
type plannedStep struct {
	step
	scalings   []scaling // by expense
	size       float64   // the mean
	sizeFactor float64
	sample     *call // some rank's in the largest log
	tags       tags
	request    tracelog.Request
	ended      []tracelog.Request
	firstComm  tracelog.CommID // that of the first line
	nextShared int             // the first step from this one on that is not rank 0's alone
}

// On returns the program's run on a grid, which has as many axes as the logs'.
func (p *Program) On(g Grid) *Run {
	steps := p.unroll(g)
	r := &Run{Program: p, grid: g, plan: make([]plannedStep, len(steps))}
	f := forecast{p, g, map[string]float64{}}
	for _, e := range p.quantities.expenses {
		for i, scaling := range f.scalings(e, steps) {
			r.plan[i].scalings = append(r.plan[i].scalings, scaling)
		}
	}
	for i := range steps {
		s := &r.plan[i]
		s.step, s.size = steps[i], f.size(&steps[i])
		if seen := p.largest.meanSize(s.index).value(); seen > 0 {
			s.sizeFactor = s.size / seen
		}
		s.sample = p.largest.call(s.index, slices.IndexFunc(p.largest.steps[s.index].calls, func(index int32) bool { return index != nobody }))
		if p.keepsTags {
			s.tags, _ = p.largest.tags(s.index)
		}
		if s.comm.copy > 0 && !slices.Contains(r.comms, s.comm) {
			r.comms = append(r.comms, s.comm)
		}
		s.firstComm = r.firstComm(s.comm)
	}
	r.link()
	return r
}

// firstComm numbers the communicators: each takes one number for each of its lines.
func (r *Run) firstComm(c communicator) tracelog.CommID {
	if c.copy == 0 {
		return tracelog.World
	}
	id := 1
	for _, earlier := range r.comms[:slices.Index(r.comms, c)] {
		id += r.grid.Ranks() / r.grid.length(earlier.along)
	}
	return tracelog.CommID(id)
}

// link numbers the requests, counting up while any is open, and finds what other ranks skip.
func (r *Run) link() {
	var open []int
	var next tracelog.Request
	for i := range r.plan {
		switch s := &r.plan[i]; {
		case s.nonblocking:
			s.request, next, open = next, next+1, append(open, i)
			r.requests = max(r.requests, next)
		case s.waits():
			var ended []int
			ended, open = s.ends.split(open, func(step int) tracelog.Call { return r.plan[step].kind })
			for _, step := range ended {
				s.ended = append(s.ended, r.plan[step].request)
			}
			if len(open) == 0 {
				next = 0
			}
		}
	}
	for i := range slices.Backward(r.plan) {
		if r.plan[i].nextShared = i; r.plan[i].rule.solo(r.grid) {
			r.plan[i].nextShared = r.plan[i+1].nextShared
		}
	}
}

// Size returns about how many calls, and pieces in lists, the run's log has.
func (r *Run) Size() (size float64) {
	ranks := float64(r.grid.Ranks())
	for i := range r.plan {
		switch s := &r.plan[i]; {
		case s.rule.solo(r.grid):
			size++
		case len(s.sample.pieces) > 0:
			size += ranks * float64(r.grid.length(s.comm.span(r.grid)))
		default:
			size += ranks
		}
	}
	return size
}

// MostMessages returns about how many messages the run sends, if its barriers, allgathers
// and all-to-alls go straight from each member to each other.
func (r *Run) MostMessages() (count float64) {
	for i := range r.plan {
		switch s := &r.plan[i]; s.kind {
		case tracelog.Barrier, tracelog.WinFence, tracelog.Allgather, tracelog.Allgatherv, tracelog.Alltoall, tracelog.Alltoallv, tracelog.ReduceScatter:
			count += float64(r.Ranks()) * float64(r.grid.length(s.comm.span(r.grid)))
		}
	}
	return count + r.Size()
}

// donor returns the rank in the largest log whose imbalance a rank takes. The donors tile
// the grid, but at an open boundary a rank has one at the same boundary.
func (r *Run) donor(me *place) *place {
	var at vector
	for axis, seen := range r.largest.grid {
		switch own := me.at[axis]; {
		case r.periodic.has(axis) || seen < 3:
			at[axis] = own % seen
		case own == r.grid[axis]-1:
			at[axis] = seen - 1
		case own > 0:
			at[axis] = 1 + (own-1)%(seen-2)
		}
	}
	rank := r.largest.grid.rank(at)
	if rank == 0 && me.rank != 0 { // rank 0 often has work that is its alone
		rank = 1
	}
	return &r.largest.places[rank]
}

// Shape returns the run's grid.
func (r *Run) Shape() Grid { return r.grid }

// Ranks returns how many the run has.
func (r *Run) Ranks() int { return r.grid.Ranks() }
