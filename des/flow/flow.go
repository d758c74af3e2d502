// Package flow shares bandwidth max-min fairly: no flow can go faster without
// slowing one that is no faster than itself. It knows nothing of MPI.
package flow

import (
	"container/heap"
	"math"
	"slices"

	"github.com/puppet-sim/puppet/internal/units"
)

// Time is an instant of simulated time, in picoseconds.
type Time = units.Time

// Work is what a flow must get through each of its resources, in any one unit.
type Work float64

// Rate is work a picosecond.
type Rate float64

var unbounded = Rate(math.Inf(1))

// A Resource is something that flows share, such as a link.
type Resource[T any] struct {
	capacity Rate
	served   Work
	flows    []*flow[T]
	load     Rate // of its flows together
	level    Rate // of the flows that it holds back; unbounded if there are none

	// The solver's notes.
	open        bool
	left, extra Rate
	unsettled   int
}

// NewResource returns an idle resource. Its capacity is finite and above zero.
func NewResource[T any](capacity Rate) *Resource[T] {
	return &Resource[T]{capacity: capacity, level: unbounded}
}

// Busy returns how long all the flows started on r take at its full rate.
func (r *Resource[T]) Busy() Time { return units.Picoseconds(float64(r.served) / float64(r.capacity)) }

type flow[T any] struct {
	payload   T
	uses      []use[T]
	rate      Rate
	remaining Work // as of since
	since     Time
	finish    Time
	place     int32 // in the heap of finishes

	// The solver's notes.
	varies, settled bool
	share           Rate
}

type use[T any] struct {
	resource *Resource[T]
	place    int // in the resource's flows
}

// A System is a set of flows, each with a payload. The zero value is empty.
type System[T any] struct {
	now      Time
	finishes finishes[T]
	solver   solver[T]

	spare    []*flow[T]
	flowSlab []flow[T]
	useSlab  []use[T]
}

// Start adds a flow over one or more different resources. The time is no
// earlier than that of any call before, and no later than [System.Next].
func (s *System[T]) Start(now Time, work Work, resources []*Resource[T], payload T) {
	if now > s.now {
		s.share()
		s.now = now
	}
	f := s.newFlow(len(resources))
	*f = flow[T]{payload: payload, uses: f.uses[:0], remaining: work, since: now, finish: units.Never}
	for _, r := range resources {
		f.uses = append(f.uses, use[T]{resource: r, place: len(r.flows)})
		r.flows = append(r.flows, f)
		r.served += work
		s.solver.reconsider(r)
	}
}

// newFlow reuses a finished flow, or cuts one from a slab, so that flows which
// start together lie together in memory.
func (s *System[T]) newFlow(uses int) *flow[T] {
	const slab = 256
	if last := len(s.spare) - 1; last >= 0 {
		f := s.spare[last]
		s.spare = s.spare[:last]
		return f
	}
	if len(s.flowSlab) == 0 {
		s.flowSlab = make([]flow[T], slab)
		clear(s.flowSlab) // a fresh page that is read before it is written faults twice
	}
	if len(s.useSlab) < uses {
		s.useSlab = make([]use[T], uses+2*slab)
	}
	f := &s.flowSlab[0]
	f.uses = s.useSlab[:0:uses]
	s.flowSlab, s.useSlab = s.flowSlab[1:], s.useSlab[uses:]
	return f
}

// Next returns when the next flow finishes, if there is one. Rates are worked
// out here, so all that starts or ends at one instant costs one solution.
func (s *System[T]) Next() (Time, bool) {
	s.share()
	if len(s.finishes) == 0 {
		return 0, false
	}
	return s.finishes[0].finish, true
}

// Finish removes a flow that finishes at now, the time that [System.Next] gave,
// and returns its payload. It is false when there are no more.
func (s *System[T]) Finish(now Time) (payload T, ok bool) {
	if len(s.finishes) == 0 || s.finishes[0].finish > now {
		return payload, false
	}
	s.now = now
	f := heap.Pop(&s.finishes).(*flow[T])
	for _, u := range f.uses {
		r := u.resource
		r.remove(u.place)
		if r.load -= f.rate; r.level != unbounded {
			s.solver.reconsider(r)
		}
	}
	s.spare = push(s.spare, f)
	return f.payload, true
}

// remove fills a flow's place with the last.
func (r *Resource[T]) remove(place int) {
	last := len(r.flows) - 1
	moved := r.flows[last]
	r.flows[place], r.flows = moved, r.flows[:last]
	for i := range moved.uses {
		if moved.uses[i].resource == r {
			moved.uses[i].place = place
		}
	}
}

// share brings the rates and the finishing times up to date.
func (s *System[T]) share() {
	for f, rate := range s.solver.solve {
		isNew := f.rate == 0
		// The conversion forbids a fused multiply-add, which rounds differently.
		f.remaining = max(0, f.remaining-Work(float64(f.rate)*float64(s.now-f.since)))
		f.rate, f.since = rate, s.now
		f.finish = s.now.Plus(units.Picoseconds(float64(f.remaining) / float64(rate)))
		if isNew {
			heap.Push(&s.finishes, f)
		} else {
			heap.Fix(&s.finishes, int(f.place))
		}
	}
}

// push is append that doubles. Append grows a long list by a quarter at a time,
// which leaves four times its size behind as garbage.
func push[T any](list []T, item T) []T {
	if len(list) == cap(list) {
		list = slices.Grow(list, len(list))
	}
	return append(list, item)
}
