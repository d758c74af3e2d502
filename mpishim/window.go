package mpishim

import (
	"math"

	"github.com/puppet-sim/puppet/mpishim/internal/backend"
	"github.com/puppet-sim/puppet/tracelog"
)

// A Window is memory that the ranks of a communicator can read and write without
// its owner making a call. Each has a part. Ranks are those of the communicator,
// and offsets count elements.
//
// An access must lie in an epoch: between two calls of Fence, between Start and
// Complete, or under a lock. It returns at once, and its buffers must be left
// alone until the epoch's end or a flush completes it.
type Window[T any] struct{ window }

// window is all of a Window that does not depend on its elements.
type window struct {
	comm    *Comm // its own copy, which names it in the log
	backend backend.Window
	element *backend.Element
	epochs
}

// NewWindow makes a window in which the caller's part is so many zeros. Lengths may
// differ from rank to rank. It is collective.
func NewWindow[T any](c *Comm, length int) *Window[T] {
	r := c.enter()
	defer r.leave()
	element := elementOf[T](c)
	if length < 0 || length > math.MaxInt/2/element.Size {
		r.failf("the length is %d", length)
	}
	w := &Window[T]{window{comm: c.split(0, c.Rank(), shareChoices), element: element}}
	var err error
	w.backend, err = w.comm.backend.NewWindow(element, length*element.Size)
	r.check(err)
	r.windows = append(r.windows, &w.window)
	return w
}

// Local returns the caller's part, which is valid until Free or the rank's return.
func (w *Window[T]) Local() []T {
	w.checkLive()
	return backend.Values[T](w.backend.Memory())
}

// Put copies data into a target's part. The target may be the caller, or ProcNull.
func (w *Window[T]) Put(data []T, target, offset int) {
	w.access(tracelog.Put, data, nil, target, offset, nil).run()
}

// Rput is a [Window.Put] under a lock, whose request ends when data may be changed.
func (w *Window[T]) Rput(data []T, target, offset int) *Request {
	return w.access(tracelog.Put, data, nil, target, offset, nil).start()
}

// Get fills buffer from a target's part.
func (w *Window[T]) Get(buffer []T, target, offset int) {
	w.access(tracelog.Get, nil, buffer, target, offset, nil).run()
}

// Rget is a [Window.Get] under a lock, whose request ends when buffer is filled.
func (w *Window[T]) Rget(buffer []T, target, offset int) *Request {
	return w.access(tracelog.Get, nil, buffer, target, offset, nil).start()
}

// Accumulate combines data into a target's part, each element atomically. It takes
// the built-in operations but MinLoc and MaxLoc, on booleans and on numbers of 32
// bits or more. Min and Max need signed ones.
func (w *Window[T]) Accumulate(data []T, target, offset int, op Op[T]) {
	w.access(tracelog.Accumulate, data, nil, target, offset, op).run()
}

// Raccumulate is to [Window.Accumulate] as Rput is to Put.
func (w *Window[T]) Raccumulate(data []T, target, offset int, op Op[T]) *Request {
	return w.access(tracelog.Accumulate, data, nil, target, offset, op).start()
}

// GetAccumulate is a [Window.Accumulate] that fills old, which is as long as data,
// with what the elements were before.
func (w *Window[T]) GetAccumulate(data, old []T, target, offset int, op Op[T]) {
	w.access(tracelog.GetAccumulate, data, old, target, offset, op).run()
}

// RgetAccumulate is to [Window.GetAccumulate] as Rget is to Get.
func (w *Window[T]) RgetAccumulate(data, old []T, target, offset int, op Op[T]) *Request {
	return w.access(tracelog.GetAccumulate, data, old, target, offset, op).start()
}

// CompareAndSwap atomically replaces one element of a target's part by value, if it
// is as expected. Either way old[0] gets what it was, once the access is complete.
func CompareAndSwap[T integer](w *Window[T], expected, value T, old []T, target, offset int) {
	a := w.access(tracelog.GetAccumulate, []T{value}, old, target, offset, Replace)
	a.Expected = backend.Bytes([]T{expected})
	a.run()
}

// An access is checked, and ready to run or to start. Making one enters the call;
// run and start leave it.
type access struct {
	backend.Access
	window *window
}

func (w *Window[T]) access(call tracelog.Call, data, result []T, target, offset int, op Op[T]) access {
	r := w.enter()
	a := access{window: &w.window, Access: backend.Access{
		Call: call, Target: target, Offset: offset * w.element.Size, Element: w.element, Data: backend.Bytes(data), Result: backend.Bytes(result),
	}}
	if call == tracelog.Accumulate || call == tracelog.GetAccumulate {
		a.Reduction = op.onBytes(r)
		if _, ok := backend.AtomicKind(w.element, a.Reduction.Kind); !ok {
			r.failf("MPI cannot accumulate %v by this operation; use a built-in one, on signed numbers of 32 bits or more", w.element.Type)
		}
	}
	switch {
	case call == tracelog.GetAccumulate && len(result) != len(data):
		r.failf("the buffer for the old values has %d elements, but needs %d", len(result), len(data))
	case call == tracelog.Accumulate && a.Reduction.Kind == backend.NoOp:
		r.failf("NoOp changes nothing, so only GetAccumulate takes it")
	case backend.Overlap(a.Data, a.Result):
		r.failf("the buffer for the old values overlaps the data")
	case target == ProcNull:
		return a
	}
	w.comm.checkRank("target", target)
	if length, count := w.backend.Size(target)/w.element.Size, max(len(data), len(result)); offset < 0 || offset > length-count {
		r.failf("%d elements at offset %d do not fit in rank %d's part of the window, which has %d", count, offset, target, length)
	}
	w.admit(target)
	return a
}

func (a access) run() {
	r := a.window.comm.rank
	defer r.leave()
	if a.Target != ProcNull {
		r.log.Log(a.entry())
		r.check(a.window.backend.Access(a.Access))
	}
}

func (a access) start() *Request {
	w := a.window
	r := w.comm.rank
	defer r.leave()
	q := &Request{comm: w.comm, call: a.Call}
	if a.Target == ProcNull {
		q.begin(nullTransfer{}, nil)
		return q
	}
	w.checkLocked(a.Target)
	q.ticket = r.log.Start(a.entry())
	q.begin(w.backend.Iaccess(a.Access))
	return q
}

func (a *access) entry() tracelog.Entry {
	place := a.window.comm.place
	return tracelog.Entry{Call: a.Call, Comm: place.ID, To: place.Members[a.Target], Bytes: tracelog.Bytes(a.Bytes())}
}

func (w *window) enter() *rank {
	w.comm.rank.enter()
	w.checkLive()
	return w.comm.rank
}

func (w *window) checkLive() {
	if w.backend == nil {
		w.comm.rank.failf("the window has been freed")
	}
}
