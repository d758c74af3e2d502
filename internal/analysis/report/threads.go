package report

import (
	"slices"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/tracelog"
)

// A state is what a rank is doing. The page's script has the same order.
type state uint8

const (
	computing state = iota
	blocked
	inCollective
	inIO
	states
)

// A deed is what a rank is shown to be doing: computing on some threads, or else a call.
type deed struct {
	threads     int
	call        tracelog.Call
	nonblocking bool
}

func (d deed) hasExited() bool { return d == deed{} }

func (d deed) state() state {
	switch {
	case d.threads > 0:
		return computing
	case d.call.IsCollective(), d.call.IsNeighborhood(), d.call == tracelog.WinFence:
		return inCollective
	case d.call == tracelog.Blocked, d.call == tracelog.FileIO:
		return inIO
	}
	return blocked
}

// A threadMerger makes one row of each rank's threads, and tells the diagrams when that changes.
type threadMerger struct {
	ranks    []mergedRank
	activity *activity
	detail   *detail
	sites    *siteRows
}

type mergedRank struct {
	computing int
	calls     []openCall // in the order that they started
}

type openCall struct {
	thread tracelog.Thread
	deed
	peer des.Rank
	site tracelog.SiteID
}

func newThreadMerger(ranks int, a *activity, d *detail, s *siteRows) *threadMerger {
	return &threadMerger{slices.Repeat([]mergedRank{{computing: 1}}, ranks), a, d, s}
}

// shown prefers compute, and then the oldest call that waits for more than another thread.
func (r *mergedRank) shown() openCall {
	if r.computing > 0 || len(r.calls) == 0 {
		return openCall{deed: deed{threads: r.computing}, peer: noPeer}
	}
	return r.calls[max(0, slices.IndexFunc(r.calls, func(c openCall) bool {
		return c.call != tracelog.Await && c.call != tracelog.Finalize
	}))]
}

// computedFor returns the site of the compute that an event ends.
func (r *mergedRank) computedFor(e *des.Event) tracelog.SiteID {
	if e.Entry != nil {
		return e.Entry.Site
	}
	if i := slices.IndexFunc(r.calls, func(c openCall) bool { return c.thread == e.Thread }); i >= 0 {
		return r.calls[i].site
	}
	return 0
}

func (m *threadMerger) Observe(e *des.Event) error {
	r := &m.ranks[e.Rank]
	before := r.shown()
	switch e.Kind {
	case des.CallStarted:
		r.calls = append(r.calls, openCall{e.Thread, deed{call: e.Entry.Call, nonblocking: e.Entry.Nonblocking}, peerOf(e.Entry), e.Entry.Site})
		if e.Entry.Call != tracelog.Fork { // which starts another
			r.computing--
		}
	case des.CallEnded:
		r.calls = slices.DeleteFunc(r.calls, func(c openCall) bool { return c.thread == e.Thread })
		if e.Entry.Call != tracelog.Finalize {
			r.computing++
		}
	case des.WorkStarted:
		r.computing++
	case des.WorkEnded:
		r.computing--
	default:
		return nil
	}
	m.activity.count(e.Rank, e.Time, before.deed, -1)
	m.activity.count(e.Rank, e.Time, r.shown().deed, +1)
	if before.threads > 0 {
		before.site = r.computedFor(e)
	}
	m.detail.endSpan(e, before)
	m.sites.endSpan(e, before.site)
	return nil
}

// peerWord returns the word before the peer of a call that has one.
func peerWord(c tracelog.Call) string {
	switch {
	case c == tracelog.Get:
		return "from"
	case c.IsSend(), c.IsAccess():
		return "to"
	case c.HasTarget():
		return "on"
	case c == tracelog.Recv, c == tracelog.Probe, c == tracelog.Sendrecv:
		return "from"
	case c.HasRoot():
		return "root"
	}
	return ""
}

func peerOf(e *tracelog.Entry) des.Rank {
	switch {
	case e.Call.IsSend(), e.Call.HasTarget():
		return e.To
	case e.Call.HasRoot():
		return e.Root
	case peerWord(e.Call) != "":
		return e.From
	}
	return noPeer
}
