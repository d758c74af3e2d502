package des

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

// answerProbes follows a send that no receive was posted for.
func (x *transport) answerProbes(e envelope, sent *request) {
	for probe := range chained(x.probes[e]) {
		x.answerProbe(probe, sent)
	}
	delete(x.probes, e)
}

// answerProbe completes a probe for a message that has been sent. One that waits
// for its receive cannot arrive before the probe returns, so the probe sees its
// envelope, which travels as an empty message.
func (x *transport) answerProbe(probe, sent *request) {
	switch m := sent.message; {
	case sent.lacks&itsTime == 0:
		x.requests.complete(probe, later(probe.done, sent.done))
	case m == nil:
		// It is in a medium, and now needs a record after all.
		m = x.requests.messages.Get()
		*m = message{envelope: sent.envelope, overhead: x.channels.of(sent.envelope).Overhead.Startup, receive: sent, probe: probe}
		sent.message, probe.next = m, nil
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
