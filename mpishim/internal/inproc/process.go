package inproc

import (
	"container/heap"
	"fmt"
	"slices"
	"time"

	"github.com/puppet-sim/puppet/mpishim/internal/backend"
)

type state uint8

const (
	ready   state = iota
	napping       // ready, but spinning: news wakes it early
	running
	blocked
	finished
)

// A process is one rank.
type process struct {
	world    *world
	rank     int
	everyone *member
	led      int // communicators of which it is the first member

	state state
	clock time.Duration
	turn  uint64
	place int // in the ready queue

	napStart time.Duration
	spun     time.Duration // since it last did anything else
	polled   *request      // what its latest failed poll asked about
	blocker  *process      // whom it waited for when the run ended, if known

	resume func() (struct{}, bool)
	stop   func()
	yield  func(struct{}) bool
	err    error
}

// How a spinning rank's clock moves. Naps grow in proportion to the spin, so a
// long wait takes few polls and a short burst of polls takes little time.
const (
	shortestNap = 100 * time.Nanosecond
	longestNap  = time.Millisecond
	napDivisor  = 128
)

// hopelessSpins is how many polls it takes to call a deadlock, while so many
// ranks spin and the rest are blocked.
func hopelessSpins(spinners int) int { return 200_000 + 2_000*spinners }

func (p *process) World() backend.Comm { return p.everyone }

// Now ticks, so that a loop that waits for the clock ends.
func (p *process) Now() time.Duration {
	p.clock += time.Nanosecond
	return p.clock
}

func (p *process) Advance(compute time.Duration) {
	p.clock += compute
	// Work between polls only counts against a spin and does not end it, because
	// an interrupt looks like a little work.
	p.spun -= p.spun / 8
	p.world.idleSpins -= int(min(compute/time.Microsecond, time.Duration(p.world.idleSpins)))
}

// catchUp lets every rank that is behind this one go first.
func (p *process) catchUp() error {
	w := p.world
	if w.stopped {
		return errStopped
	}
	if w.running != p {
		return fmt.Errorf("rank %d used it, but it belongs to rank %d; ranks share global variables, so keep communicators and requests out of them", w.running.rank, p.rank)
	}
	if len(w.ready) > 0 && w.ready[0].clock < p.clock {
		w.makeReady(p)
		if !p.yield(struct{}{}) {
			return errStopped
		}
	}
	w.now = p.clock
	return nil
}

// act is catchUp for a call that may give other ranks news.
func (p *process) act() error {
	p.spun, p.world.idleSpins = 0, 0
	return p.catchUp()
}

// sleepUntil blocks until done, which only a wake can bring about. The cause is
// for the diagnosis, should that never come.
func (p *process) sleepUntil(done func() bool, cause *request) error {
	for !done() {
		p.state = blocked
		if !p.yield(struct{}{}) {
			return p.stuckOn(cause)
		}
	}
	return nil
}

func (p *process) stuckOn(cause *request) error {
	var what string
	what, p.blocker = cause.describe()
	if p.blocker != nil && p.blocker.state == finished {
		what += fmt.Sprintf(", but rank %d has returned", p.blocker.rank)
	}
	if other := cause.mismatch(); other != nil {
		what += "; it was sent " + describeTag(other.Tag)
	}
	return &blockedError{what}
}

// wake tells the rank that something has just happened that it may be waiting for.
func (p *process) wake() {
	w := p.world
	switch p.state {
	case blocked:
		p.clock = max(p.clock, w.now)
		w.makeReady(p)
	case napping:
		w.napping--
		p.state, p.clock, p.spun = ready, max(p.napStart, w.now), 0
		heap.Fix(&w.ready, p.place)
	}
}

func (p *process) WaitAny(requests []backend.Request) error {
	if err := p.catchUp(); err != nil {
		return err
	}
	isDone := func(r backend.Request) bool { return r.(*request).done }
	return p.sleepUntil(func() bool { return slices.ContainsFunc(requests, isDone) }, requests[0].(*request))
}

func (p *process) Spin() error {
	w := p.world
	if w.napping == len(w.ready) {
		w.idleSpins++
		w.stopped = w.idleSpins > hopelessSpins(w.napping+1)
	}

	nap := min(max(shortestNap, p.spun/napDivisor), longestNap)
	p.napStart = p.clock
	p.clock += nap
	p.spun += nap
	w.makeReady(p)
	p.state = napping
	w.napping++
	if !p.yield(struct{}{}) {
		return p.stuckOn(p.polled)
	}
	return nil
}
