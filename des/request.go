package des

import (
	"iter"

	"github.com/puppet-sim/puppet/des/internal/pool"
	"github.com/puppet-sim/puppet/tracelog"
)

// A request is a send, receive, probe or collective that has been started. A
// receive's also stands for its message, from whichever of the two comes first, so
// that most messages need no other record. It fills one cache line.
type request struct {
	envelope        // of a receive
	done     moment // the latest so far of what it needs; in the end, its completion
	waiter   *task
	next     *request // in its inbox, in a chain of probes, or among the spares
	message  *message // nil if nothing matters of it but its arrival

	lacks     parts
	cause     waitCause
	abandoned bool // nobody will wait for it
	kind      requestKind
	thread    tracelog.Thread // that posted a receive
}

// parts are what a request may still lack. With none lacking, it is complete.
type parts uint8

const (
	itsSend parts = 1 << iota
	itsReceive
	itsTime // for a receive, the message's arrival

	allParts = itsSend | itsReceive | itsTime
)

// A requestKind says what a request without a message record stands for, where that matters.
type requestKind uint8

const (
	bare      requestKind = 1 + iota // a message that costs its channel's overhead
	inflow                           // all that one member of a flood receives
	largeSend                        // a send that waits only because it is above the eager limit
)

type waitCause uint8

const (
	lateSender waitCause = iota
	lateReceiver
	inCollective
	onWindow
	inIO
	forWork
	notBlocked // the rank's other threads go on
	waitCauses
)

// completedAtOnce stands for every request that never makes anyone wait.
var completedAtOnce = new(request)

// setArrival gives a receive its message's arrival. It completes at the later of
// that and its posting.
func (r *request) setArrival(arrival moment) {
	if arrival.at > r.done.at {
		r.done = arrival
	}
	r.lacks &^= itsTime
}

// chained yields a request and those that follow it, which the caller may recycle.
func chained(first *request) iter.Seq[*request] {
	return func(yield func(*request) bool) {
		for next := first; next != nil; {
			r := next
			next = r.next
			if !yield(r) {
				return
			}
		}
	}
}

// requests takes a worker's requests from their start to the task that waits for them.
type requests struct {
	matcher   matcher
	messages  pool.Pool[message]
	channels  *channels
	scheduler scheduler
	outbox    *outbox
	timeline  *timeline
}

// start begins any request but a receive, which comes from the matcher.
func (x *requests) start(t *task, cause waitCause) *request {
	r := x.matcher.spare.get()
	r.done, r.lacks, r.cause = t.clock, itsTime, cause
	return r
}

// await adds a request to those that a task is about to wait for.
func (x *requests) await(t *task, r *request) {
	if r.lacks != 0 {
		r.waiter = t
		t.awaited++
	} else if r != completedAtOnce {
		x.handOver(r, t)
	}
}

// abandon says that nobody will wait for a request.
func (x *requests) abandon(r *request) {
	if r.lacks != 0 {
		r.abandoned = true
	} else {
		x.recycle(r)
	}
}

// completeFor completes a request of any rank, on this worker or another.
func (x *requests) completeFor(owner Rank, r *request, at moment) {
	if x.outbox.own.has(owner) {
		x.complete(r, at)
	} else {
		x.outbox.send(owner, mail{postedSend{arrival: at.at}, r})
	}
}

// complete says when a request completes, which may be well ahead of any clock.
func (x *requests) complete(r *request, at moment) {
	r.done, r.lacks = at, 0
	x.timeline.completed(r)
	t := r.waiter
	if t == nil {
		if r.abandoned {
			x.recycle(r)
		}
		return
	}
	x.handOver(r, t)
	x.countOff(t)
}

// countOff follows when one thing that a task awaits is done.
func (x *requests) countOff(t *task) {
	t.awaited--
	if t.awaited == 0 && t.blocked {
		t.blocked = false
		x.scheduler.wake(t)
	}
}

// handOver ends a complete request, by giving its time and its cost to the task
// that waits for it.
func (x *requests) handOver(r *request, t *task) {
	// A tie goes the same way in whatever order the requests complete.
	if r.done.at > t.until.at || r.done.at == t.until.at && r.cause < t.cause {
		t.until, t.cause = r.done, r.cause
	}
	if m := r.message; m != nil {
		t.owe(r.done.at, m.overhead)
		x.messages.Put(m)
	} else if r.kind == bare {
		t.owe(r.done.at, x.channels.of(r.envelope).Overhead.Startup)
	}
	x.matcher.spare.put(r)
}

func (x *requests) recycle(r *request) {
	if r.message != nil {
		x.messages.Put(r.message)
	}
	x.matcher.spare.put(r)
}

// A requestPool links its spares together, which is quicker than a [pool.Pool].
type requestPool struct {
	first *request
	made  int
}

// get returns a blank request.
func (p *requestPool) get() *request {
	if p.first == nil {
		p.refill()
	}
	r := p.first
	p.first, r.next = r.next, nil
	return r
}

func (p *requestPool) refill() {
	slab := make([]request, pool.NextSlab(p.made))
	p.made += len(slab)
	for i := range slab[1:] {
		slab[i].next = &slab[i+1]
	}
	p.first = &slab[0]
}

func (p *requestPool) put(r *request) {
	*r = request{}
	r.next, p.first = p.first, r
}
