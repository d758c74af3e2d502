package des

import (
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/placement"
)

// This file is a fast path. A direct barrier, allgather or all-to-all that shares a
// medium cannot be an [exchange], since each of its P² messages must pass the ports.
// But every member receives one from every other, so none needs to be matched, or to
// have a request or a record. TestRunningAheadNeverChangesTheResult checks it against
// members that do all that, and the benchmark's uneven all-to-all shows what it gains.

// floods replays such collectives. An errand gathers each member's messages.
type floods struct {
	errands    *errands
	areAllowed bool
	unjoined   int // members that others wait for
	round      collective.Round
}

// A flooder is one member.
type flooder struct {
	gatherer *errand // nil once it has joined and made its sends
	inflow   *request
	joined   Time
	early    []floodSend // that wait for it to join
}

type floodSend struct {
	sender *task
	from   Rank
	sendMode
	bytes Bytes
	ready Time
	order int64
}

// canFlood gives the same answer to all the members of a collective.
func (x *collectives) canFlood(comm *communicator, call *collectiveCall) bool {
	c := &x.channels.byRoutine[call.routine]
	messages, _ := collective.AllAtOnce(call.routine, comm.size)
	return x.floods.areAllowed && messages <= x.direct.most && call.plan == collective.Plan{Algorithm: collective.Direct} && isAllToAll(call.routine) &&
		c.medium != nil && c.bare && len(c.Factors) == 0 && x.placement.CollectiveSends != placement.Synchronous && x.mirrors.within == nil
}

// flood makes a member's sends, and starts those that have waited for it.
func (x *collectives) flood(s *stream, op *operation, place int, call *collectiveCall, finished *request) {
	comm, c := op.comm, &x.channels.byRoutine[call.routine]
	context := comm.context(call.routine)
	if op.joined == 1 {
		x.floods.begin(op, context)
	}
	me := &op.flooders[place]
	gatherer := me.gatherer
	me.gatherer, me.joined, gatherer.clock, gatherer.finished = nil, s.clock.at, s.clock, finished
	x.floods.unjoined--
	for _, send := range me.early {
		x.launchFlooded(send, me)
	}
	me.early = nil

	for _, t := range x.floods.transfers(op, place, call) {
		if !t.Send {
			continue
		}
		gatherer.clock.at = gatherer.clock.at.Plus(c.Overhead.Startup).Plus(c.Packing.Times(int64(t.Packed)))
		send := floodSend{from: s.rank, sendMode: x.modeFor(t.Bytes, c), bytes: t.Bytes, ready: gatherer.clock.at, order: x.transport.nextOrder()}
		if send.completes != atOnce {
			send.sender = &gatherer.task
			gatherer.awaited++
		}
		x.tally.count(1, t.Bytes)
		if peer := &op.flooders[t.Peer]; send.rendezvous && peer.gatherer != nil {
			peer.early = append(peer.early, send)
		} else {
			x.launchFlooded(send, peer)
		}
	}
	x.status.stepsLeft -= comm.size
	op.leave(1)
	x.floods.errands.start(gatherer)
}

// begin makes every member's gatherer, since a message may arrive before its member joins.
func (x *floods) begin(op *operation, context contextID) {
	op.flooders = op.flooders[:0]
	for member := range op.comm.size {
		r := op.comm.rankOf(member)
		gatherer := x.errands.prepare(r, moment{})
		gatherer.awaited = int32(op.comm.size - 1)
		gatherer.inflow = request{envelope: envelope{to: r, context: context}, waiter: &gatherer.task, kind: inflow}
		op.flooders = append(op.flooders, flooder{gatherer: gatherer, inflow: &gatherer.inflow})
	}
	x.unjoined += op.comm.size
}

// transfers returns a member's one round.
func (x *floods) transfers(op *operation, place int, call *collectiveCall) []collective.Transfer {
	x.round.Call = collective.Call{Routine: call.routine, Size: op.comm.size, Member: place, Bytes: call.bytes, Piece: op.piece}
	x.round.Begin(call.plan)
	x.round.Next()
	return x.round.Transfers
}

func (x *collectives) launchFlooded(send floodSend, to *flooder) {
	if send.rendezvous {
		send.ready = max(send.ready, to.joined)
	}
	if send.completes == onDeparture {
		x.requests.credit(send.sender, send.ready)
		send.sender = nil
	}
	e := to.inflow.envelope
	e.from = send.from
	x.transport.ship(send.ready, e, x.transport.consign(cargo{to.inflow, send.sender}, send.bytes, send.order))
}

// landFlooded follows when a flood's message arrives.
func (x *requests) landFlooded(c cargo, at Time) {
	c.receive.waiter.owe(at, x.channels.of(c.receive.envelope).Overhead.Startup)
	x.credit(c.receive.waiter, at)
	if c.sender != nil {
		x.credit(c.sender, at)
	}
}

// credit completes something that a task awaits without a request.
func (x *requests) credit(t *task, at Time) {
	t.until.at = max(t.until.at, at)
	x.countOff(t)
}
