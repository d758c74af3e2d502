package des

import (
	"errors"
	"slices"

	"github.com/puppet-sim/puppet/internal/units"
)

// An aheadScheduler is for ranks that share only media. A task runs until it blocks,
// far ahead of the time, and only its messages wait for their time to come. No
// arrival is settled later than it happens, so no message is ever late.
//
// The media are all planners. At each instant they see what they would in time order:
// their own events, and then all the messages that start. So the result is the same.
type aheadScheduler struct {
	freeRunning
	ready     []*task
	throttled throttledTasks
	sources   []source
	sprinter  *sharedMedium // nil if no medium is one
	others    []source      // than the sprinter's
	warmed    byte          // keeps the loads in warm from being optimised away

	status *status
	roster *roster
}

func (s *aheadScheduler) connect(media []*sharedMedium) {
	list := func(media []*sharedMedium) []source {
		events, starts := sourcesOf(media)
		return slices.Concat(events, []source{releaser{s}}, starts)
	}
	s.sources = list(media)
	if i := slices.IndexFunc(media, func(m *sharedMedium) bool { return m.sprinter != nil }); i >= 0 {
		s.sprinter, s.others = media[i], list(slices.Concat(media[:i], media[i+1:]))
	}
}

func (s *aheadScheduler) wake(t *task) { s.ready = append(s.ready, t) }

// throttle makes a task wait for the time to catch up with it.
func (s *aheadScheduler) throttle(t *task) bool { return s.throttled.hold(t) }

func (s *aheadScheduler) next() *task {
	for ; len(s.ready) == 0; s.status.stepsLeft-- {
		if s.roster.hasUnstarted() {
			return s.roster.startNext()
		}
		if s.status.stepsLeft <= 0 || !s.sprint() && !s.step() {
			return nil
		}
	}
	last := len(s.ready) - 1
	t := s.ready[last]
	s.ready = s.ready[:last]
	return t
}

// sprint returns false unless the sprinter had something to do before all other sources.
func (s *aheadScheduler) sprint() bool {
	if s.sprinter == nil {
		return false
	}
	limit, _ := earliest(s.others)
	if !s.sprinter.sprint(limit) {
		return false
	}
	var sum byte
	for _, t := range s.ready {
		sum += s.roster.warm(t.rank)
	}
	s.warmed = sum
	return true
}

// step advances the source that comes first. It returns false if none has an event.
func (s *aheadScheduler) step() bool {
	now, due := earliest(s.sources)
	switch {
	case due == nil:
		return false
	case now == units.Never:
		s.status.failInLog(errors.New(pastTimeLimit))
		return false
	}
	due.advance(now)
	return true
}

// earliest returns the first of the sources whose event is soonest, or Never and nil.
func earliest(sources []source) (soonest Time, due source) {
	soonest = units.Never
	for _, s := range sources {
		if at, ok := s.nextEvent(); ok && (due == nil || at < soonest) {
			soonest, due = at, s
		}
	}
	return soonest, due
}

// releaser is the source that wakes each throttled task when its clock comes.
type releaser struct{ *aheadScheduler }

func (r releaser) nextEvent() (Time, bool) { return r.throttled.earliest(), r.throttled.len() > 0 }
func (r releaser) advance(Time)            { r.wake(r.throttled.release()) }
