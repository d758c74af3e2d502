package des

import "github.com/puppet-sim/puppet/des/internal/pool"

// An errand is a task that does one thing beside the streams. It computes, or
// carries a message, or only awaits what it was given, and then says when it ended.
type errand struct {
	task
	work     Time
	parcel   *parcel
	finished *request     // completes when it ends, unless then is set
	then     func(moment) // is called when it ends
	inflow   request      // if it gathers for a flood
}

// A parcel is a message that needs no call by its receiver.
type parcel struct {
	envelope
	bytes Bytes
	paid  bool   // a stream has paid the overhead of sending it
	cause *place // the call that it counts towards on a path, if not the one that its sender is in
}

// errands starts errands, and is their program.
type errands struct {
	spare pool.Pool[errand]

	scheduler scheduler
	runner    *runner
	requests  *requests
	transport *transport
	tracer    *tracer
}

// prepare returns an errand that has yet to start.
func (x *errands) prepare(r Rank, from moment) *errand {
	e := x.spare.Get()
	*e = errand{task: task{clock: from, rank: r, isErrand: true, extra: e.extra}}
	e.extras().errand = e
	return e
}

func (x *errands) start(e *errand) { x.runner.run(&e.task, x) }

// deliver sends a parcel now, and calls arrived once its overhead is paid at the
// other end. It needs time order.
func (x *errands) deliver(p parcel, now moment, arrived func(moment)) {
	e := x.prepare(p.from, now)
	e.parcel, e.then = &p, arrived
	x.start(e)
}

// ask is deliver for a parcel that its receiver's library must act on.
func (x *errands) ask(p parcel, now moment, noticed func(moment)) {
	x.deliver(p, now, func(at moment) { x.runner.progress.answer(p.to, at, noticed) })
}

func (x *errands) begin(t *task) bool {
	e := t.extra.errand
	if t.phase == fetching {
		t.phase = starting
		if !x.occupy(e) {
			return false
		}
	}
	if p := e.parcel; p != nil {
		own := x.tracer.swap(p.from, p.cause)
		x.tracer.mark(t, PayingOverhead)
		x.requests.await(t, x.transport.receive(t, p.envelope))
		x.transport.send(t, p.envelope, p.bytes, sendMode{rendezvous: x.needsGoAhead(p)})
		x.tracer.swap(p.from, own)
		t.rank = p.to
	} else {
		x.tracer.mark(t, Computing)
	}
	return true
}

// needsGoAhead tells a large parcel on a network without remote memory access. There
// the library sends it as it would any message.
func (x *errands) needsGoAhead(p *parcel) bool {
	c := x.transport.channels.of(p.envelope)
	return p.bytes > c.EagerLimit && x.runner.progress.isInCalls() && c.hasHandshakeMessages(p.envelope)
}

// occupy takes the processor time that an errand starts with.
func (x *errands) occupy(e *errand) bool {
	switch p := e.parcel; {
	case e.work > 0:
		return x.scheduler.compute(&e.task, e.work)
	case p != nil && !p.paid:
		return x.scheduler.spend(&e.task, x.transport.channels.of(p.envelope).Overhead.For(p.bytes))
	}
	return true
}

func (x *errands) end(t *task) bool {
	x.tracer.mark(t, PayingOverhead)
	e := t.extra.errand
	at, finished, then := t.clock, e.finished, e.then
	x.spare.Put(e)
	if then != nil {
		then(at)
	} else {
		x.requests.complete(finished, at)
	}
	return false
}
