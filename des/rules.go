package des

import (
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/tracelog"
)

// rules holds what MPI says that each call does.
type rules struct {
	status        *status
	tally         *tally
	communicators communicatorCache
	channel       *channel // of point-to-point traffic
	requests      *requests
	transport     *transport
	collectives   *collectives
	neighbors     *neighbors
	windows       *windows
	threads       *threads
	tracer        *tracer
	timeline      *timeline
	placement     *placement.Placement
	order         order
	passesTests   bool
}

// A rule does what a call does at once. It returns the request that the blocking
// form waits for, and that the non-blocking form gives a number. In time order it
// may return nil, to stop the stream; it is applied again when that is woken.
type rule func(*rules, *stream, *tracelog.Entry, *communicator) *request

var ruleOf = [1 << 8]rule{
	tracelog.Send:     (*rules).send,
	tracelog.Bsend:    (*rules).bufferedSend,
	tracelog.Ssend:    (*rules).synchronousSend,
	tracelog.Rsend:    (*rules).readySend,
	tracelog.Recv:     (*rules).receive,
	tracelog.Probe:    (*rules).probe,
	tracelog.Sendrecv: (*rules).sendAndReceive,
	tracelog.Wait:     (*rules).wait,
	tracelog.Free:     (*rules).free,
	tracelog.Region:   (*rules).enterRegion,
	tracelog.Finalize: (*rules).finalize,

	tracelog.Barrier:       collectiveRule(collective.Barrier),
	tracelog.Bcast:         collectiveRule(collective.Bcast),
	tracelog.Reduce:        collectiveRule(collective.Reduce),
	tracelog.Gather:        collectiveRule(collective.Gather),
	tracelog.Gatherv:       collectiveRule(collective.Gather),
	tracelog.Scatter:       collectiveRule(collective.Scatter),
	tracelog.Scatterv:      collectiveRule(collective.Scatter),
	tracelog.Allgather:     collectiveRule(collective.Allgather),
	tracelog.Allgatherv:    collectiveRule(collective.Allgather),
	tracelog.Alltoall:      collectiveRule(collective.Alltoall),
	tracelog.Alltoallv:     collectiveRule(collective.Alltoall),
	tracelog.Allreduce:     collectiveRule(collective.Allreduce),
	tracelog.ReduceScatter: collectiveRule(collective.ReduceScatter),
	tracelog.Scan:          collectiveRule(collective.Scan),
	tracelog.Exscan:        collectiveRule(collective.Exscan),

	tracelog.NeighborAllgather: (*rules).exchangeWithNeighbors,
	tracelog.NeighborAlltoall:  (*rules).exchangeWithNeighbors,

	tracelog.Put:              windowRule((*windows).access),
	tracelog.Get:              windowRule((*windows).access),
	tracelog.Accumulate:       windowRule((*windows).access),
	tracelog.GetAccumulate:    windowRule((*windows).access),
	tracelog.WinFence:         windowRule((*windows).fence),
	tracelog.WinPost:          windowRule((*windows).post),
	tracelog.WinStart:         windowRule((*windows).start),
	tracelog.WinComplete:      windowRule((*windows).complete),
	tracelog.WinWait:          windowRule((*windows).wait),
	tracelog.WinLock:          windowRule((*windows).lock),
	tracelog.WinUnlock:        windowRule((*windows).unlock),
	tracelog.WinLockAll:       windowRule((*windows).lockAll),
	tracelog.WinUnlockAll:     windowRule((*windows).unlockAll),
	tracelog.WinFlush:         windowRule((*windows).flush),
	tracelog.WinFlushAll:      windowRule((*windows).flushAll),
	tracelog.WinFlushLocal:    windowRule((*windows).flushLocal),
	tracelog.WinFlushLocalAll: windowRule((*windows).flushLocalAll),

	tracelog.Fork:    threadRule((*threads).fork),
	tracelog.Signal:  threadRule((*threads).signal),
	tracelog.Await:   threadRule((*threads).await),
	tracelog.Work:    threadRule((*threads).work),
	tracelog.Blocked: (*rules).sleep,
	tracelog.FileIO:  (*rules).sleep,
}

// apply starts a call, and awaits what it must wait for. It returns false if the
// stream must stop first.
func (x *rules) apply(s *stream, e *tracelog.Entry) bool {
	if e.Any {
		x.tally.timingDependent++
	}
	comm := x.communicators.world
	if e.Comm != tracelog.World {
		var err error
		comm, err = x.communicators.of(s.rank, e)
		if err != nil {
			x.status.failAt(s, "%v", err)
			return true
		}
	}
	rule := ruleOf[e.Call]
	if rule == nil {
		x.status.failAt(s, "%s cannot be replayed", e.Mnemonic())
		return true
	}
	started := rule(x, s, e, comm)
	if started == nil {
		return false
	}
	if !e.Nonblocking {
		x.requests.await(&s.task, started)
		return true
	}
	if !s.process.requests.tryAdd(e.Request, started) {
		x.name(s, e.Request, started)
	}
	x.timeline.named(started, requestName{s.rank, e.Request})
	return true
}

// name gives a request its number.
func (x *rules) name(s *stream, id tracelog.Request, started *request) {
	if !s.process.requests.add(id, started) {
		x.status.failAt(s, "request %d is still in use; wait for it first, or take another number", id)
	}
}

