package des

import (
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/tracelog"
)

// This file has the calls that open and close a window's epochs.

// fence stops the stream until its accesses are complete, and is then a barrier.
func (w *windows) fence(s *stream, e *tracelog.Entry, o *origin) *request {
	if s.detail.drained {
		s.detail.drained, o.active, o.unfenced = false, true, 0
		return w.collectives.start(s, e, o.window, collective.Barrier)
	}
	polled := w.runner.progress
	if polled != nil {
		polled.startPolling(&s.task)
	}
	o.remote.whenOver(s.clock, func(at moment) {
		if polled != nil {
			polled.stopPolling(&s.task)
		}
		s.detail.drained, s.until, s.cause = true, at, onWindow
		w.runner.endWait(&s.task)
		w.scheduler.wake(&s.task)
	})
	return nil
}

func (w *windows) open(s *stream, e *tracelog.Entry, p *epoch, peers []Rank, closer tracelog.Call) {
	if p.isOpen {
		w.status.failAt(s, "%v follows another on window %d, with no %v between them", e.Call, e.Comm, closer)
	}
	p.isOpen, p.peers = true, append(p.peers[:0], peers...)
}

// close returns the peers of the epoch that a call ends.
func (w *windows) close(s *stream, e *tracelog.Entry, p *epoch, opener tracelog.Call) []Rank {
	if !p.isOpen {
		w.failUnopened(s, e, opener)
		return nil
	}
	p.isOpen = false
	return p.peers
}

func (w *windows) failUnopened(s *stream, e *tracelog.Entry, opener tracelog.Call) *request {
	w.status.failAt(s, "%v has no %v before it on window %d", e.Call, opener, e.Comm)
	return completedAtOnce
}

func (w *windows) post(s *stream, e *tracelog.Entry, o *origin) *request {
	w.open(s, e, &o.exposed, e.Detail.Sources, tracelog.WinWait)
	if e.Detail.NoCheck {
		return completedAtOnce
	}
	for _, source := range e.Detail.Sources {
		r := w.origin(source, o.window).route(s.rank)
		w.errands.deliver(parcel{envelope: r.reversed()}, s.clock, func(at moment) { r.posts.give(w.requests, at) })
	}
	return completedAtOnce
}

func (w *windows) start(s *stream, e *tracelog.Entry, o *origin) *request {
	o.active = true
	w.open(s, e, &o.started, e.Detail.Targets, tracelog.WinComplete)
	for _, target := range e.Detail.Targets {
		r := o.route(target)
		r.isStarted = true
		if !e.Detail.NoCheck {
			w.requests.await(&s.task, r.posts.take(w.requests, s, onWindow))
		}
	}
	return completedAtOnce
}

func (w *windows) complete(s *stream, e *tracelog.Entry, o *origin) *request {
	o.active = false
	for _, target := range w.close(s, e, &o.started, tracelog.WinStart) {
		r, noticeAndData := o.route(target), &countdown{pending: 2}
		r.isStarted = false
		noticeAndData.whenOver(s.clock, func(at moment) { r.completions.give(w.requests, at) })
		r.remote.whenOver(s.clock, noticeAndData.end)
		r.local.whenOver(s.clock, func(at moment) { w.errands.deliver(parcel{envelope: r.envelope}, at, noticeAndData.end) })
	}
	return w.after(s, &o.local)
}

func (w *windows) wait(s *stream, e *tracelog.Entry, o *origin) *request {
	for _, source := range w.close(s, e, &o.exposed, tracelog.WinPost) {
		w.requests.await(&s.task, w.origin(source, o.window).route(s.rank).completions.take(w.requests, s, onWindow))
	}
	return completedAtOnce
}

func (w *windows) lock(s *stream, e *tracelog.Entry, o *origin) *request {
	o.active = false
	r := o.route(e.To)
	if e.Detail.NoCheck {
		r.held = append(r.held, nil)
		return completedAtOnce
	}
	answered, complete := w.requests.completion(s, onWindow)
	var c *claim
	c = w.locks.ask(r.envelope, e.Detail.Exclusive, s.clock, func(at moment) {
		r.held = append(r.held, c)
		complete(at)
	})
	return answered
}

func (w *windows) unlock(s *stream, e *tracelog.Entry, o *origin) *request {
	r := o.route(e.To)
	if len(r.held) == 0 {
		return w.failUnopened(s, e, tracelog.WinLock)
	}
	c := r.held[0]
	r.held = r.held[1:]
	if c != nil {
		r.remote.whenOver(s.clock, func(at moment) { w.locks.giveBack(c, at) })
	}
	return w.after(s, &r.remote)
}

func (*windows) lockAll(_ *stream, e *tracelog.Entry, o *origin) *request {
	o.lockedAll++
	o.active, o.asksOnUse = false, !e.Detail.NoCheck
	return completedAtOnce
}

func (w *windows) unlockAll(s *stream, e *tracelog.Entry, o *origin) *request {
	if o.lockedAll == 0 {
		return w.failUnopened(s, e, tracelog.WinLockAll)
	}
	o.lockedAll--
	if o.lockedAll == 0 {
		for _, r := range o.asked {
			c := r.onUse
			r.granted, r.onUse = nil, nil
			o.remote.whenOver(s.clock, func(at moment) { w.locks.giveBack(c, at) })
		}
		o.asksOnUse, o.asked = false, nil
	}
	return w.after(s, &o.remote)
}
