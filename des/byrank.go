package des

// A rankScheduler runs each task until it blocks. When ranks share nothing, any
// order of them gives the same result, and a replay's speed is set by its cache
// misses. So it cuts its ranks into tiles that fit the cache, runs one until all
// its ranks block, and keeps the sends for the others until their turn.
type rankScheduler struct {
	freeRunning
	tiles     []tile
	current   *tile
	queue     []*tile // those with work, but for the current one; oldest first
	throttled throttledTasks
	startsAll bool // however many of the ranks that have started are blocked
	warmed    byte // keeps the loads in warm from being optimised away

	roster    *roster
	backlog   *backlog
	transport *transport
}

const tileRanks = 128

type tile struct {
	ready  []*task
	sends  []postedSend // to its ranks
	queued bool
}

func newRankScheduler(ranks *roster, b *backlog, t *transport) rankScheduler {
	tiles := make([]tile, (ranks.size()+tileRanks-1)/tileRanks)
	return rankScheduler{tiles: tiles, current: &tiles[0], roster: ranks, backlog: b, transport: t}
}

func (s *rankScheduler) tileOf(r Rank) *tile { return &s.tiles[uint(r-s.roster.first)/tileRanks] }

// isResting reports whether a rank has started, and is in a tile whose turn it is not.
func (s *rankScheduler) isResting(r Rank) bool {
	return s.tileOf(r) != s.current && r < s.roster.unstarted
}

// enqueue gives a tile that has work a turn.
func (s *rankScheduler) enqueue(t *tile) {
	if t != s.current && !t.queued {
		t.queued, s.queue = true, append(s.queue, t)
	}
}

func (s *rankScheduler) wake(t *task) {
	tile := s.tileOf(t.rank)
	tile.ready = append(tile.ready, t)
	s.enqueue(tile)
}

func (s *rankScheduler) throttle(t *task) bool { return s.throttled.hold(t) }

func (s *rankScheduler) next() *task {
	for {
		switch last := len(s.current.ready) - 1; {
		case last >= 0:
			t := s.current.ready[last]
			s.current.ready = s.current.ready[:last]
			return t
		case s.mayStartRank():
			t := s.roster.startNext()
			s.wake(t)
			s.enter(s.tileOf(t.rank))
		case len(s.queue) > 0:
			next := s.queue[0]
			s.queue, next.queued = s.queue[1:], false
			s.enter(next)
		case s.throttled.len() > 0 && !s.backlog.isFull():
			s.wake(s.throttled.release())
		default:
			return nil
		}
	}
}

// mayStartRank keeps a worker from filling memory with ranks that only wait for
// another worker's, until nothing else can run.
func (s *rankScheduler) mayStartRank() bool {
	const mostEarly = 1 << 12
	return s.roster.hasUnstarted() && (s.startsAll || s.roster.running() < mostEarly)
}

func (s *rankScheduler) enter(t *tile) {
	s.current = t
	if len(t.sends) == 0 {
		return
	}
	s.warm(t)
	for i := range t.sends {
		s.transport.deliver(&t.sends[i])
	}
	t.sends = t.sends[:0]
}

// warm touches what a tile's sends are about to need. These loads do not depend on
// one another, so their misses overlap, where one by one each would stall.
func (s *rankScheduler) warm(t *tile) {
	inboxes := s.transport.requests.matcher.inboxes
	var sum byte
	for i := range t.sends {
		to := t.sends[i].to
		sum += s.roster.warm(to)
		if r := inboxes[to-s.roster.first].oldest; r != nil {
			sum += byte(r.lacks)
		}
	}
	s.warmed = sum
}
