package des

// Out of time order, any order of ranks gives the same result, and a replay's
// speed is set by its cache misses. So a worker cuts its ranks into tiles that
// fit the cache, runs one until all its ranks block, and keeps the messages for
// the others until their turn.

const tileRanks = 256

type tile struct {
	ready  []*task
	mail   []delivery
	queued bool
}

type tiles struct {
	all     []tile
	current *tile
	queue   []*tile // those with work, but for the current one; oldest first
	warmed  byte    // keeps the loads in warm from being optimised away
}

func newTiles(ranks int) tiles {
	all := make([]tile, (ranks+tileRanks-1)/tileRanks)
	return tiles{all: all, current: &all[0]}
}

func (w *worker) tileOf(r Rank) *tile { return &w.tiles.all[uint(r-w.first)/tileRanks] }

func (s *tiles) enqueue(t *tile) {
	if t != s.current && !t.queued {
		t.queued, s.queue = true, append(s.queue, t)
	}
}

func (w *worker) makeReady(t *task) {
	tile := w.tileOf(t.rank)
	tile.ready = append(tile.ready, t)
	w.tiles.enqueue(tile)
}

// post delivers a send now, or leaves it for its receiver's tile or worker.
func (w *worker) post(a address, arrival Time, m *message) {
	if !w.owns(a.to) {
		w.mail(a.to, letter{delivery: delivery{a, arrival, m}})
		return
	}
	tile := w.tileOf(a.to)
	if tile == w.tiles.current || a.to >= w.unstarted || w.order != nil {
		w.deliver(a, arrival, m)
		return
	}
	tile.mail = append(tile.mail, delivery{a, arrival, m})
	w.tiles.enqueue(tile)
}

func (w *worker) nextReady() *task {
	for s := &w.tiles; ; {
		switch last := len(s.current.ready) - 1; {
		case last >= 0:
			t := s.current.ready[last]
			s.current.ready = s.current.ready[:last]
			return t
		case w.mayStartRank():
			w.makeReady(w.startNextRank())
			w.enter(w.tileOf(w.unstarted - 1))
		case len(s.queue) > 0:
			next := s.queue[0]
			s.queue, next.queued = s.queue[1:], false
			w.enter(next)
		case !w.release():
			return nil
		}
	}
}

// mayStartRank keeps a worker from filling memory with ranks that only wait for
// another worker's, until nothing else can run.
func (w *worker) mayStartRank() bool {
	const mostEarly = 1 << 12
	return w.unstarted < w.end && (w.startsAll || w.running-int(w.end-w.unstarted) < mostEarly)
}

func (w *worker) enter(t *tile) {
	w.tiles.current = t
	if len(t.mail) == 0 {
		return
	}
	w.warm(t)
	for _, d := range t.mail {
		w.deliver(d.address, d.arrival, d.message)
	}
	t.mail = t.mail[:0]
}

// warm touches what a tile's mail is about to need. These loads do not depend on
// one another, so their misses overlap, where one by one each would stall.
func (w *worker) warm(t *tile) {
	var sum byte
	for i := range t.mail {
		to := t.mail[i].to - w.first
		if r := w.ranks[to]; r != nil {
			sum += byte(r.phase) + byte(r.lastCall)
			r.cursor.Prefetch()
		}
		if r := w.inboxes[to]; r != nil {
			sum += byte(r.lacks)
		}
	}
	w.tiles.warmed = sum
}
