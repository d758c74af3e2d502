package des

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"github.com/puppet-sim/puppet/tracelog"
)

// A need is one thing that a stuck stream waits for.
type need struct {
	peer Rank
	verb string // with a place for the peer
	traffic
	other string // instead of those, a need that names no rank
}

const toSend = "a message from rank %d"

// needs has one need for each stuck stream, and for each stuck rank: on another
// stuck rank if it has such a need, since those make cycles.
type needs struct {
	diagnosis
	byStream map[*stream]need
	byRank   map[Rank]need
	hasLock  bool // some stream needs one
}

func findNeeds(d diagnosis) *needs {
	all := &needs{diagnosis: d, byStream: map[*stream]need{}, byRank: map[Rank]need{}}
	all.addMessages()
	all.addCollectives()
	all.addNotices()
	all.addSignals()
	all.addLocks()
	all.addProgress()
	return all
}

func (all *needs) compare(a, b need) int {
	distance := func(n need) int {
		switch {
		case n.other != "":
			return 2
		case all.finished(n.peer):
			return 1
		}
		return 0
	}
	return cmp.Or(distance(a)-distance(b), cmp.Compare(a.peer, b.peer), a.compare(b.traffic), cmp.Compare(a.verb, b.verb))
}

// add gives a need to the stream that waits for a request, if any does.
func (all *needs) add(r *request, peer Rank, verb string, t traffic) {
	waiter := r.waiter
	switch {
	case waiter == nil:
	case waiter.member != nil:
		all.add(waiter.member.finished, peer, verb, t)
	case waiter.isErrand:
		all.add(waiter.extra.errand.finished, peer, verb, t)
	default:
		all.addTo(all.roster.streamOf(waiter), need{peer: peer, verb: verb, traffic: t})
	}
}

func (all *needs) addTo(s *stream, n need) {
	if old, ok := all.byStream[s]; !ok || all.compare(n, old) < 0 {
		all.byStream[s] = n
	}
	if old, ok := all.byRank[s.rank]; !ok || all.compare(n, old) < 0 {
		all.byRank[s.rank] = n
	}
}

func (all *needs) addMessages() {
	for r := range all.transport.requests.matcher.unmatched() {
		switch t, m := all.communicators.trafficOf(r.envelope), r.message; {
		case r.lacks&itsSend != 0:
			all.add(r, r.from, toSend, t)
		case m != nil && (m.rendezvous || m.completes == onReceipt):
			all.add(m.send, m.to, "rank %d to receive its message", t)
		}
	}
	for e, first := range all.transport.probes {
		for probe := range chained(first) {
			all.add(probe, e.from, toSend, all.communicators.trafficOf(e))
		}
	}
}

func (all *needs) addCollectives() {
	for _, comm := range all.communicators.byID {
		for _, op := range comm.open {
			absentee := op.absentee()
			for _, member := range op.exchangers {
				if member.finished != nil {
					all.add(member.finished, absentee, "rank %d to join", traffic{comm: comm.id, routine: op.first.routine})
				}
			}
		}
	}
}

func (all *needs) addNotices() {
	for _, o := range all.windows.origins {
		for _, r := range o.routes {
			t := all.communicators.trafficOf(r.envelope)
			for _, start := range r.posts.waiting {
				all.add(start, r.to, "the win_post of rank %d", t)
			}
			for _, wait := range r.completions.waiting {
				all.add(wait, r.from, "the win_complete of rank %d", t)
			}
		}
	}
}

func (all *needs) addSignals() {
	for _, r := range all.roster.ranks {
		if r == nil || r.team == nil {
			continue
		}
		for _, a := range r.team.awaits {
			text := fmt.Sprintf("signal %d of thread %d, which has given %d", a.count, a.thread, r.team.signals[a.thread])
			if s, forked := r.team.streams[a.thread]; forked && s == nil {
				text += " and finished"
			}
			all.addTo(all.roster.streamOf(a.request.waiter), need{other: text})
		}
	}
}

// addLocks takes a stream that is stuck with no need so far to wait for a lock, or for
// an access that does, if its rank has asked for one.
func (all *needs) addLocks() {
	explained := maps.Clone(all.byStream)
	for id, l := range all.windows.locks.all {
		if len(l.waiting) == 0 {
			continue
		}
		holder := slices.MinFunc(slices.Collect(maps.Keys(l.holders)), func(a, b *claim) int { return cmp.Compare(a.from, b.from) })
		verb := fmt.Sprintf("rank %%d to give back the lock of rank %d", id.target)
		for _, c := range l.waiting {
			for _, s := range all.roster.rank(c.from).streams() {
				if _, ok := explained[s]; !ok && s.lastCall != tracelog.Finalize {
					all.hasLock = true
					all.addTo(s, need{peer: holder.from, verb: verb, traffic: all.communicators.trafficOf(c.envelope)})
				}
			}
		}
	}
}

// addProgress comes last. What is left is held up by a library that acts only in
// calls, on a rank whose threads are all stuck outside them.
func (all *needs) addProgress() {
	for _, r := range all.roster.ranks {
		for _, s := range r.streams() {
			if _, ok := all.byStream[s]; !ok && s.lastCall != tracelog.Finalize {
				all.addTo(s, need{other: "an answer from a rank that is in no MPI call, as the model's 'progress' requires"})
			}
		}
	}
}
