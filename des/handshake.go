package des

import (
	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/machine/placement"
)

// A rendezvous may have three legs: the sender's request, the receiver's go-ahead,
// and the data. Under 'handshake messages' the first two are empty messages, which
// queue with all the others. Under 'progress in-calls' each waits to be noticed.

// A leg is the part of its way that a message is on.
type leg uint8

const (
	dataLeg leg = iota // the only one, without a handshake
	requestLeg
	awaitingPost // the request has been noticed, and the receive is not yet posted
	goAheadLeg
)

// handshakes takes messages through those legs. In time order it is a source of
// events, since a leg's arrival is known before its time.
type handshakes struct {
	transport *transport
	progress  *progress
	now       *Time // nil unless in time order
	arriving  queue.Heap[*message]
	jitter    jitter
}

func (e envelope) reversed() envelope {
	e.from, e.to = e.to, e.from
	return e
}

// hasHandshakeMessages reports whether a request and a go-ahead take time.
func (c *channel) hasHandshakeMessages(e envelope) bool {
	if !netrule.HasHandshakeMessages(c.Network) {
		return false
	}
	from, to := c.ends(e)
	return from != to
}

// applyTo reports whether a rendezvous has three legs.
func (h *handshakes) applyTo(e envelope) bool {
	return h.progress != nil || h.transport.channels.of(e).hasHandshakeMessages(e)
}

// route returns the way that a message's request or go-ahead takes.
func (m *message) route() envelope {
	if m.leg == goAheadLeg {
		return m.reversed()
	}
	return m.envelope
}

// start sends a request or a go-ahead.
func (h *handshakes) start(m *message, l leg) {
	x := h.transport
	m.leg, m.order = l, x.nextOrder()
	if x.channels.of(m.envelope).hasHandshakeMessages(m.envelope) {
		x.carry(m, m.route(), 0)
	} else {
		h.reach(m)
	}
}

// posted follows when a message's receive is posted.
func (h *handshakes) posted(m *message) {
	if m.leg == awaitingPost {
		m.ready = later(m.ready, m.receive.done)
		h.start(m, goAheadLeg)
	}
}

// arrive says when a request or a go-ahead arrives.
func (h *handshakes) arrive(m *message, at Time) {
	if c := h.transport.channels.of(m.envelope); c.HandshakeJitter > 0 && m.leg == requestLeg && c.Network.ServesInOrder() {
		at = at.Plus(h.jitter.next(m.envelope, c.HandshakeJitter))
	}
	m.ready = h.transport.tracer.travel(trip{envelope: m.route(), factor: m.factor}, m.ready, at)
	if h.now != nil && at > *h.now {
		h.arriving.Push(queue.Key(at), m)
	} else {
		h.reach(m)
	}
}

// reach follows when a request or a go-ahead is at its rank.
func (h *handshakes) reach(m *message) {
	needsCall := h.progress != nil && (m.leg == requestLeg || h.progress.kind == placement.InCalls)
	if rank := m.route().to; needsCall && !h.progress.isPolling(rank) {
		h.progress.deferMessage(rank, m)
	} else {
		h.notice(m)
	}
}

// notice follows when the library acts on a request or a go-ahead.
func (h *handshakes) notice(m *message) {
	x := h.transport
	if m.leg == goAheadLeg {
		m.leg, m.order = dataLeg, x.nextOrder()
		x.launch(m)
		return
	}
	m.leg = awaitingPost
	if m.probe != nil {
		x.showToProbes(m, m.ready)
	}
	if m.receive.lacks&itsReceive == 0 {
		h.posted(m)
	}
}

func (h *handshakes) nextEvent() (Time, bool) {
	at, ok := h.arriving.Min()
	return Time(at), ok
}

func (h *handshakes) advance(now Time) {
	for at, ok := h.nextEvent(); ok && at == now; at, ok = h.nextEvent() {
		_, m, _ := h.arriving.Pop()
		h.reach(m)
	}
}

// departureAlone returns when a message leaves, with nothing in its way, given when
// it was ready and when its receive was posted.
func (x *channels) departureAlone(e envelope, mode sendMode, ready, posted moment) moment {
	switch {
	case !mode.rendezvous:
		return ready
	case x.of(e).hasHandshakeMessages(e):
		return x.arrivalAlone(e.reversed(), 0, later(x.arrivalAlone(e, 0, ready), posted))
	}
	return later(ready, posted)
}
