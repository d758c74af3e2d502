package des

import (
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/puppet-sim/puppet/internal/machine/placement"
)

// A worker is one thread's share of a replay: a block of ranks, and the parts
// that run them. It holds the parts by value, so that no two threads write to one
// cache line.
type worker struct {
	_       cpu.CacheLinePad
	status  status
	tally   tally
	backlog backlog
	outbox  outbox

	entries entrySource
	roster  roster

	scheduler scheduler // one of the next three
	byRank    rankScheduler
	ahead     aheadScheduler
	byTime    timeScheduler

	channels    channels
	requests    requests
	transport   transport
	progress    progress
	runner      runner
	collectives collectives
	errands     errands
	neighbors   neighbors
	windows     windows
	threads     threads
	calls       calls

	_       cpu.CacheLinePad
	reports [2]report // by the parity of the cycle: all that other workers read
	_       cpu.CacheLinePad
}

// newWorker builds the parts from the bottom up, and tells each whom it may use.
func newWorker(r *replay, ranks block) *worker {
	w := &worker{status: status{logName: r.log.Name()}, outbox: outbox{own: ranks, ranksAWorker: r.ranksAWorker}}
	var paths *tracer
	if r.options.CriticalPath {
		paths = newTracer(len(r.outcomes))
	}
	w.entries = entrySource{log: r.log, reader: r.log.NewReader(), keeps: r.keepsEntries()}
	w.roster = newRoster(r, ranks, &w.entries, &w.tally)
	w.channels = newChannels(r, ranks, &w.status, paths)

	var events *timeline
	var tiles *rankScheduler
	var now *Time
	switch r.order {
	case timeOrder:
		if len(r.options.Observers) > 0 {
			events = newTimeline(r.options.Observers, &w.byTime.now, r.communicators, &w.status)
			w.byTime.timeline = events
		}
		w.byTime.init(&w.status, &w.roster, r.seating, &w.windows.locks)
		w.scheduler, now = &w.byTime, &w.byTime.now
	case aheadOfMedia:
		w.ahead = aheadScheduler{status: &w.status, roster: &w.roster}
		w.scheduler = &w.ahead
	case rankByRank:
		w.byRank = newRankScheduler(&w.roster, &w.backlog, &w.transport)
		w.scheduler, tiles = &w.byRank, &w.byRank
	}

	w.requests = requests{matcher: newMatcher(ranks), channels: &w.channels, scheduler: w.scheduler, outbox: &w.outbox, timeline: events}
	w.transport = transport{
		requests: &w.requests, channels: &w.channels, outbox: &w.outbox, tiles: tiles, backlog: &w.backlog, tally: &w.tally,
		tracer: paths, timeline: events, probes: map[envelope]*request{},
	}
	var polled *progress
	if kind := r.placement.Progress; kind != placement.Background {
		w.progress = progress{kind: kind, ranks: make([]rankProgress, ranks.size()), scheduler: w.scheduler, handshakes: &w.transport.handshakes}
		polled = &w.progress
	}
	w.transport.handshakes = handshakes{transport: &w.transport, progress: polled}
	if r.order == timeOrder && w.channels.haveHandshakes() {
		w.transport.handshakes.now = &w.byTime.now
		w.byTime.sources = append(w.byTime.sources, &w.transport.handshakes)
	}
	media := w.channels.connectMedia(r, now, &w.transport)
	if r.order == aheadOfMedia {
		w.ahead.connect(media)
	} else {
		own, starts := sourcesOf(media)
		w.byTime.sources = slices.Concat(w.byTime.sources, own, starts)
	}
	w.runner = runner{scheduler: w.scheduler, tally: &w.tally, progress: polled}
	w.collectives = newCollectives(r, w, paths, events != nil)
	w.addErrands(paths, events)
	w.collectives.floods = floods{errands: &w.errands, areAllowed: r.order == aheadOfMedia && paths == nil}
	w.calls = newCalls(r, w, paths, events)
	return w
}

// addErrands builds the parts that start errands.
func (w *worker) addErrands(paths *tracer, events *timeline) {
	w.channels.addPseudoRoutines()
	w.errands = errands{scheduler: w.scheduler, runner: &w.runner, requests: &w.requests, transport: &w.transport, tracer: paths}
	w.neighbors = neighbors{
		channel: &w.channels.byRoutine[amongNeighbors], status: &w.status, scheduler: w.scheduler, requests: &w.requests,
		transport: &w.transport, collectives: &w.collectives, errands: &w.errands, tracer: paths,
	}
	w.windows = windows{
		origins: map[side]*origin{}, locks: locks{all: map[lockID]*lock{}, errands: &w.errands}, channel: &w.channels.byRoutine[oneSided],
		status: &w.status, scheduler: w.scheduler, runner: &w.runner, requests: &w.requests, collectives: &w.collectives, errands: &w.errands,
	}
	w.threads = threads{status: &w.status, roster: &w.roster, scheduler: &w.byTime, requests: &w.requests, errands: &w.errands, timeline: events}
}

// work runs tasks until none can run, or the turn's steps are used up.
func (w *worker) work() (more bool) {
	for w.status.stepsLeft > 0 {
		t := w.scheduler.next()
		if t == nil {
			return w.status.stepsLeft <= 0
		}
		w.status.stepsLeft--
		switch {
		case t.member != nil:
			w.runner.run(t, &w.collectives)
		case t.isErrand:
			w.runner.run(t, &w.errands)
		case w.calls.hasFastPath:
			w.calls.runFast(w.roster.streamOf(t))
		default:
			w.runner.run(t, &w.calls)
		}
	}
	return true
}
