package des

import (
	"context"

	"github.com/puppet-sim/puppet/des/internal/lookahead"
	"github.com/puppet-sim/puppet/des/internal/pool"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// A member is one rank's part in a collective. It has a clock of its own, so a
// non-blocking collective advances while its rank computes.
type member struct {
	task
	operation  *operation
	round      collective.Round
	started    int   // of the round's transfers
	reserved   int64 // its part of the direct limit
	finished   *request
	factor     units.Factor
	*staging        // nil unless its collective has stages
	mayAdvance bool // to its next round, though its rank may no longer poll
}

// collectives starts collectives, and is the program of their members.
type collectives struct {
	ctx       context.Context
	placement *placement.Placement
	ahead     *lookahead.Finder
	members   pool.Pool[member]
	direct    directLimit
	bounds    []bound // for exchanges
	layouts   layouts
	mirrors   mirrors
	floods    floods

	observed       bool
	oversubscribed bool

	status    *status
	tally     *tally
	scheduler scheduler
	runner    *runner
	channels  *channels
	requests  *requests
	transport *transport
	tracer    *tracer
}

func newCollectives(r *replay, w *worker, paths *tracer, observed bool) collectives {
	return collectives{
		ctx: r.ctx, placement: r.placement, ahead: r.ahead, direct: newDirectLimit(r), observed: observed, oversubscribed: r.seating.oversubscribed,
		layouts: layouts{r.seating, map[*communicator]*collective.Layout{}}, mirrors: newMirrors(),
		status: &w.status, tally: &w.tally, scheduler: w.scheduler, runner: &w.runner,
		channels: &w.channels, requests: &w.requests, transport: &w.transport, tracer: paths,
	}
}

// start enters a stream into a collective, and returns the request for its part.
func (x *collectives) start(s *stream, e *tracelog.Entry, comm *communicator, routine collective.Routine) *request {
	if len(e.Pieces) > 0 && len(e.Pieces) != comm.size {
		x.status.failAt(s, "%s lists %d sizes, but communicator %d has %d members", e.Mnemonic(), len(e.Pieces), comm.id, comm.size)
		return completedAtOnce
	}
	call := collectiveCall{
		rank: s.rank, entry: s.entries, call: e.Call, routine: routine, nonblocking: e.Nonblocking, root: e.Root, sizes: sizes{e.Bytes, e.Pieces},
	}
	if routine == collective.Barrier {
		call.bytes = x.placement.BarrierSize
	}
	place, _ := comm.memberOf(s.rank)
	if call.isGatherFromOthers() {
		call.bytes = comm.othersPiece(place, x.ahead)
	}
	signature := call.signature(x.mirrors.membersOf(comm))
	call.plan = x.placement.Plan(signature)
	if factors := x.channels.byRoutine[routine].Factors; len(factors) > 0 {
		call.factor = factors.For(signature.CommonPiece())
	}

	finished := x.requests.start(&s.task, inCollective)
	var entrant *exchanger
	mirrored := x.canMirror(comm, &call)
	if mirrored || !x.observed && x.canExchange(&call) {
		entrant = &exchanger{joined: s.clock, finished: finished}
	}
	op, isLast, err := comm.join(place, &call, entrant, x.ahead)
	switch {
	case err != nil:
		x.status.failInLog(err)
	case entrant == nil && x.canFlood(comm, &call):
		x.flood(s, op, place, &call, finished)
	case entrant == nil:
		x.startMember(s, op, place, &call, finished)
	case isLast && mirrored:
		x.mirror(op)
	case isLast:
		x.exchange(op)
	}
	return finished
}

func (x *collectives) startMember(s *stream, op *operation, place int, call *collectiveCall, finished *request) {
	m := x.members.Get()
	m.task, m.mayAdvance = task{clock: s.clock, rank: s.rank, member: m, extra: m.extra}, true
	if s.lastCall.IsCollective() {
		// In a blocking call it is the member that polls, between starting its rounds.
		m.polls, s.polls = s.polls, false
	}
	m.operation, m.finished, m.reserved, m.factor = op, finished, 0, call.factor
	if call.plan.Algorithm == collective.Direct && !x.reserveDirect(s, m, call) {
		return
	}
	m.round.Call = collective.Call{Routine: call.routine, Size: op.comm.size, Member: place, Bytes: call.bytes}
	if call.call.HasRoot() {
		m.round.Root, _ = op.comm.memberOf(call.root)
	}
	x.beginRounds(m, call)
	x.runner.run(&m.task, x)
}

func (x *collectives) begin(t *task) bool {
	m := t.member
	if t.phase == fetching {
		if p := x.runner.progress; p != nil && p.deferRound(m) {
			return false
		}
		if !m.nextRound() {
			x.finish(m)
			return false
		}
		t.phase = calling
	}
	return x.startTransfers(m)
}

func (x *collectives) end(t *task) bool {
	x.tracer.mark(t, PayingOverhead)
	return true
}

// nextRound returns false after the last.
func (m *member) nextRound() bool {
	m.started = 0
	if m.staging != nil {
		return m.nextStagedRound()
	}
	m.noticeSizes()
	return m.round.Next()
}

// noticeSizes stops taking all pieces to be equal, once a member has given another size.
func (m *member) noticeSizes() {
	if m.operation.uneven.Load() != nil {
		m.round.Piece = m.operation.piece
	}
}

func (x *collectives) finish(m *member) {
	x.direct.underWay -= m.reserved
	m.operation.leave(1)
	x.requests.complete(m.finished, m.clock)
	x.members.Put(m)
}

// startTransfers returns false if it has stopped to pay for a send.
func (x *collectives) startTransfers(m *member) bool {
	t, comm, routine := &m.task, m.operation.comm, m.operation.first.routine
	tag, context, channel := tracelog.Tag(m.operation.sequence), comm.context(routine), &x.channels.byRoutine[routine]
	for ; m.started < len(m.round.Transfers); m.started++ {
		transfer := &m.round.Transfers[m.started]
		peer := comm.rankOf(transfer.Peer)
		x.status.stepsLeft--
		if !transfer.Send {
			x.requests.await(t, x.transport.receive(t, envelope{peer, t.rank, tag, context}))
			continue
		}
		if (channel.hasOverhead || channel.hasCosts) && t.phase == calling {
			t.phase = starting
			if !x.scheduler.spend(t, m.costToSend(channel, transfer)) {
				return false
			}
		}
		x.tracer.mark(t, PayingOverhead)
		t.phase = calling
		mode := x.modeFor(transfer.Bytes, channel)
		if transfer.Synchronous {
			mode = channel.modeFor(transfer.Bytes, onReceipt)
		}
		x.requests.await(t, x.transport.send(t, envelope{t.rank, peer, tag, context}, transfer.Bytes, mode))
	}
	channel.noteRound(m)
	return true
}

func (x *collectives) modeFor(size Bytes, c *channel) sendMode {
	completions := [...]completion{placement.Buffered: atOnce, placement.Synchronous: onReceipt, placement.NoSpace: onArrival}
	return c.modeFor(size, completions[x.placement.CollectiveSends])
}
