package des

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/tracelog"
)

// A DeadlockError says that some ranks can never finish, and what each waits for.
type DeadlockError struct {
	// Stuck lists those ranks. If some wait for each other in a cycle, it comes first.
	Stuck []Rank
	// OnlyAboveEagerLimit is set if they would finish were every send buffered.
	OnlyAboveEagerLimit bool

	summary       string
	lines         []string // one for each rank listed
	notes         string
	hasRendezvous bool
	hasLock       bool
}

func (e *DeadlockError) Error() string {
	lines := append([]string{e.summary}, e.lines...)
	if more := len(e.Stuck) - len(e.lines); more > 0 {
		lines = append(lines, fmt.Sprintf("and %d more", more))
	}
	advice := "Each receive needs its send, each collective all its members, and no ranks may wait for each other."
	switch {
	case e.OnlyAboveEagerLimit:
		advice = "The program deadlocks only because sends above the eager limit wait for their receives. That is a real bug in the program: " +
			"MPI does not promise to buffer a send. Post the receive first, or use Sendrecv or Isend."
	case e.hasLock:
		advice = "A lock goes to the request that arrives first, which on this machine may not be the one that had it first in the recording. " +
			"No rank may hold a lock while it waits for a rank that needs it."
	}
	return strings.Join(lines, "\n  ") + "\n" + advice + e.notes
}

// A diagnosis looks at a replay on one worker in which nothing more can run.
type diagnosis struct {
	log           *tracelog.Log
	roster        *roster
	transport     *transport
	windows       *windows
	communicators *communicators
}

func (d diagnosis) deadlock() *DeadlockError {
	e := new(DeadlockError)
	all := findNeeds(d)
	needs := all.byRank
	e.hasLock = all.hasLock
	for r := range d.transport.requests.matcher.unmatched() {
		e.hasRendezvous = e.hasRendezvous || r.message != nil && r.message.rendezvous
	}
	stuck := slices.Sorted(maps.Keys(needs))
	cycle := findCycle(stuck, needs)
	inCycle := map[Rank]bool{}
	for _, r := range cycle {
		inCycle[r] = true
	}
	e.Stuck = slices.Concat(cycle, slices.DeleteFunc(stuck, func(r Rank) bool { return inCycle[r] }))
	e.summary = fmt.Sprintf("deadlock in %s: %d of %d ranks can never finish", d.log.Name(), len(e.Stuck), d.roster.size())
	if len(cycle) > 0 {
		e.summary += fmt.Sprintf("; the cycle of %d comes first", len(cycle))
	}
	for _, r := range e.Stuck[:min(len(e.Stuck), mostListed)] {
		var lines []string
		for _, s := range d.roster.rank(r).streams() {
			if n, ok := all.byStream[s]; ok {
				lines = append(lines, d.describe(s, n))
			}
		}
		e.lines = append(e.lines, strings.Join(lines, "\n  "))
	}
	return e
}

func (d diagnosis) describe(s *stream, n need) string {
	line := fmt.Sprintf("%s (%v%s), waits for ", s.place(), s.lastCall, d.sourceOf(s))
	if n.other != "" {
		return line + n.other
	}
	line += fmt.Sprintf(n.verb+" (%s)", n.peer, n.label())
	if d.finished(n.peer) {
		line += fmt.Sprintf(", but rank %d has finished", n.peer)
	}
	if other, ok := d.unreceived(n.peer, s.rank); ok && n.verb == toSend && n.routine == collective.PointToPoint {
		line += fmt.Sprintf("; it was sent one that does not match (%s)", other.label())
	}
	return line
}

// sourceOf says where in the program a stream's call is, if the log knows. It reads the
// stream again, since a fast replay keeps no entries.
func (d diagnosis) sourceOf(s *stream) string {
	var e tracelog.Entry
	reader, cursor := d.log.NewReader(), d.log.StartThread(s.rank, s.thread)
	for range s.entries {
		if reader.Next(&cursor, &e) != nil {
			return ""
		}
	}
	switch site := d.log.Site(e.Site); {
	case site.File != "" && site.Line > 0:
		return fmt.Sprintf(" at %s:%d", suggest.Printable(filepath.Base(site.File)), site.Line)
	case site.Function != "":
		return " in " + suggest.Printable(site.Function)
	}
	return ""
}

// unreceived returns the first, by tag, of the program's messages between two
// ranks that no receive has matched.
func (d diagnosis) unreceived(from, to Rank) (first traffic, found bool) {
	for r := range d.transport.requests.matcher.unmatched() {
		if r.from != from || r.to != to || r.lacks&itsReceive == 0 {
			continue
		}
		if t := d.communicators.trafficOf(r.envelope); t.routine == collective.PointToPoint && (!found || t.compare(first) < 0) {
			first, found = t, true
		}
	}
	return first, found
}

func (d diagnosis) finished(r Rank) bool { return d.roster.rank(r) == nil }

// findCycle returns the first cycle of needs, in order, or nil.
func findCycle(stuck []Rank, needs map[Rank]need) []Rank {
	seen := map[Rank]bool{}
	for _, r := range stuck {
		var walk []Rank
		for n, isStuck := needs[r]; isStuck && n.other == "" && !seen[r]; n, isStuck = needs[r] {
			seen[r], walk, r = true, append(walk, r), n.peer
		}
		if i := slices.Index(walk, r); i >= 0 {
			return walk[i:]
		}
	}
	return nil
}
