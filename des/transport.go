package des

// A transport takes messages from their sends to their receives and probes.
type transport struct {
	requests   *requests
	channels   *channels
	handshakes handshakes
	started    int64                 // messages that have a record, and legs of handshakes
	probes     map[envelope]*request // that wait for a send; several threads' are chained

	outbox   *outbox
	tiles    *rankScheduler // nil unless rank by rank
	backlog  *backlog
	transfer transfer // the last that was made out for a medium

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
	switch {
	case mode != sendMode{} || !c.bare || c.hasCosts && t.member != nil:
		return x.sendMessage(t, e, size, mode)
	case c.medium != nil:
		x.sendShared(t, e, size)
	default:
		alone, _ := x.channels.timeAlone(e, size)
		x.post(postedSend{envelope: e, arrival: t.clock.at.Plus(alone)})
	}
	return completedAtOnce
}

// sendShared is send, and matchSend, for one that has no record but shares a medium.
func (x *transport) sendShared(t *task, e envelope, size Bytes) {
	r := x.requests.matcher.pair(e, itsSend)
	posted := r.lacks&itsReceive == 0
	if posted {
		x.backlog.messages--
	}
	r.kind = bare
	x.ship(t.clock.at, e, x.consign(cargo{receive: r}, size, x.nextOrder()))
	if !posted && len(x.probes) > 0 {
		x.answerProbes(e, r)
	}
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
		if mode.rendezvous && mode.completes != onReceipt {
			started.kind = largeSend
		}
	}
	x.post(postedSend{envelope: e, message: m})
	return started
}

func (x *transport) nextOrder() int64 {
	x.started++
	return x.started
}

// post matches a send now, or leaves it for its receiver's tile or worker.
func (x *transport) post(s postedSend) {
	switch {
	case !x.outbox.own.has(s.to):
		x.outbox.send(s.to, mail{postedSend: s})
	case x.tiles != nil && x.tiles.isResting(s.to):
		tile := x.tiles.tileOf(s.to)
		tile.sends = append(tile.sends, s)
		x.tiles.enqueue(tile)
	default:
		x.deliver(&s)
	}
}

// deliver is matchSend for a send that may have been kept waiting.
func (x *transport) deliver(s *postedSend) {
	x.requests.matcher.inboxOf(s.to).receivedSimply += s.simply
	x.matchSend(s.envelope, s.arrival, s.message)
}

// matchSend gives a send to its receiver, which is one of this worker's ranks.
func (x *transport) matchSend(e envelope, arrival Time, m *message) {
	r := x.requests.matcher.pair(e, itsSend)
	posted := r.lacks&itsReceive == 0
	if posted {
		x.backlog.messages--
	}
	if m == nil {
		r.kind = bare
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
		x.answerProbes(e, r)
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
	t := x.consign(cargo{receive: m.receive}, size, m.order)
	t.Rendezvous, t.Factor = m.rendezvous, m.factor
	x.ship(m.ready.at, e, t)
}

// consign begins a transfer, which is valid until the next.
func (x *transport) consign(c cargo, size Bytes, order int64) *transfer {
	t := &x.transfer
	t.Message, t.Bytes, t.Order, t.Rendezvous, t.Factor = c, size, order, false, 0
	return t
}

// ship fills in the rest of a transfer, and hands it to its medium if it has one.
func (x *transport) ship(leaves Time, e envelope, t *transfer) {
	c := x.channels.of(e)
	alone, ok := x.channels.timeAlone(e, t.Bytes)
	t.From, t.To = c.ends(e)
	t.Sender, t.Receiver, t.Bytes, t.Alone = int32(e.from), int32(e.to), t.Factor.Bytes(t.Bytes), t.Factor.Time(alone)
	switch {
	case ok && c.medium != nil && t.From != t.To:
		c.medium.carry(leaves, t)
	case c.memory != nil && t.From == t.To:
		t.From, t.Latency = x.channels.pointToPoint().Processor(int(e.from)), t.Factor.Time(c.Network.LocalTime(0))
		c.memory.carry(leaves, t)
	default:
		x.unload(t.Message, leaves.Plus(t.Alone))
	}
}

// unload says when a transfer ends.
func (x *transport) unload(c cargo, at Time) {
	switch r := c.receive; {
	case r.message != nil:
		x.arrive(r.message, at)
	case r.kind == inflow:
		x.requests.landFlooded(c, at)
	default:
		r.setArrival(moment{at: at})
		if r.lacks == 0 {
			x.requests.complete(r, r.done)
		}
	}
}

// arrive says when a message's present leg ends.
func (x *transport) arrive(m *message, at Time) {
	if m.leg != dataLeg {
		x.handshakes.arrive(m, at)
		return
	}
	arrival := x.tracer.travel(trip{envelope: m.envelope, bytes: m.bytes, factor: m.factor}, m.ready, at)
	if arrival.path != nil {
		arrival.path.place = m.place // the sender may have moved on since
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