func outgoing(s *stream, e *tracelog.Entry, comm *communicator) envelope {
	return envelope{s.rank, e.To, e.Tag, comm.context(collective.PointToPoint)}
}

func incoming(s *stream, from Rank, tag tracelog.Tag, comm *communicator) envelope {
	return envelope{from, s.rank, tag, comm.context(collective.PointToPoint)}
}

func (x *rules) send(s *stream, e *tracelog.Entry, comm *communicator) *request {
	return x.transport.send(&s.task, outgoing(s, e, comm), e.Bytes, x.channel.modeFor(e.Bytes, atOnce))
}

// bufferedSend is eager whatever its size.
func (x *rules) bufferedSend(s *stream, e *tracelog.Entry, comm *communicator) *request {
	return x.transport.send(&s.task, outgoing(s, e, comm), e.Bytes, sendMode{})
}

func (x *rules) synchronousSend(s *stream, e *tracelog.Entry, comm *communicator) *request {
	return x.transport.send(&s.task, outgoing(s, e, comm), e.Bytes, x.channel.modeFor(e.Bytes, onReceipt))
}

// readySend is a standard send in real libraries, and a synchronous one in the thesis.
func (x *rules) readySend(s *stream, e *tracelog.Entry, comm *communicator) *request {
	if x.channel.Library() != collective.NoLibrary {
		return x.send(s, e, comm)
	}
	return x.synchronousSend(s, e, comm)
}

func (x *rules) receive(s *stream, e *tracelog.Entry, comm *communicator) *request {
	return x.transport.receive(&s.task, incoming(s, e.From, e.Tag, comm))
}

func (x *rules) probe(s *stream, e *tracelog.Entry, comm *communicator) *request {
	return x.transport.probe(&s.task, incoming(s, e.From, e.Tag, comm))
}

func (x *rules) sendAndReceive(s *stream, e *tracelog.Entry, comm *communicator) *request {
	x.requests.await(&s.task, x.transport.receive(&s.task, incoming(s, e.From, e.RecvTag, comm)))
	return x.send(s, e, comm)
}

func (x *rules) wait(s *stream, e *tracelog.Entry, _ *communicator) *request {
	for _, id := range e.Requests {
		found := s.process.requests.tryTake(id)
		if found == nil {
			found = x.takeRequest(s, id)
		}
		switch {
		case found == completedAtOnce:
		case x.passesTests && e.Any && found.kind == largeSend:
			x.passTest(found, requestName{s.rank, id})
		default:
			x.requests.await(&s.task, found)
		}
	}
	return completedAtOnce
}

func (x *rules) free(s *stream, e *tracelog.Entry, _ *communicator) *request {
	for _, id := range e.Requests {
		if found := x.takeRequest(s, id); found != completedAtOnce {
			x.timeline.withdraw(found, requestName{s.rank, id})
			x.requests.abandon(found)
		}
	}
	return completedAtOnce
}

func (x *rules) takeRequest(s *stream, id tracelog.Request) *request {
	found := s.process.requests.take(id)
	if found == nil {
		x.status.failAt(s, "unknown request %d: no call has started it, or it has been waited for", id)
		return completedAtOnce
	}
	return found
}

func (x *rules) enterRegion(s *stream, e *tracelog.Entry, _ *communicator) *request {
	if s.detail != nil {
		s.detail.region = e.Name
	}
	return completedAtOnce
}

func (x *rules) finalize(s *stream, _ *tracelog.Entry, _ *communicator) *request {
	return x.threads.finalize(s)
}

// sleep passes time without a core.
func (x *rules) sleep(s *stream, e *tracelog.Entry, _ *communicator) *request {
	took := x.placement.IO(e.Detail.Time)
	x.tally.countIO(s.rank, took)
	r := x.requests.start(&s.task, inIO)
	x.requests.complete(r, x.tracer.spent(s.rank, moment{s.clock.at.Plus(took), s.clock.path}, WaitingForIO))
	return r
}

func (x *rules) exchangeWithNeighbors(s *stream, e *tracelog.Entry, comm *communicator) *request {
	return x.neighbors.exchange(s, e, comm)
}

func collectiveRule(routine collective.Routine) rule {
	return func(x *rules, s *stream, e *tracelog.Entry, comm *communicator) *request {
		if e.Nonblocking && x.order == aheadOfMedia {
			// Only time order says which goes first, of its messages and the stream's.
			x.status.fail(errNeedsTimeOrder)
			return completedAtOnce
		}
		return x.collectives.start(s, e, comm, routine)
	}
}

func windowRule(apply func(*windows, *stream, *tracelog.Entry, *origin) *request) rule {
	return inTimeOrder(func(x *rules, s *stream, e *tracelog.Entry, window *communicator) *request {
		return apply(x.windows, s, e, x.windows.origin(s.rank, window))
	})
}

func threadRule(apply func(*threads, *stream, *tracelog.Entry, *team) *request) rule {
	return inTimeOrder(func(x *rules, s *stream, e *tracelog.Entry, _ *communicator) *request {
		return apply(x.threads, s, e, x.threads.teamOf(s))
	})
}

// inTimeOrder makes a rule start the replay again if that is not in time order. A log
// does not say beforehand which calls it has.
func inTimeOrder(apply rule) rule {
	return func(x *rules, s *stream, e *tracelog.Entry, comm *communicator) *request {
		if x.order != timeOrder {
			x.status.fail(errNeedsTimeOrder)
			return completedAtOnce
		}
		return apply(x, s, e, comm)
	}
}
