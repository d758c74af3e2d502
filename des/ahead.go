package des

import (
	"errors"

	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/units"
)

// An aheadScheduler is for ranks that share only media. A task runs until it blocks,
// far ahead of the time, and only its messages wait for their time to come. No
// arrival is settled later than it happens, so no message is ever late.
//
// At each instant the media see what they would in time order: first their own events,
// then the messages that start. They sort those themselves, so the result is the same.
type aheadScheduler struct {
	freeRunning
	now       Time // of the media
	ready     []*task
	throttled queue.Heap[*task]
	held      queue.Radix[*message] // by when they start
	media     []*sharedMedium

	status    *status
	roster    *roster
	transport *transport
}

func (s *aheadScheduler) wake(t *task) { s.ready = append(s.ready, t) }

// throttle makes a task wait for the time to catch up with it.
func (s *aheadScheduler) throttle(t *task) bool {
	if t.clock.at <= s.now {
		return false
	}
	s.throttled.Push(queue.Key(t.clock.at), t)
	return true
}

// hold keeps a message that is not yet to start. It returns false if its time has come.
func (s *aheadScheduler) hold(m *message) bool {
	if m.ready.at <= s.now {
		return false
	}
	s.held.Push(queue.Key(m.ready.at), m)
	return true
}

func (s *aheadScheduler) next() *task {
	for ; len(s.ready) == 0; s.status.stepsLeft-- {
		if s.roster.hasUnstarted() {
			return s.roster.startNext()
		}
		if s.status.stepsLeft <= 0 || !s.moveOn() {
			return nil
		}
	}
	last := len(s.ready) - 1
	t := s.ready[last]
	s.ready = s.ready[:last]
	return t
}

// moveOn carries out what comes next. It returns false if nothing does.
func (s *aheadScheduler) moveOn() bool {
	key, found := s.held.Min()
	if first, ok := s.throttled.Min(); ok && (!found || first < key) {
		key, found = first, true
	}
	soonest := Time(key)
	var due *sharedMedium
	for _, m := range s.media {
		if at, ok := m.Next(); ok && (!found || at < soonest || at == soonest && due == nil) {
			soonest, found, due = at, true, m
		}
	}
	switch {
	case !found:
		return false
	case soonest == units.Never:
		s.status.failInLog(errors.New(pastTimeLimit))
		return false
	}
	s.now = soonest
	if due != nil {
		due.advance(soonest)
	}
	s.release()
	return true
}

// release lets go of the messages and tasks whose time has come.
func (s *aheadScheduler) release() {
	now := queue.Key(s.now)
	for at, ok := s.held.Min(); ok && at == now; at, ok = s.held.Min() {
		_, m, _ := s.held.Pop()
		s.transport.carry(m, m.envelope, m.bytes)
	}
	for at, ok := s.throttled.Min(); ok && at == now; at, ok = s.throttled.Min() {
		_, t, _ := s.throttled.Pop()
		s.wake(t)
	}
}
