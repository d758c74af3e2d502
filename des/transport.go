package des

import "github.com/puppet-sim/puppet/des/internal/medium"

// A transport takes messages from their sends to their receives and probes.
type transport struct {
	requests   *requests
	channels   *channels
	handshakes handshakes
	started    int64                 // messages that have a record, and legs of handshakes
	probes     map[envelope]*request // that wait for a send; several threads' are chained

	outbox   *outbox
	tiles    *rankScheduler  // nil unless rank by rank
	ahead    *aheadScheduler // nil unless ranks run ahead of the media
	backlog  *backlog
	transfer medium.Transfer[*message] // the last that was handed to one

	tally    *tally
	tracer   *tracer
	timeline *timeline
}

// send starts a send at the task's clock.
func (x *transport) send(t *task, e envelope, size Bytes, mode sendMode) *request {
	c := x.channels.of(e)
	if e.from != e.to {
		x.tally.count(1, size)
		c.ask(e.from, e.to, size)
	}
	x.backlog.messages++
	if mode != (sendMode{}) || !c.plain {
		return x.sendMessage(t, e, size, mode)
	}
	alone, known := c.recall(e, size)
	if !known {
		alone, _ = x.channels.timeAlone(e, size)
	}
	x.post(e, t.clock.at.Plus(alone), nil)
	return completedAtOnce
}

// sendMessage is send for one that needs a record of its own.
func (x *transport) sendMessage(t *task, e envelope, size Bytes, mode sendMode) *request {
	m, started := x.requests.messages.Get(), completedAtOnce
	*m = message{envelope: e, sendMode: mode, bytes: size, order: x.nextOrder(), ready: t.clock, place: x.tracer.placeOf(e.from)}
	c := x.channels.of(e)
	if c.hasOverhead {
		m.overhead = c.Overhead.For(size)
	}
	if c.hasCosts && t.member != nil {
		t.member.addCosts(c, m)
	}
	if mode.completes != atOnce {
		started = x.requests.start(t, lateReceiver)
		m.send = started
	}
	x.post(e, 0, m)
	return started
}

func (x *transport) nextOrder() int64 {
	x.started++
	return x.started
}

// post matches a send now, or leaves it for its receiver's tile or worker.
func (x *transport) post(e envelope, arrival Time, m *message) {
	switch {
	case !x.outbox.own.has(e.to):
		x.outbox.send(e.to, mail{postedSend: postedSend{e, arrival, m}})
	case x.tiles != nil && x.tiles.isResting(e.to):
		tile := x.tiles.tileOf(e.to)
		tile.sends = append(tile.sends, postedSend{e, arrival, m})
		x.tiles.enqueue(tile)
	default:
		x.matchSend(e, arrival, m)
	}
}

// matchSend gives a send to its receiver, which is one of this worker's ranks.
func (x *transport) matchSend(e envelope, arrival Time, m *message) {
	r := x.requests.matcher.pair(e, itsSend)
	posted := r.lacks&itsReceive == 0
	if posted {
		x.backlog.messages--
	}
	if m == nil {
		r.setArrival(moment{at: arrival})
		if posted {
			x.requests.complete(r, r.done)
		}
	} else {
		r.message, m.receive = m, r
		switch {
		case m.rendezvous && x.handshakes.applyTo(e):
			x.handshakes.start(m, requestLeg)
		case posted || !m.rendezvous:
			x.launch(m)
		}
	}
	if !posted && len(x.probes) > 0 {
		for probe := range chained(x.probes[e]) {
			x.answerProbe(probe, r)
		}
		delete(x.probes, e)
	}
}

// matchSends is matchSend for those that a tile has kept.
func (x *transport) matchSends(sends []postedSend) {
	for _, s := range sends {
		x.matchSend(s.envelope, s.arrival, s.message)
	}
}

// receive posts a receive at the task's clock.
func (x *transport) receive(t *task, e envelope) *request {
	r := x.requests.matcher.pair(e, itsReceive)
	r.done, r.thread = later(t.clock, r.done), t.thread
	if r.lacks&itsSend != 0 {
		return r
	}
	x.backlog.messages--
	switch {
	case r.message == nil:
	case r.lacks == 0:
		x.completeReceive(r)
	case r.message.leg != dataLeg:
		x.handshakes.posted(r.message)
	case r.message.rendezvous:
		x.launch(r.message)
	}
	return r
}

