package des

import (
	"context"
	"errors"
	"runtime"
	"slices"

	"github.com/puppet-sim/puppet/des/internal/lookahead"
	"github.com/puppet-sim/puppet/des/internal/readahead"
	"github.com/puppet-sim/puppet/des/lockstep"
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
	"github.com/puppet-sim/puppet/tracelog"
)

// A replay is one run of a log on a machine: its workers, and what they have in common.
type replay struct {
	ctx       context.Context
	log       *tracelog.Log
	placement *placement.Placement
	options   Options
	approach

	seating       *seating
	communicators *communicators
	ahead         *lookahead.Finder
	outcomes      []RankResult // by rank, filled in as each exits

	order        order
	ranksAWorker int
	workers      []*worker
}

// An approach is what earlier tries have shown that a replay needs.
type approach struct {
	inTimeOrder bool
	passesTests bool // see [rules.passTest]
}

func newReplay(ctx context.Context, log *tracelog.Log, placed *placement.Placement, options Options, how approach) *replay {
	ranks := log.Header().Ranks
	r := &replay{
		ctx: ctx, log: log, placement: placed, options: options, approach: how,
		seating: newSeating(placed, ranks), communicators: newCommunicators(log), ahead: lookahead.New(log), outcomes: make([]RankResult, ranks),
	}
	r.order = timeOrder
	if !how.inTimeOrder {
		r.order = r.quickestOrder()
	}

	workers := 1
	if !r.needsOneWorker() {
		workers = r.threads()
	}
	r.ranksAWorker = (ranks + workers - 1) / workers
	for first := 0; first < ranks; first += r.ranksAWorker {
		r.workers = append(r.workers, newWorker(r, block{Rank(first), Rank(min(first+r.ranksAWorker, ranks))}))
	}
	return r
}

// An order is a way to schedule a replay. All give the same result.
type order uint8

const (
	rankByRank   order = iota // see [rankScheduler]
	aheadOfMedia              // see [aheadScheduler]
	timeOrder                 // see [timeScheduler]
)

// quickestOrder returns the first order that suits the machine and the options.
func (r *replay) quickestOrder() order {
	if r.log.Threaded() || r.seating.oversubscribed || len(r.options.Observers) > 0 || r.placement.Progress != placement.Background {
		return timeOrder
	}
	shares, isOrderly := false, true
	for _, c := range r.placement.Channels {
		contended := c.Network.Contention != network.NoContention
		shares = shares || contended
		isOrderly = isOrderly && (!contended || c.Network.ServesInOrder()) && !netrule.HasHandshakeMessages(c.Network)
	}
	switch {
	case !shares:
		return rankByRank
	case isOrderly:
		return aheadOfMedia
	}
	return timeOrder
}

// needsOneWorker holds for a critical path too, since which of two equally long
// paths is found would depend on the threads.
func (r *replay) needsOneWorker() bool { return r.order != rankByRank || r.options.CriticalPath }

// keepsEntries reports whether each stream needs an entry of its own.
func (r *replay) keepsEntries() bool { return r.order == timeOrder || r.options.CriticalPath }

// threads returns how many threads to use.
func (r *replay) threads() int {
	const (
		mostThreads  = 256
		ranksAThread = 32
		logAThread   = 4 * units.MiB // some tens of milliseconds' work; less does not repay a thread
	)
	if r.options.Threads > 0 {
		return min(r.options.Threads, mostThreads)
	}
	return max(1, min(runtime.GOMAXPROCS(0), len(r.outcomes)/ranksAThread, int(r.log.Size()/logAThread)))
}

// errStartAgainAlone ends a replay on several threads that is better done on one.
var errStartAgainAlone = errors.New("start again on one thread")

// errNeedsTimeOrder ends a replay that meets a call which its order cannot take.
var errNeedsTimeOrder = errors.New("start again in time order")

func (r *replay) run() error {
	if r.keepsEntries() && r.options.Threads > 1 && len(r.outcomes) <= readahead.MostFeeds {
		decoders := readahead.Start(r.log, r.threads()-1)
		defer decoders.Stop()
		r.workers[0].entries.decoders = decoders
	}
	engine := lockstep.New(len(r.workers), r.takeTurn, lockstep.Options{Workers: len(r.workers)})
	if err := engine.Run(r.ctx, lockstep.Never); err != nil {
		return err
	}
	switch {
	case !slices.ContainsFunc(r.workers, func(w *worker) bool { return w.roster.unfinished > 0 }):
		return nil
	case len(r.workers) > 1:
		return errStartAgainAlone
	}
	w := r.workers[0]
	if w.collectives.floods.unjoined > 0 {
		return errNeedsTimeOrder // a flood does not say who waits for whom
	}
	return diagnosis{r.log, &w.roster, &w.transport, &w.windows, r.communicators}.deadlock()
}
