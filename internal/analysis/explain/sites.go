package explain

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"text/tabwriter"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/summary"
	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/logs/callsite"
	"github.com/puppet-sim/puppet/tracelog"
)

// A Site is the calls from one place in the code, by whatever stack it was reached.
// Its totals are over all ranks.
type Site struct {
	Place   tracelog.Site // zero for the calls that have none
	IDs     []tracelog.SiteID
	Callers []tracelog.Site // of the stack that has most of its time, the nearest first
	Call    string          // of those made there, the one that waits longest
	Calls   int64
	Bytes   des.Bytes

	Waiting  des.Total // in the calls
	Compute  des.Total // before them
	IO       des.Total // and sleep, before them or in them
	Critical Split     // the compute before them, and their messages

	kinds        map[string]des.SiteResult // by call
	longestStack float64                   // in seconds
}

// Name says where the site is.
func (s *Site) Name() string {
	if s.Call == tracelog.Finalize.String() && s.Place == (tracelog.Site{}) {
		return "the end of the program"
	}
	return cmp.Or(callsite.Name(s.Place), "an unknown place")
}

// MeanSize returns the size of a call, or "" if the log gives none.
func (s *Site) MeanSize() string {
	if s.Bytes == 0 {
		return ""
	}
	return (s.Bytes / des.Bytes(max(s.Calls, 1))).String()
}

// gatherSites returns none for a log without sites, and otherwise those that wait longest first.
func gatherSites(log *tracelog.Log, r *des.Result) (sites []*Site) {
	if !slices.ContainsFunc(r.Sites, func(s des.SiteResult) bool { return s.Site != 0 }) {
		return nil
	}
	byPlace, byID := map[tracelog.Site]*Site{}, map[tracelog.SiteID]*Site{}
	for _, calls := range r.Sites {
		place := callsite.Place(log.Site(calls.Site))
		s := byPlace[place]
		if s == nil {
			s = &Site{Place: place, Call: calls.Mnemonic(), kinds: map[string]des.SiteResult{}, longestStack: -1}
			byPlace[place], sites = s, append(sites, s)
		}
		if byID[calls.Site] == nil {
			byID[calls.Site], s.IDs = s, append(s.IDs, calls.Site)
		}
		s.add(log, calls)
	}
	for _, step := range r.CriticalPath {
		if s := byID[step.Site]; s != nil {
			s.Critical = s.Critical.plus(splitStep(step, 0))
		}
	}
	slices.SortStableFunc(sites, func(a, b *Site) int { return cmp.Compare(b.Waiting.Seconds(), a.Waiting.Seconds()) })
	return sites
}

func (s *Site) add(log *tracelog.Log, calls des.SiteResult) {
	s.Compute.Merge(calls.Compute)
	if took := calls.Compute.Seconds() + calls.InCall.Seconds(); took > s.longestStack {
		s.longestStack, s.Callers = took, nil
		for id := log.Site(calls.Site).Caller; id != 0; id = log.Site(id).Caller {
			s.Callers = append(s.Callers, log.Site(id))
		}
	}
	switch calls.Call {
	case tracelog.Work:
		s.Compute.Merge(calls.InCall)
		return
	case tracelog.Blocked:
		s.IO.Merge(calls.InCall)
		return
	case tracelog.Fork, tracelog.Signal, tracelog.Await:
		return
	case tracelog.Finalize: // it waits only for the rank's own threads
		calls.InCall = des.Total{}
	case tracelog.FileIO:
		s.IO.Merge(calls.InCall)
		calls.InCall = des.Total{}
	}
	s.Waiting.Merge(calls.InCall)
	kind := s.kinds[calls.Mnemonic()]
	kind.Calls, kind.Bytes = kind.Calls+calls.Calls, kind.Bytes.Plus(calls.Bytes)
	kind.InCall.Merge(calls.InCall)
	s.kinds[calls.Mnemonic()] = kind
	if leader, known := s.kinds[s.Call]; !known || kind.InCall.Seconds() >= leader.InCall.Seconds() {
		s.Call, s.Calls, s.Bytes = calls.Mnemonic(), kind.Calls, kind.Bytes
	}
}

