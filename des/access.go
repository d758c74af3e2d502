package des

import "github.com/puppet-sim/puppet/tracelog"

// An access is a put, get or accumulate that has not ended.
type access struct {
	errands      *errands
	outward      parcel
	reply        *parcel   // nil if nothing comes back
	local        milestone // at which it is complete at the origin
	whenLocal    [2]*countdown
	whenRemote   [2]*countdown
	whenFinished func(moment) // nil unless it has a request
}

// A milestone is a point on an access's way.
type milestone uint8

const (
	onLeaving milestone = iota
	onReachingTarget
	onReply
)

// outwardBytes returns the size of the message that a call sends.
func outwardBytes(e *tracelog.Entry) Bytes {
	if e.Call == tracelog.Get {
		return 0
	}
	return e.Bytes
}

func (w *windows) access(s *stream, e *tracelog.Entry, o *origin) (finished *request) {
	r, call := o.route(e.To), w.errands.tracer.placeOf(s.rank)
	if !r.isStarted && len(r.held) == 0 && o.lockedAll == 0 {
		o.unfenced++
	}
	a := &access{
		errands: w.errands, outward: parcel{r.envelope, outwardBytes(e), true, call},
		whenLocal: [...]*countdown{o.local.join(), r.local.join()}, whenRemote: [...]*countdown{o.remote.join(), r.remote.join()},
	}
	if e.Bytes > w.channel.EagerLimit {
		a.local = onReachingTarget
	}
	switch {
	case e.Call == tracelog.Get, e.Call == tracelog.GetAccumulate:
		a.reply, a.local = &parcel{envelope: r.reversed(), bytes: e.Bytes, cause: call}, onReply
	case !o.active:
		a.reply = &parcel{envelope: r.reversed(), cause: call}
	}
	finished = completedAtOnce
	if e.Nonblocking {
		finished, a.whenFinished = w.requests.completion(s, onWindow)
	}
	if o.asksOnUse && r.granted == nil {
		r.granted, o.asked = &countdown{pending: 1}, append(o.asked, r)
		r.onUse = w.locks.ask(r.envelope, false, s.clock, r.granted.end)
	}
	r.granted.whenOver(s.clock, a.leave)
	return finished
}

func (a *access) leave(now moment) {
	a.reach(onLeaving, now)
	a.errands.deliver(a.outward, now, a.arrive)
}

func (a *access) arrive(now moment) {
	a.reach(onReachingTarget, now)
	if a.reply != nil {
		a.errands.runner.progress.answer(a.outward.to, now, a.answer)
	} else {
		a.end(now)
	}
}

func (a *access) answer(now moment) { a.errands.deliver(*a.reply, now, a.end) }

func (a *access) end(now moment) {
	a.reach(onReply, now)
	for _, c := range a.whenRemote {
		c.end(now)
	}
}

func (a *access) reach(at milestone, now moment) {
	if at != a.local {
		return
	}
	for _, c := range a.whenLocal {
		c.end(now)
	}
	if a.whenFinished != nil {
		a.whenFinished(now)
	}
}
