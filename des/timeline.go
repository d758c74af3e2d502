package des

import (
	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/tracelog"
)

// A timeline tells the observers each event when its time comes. It is nil when
// nobody observes, and then the methods that tell it something do nothing.
type timeline struct {
	observers     []Observer
	now           *Time
	communicators *communicators
	status        *status

	failure error // that an observer returned

	future queue.Heap[Event]
	event  Event // spares an allocation for each
	sent   int64
	names  map[*request]requestName // of open non-blocking calls
	// withdrawn counts the completions in the future whose requests have been given up.
	withdrawn map[completionKey]int
}

type completionKey struct {
	requestName
	at Time
}

type requestName struct {
	rank Rank
	id   tracelog.Request
}

func newTimeline(observers []Observer, now *Time, comms *communicators, s *status) *timeline {
	return &timeline{
		observers: observers, now: now, communicators: comms, status: s, names: map[*request]requestName{}, withdrawn: map[completionKey]int{},
	}
}

func (l *timeline) call(kind EventKind, s *stream, e *tracelog.Entry) {
	if l != nil {
		l.addCall(kind, s, e)
	}
}

func (l *timeline) work(kind EventKind, s *stream) { l.call(kind, s, nil) }

func (l *timeline) message(kind EventKind, m *message, at Time) {
	if l != nil {
		l.addMessage(kind, m, at)
	}
}

// named gives a request the number that its non-blocking call gave it.
func (l *timeline) named(r *request, name requestName) {
	if l != nil {
		l.addName(r, name)
	}
}

func (l *timeline) completed(r *request) {
	if l != nil {
		l.addCompletion(r)
	}
}

// withdraw keeps back the completion of a request that is being given up, since its
// number may be used again first. It returns false if that has been told already.
func (l *timeline) withdraw(r *request, name requestName) bool {
	if l == nil || r.lacks == 0 && r.done.at <= *l.now {
		return false
	}
	if r.lacks == 0 {
		l.withdrawn[completionKey{name, r.done.at}]++
	}
	return true
}

// cutShort tells of a request that is being given up as if it completed now.
func (l *timeline) cutShort(r *request, name requestName) {
	if l.withdraw(r, name) {
		l.add(Event{Kind: RequestCompleted, Time: *l.now, Rank: name.rank, Request: name.id})
	}
}

func (l *timeline) addCall(kind EventKind, s *stream, e *tracelog.Entry) {
	l.add(Event{Kind: kind, Time: *l.now, Rank: s.rank, Thread: s.thread, Entry: e})
}

func (l *timeline) addMessage(kind EventKind, m *message, at Time) {
	event := Event{Kind: kind, Time: at, Rank: m.to}
	switch kind {
	case MessageSent:
		l.sent++
		m.id, event.Rank = l.sent, m.from
	case MessageReceived:
		event.Thread = m.receive.thread
	}
	event.Message = l.describe(m)
	l.add(event)
}

func (l *timeline) describe(m *message) Message {
	return Message{
		ID: m.id, From: m.from, To: m.to, Bytes: m.bytes, Tag: m.userTag(), Comm: l.communicators.idOf(m.context),
		Collective: m.isCollective(), OneSided: m.isOneSided(),
	}
}

func (l *timeline) addName(r *request, name requestName) {
	l.names[r] = name
	if r.lacks == 0 {
		l.addCompletion(r)
	}
}

func (l *timeline) addCompletion(r *request) {
	name, ok := l.names[r]
	if !ok {
		return
	}
	delete(l.names, r)
	if r.abandoned {
		return
	}
	event := Event{Kind: RequestCompleted, Time: max(r.done.at, *l.now), Rank: name.rank, Request: name.id}
	if r.message != nil {
		event.Message = l.describe(r.message)
	}
	l.add(event)
}

func (l *timeline) add(event Event) {
	if event.Time > *l.now {
		l.future.Push(queue.Key(event.Time), event)
		return
	}
	l.event = event
	for _, observer := range l.observers {
		if l.status.err != nil {
			return
		}
		if err := observer.Observe(&l.event); err != nil {
			l.failure = err
			l.status.fail(err)
		}
	}
}

func (l *timeline) nextEvent() (Time, bool) {
	at, ok := l.future.Min()
	return Time(at), ok
}

func (l *timeline) advance(now Time) {
	for at, ok := l.nextEvent(); ok && at == now; at, ok = l.nextEvent() {
		_, event, _ := l.future.Pop()
		if event.Kind != RequestCompleted || !l.takeWithdrawal(completionKey{requestName{event.Rank, event.Request}, now}) {
			l.add(event)
		}
	}
}

func (l *timeline) takeWithdrawal(key completionKey) bool {
	count := l.withdrawn[key]
	if count > 1 {
		l.withdrawn[key]--
	} else {
		delete(l.withdrawn, key)
	}
	return count > 0
}
