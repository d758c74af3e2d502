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
	reader, transport := c.entries.reader, c.transport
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
		if c.channel.hasOverhead && sends(e.Call) {
			t.clock.at = t.clock.at.Plus(c.channel.Overhead.For(outwardBytes(e)))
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
			sent := completedAtOnce
			if c.channel.isSimple(t.rank, e) {
				transport.sendSimply(c.channel, t, e)
			} else {
				sent = transport.send(t, envelope{from: t.rank, to: e.To, tag: e.Tag}, e.Bytes, c.channel.modeFor(e.Bytes, atOnce))
			}
			if !table.tryAdd(e.Request, sent) {
				c.name(s, e.Request, sent)
			}
		case ordinary && e.Call == tracelog.Wait:
			c.wait(s, e, nil)
		default:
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

// sendSimply is send, and post, for such a message.
func (x *transport) sendSimply(c *channel, t *task, entry *tracelog.Entry) {
	e, size := envelope{from: t.rank, to: entry.To, tag: entry.Tag}, entry.Bytes
	x.tally.count(1, size)
	x.backlog.messages++
	arrival := t.clock.at.Plus(c.timeAcross(size))
	if c.demand == nil {
		size = 0
	} else {
		c.demand.of(e.from).sent += size
	}
	// The receiver's demand is counted in its tile's turn, when it is in the cache.
	if !x.outbox.own.has(e.to) || x.tiles.isResting(e.to) {
		x.post(postedSend{envelope: e, arrival: arrival, unasked: size})
		return
	}
	if size > 0 {
		c.demand.of(e.to).received += size
	}
	x.matchSend(e, arrival, nil)
}
