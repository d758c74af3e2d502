package des

import (
	"cmp"
	"slices"

	"github.com/puppet-sim/puppet/tracelog"
)

// A SiteResult is the calls of one kind from one site, summed over all ranks and
// threads. Calls that have no site are at site 0.
type SiteResult struct {
	Site        tracelog.SiteID
	Call        tracelog.Call
	Nonblocking bool

	Calls   int64
	Bytes   Bytes // as the entries give them
	Compute Total // before the calls, as stretched by multitasking
	InCall  Total
}

// A place is where in its program a rank is.
type place struct {
	region string
	site   tracelog.SiteID // of the call that it is in, or computes towards
}

type siteKey struct {
	site        tracelog.SiteID
	call        tracelog.Call
	nonblocking bool
}

// enter says where a rank is.
func (x *tracer) enter(r Rank, p place) {
	if x != nil && *x.places[r] != p {
		x.places[r] = x.intern(p)
	}
}

// intern gives equal places one address.
func (x *tracer) intern(p place) *place {
	recent := &x.recentPlaces[uint(p.site)%recentSites]
	if *recent == nil || **recent != p {
		if x.known[p] == nil {
			x.known[p] = new(p)
		}
		*recent = x.known[p]
	}
	return *recent
}

// placeOf returns a pointer, to keep messages small.
func (x *tracer) placeOf(r Rank) *place {
	if x == nil {
		return nil
	}
	return x.places[r]
}

// swap puts a rank in another place, unless that is nil, and returns where it was.
func (x *tracer) swap(r Rank, p *place) (was *place) {
	if p != nil {
		was, x.places[r] = x.places[r], p
	}
	return was
}

// countStart counts a call, and the compute before it.
func (x *tracer) countStart(e *tracelog.Entry, compute Time) {
	if x == nil {
		return
	}
	sum := x.sumOf(e)
	sum.Calls++
	sum.Compute.Add(compute)
	sum.Bytes = sum.Bytes.Plus(e.Bytes)
	for _, piece := range e.Pieces {
		sum.Bytes = sum.Bytes.Plus(piece)
	}
}

func (x *tracer) countEnd(e *tracelog.Entry, inCall Time) {
	if x != nil && inCall > 0 {
		x.sumOf(e).InCall.Add(inCall)
	}
}

func (x *tracer) sumOf(e *tracelog.Entry) *SiteResult {
	key := siteKey{e.Site, e.Call, e.Nonblocking}
	recent := &x.recentSums[(uint(e.Site)+uint(e.Call)<<3)%recentSites]
	if sum := *recent; sum == nil || key != (siteKey{sum.Site, sum.Call, sum.Nonblocking}) {
		if x.sites[key] == nil {
			x.sites[key] = &SiteResult{Site: e.Site, Call: e.Call, Nonblocking: e.Nonblocking}
		}
		*recent = x.sites[key]
	}
	return *recent
}

func (x *tracer) siteResults() (results []SiteResult) {
	if x == nil {
		return nil
	}
	for _, sum := range x.sites {
		results = append(results, *sum)
	}
	slices.SortFunc(results, func(a, b SiteResult) int {
		return cmp.Or(cmp.Compare(a.Site, b.Site), cmp.Compare(a.Mnemonic(), b.Mnemonic()))
	})
	return results
}

// Mnemonic returns the call as a text log spells it, such as "isend".
func (s *SiteResult) Mnemonic() string {
	return (&tracelog.Entry{Call: s.Call, Nonblocking: s.Nonblocking}).Mnemonic()
}
