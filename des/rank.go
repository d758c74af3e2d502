package des

import (
	"fmt"
	"maps"
	"slices"

	"github.com/puppet-sim/puppet/des/internal/pool"
	"github.com/puppet-sim/puppet/des/internal/readahead"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/tracelog"
)

// A rank is one process of the program, from its start to its exit. It holds what
// all its streams of calls have in common.
type rank struct {
	main       stream
	requests   requestTable
	computed   Time  // on one core
	sentSimply Bytes // the fast path's part of its [demand], kept where it is in the cache
	team       *team // nil while it does one thing at a time
}

// streams lists those that have not ended, in order. A nil rank has none.
func (r *rank) streams() []*stream {
	if r == nil {
		return nil
	}
	all := []*stream{&r.main}
	if r.team != nil {
		for _, id := range slices.Sorted(maps.Keys(r.team.streams)) {
			if s := r.team.streams[id]; s != nil {
				all = append(all, s)
			}
		}
	}
	return all
}

// A stream is a sequence of calls that a rank makes one after another.
type stream struct {
	task
	process *rank
	cursor  tracelog.Cursor
	entries int64         // read so far
	detail  *streamDetail // nil unless the entry source keeps entries
}

// streamDetail is what a stream needs only in time order, or to trace paths.
type streamDetail struct {
	entry     tracelog.Entry  // kept while other tasks run
	feed      *readahead.Feed // nil unless other threads decode
	since     Time            // the last start or end of a call
	unblocked Time            // computing, as multitasking stretched it, or waiting for other threads
	region    string

	// How far it has got in a call that stopped part-way.
	fanOut  fanOut
	drained bool // a fence's accesses are complete
}

// A block is the ranks from first up to, but without, end.
type block struct{ first, end Rank }

func (b block) has(r Rank) bool { return b.first <= r && r < b.end }
func (b block) size() int       { return int(b.end - b.first) }

// A roster starts a worker's ranks, in order, and keeps them until they exit.
type roster struct {
	block
	unstarted  Rank // the first that has not yet run
	unfinished int
	ranks      []*rank // from first; nil before a rank starts and after it exits
	spare      pool.Pool[rank]
	entries    *entrySource

	seating   *seating
	placement *placement.Placement
	tally     *tally
	outcomes  []RankResult // of all workers' ranks
	lastExit  moment
}

func newRoster(r *replay, ranks block, entries *entrySource, t *tally) roster {
	return roster{
		block: ranks, unstarted: ranks.first, unfinished: ranks.size(), ranks: make([]*rank, ranks.size()),
		entries: entries, seating: r.seating, placement: r.placement, tally: t, outcomes: r.outcomes,
	}
}

func (o *roster) hasUnstarted() bool { return o.unstarted < o.end }

// running counts the ranks that have started and not exited.
func (o *roster) running() int { return o.unfinished - int(o.end-o.unstarted) }

// rank returns nil for one that is not running.
func (o *roster) rank(r Rank) *rank { return o.ranks[r-o.first] }

// warm loads what a rank needs to run into the cache. The caller must keep the result,
// or the loads may be optimised away.
func (o *roster) warm(id Rank) byte {
	r := o.rank(id)
	if r == nil {
		return 0
	}
	r.main.cursor.Prefetch()
	return byte(r.main.clock.at) + byte(r.main.lastCall) + byte(len(r.requests.dense))
}

// streamOf returns the stream whose task t is.
func (o *roster) streamOf(t *task) *stream {
	if t.thread != 0 {
		return o.rank(t.rank).team.streams[t.thread]
	}
	return &o.rank(t.rank).main
}

// scaleCompute returns how long recorded compute takes on one core of a rank's processor.
func (o *roster) scaleCompute(r Rank, recorded Time) Time {
	return o.placement.Compute(o.seating.processorOf(r), recorded)
}

// startNext returns the first task of the next rank.
func (o *roster) startNext() *task {
	r := o.spare.Get()
	r.main, r.computed, r.sentSimply, r.team = stream{task: task{rank: o.unstarted}, process: r}, 0, 0, nil
	r.requests.reset()
	o.entries.open(&r.main)
	o.ranks[o.unstarted-o.first] = r
	o.unstarted++
	return &r.main.task
}

func (o *roster) exit(r *rank) {
	s := &r.main
	blocked := s.clock.at - r.computed
	if s.detail != nil {
		blocked = s.clock.at - s.detail.unblocked
	}
	if r.team != nil {
		blocked = blocked.Plus(r.team.blocked)
		o.tally.countTeam(r)
	}
	o.outcomes[s.rank] = RankResult{Processor: o.seating.processorOf(s.rank), Exit: s.clock.at, Compute: r.computed, Blocked: blocked}
	o.lastExit = later(o.lastExit, s.clock)
	o.ranks[s.rank-o.first] = nil
	o.spare.Put(r)
	o.unfinished--
}

// place names the entry that a stream has reached.
func (s *stream) place() string {
	if s.thread != 0 {
		return fmt.Sprintf("rank %d, thread %d, entry %d", s.rank, s.thread, s.entries)
	}
	return fmt.Sprintf("rank %d, entry %d", s.rank, s.entries)
}
