package des

import (
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/tracelog"
)

// progress is a library without a thread of its own. It acts on what has arrived
// only while its rank polls, which a call does once it has started its own requests
// and waits. It needs time order, and is nil under 'progress background'.
type progress struct {
	kind       placement.Progress
	ranks      []rankProgress
	scheduler  scheduler
	handshakes *handshakes
}

type rankProgress struct {
	polling  int            // tasks
	messages []*message     // whose request or go-ahead has not been noticed
	members  []*member      // of non-blocking collectives, whose next round is due
	answers  []func(moment) // that it owes as the target of one-sided calls
}

// mayPoll tells the entries that wait inside the library, if they wait at all.
func mayPoll(e *tracelog.Entry) bool {
	switch e.Call {
	case tracelog.Region, tracelog.Free, tracelog.Fork, tracelog.Signal, tracelog.Await, tracelog.Work, tracelog.Blocked:
		return false
	}
	return !e.Nonblocking
}

func (p *progress) isInCalls() bool { return p != nil && p.kind == placement.InCalls }

func (p *progress) isPolling(r Rank) bool { return p.ranks[r].polling > 0 }

func (p *progress) deferMessage(r Rank, m *message) {
	p.ranks[r].messages = append(p.ranks[r].messages, m)
}

// deferRound reports whether a member must stop before its next round. If so, it will
// be woken.
func (p *progress) deferRound(m *member) bool {
	if m.polls || m.mayAdvance || p.isPolling(m.rank) {
		m.mayAdvance = false
		return false
	}
	p.ranks[m.rank].members = append(p.ranks[m.rank].members, m)
	return true
}

// answer calls then once a target can answer a one-sided message that has just arrived.
func (p *progress) answer(target Rank, now moment, then func(moment)) {
	if !p.isInCalls() || p.isPolling(target) {
		then(now)
	} else {
		p.ranks[target].answers = append(p.ranks[target].answers, then)
	}
}

// startPolling acts on all that was deferred, at the task's clock.
func (p *progress) startPolling(t *task) {
	r := &p.ranks[t.rank]
	r.polling++
	for _, m := range r.messages {
		m.ready = later(m.ready, t.clock)
		p.handshakes.notice(m)
	}
	for _, m := range r.members {
		m.clock, m.mayAdvance = later(m.clock, t.clock), true
		p.scheduler.wake(&m.task)
	}
	for _, answer := range r.answers {
		answer(t.clock)
	}
	r.messages, r.members, r.answers = r.messages[:0], r.members[:0], r.answers[:0]
}

func (p *progress) stopPolling(t *task) { p.ranks[t.rank].polling-- }

// exit lets the library finish what a rank has left it.
func (p *progress) exit(t *task) {
	if p != nil {
		p.startPolling(t)
	}
}