// LacksNames reports whether the site that waits longest is known only by its address.
func (e *Explanation) LacksNames() bool {
	return len(e.Sites) > 0 && e.Sites[0].Place.Function == "" && e.Sites[0].Place.Library != ""
}

// A measure ranks sites.
type measure func(*Site) float64

func waitingAt(s *Site) float64     { return s.Waiting.Seconds() }
func criticalAt(s *Site) float64    { return s.Critical.Total().Seconds() }
func computeBefore(s *Site) float64 { return s.Compute.Seconds() }

// greatest returns up to n sites that have any of a measure, the greatest first.
func (e *Explanation) greatest(n int, of measure) []*Site {
	sites := slices.SortedStableFunc(slices.Values(e.Sites), func(a, b *Site) int { return cmp.Compare(of(b), of(a)) })
	return slices.DeleteFunc(sites[:min(n, len(sites))], func(s *Site) bool { return of(s) == 0 })
}

// writeSites lists the first few sites by each measure.
func (e *Explanation) writeSites(text io.Writer) {
	const mostByEach = 3
	leading := slices.Concat(e.greatest(mostByEach, waitingAt), e.greatest(mostByEach, criticalAt), e.greatest(mostByEach, computeBefore))
	if len(leading) == 0 {
		return
	}
	shown := slices.DeleteFunc(slices.Clone(e.Sites), func(s *Site) bool { return !slices.Contains(leading, s) })
	fmt.Fprintf(text, "\n%d of %s, with times summed over the ranks:\n", len(shown), summary.Count(len(e.Sites), "call site"))
	if e.LacksNames() {
		fmt.Fprintln(text, "(a site without a name is in a stripped binary; build it with -g, and record again)")
	}
	table := tabwriter.NewWriter(text, 0, 0, 2, ' ', tabwriter.AlignRight)
	defer table.Flush()
	fmt.Fprintln(table, "waiting\tcritical\tcompute before\tcalls\tmean size\t  call and site")
	for _, s := range shown {
		fmt.Fprintf(table, "%v\t%s\t%v\t%d\t%s\t  %s\n", s.Waiting, summary.Percent(e.Share(s.Critical.Total())), s.Compute, s.Calls, s.MeanSize(), s.describe())
	}
}

func (s *Site) describe() string {
	switch {
	case s.Place == (tracelog.Site{}) && s.Call == tracelog.Finalize.String():
		return s.Name()
	case s.Place.Function == "":
		return s.Call + " at " + suggest.Printable(s.Name())
	}
	return s.Call + " in " + suggest.Printable(s.Name())
}

// blameSites says where in the code a cause takes its time, or "" if the log does not tell.
func (e *Explanation) blameSites(cause Cause) string {
	leader := func(of measure, format string) string {
		for _, s := range e.greatest(1, of) {
			return fmt.Sprintf(format, s.describe(), summary.Percent(of(s)/e.Time.Seconds()))
		}
		return ""
	}
	switch cause {
	case compute:
		return leader(func(s *Site) float64 { return s.Critical.Compute.Seconds() }, "The longest compute comes before %s, with %s of the time.")
	case inputOutput:
		return leader(func(s *Site) float64 { return s.Critical.IO.Seconds() }, "The largest part of it comes at or before %s, with %s of the time.")
	case latency, bandwidth, contention:
		return leader(func(s *Site) float64 { return s.Critical.network().Seconds() }, "The costliest messages are those of %s, with %s of the time.")
	case imbalance, serialization:
		waits := e.greatest(1, waitingAt)
		// What makes ranks late is compute that the critical path has more of than the mean rank.
		late := e.greatest(1, func(s *Site) float64 {
			return max(s.Critical.Compute.Seconds()-s.Compute.Seconds()/float64(len(e.unhindered.Ranks)), 0)
		})
		switch {
		case len(waits) == 0 || len(late) == 0:
		case waits[0] == late[0]:
			return fmt.Sprintf("Ranks wait longest at %s, held up by the compute just before it.", waits[0].describe())
		default:
			return fmt.Sprintf("Ranks wait longest at %s, and the greatest delay is the compute before %s.", waits[0].describe(), late[0].describe())
		}
	}
	return ""
}
