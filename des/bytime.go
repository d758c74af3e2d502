package des

import (
	"errors"
	"slices"

	"github.com/puppet-sim/puppet/des/internal/multitask"
	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/units"
)

// A timeScheduler makes each task act at the time on its clock, and no sooner, as
// anything shared requires.
type timeScheduler struct {
	now      Time
	agenda   queue.Radix[*task]
	sources  []source
	timeline *timeline       // nil unless observed
	tap      func(queue.Key) // sees each push, so that BenchmarkAgenda can choose the queue

	cores    *multitask.Processors[*task] // nil if every rank has a core
	finished []*task
	// allShare puts all compute on the cores, since some rank has several threads.
	allShare bool

	// What comes last in an instant: first threads, by rank and number, and then locks.
	turns queue.Heap[*task]
	locks *locks

	status  *status
	roster  *roster
	seating *seating
}

// A source is something whose events come in their own time.
type source interface {
	// nextEvent returns when its next event is, if it has one. It is asked only
	// once every task that can run now has run.
	nextEvent() (Time, bool)
	// advance carries out its events at now, the time that nextEvent gave.
	advance(now Time)
}

func (o *timeScheduler) init(s *status, ranks *roster, seats *seating, l *locks) {
	o.status, o.roster, o.seating, o.locks = s, ranks, seats, l
	if seats.oversubscribed {
		o.needCores()
	}
}

func (o *timeScheduler) needCores() {
	if o.cores == nil {
		o.cores = multitask.New[*task](len(o.seating.processors), o.seating.cores)
		o.sources = append(o.sources, sharedCores{o})
	}
}

// shareAllCores ends the assumption that a rank needs one core. Compute that is
// under way moves onto the cores, with what it has left.
func (o *timeScheduler) shareAllCores() {
	if o.allShare {
		return
	}
	o.allShare = true
	o.needCores()
	for _, r := range o.roster.ranks {
		if r == nil {
			continue
		}
		if t := &r.main.task; t.phase == calling && t.clock.at > o.now && !o.seating.sharesCores(t.rank) {
			t.extras().overtaken = true
			o.cores.Start(o.now, o.seating.indexOf(t.rank), t, t.clock.at-o.now)
		}
	}
}

func (o *timeScheduler) compute(t *task, work Time) bool {
	if !o.allShare || work == 0 {
		return o.spend(t, work)
	}
	o.cores.Start(o.now, o.seating.indexOf(t.rank), t, work)
	return false
}

// wake runs a task when its clock comes. A task that has waited may be behind the
// time, which it then catches up with before it acts.
func (o *timeScheduler) wake(t *task) {
	at := queue.Key(max(t.clock.at, o.now))
	if o.tap != nil {
		o.tap(at)
	}
	o.agenda.Push(at, t)
}

func (o *timeScheduler) spend(t *task, work Time) bool {
	if work > 0 && o.seating.sharesCores(t.rank) {
		if t.clock.at == o.now {
			o.cores.Start(o.now, o.seating.indexOf(t.rank), t, work)
		} else {
			t.extras().work = work
			o.wake(t)
		}
		return false
	}
	t.clock.at = t.clock.at.Plus(work)
	if t.clock.at > o.now || t.extra != nil && t.extra.takesTurns {
		o.wake(t)
		return false
	}
	return true
}

// throttle has nothing to do, since no task runs ahead.
func (*timeScheduler) throttle(*task) bool { return false }

// next moves the time on as far as it must.
func (o *timeScheduler) next() *task {
	if o.roster.hasUnstarted() {
		return o.roster.startNext()
	}
	for ; o.status.stepsLeft > 0; o.status.stepsLeft-- {
		soonest, found := o.agenda.Min()
		switch {
		case found && Time(soonest) <= o.now:
			_, t, _ := o.agenda.Pop()
			if t.extra == nil || !o.divert(t) {
				return t
			}
		case o.turns.Len() > 0 && o.isQuiet():
			_, t, _ := o.turns.Pop()
			return t
		case o.locks.isUnsettled() && o.isQuiet():
			o.locks.settle()
		case !o.moveOn(Time(soonest), found):
			return nil
		}
	}
	return nil
}

// divert takes a task whose time has come, if it is not to run yet.
func (o *timeScheduler) divert(t *task) bool {
	switch x := t.extra; {
	case x.overtaken:
		x.overtaken = false
	case x.work > 0:
		o.cores.Start(o.now, o.seating.indexOf(t.rank), t, x.work)
		x.work = 0
	case x.takesTurns:
		o.turns.Push(queue.Key(t.rank)<<32|queue.Key(t.thread), t)
	default:
		return false
	}
	return true
}

// isQuiet reports whether the sources have nothing more to do now.
func (o *timeScheduler) isQuiet() bool {
	return !slices.ContainsFunc(o.sources, func(s source) bool {
		at, ok := s.nextEvent()
		return ok && at <= o.now
	})
}

// moveOn moves the time to the next event, given the next task's. It returns false
// if there is none.
func (o *timeScheduler) moveOn(soonest Time, found bool) bool {
	at, due := earliest(o.sources)
	if due != nil && (!found || at <= soonest) { // on a tie, a source goes before a task
		soonest, found = at, true
	} else {
		due = nil
	}
	// The timeline is not among the sources. If it won a tie, tasks would run before the
	// source that lost, and so observers would change the result.
	if o.timeline != nil {
		if at, ok := o.timeline.nextEvent(); ok && (!found || at <= soonest) {
			if moved := o.moveTo(at, o.timeline); !moved || !found || at < soonest {
				return moved
			}
		}
	}
	return found && o.moveTo(soonest, due)
}

// moveTo sets the time, and advances the source that is due then, if there is one.
func (o *timeScheduler) moveTo(at Time, due source) bool {
	if at == units.Never && due != nil {
		o.status.failInLog(errors.New(pastTimeLimit))
		return false
	}
	o.now = at
	if due != nil {
		due.advance(at)
	}
	return true
}

// sharedCores is the source that wakes the tasks whose work on a shared core is done.
type sharedCores struct{ *timeScheduler }

func (c sharedCores) nextEvent() (Time, bool) { return c.cores.Next() }

func (c sharedCores) advance(now Time) {
	c.finished = c.cores.Advance(now, c.finished[:0])
	for _, t := range c.finished {
		t.clock.at = now
		c.wake(t)
	}
}
