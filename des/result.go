package des

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/des/internal/medium"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// A Result is the predicted run.
type Result struct {
	Time       Time  // the latest exit
	SerialTime Total // all ranks' compute
	Blocked    Total // all ranks' time in calls, other than waits for their own threads
	Waiting    Waiting

	// IO is how much of each rank's blocked time went on I/O and sleep. It is nil
	// unless the log has such calls.
	IO map[Rank]Time
	// OverlappedCompute is how much shorter than its Compute a rank's computing was,
	// by running on several cores at once. It is nil unless the log has threads or
	// background work.
	OverlappedCompute map[Rank]Time

	// Messages and Bytes count what crossed between different ranks, in
	// collectives too.
	Messages int64
	Bytes    Bytes
	// TimingDependent counts the calls whose outcome might differ on this
	// machine: wildcard receives, and tests and waits with a choice.
	TimingDependent int64

	Ranks        []RankResult      // by rank
	Processors   []ProcessorResult // those that hold a rank, in order
	Loads        []Load            // what messages shared, the busiest first
	CriticalPath []Step            // if the options asked for it
	Sites        []SiteResult      // with the critical path; by site, then by call
	Warnings     []string
}

// Waiting splits the blocked time by what a call waited for last. What is left
// of it is overhead.
type Waiting struct {
	LateSender   Total // a message that had not arrived
	LateReceiver Total // a send that could not complete
	Collective   Total
	OneSided     Total // accesses, notices and locks; the barrier in a fence is a collective
	IO           Total // and sleep
	Work         Total // that an iwork started
}

// A RankResult is how one rank fared.
type RankResult struct {
	Processor network.Node
	Exit      Time
	Compute   Time // on one core, however multitasking stretched it; of all its threads
	Blocked   Time // of all its threads
}

// A ProcessorResult is how one processor fared.
type ProcessorResult struct {
	Processor   network.Node
	Ranks       int
	Utilization float64 // its compute over the run's time and its cores
}

// Anywhere is the far end of a port, and both ends of a bus.
const Anywhere network.Node = medium.Anywhere

// A Load is the use of one link, port or bus. A processor's memory is a link from it
// to itself, and its several ports show as the busiest of them.
type Load struct {
	network.Link
	Network     string // the first routine that uses the network, such as "MPI_Send"
	Busy        Time   // the time that its traffic takes at its full rate
	Utilization float64
}

// Name says in words what carried the load.
func (l Load) Name() string {
	switch {
	case l.From == Anywhere && l.To == Anywhere:
		return "the bus"
	case l.From == l.To:
		return fmt.Sprintf("the memory of processor %d", l.To)
	case l.From == Anywhere:
		return fmt.Sprintf("the port into processor %d", l.To)
	case l.To == Anywhere:
		return fmt.Sprintf("the port out of processor %d", l.From)
	}
	return fmt.Sprintf("the link from %d to %d", l.From, l.To)
}

// Speedup returns the serial time over the time: the scaled speedup.
func (r *Result) Speedup() float64 { return r.share(r.SerialTime.Seconds()) }

// Utilization returns the mean utilization of the processors that hold a rank.
func (r *Result) Utilization() float64 {
	var sum float64
	for _, p := range r.Processors {
		sum += p.Utilization
	}
	return sum / float64(max(1, len(r.Processors)))
}

// share divides by the run's time. A run that takes none has none of anything.
func (r *Result) share(seconds float64) float64 {
	if r.Time == 0 {
		return 0
	}
	return seconds / r.Time.Seconds()
}

// A tally is what one worker has counted.
type tally struct {
	messages        int64
	bytes           Bytes
	timingDependent int64
	passedTests     int64
	waiting         [waitCauses]Total
	io, overlap     map[Rank]Time
	queued          Total // for a core, by the ranks that have a team
}

func (t *tally) countIO(r Rank, took Time) {
	if t.io == nil {
		t.io = map[Rank]Time{}
	}
	t.io[r] = t.io[r].Plus(took)
}

func (t *tally) countTeam(r *rank) {
	if t.overlap == nil {
		t.overlap = map[Rank]Time{}
	}
	t.overlap[r.main.rank] = max(r.computed-r.team.busy, 0)
	t.queued.Add(max(r.team.occupied-r.computed, 0))
}

func (t *tally) count(messages int64, bytes Bytes) {
	t.messages += messages
	t.bytes = t.bytes.Plus(bytes)
}

func (r *replay) result() (*Result, error) {
	result := &Result{Ranks: r.outcomes, Processors: r.seating.processors, Warnings: r.warnings()}
	for i, rank := range r.outcomes {
		result.SerialTime.Add(rank.Compute)
		result.Blocked.Add(rank.Blocked)
		r.seating.processors[r.seating.indexOf(Rank(i))].Utilization += rank.Compute.Seconds()
	}
	var last moment
	for _, w := range r.workers {
		last = later(last, w.roster.lastExit)
		result.addTally(&w.tally)
	}
	result.Time, result.CriticalPath = last.at, r.workers[0].channels.stepsOf(last.path)
	result.Sites = r.workers[0].calls.tracer.siteResults()
	for i := range r.seating.processors {
		p := &r.seating.processors[i]
		p.Utilization = result.share(p.Utilization) / float64(r.placement.Cores)
	}
	result.Warnings = append(result.Warnings, r.coreWarning(result.SerialTime)...)
	result.addLoads(r.workers[0].channels.media)
	if result.Bytes == units.Unlimited {
		return nil, fmt.Errorf("%s: the bytes sent add up to more than the limit of 63 bits", r.log.Name())
	}
	result.Warnings = slices.Concat(result.Warnings, r.overloadWarnings(result.Time), r.mirrorWarnings(), r.passedTestWarnings())
	return result, nil
}

func (r *Result) addTally(t *tally) {
	r.Messages += t.messages
	r.Bytes = r.Bytes.Plus(t.bytes)
	r.TimingDependent += t.timingDependent
	r.Waiting.LateSender.Merge(t.waiting[lateSender])
	r.Waiting.LateReceiver.Merge(t.waiting[lateReceiver])
	r.Waiting.Collective.Merge(t.waiting[inCollective])
	r.Waiting.OneSided.Merge(t.waiting[onWindow])
	r.Waiting.IO.Merge(t.waiting[inIO])
	r.Waiting.Work.Merge(t.waiting[forWork])
	r.IO, r.OverlappedCompute = merged(r.IO, t.io), merged(r.OverlappedCompute, t.overlap)
}

func merged(all, more map[Rank]Time) map[Rank]Time {
	if all == nil {
		return more
	}
	maps.Copy(all, more)
	return all
}

func (r *Result) addLoads(media []*sharedMedium) {
	for _, m := range media {
		loads, name := m.loads(), m.routine.String()
		r.Loads = slices.Grow(r.Loads, len(loads))
		for _, load := range loads {
			// Messages that nobody waits for can keep a link busy past the last exit.
			r.Loads = append(r.Loads, Load{load.Link, name, load.Busy, min(1, r.share(load.Busy.Seconds()))})
		}
	}
	slices.SortFunc(r.Loads, func(a, b Load) int {
		if a.Busy != b.Busy {
			return cmp.Compare(b.Busy, a.Busy)
		}
		return cmp.Or(strings.Compare(a.Network, b.Network), cmp.Compare(a.From, b.From), cmp.Compare(a.To, b.To))
	})
}
