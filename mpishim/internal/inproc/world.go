// Package inproc runs all the ranks of a program in one process.
//
// The ranks are coroutines on one locked thread. Each has a logical clock: its
// compute, plus what it has waited for on a network that takes no time. A rank
// communicates only while its clock is the lowest, so everything happens in the
// order that it would with a core for each rank.
package inproc

import (
	"container/heap"
	"errors"
	"fmt"
	"iter"
	"runtime"
	"time"

	"github.com/puppet-sim/puppet/mpishim/internal/backend"
	"github.com/puppet-sim/puppet/tracelog"
)

// errStopped is what calls return once the run has ended for another rank's
// fault, or in deadlock. In a call that was blocked it is wrapped in a *blockedError.
var errStopped = errors.New("the run has ended")

// A blockedError says what a rank was waiting for when the run ended.
type blockedError struct{ what string }

func (b *blockedError) Error() string { return "waits for " + b.what }
func (b *blockedError) Unwrap() error { return errStopped }

type world struct {
	processes []*process
	ready     readyQueue
	running   *process
	now       time.Duration // the clock of the latest communication
	napping   int           // how many of the ready ranks are only spinning
	idleSpins int           // see Spin
	turns     uint64        // breaks ties between equal clocks
	stopped   bool
	failure   error // the first rank's to fail
}

// Run calls body once for each rank. It returns the first error, or a deadlock
// made of the errors with which the stuck ranks return.
func Run(ranks int, body func(backend.Process) error) error {
	result := make(chan error)
	// A goroutine of its own, since a rank that calls runtime.Goexit ends it.
	go func() {
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		w := newWorld(ranks, body)
		defer func() { result <- w.finish() }()
		w.schedule()
	}()
	return <-result
}

func newWorld(ranks int, body func(backend.Process) error) *world {
	w := &world{processes: make([]*process, ranks)}
	everyone := &communicator{id: tracelog.World, members: make([]tracelog.Rank, ranks)}
	for r := range ranks {
		p := &process{world: w, rank: r}
		p.everyone = everyone.join(p, r)
		p.resume, p.stop = iter.Pull(func(yield func(struct{}) bool) {
			p.yield = yield
			p.err = body(p)
		})
		w.processes[r] = p
		w.makeReady(p)
	}
	return w
}

func (w *world) schedule() {
	for len(w.ready) > 0 && w.failure == nil && !w.stopped {
		p := heap.Pop(&w.ready).(*process)
		if p.state == napping {
			w.napping--
		}
		w.running, p.state = p, running
		if _, more := p.resume(); !more {
			p.state, w.failure = finished, p.err
		}
	}
	w.running = nil
}

func (w *world) makeReady(p *process) {
	w.turns++
	p.state, p.turn = ready, w.turns
	heap.Push(&w.ready, p)
}

// finish unwinds the ranks that have not returned, and says how the run went.
func (w *world) finish() error {
	if p := w.running; p != nil {
		p.state, w.failure = finished, fmt.Errorf("rank %d called runtime.Goexit; a rank must return", p.rank)
	}
	w.stopped = true
	var stuck []*process
	for _, p := range w.processes {
		if p.state != finished {
			stuck = append(stuck, p)
			w.running = p
			p.stop()
		}
	}
	if w.failure != nil || len(stuck) == 0 {
		return w.failure
	}
	return w.deadlock(stuck)
}
