package des

import (
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// This file is a fast path. It does what the runner does with [calls], for replays
// in which a stream can stop only to wait: out of time order, and with no
// paths. BenchmarkFastPath shows what it gains, and TestOptionsNeverChangeTheResult
// that it gives the same result.

// runFast takes a stream through its entries until it must stop.
func (c *calls) runFast(s *stream) {
	t, table, e := &s.task, &s.process.requests, &c.entries.shared
	reader, transport, channel := c.entries.reader, c.transport, c.channel
	c.runner.endWaitAndPay(t)
	for {
		if err := reader.Next(&s.cursor, e); err != nil {
			c.failToRead(s, err)
			return
		}
		s.entries, s.lastCall = s.entries+1, e.Call
		if e.Compute > 0 {
			work := e.Compute
			if c.placement.HasCPUSpeeds() {
				work = c.roster.scaleCompute(t.rank, work)
			}
			// With one stream, the clock is never behind the compute.
			t.clock.at, s.process.computed = t.clock.at.Plus(work), s.process.computed+work
			if t.clock.at == units.Never {
				c.status.failAt(s, pastTimeLimit)
				return
			}
		}
		// Most entries of most logs are these three, and this is all that their rules do.
		switch ordinary := e.Comm == tracelog.World && !e.Any; {
		case ordinary && e.Nonblocking && e.Call == tracelog.Recv:
			posted := transport.receive(t, envelope{from: e.From, to: t.rank, tag: e.Tag})
			if !table.tryAdd(e.Request, posted) {
				c.name(s, e.Request, posted)
			}
			continue
		case ordinary && e.Nonblocking && e.Call == tracelog.Send:
			if channel.hasOverhead {
				t.clock.at = t.clock.at.Plus(channel.Overhead.For(e.Bytes))
			}
			sent := completedAtOnce
			if channel.isSimple(t.rank, e) {
				transport.sendSimply(channel, s, e)
			} else {
				sent = transport.send(t, envelope{from: t.rank, to: e.To, tag: e.Tag}, e.Bytes, channel.modeFor(e.Bytes, atOnce))
			}
			if !table.tryAdd(e.Request, sent) {
				c.name(s, e.Request, sent)
			}
			c.status.stepsLeft--
			if c.status.stepsLeft > 0 && !c.backlog.isFull() {
				continue
			}
		case ordinary && e.Call == tracelog.Wait:
			for _, id := range e.Requests {
				switch found := table.tryTake(id); found {
				case completedAtOnce:
				case nil:
					c.requests.await(t, c.takeRequest(s, id))
				default:
					c.requests.await(t, found)
				}
			}
		default:
			if channel.hasOverhead && sends(e.Call) {
				t.clock.at = t.clock.at.Plus(channel.Overhead.For(outwardBytes(e)))
			}
			c.apply(s, e)
		}
		if t.awaited > 0 {
			t.block()
			return
		}
		if t.until.at > t.clock.at || t.extra != nil && len(t.extra.receipts) > 0 {
			c.runner.endWaitAndPay(t)
		}
		c.status.stepsLeft--
		if c.mayStop(s) && c.stop(s) {
			return
		}
	}
}

// endWaitAndPay also pays for the messages that the task has received.
func (r *runner) endWaitAndPay(t *task) {
	var overhead Time
	if t.extra != nil {
		overhead = t.takeReceipts()
	}
	r.endWait(t)
	t.clock.at = t.clock.at.Plus(overhead)
}

// isSimple reports whether a send only arrives, after a time that its size decides.
func (c *channel) isSimple(from Rank, e *tracelog.Entry) bool {
	return c.plain && c.equidistant && e.Bytes <= c.EagerLimit && e.To != from
}

// sendSimply is send, post and matchSend for such a message.
func (x *transport) sendSimply(c *channel, s *stream, entry *tracelog.Entry) {
	e, size := envelope{from: s.rank, to: entry.To, tag: entry.Tag}, entry.Bytes
	x.tally.count(1, size)
	x.backlog.messages++
	s.process.sentSimply += size
	if size != c.last.size {
		c.timeAcrossAnew(size)
	}
	arrival := s.clock.at.Plus(c.last.took)
	if !x.outbox.own.has(e.to) || x.tiles.isResting(e.to) || len(x.probes) > 0 {
		x.post(postedSend{envelope: e, arrival: arrival, simply: size})
		return
	}
	matcher := &x.requests.matcher
	matcher.inboxOf(e.to).receivedSimply += size
	r := matcher.pair(e, itsSend)
	r.kind = bare
	r.setArrival(moment{at: arrival})
	if r.lacks == 0 {
		x.backlog.messages--
		x.requests.complete(r, r.done)
	}
}
