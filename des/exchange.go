package des

import (
	"cmp"
	"slices"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/placement"
)

// This file is a fast path. A direct barrier, allgather or all-to-all has P²
// messages. When they share nothing, and nobody watches them, the last member to
// join works out when each finishes, and no message takes memory. That is what lets
// the benchmark's barrier have a million ranks. TestOptionsNeverChangeTheResult
// checks it against the messages themselves.

// An exchanger is one member of such a collective.
type exchanger struct {
	joined   moment
	finished *request
	until    moment // the latest of its sends and receives
	paid     Time   // overhead on its sends so far
	handled  Time   // when it has paid for all its messages
}

// canExchange reports whether a call's plan and the machine let its messages be skipped.
func (x *collectives) canExchange(call *collectiveCall) bool {
	routine, c := call.routine, &x.channels.byRoutine[call.routine]
	// A library sends in another order, which shows only if sends take time.
	return call.plan.Algorithm == collective.Direct && !call.plan.NeedsAllSizes() &&
		c.medium == nil && len(c.Factors) == 0 && x.placement.Progress == placement.Background &&
		(!c.hasOverhead || !x.oversubscribed && call.plan.IsPlain()) && isAllToAll(routine)
}

// isAllToAll reports whether each member sends to each other, if the algorithm is direct.
func isAllToAll(r collective.Routine) bool {
	return r == collective.Barrier || r == collective.Allgather || r == collective.Alltoall
}

// An exchange is the working out of one such collective.
type exchange struct {
	*collectives
	*operation
	routine collective.Routine
	channel *channel
}

func (x *collectives) exchange(op *operation) {
	(&exchange{x, op, op.first.routine, &x.channels.byRoutine[op.first.routine]}).finish()
}

// finish completes every member's request.
func (x *exchange) finish() {
	op := x.operation
	for i := range op.exchangers {
		op.exchangers[i].until = op.exchangers[i].joined
	}
	x.countMessages()
	x.noteDemand()
	if order, ok := x.latestFirst(); ok {
		x.tryLatestPairs(order)
	} else {
		x.tryAllPairs()
	}
	for member, e := range op.exchangers {
		r := op.comm.rankOf(member)
		x.requests.completeFor(r, e.finished, x.tracer.spent(r, moment{max(e.until.at, e.handled), e.until.path}, PayingOverhead))
	}
	op.leave(op.comm.size)
}

func (x *exchange) size(from, to int) Bytes {
	if x.routine == collective.Alltoall {
		return x.pieceOf(from, to)
	}
	return x.pieceOf(from, from)
}

// sizesVary reports whether a member's messages may differ in size.
func (x *exchange) sizesVary(from int) bool {
	uneven := x.uneven.Load()
	return x.routine == collective.Alltoall && uneven != nil && len((*uneven)[from].pieces) > 0
}

func (x *exchange) countMessages() {
	others := int64(x.comm.size - 1)
	for from := range x.exchangers {
		if !x.sizesVary(from) {
			x.tally.count(others, x.size(from, from).Times(others))
			continue
		}
		for to := range x.exchangers {
			if to != from {
				x.tally.count(1, x.size(from, to))
			}
		}
	}
}

// try applies the rules of one message to both its ends, and returns when it is received.
func (x *exchange) try(from, to int) Time {
	sender, receiver, size := &x.exchangers[from], &x.exchangers[to], x.size(from, to)
	e := envelope{from: x.comm.rankOf(from), to: x.comm.rankOf(to), context: x.comm.context(x.routine)}
	mode := x.modeFor(size, x.channel)
	ready := x.tracer.spent(e.from, moment{sender.joined.at.Plus(sender.paid), sender.joined.path}, PayingOverhead)
	departure := x.channels.departureAlone(e, mode, ready, receiver.joined)
	arrival := x.channels.arrivalAlone(e, size, departure)
	received := later(receiver.joined, arrival)
	receiver.until = later(receiver.until, received)
	sender.until = later(sender.until, [...]moment{atOnce: ready, onDeparture: departure, onArrival: arrival, onReceipt: received}[mode.completes])
	return received.at
}

// interrupted keeps a large exchange from being deaf to Ctrl-C.
func (x *exchange) interrupted() bool {
	if err := x.ctx.Err(); err != nil {
		x.status.fail(err)
	}
	return x.status.err != nil
}

// tryAllPairs goes receiver by receiver. A member sends first to those after it,
// so its overhead starts with what those cost, and again from 0 at its own turn.
func (x *exchange) tryAllPairs() {
	overhead := func(from, to int) Time { return x.channel.Overhead.For(x.size(from, to)) }
	for from := 0; x.channel.hasOverhead && from < len(x.exchangers) && !x.interrupted(); from++ {
		for to := from + 1; to < len(x.exchangers); to++ {
			x.exchangers[from].paid = x.exchangers[from].paid.Plus(overhead(from, to))
		}
	}
	var receipts []receipt
	for to := 0; to < len(x.exchangers) && !x.interrupted(); to++ {
		receiver := &x.exchangers[to]
		receipts = receipts[:0]
		for from := range x.exchangers {
			if from == to {
				continue
			}
			cost := overhead(from, to)
			x.exchangers[from].paid = x.exchangers[from].paid.Plus(cost)
			received := x.try(from, to)
			if cost > 0 {
				receipts = append(receipts, receipt{received, cost})
			}
		}
		receiver.handled, receiver.paid = paidFor(receipts, receiver.joined.at.Plus(receiver.paid)), 0
	}
}

// A bound is a time by which all of a member's messages have arrived.
type bound struct {
	member int
	at     Time
}

// latestFirst sorts the members by their bounds, if each has a simple one.
func (x *exchange) latestFirst() (order []bound, ok bool) {
	if x.channel.hasOverhead {
		return nil, false
	}
	apart := false
	for member := range x.exchangers {
		from, to := x.channel.ends(envelope{from: x.comm.rankOf(0), to: x.comm.rankOf(member)})
		apart = apart || from != to
	}
	order = slices.Grow(x.bounds[:0], len(x.exchangers))
	for member := range x.exchangers {
		size := x.size(member, member)
		longest, known := x.channel.Network.Longest(size)
		if !known || size > x.channel.EagerLimit || x.sizesVary(member) {
			return nil, false
		}
		if !apart {
			longest = 0
		}
		order = append(order, bound{member, x.exchangers[member].joined.at.Plus(max(longest, x.channel.Network.LocalTime(size)))})
	}
	slices.SortFunc(order, func(a, b bound) int { return cmp.Compare(b.at, a.at) })
	x.bounds = order
	return order, true
}

// tryLatestPairs skips the messages that cannot be a member's last. On a complete
// network that leaves one or two a member.
func (x *exchange) tryLatestPairs(order []bound) {
	waitsForSends := x.modeFor(0, x.channel).completes != atOnce
	for i, own := range order {
		if i%64 == 0 && x.interrupted() {
			return
		}
		me := &x.exchangers[own.member]
		for _, other := range order {
			if other.at <= me.until.at && (!waitsForSends || own.at <= me.until.at) {
				break
			}
			if other.member != own.member {
				x.try(other.member, own.member)
				x.try(own.member, other.member)
			}
		}
	}
}
