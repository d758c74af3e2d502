package des

import (
	"errors"
	"io"

	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// calls is the program of every stream: it computes, pays to send, applies the
// call's rule, and returns from the call.
type calls struct {
	rules
	entries     *entrySource
	roster      *roster
	scheduler   scheduler
	runner      *runner
	backlog     *backlog
	hasFastPath bool
}

func newCalls(r *replay, w *worker, paths *tracer, events *timeline) calls {
	return calls{
		rules: rules{
			status: &w.status, tally: &w.tally, communicators: r.communicators.newCache(), channel: w.channels.pointToPoint(),
			requests: &w.requests, transport: &w.transport, collectives: &w.collectives, tracer: paths, timeline: events,
			placement: r.placement, neighbors: &w.neighbors, windows: &w.windows, threads: &w.threads, order: r.order,
			passesTests: r.passesTests,
		},
		entries: &w.entries, roster: &w.roster, scheduler: w.scheduler, runner: &w.runner, backlog: &w.backlog,
		hasFastPath: !r.keepsEntries(),
	}
}

func (c *calls) begin(t *task) bool {
	s := c.roster.streamOf(t)
	e := c.entries.current(s)
	switch t.phase {
	case fetching:
		if err := c.entries.advance(s); err != nil {
			c.failToRead(s, err)
			return false
		}
		s.entries, s.lastCall, t.phase = s.entries+1, e.Call, calling
		if e.Compute > 0 {
			work, ok := c.countCompute(s, e.Compute)
			s.process.team.countComputing(t.clock.at, +1)
			if !ok || !c.scheduler.compute(t, work) {
				return false
			}
		}
		fallthrough

	case calling:
		if s.detail != nil {
			c.noteStart(s, e)
		}
		t.phase = starting
		if c.channel.hasOverhead && sends(e.Call) && !c.scheduler.spend(t, c.channel.Overhead.For(outwardBytes(e))) {
			return false
		}
	}
	c.tracer.mark(t, PayingOverhead)
	if c.runner.progress == nil {
		return c.apply(s, e)
	}
	t.polls = mayPoll(e)
	applied := c.apply(s, e)
	if (e.Call.IsSend() || e.Call.IsAccess()) && t.awaited == 0 {
		t.polls = false
	}
	return applied
}

// noteStart accounts for the compute before a call.
func (c *calls) noteStart(s *stream, e *tracelog.Entry) {
	d, now := s.detail, s.clock.at
	c.tracer.enter(s.rank, place{d.region, e.Site})
	c.tracer.countStart(e, now-d.since)
	c.tracer.mark(&s.task, Computing)
	d.unblocked, d.since = d.unblocked+now-d.since, now
	if e.Compute > 0 {
		s.process.team.countComputing(now, -1)
	}
	c.timeline.call(CallStarted, s, e)
}

// noteEnd accounts for a call.
func (c *calls) noteEnd(s *stream) {
	d, now := s.detail, s.clock.at
	c.tracer.enter(s.rank, place{d.region, d.entry.Site})
	c.tracer.countEnd(&d.entry, now-d.since)
	c.tracer.mark(&s.task, PayingOverhead)
	if s.lastCall == tracelog.Work || s.lastCall == tracelog.Await || s.lastCall == tracelog.Finalize {
		d.unblocked += now - d.since
	}
	d.since = now
	c.timeline.call(CallEnded, s, &d.entry)
}

func (c *calls) end(t *task) bool {
	s := c.roster.streamOf(t)
	if s.detail != nil {
		c.noteEnd(s)
	}
	c.status.stepsLeft--
	return !c.mayStop(s) || !c.stop(s)
}

// countCompute returns how long recorded compute takes on one core of the stream's
// processor, and adds that to its rank's.
func (c *calls) countCompute(s *stream, recorded Time) (work Time, ok bool) {
	work = recorded
	if c.placement.HasCPUSpeeds() {
		work = c.roster.scaleCompute(s.rank, recorded)
	}
	if max(s.clock.at, s.process.computed).Plus(work) == units.Never {
		c.status.failAt(s, pastTimeLimit)
		return 0, false
	}
	s.process.computed += work
	return work, true
}

// mayStop is a quick look, between two entries, at whether stop must be asked.
func (c *calls) mayStop(s *stream) bool {
	return s.lastCall == tracelog.Finalize || c.status.stepsLeft <= 0 || c.backlog.isFull()
}

// stop ends a stream or sets it aside. It returns false if the stream can go on after all.
func (c *calls) stop(s *stream) bool {
	switch {
	case s.lastCall == tracelog.Finalize && s.thread != 0:
		s.process.team.end(s)
	case s.lastCall == tracelog.Finalize:
		if s.clock.at == units.Never {
			c.status.failAt(s, pastTimeLimit)
		}
		if c.order == timeOrder {
			c.threads.checkAllForked(s)
		}
		c.tracer.enter(s.rank, place{})
		c.runner.progress.exit(&s.task)
		c.channel.demand.noteExit(s.process)
		c.roster.exit(s.process)
	case c.status.stepsLeft <= 0:
		c.scheduler.wake(&s.task)
	default:
		return (sends(s.lastCall) || s.lastCall.IsCollective() || s.lastCall.IsNeighborhood()) && c.scheduler.throttle(&s.task)
	}
	return true
}

// sends reports whether a call sends one message of its own.
func sends(c tracelog.Call) bool { return c.IsSend() || c == tracelog.Sendrecv || c.IsAccess() }

func (c *calls) failToRead(s *stream, err error) {
	if errors.Is(err, io.EOF) {
		c.status.failAt(s, "the log is cut short: no finalize ends the rank")
	}
	c.status.fail(err)
}