// probe starts to wait for a message, which it leaves for a receive.
func (x *transport) probe(t *task, e envelope) *request {
	probe := x.requests.start(t, lateSender)
	if sent := x.requests.matcher.oldestSend(e); sent != nil {
		x.answerProbe(probe, sent)
	} else {
		probe.next, x.probes[e] = x.probes[e], probe
	}
	return probe
}

// answerProbe completes a probe for a message that has been sent. One that waits
// for its receive cannot arrive before the probe returns, so the probe sees its
// envelope, which travels as an empty message.
func (x *transport) answerProbe(probe, sent *request) {
	switch m := sent.message; {
	case sent.lacks&itsTime == 0:
		x.requests.complete(probe, later(probe.done, sent.done))
	case m.leg == awaitingPost:
		x.requests.complete(probe, later(probe.done, m.ready))
	case m.rendezvous && m.leg == dataLeg:
		x.requests.complete(probe, later(probe.done, x.channels.arrivalAlone(m.envelope, 0, m.ready)))
	default:
		probe.next, m.probe = m.probe, probe
	}
}

// showToProbes completes the probes that wait for a message.
func (x *transport) showToProbes(m *message, at moment) {
	for probe := range chained(m.probe) {
		x.requests.complete(probe, later(probe.done, at))
	}
	m.probe = nil
}

// launch puts a message's data on its way.
func (x *transport) launch(m *message) {
	if m.rendezvous {
		m.ready = later(m.ready, m.receive.done)
	}
	x.timeline.message(MessageSent, m, m.ready.at)
	if m.completes == onDeparture {
		x.requests.completeFor(m.from, m.send, m.ready)
	}
	x.carry(m, m.envelope, m.bytes)
}

// carry starts a message's present leg, which goes as the envelope says.
func (x *transport) carry(m *message, e envelope, size Bytes) {
	c := x.channels.of(e)
	from, to := c.ends(e)
	shared := c.medium
	if from == to {
		shared = c.memory
	}
	if shared != nil && x.ahead != nil && x.ahead.hold(m) {
		return
	}
	alone, ok := x.channels.timeAlone(e, size)
	alone = m.factor.Time(alone)
	if shared == nil || !ok {
		x.arrive(m, m.ready.at.Plus(alone))
		return
	}
	t := &x.transfer
	t.Message, t.From, t.To, t.Sender, t.Receiver, t.Order = m, from, to, int32(e.from), int32(e.to), m.order
	t.Bytes, t.Alone, t.Rendezvous, t.Factor = m.factor.Bytes(size), alone, m.rendezvous, m.factor
	if from == to {
		t.From, t.Latency = x.channels.pointToPoint().Processor(int(e.from)), m.factor.Time(c.Network.LocalTime(0))
	}
	shared.carry(t)
}

// arrive says when a message's present leg ends.
func (x *transport) arrive(m *message, at Time) {
	if m.leg != dataLeg {
		x.handshakes.arrive(m, at)
		return
	}
	arrival := x.channels.travel(m.envelope, m.bytes, m.ready, at, m.factor)
	if arrival.path != nil {
		arrival.path.Region, arrival.path.Site = m.place.region, m.place.site // the sender may have moved on since
	}
	x.timeline.message(MessageArrived, m, at)
	if m.completes == onArrival {
		x.requests.completeFor(m.from, m.send, arrival)
	}
	if m.probe != nil {
		x.showToProbes(m, arrival)
	}
	m.receive.setArrival(arrival)
	if m.receive.lacks == 0 {
		x.completeReceive(m.receive)
	}
}

// completeReceive completes a receive that has a message, and a send that waits for that.
func (x *transport) completeReceive(r *request) {
	m := r.message
	x.timeline.message(MessageReceived, m, r.done.at)
	if m.completes == onReceipt {
		x.requests.completeFor(m.from, m.send, r.done)
	}
	x.requests.complete(r, r.done)
}
