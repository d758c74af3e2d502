package medium

import (
	"cmp"
	"slices"

	"github.com/puppet-sim/puppet/des/internal/agenda"
	"github.com/puppet-sim/puppet/des/internal/pool"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// This file is a fast path. It does what [inOrder] does for ports that are all alike,
// which is how most machines are described. A chunk then waits only for its way out, so
// a message needs one record and no route. BenchmarkCrossbar shows what that gains, and
// TestCrossbarAgreesWithInOrder that it gives the same result.

// A crossbar joins the processors' ports by a switch that never blocks.
type crossbar[M any] struct {
	chunking[M]
	perByte network.PerByte
	burst   units.Time

	stations []station[M]
	bySender []connectionSet[transit[M]] // the oldest message of each, once its station has been crowded
	trains   map[side]*transitTrain[M]
	spare    pool.Pool[transit[M]]

	now        units.Time
	starts     agenda.Agenda[*transit[M]]
	departures agenda.Agenda[network.Node]
	woken      []network.Node
	arrivals   []Arrival[M]
	horizon    units.Time // of a sprint
	upcoming   []*transit[M]
	warmed     int64 // keeps the loads in warm from being optimised away
}

// A station is a way out and a way in. It fills one cache line.
type station[M any] struct {
	out, in workload
	// The oldest message of each connection, in the order of their turns. The way out
	// is serving the first.
	first, last *transit[M]
	leaves      units.Time // that chunk; below zero if there is none to wait for
	senders     int32      // connections on the way out
	receivers   int32      // and on the way in
}

// crowded is how many connections a station looks through, before it keeps a table of them.
const crowded = 8

// A transit is a message, from when it is planned until its last chunk leaves.
type transit[M any] struct {
	nextTurn       *transit[M]
	behind         *transit[M] // the next on its connection
	left           int64       // chunks that have not had their turn
	work, lastWork units.Time  // of a chunk, and of the last one
	gap            units.Time  // added to that of the first
	serving        units.Time  // the work of the chunk that has the turn
	out, in        network.Node

	rankPair
	newest    *transit[M] // of its connection; kept up only by the oldest
	order     int64
	packedGap units.Time
	tail      units.Time // from leaving the way in to arriving
	isListed  bool       // in bySender
	message   M
}

func newCrossbar[M any](n *network.Network) *crossbar[M] {
	pace := newPorts[M](n).usual
	return &crossbar[M]{chunking: newChunking[M](n), perByte: pace.perByte, burst: pace.burst, trains: map[side]*transitTrain[M]{}}
}

func (x *crossbar[M]) Carry(at units.Time, t *Transfer[M], arrivals []Arrival[M]) ([]Arrival[M], error) {
	if t.Bytes > x.chunkSize {
		if err := x.checkLength(t); err != nil {
			return arrivals, err
		}
	}
	m, perByte := x.spare.Get(), min(x.perByte, x.slowest(t))
	m.order = t.Order // a plain store comes first, or the check for nil would wait for memory
	m.message, m.rankPair, m.left = t.Message, rankPair{t.Sender, t.Receiver}, x.chunks(t.Bytes)
	m.out, m.in = t.ports(x.options)
	bytesWork := perByte.For(t.Bytes)
	m.lastWork = bytesWork
	if m.left > 1 {
		m.work = perByte.For(x.chunkSize)
		others := m.work.Times(m.left - 1)
		m.lastWork, bytesWork = max(0, bytesWork-others), max(bytesWork, others)
	}
	m.gap, m.packedGap = x.gaps(t, bytesWork)
	m.tail = max(0, t.Alone-max(0, bytesWork.Plus(m.gap)-x.burst))
	if last := int(max(m.out, m.in)); last >= len(x.stations) {
		x.addStations(last)
	}
	x.starts.Add(at, m)
	return arrivals, nil
}

// addStations doubles them at least, since append would copy a million many times over.
func (x *crossbar[M]) addStations(last int) {
	more := slices.Repeat([]station[M]{{out: idle, in: idle, leaves: -1}}, max(last+1, 2*len(x.stations)))
	copy(more, x.stations)
	x.stations = more
}

func (x *crossbar[M]) Next() (units.Time, bool)      { return x.departures.Next() }
func (x *crossbar[M]) NextStart() (units.Time, bool) { return x.starts.Next() }

func (x *crossbar[M]) Advance(now units.Time, arrivals []Arrival[M]) ([]Arrival[M], error) {
	x.now, x.arrivals = now, arrivals
	x.depart()
	return x.arrivals, nil
}

func (x *crossbar[M]) Start(now units.Time, arrivals []Arrival[M]) []Arrival[M] {
	x.now, x.arrivals = now, arrivals
	x.start()
	return x.arrivals
}

func (x *crossbar[M]) Sprint(limit units.Time, arrivals []Arrival[M]) (_ []Arrival[M], instants int) {
	const mostInstants = 1 << 10 // the arrivals should stay in the cache
	x.arrivals, x.horizon = arrivals, limit
	for ; instants < mostInstants; instants++ {
		departure, start := x.departures.NextOrNever(), x.starts.NextOrNever()
		x.now = min(departure, start)
		switch {
		case x.now >= x.horizon:
			return x.arrivals, instants
		case departure <= start:
			x.depart()
		default:
			x.start()
		}
	}
	return x.arrivals, instants
}

// start queues the messages that start now, and then gives idle ports their first.
func (x *crossbar[M]) start() {
	due := x.starts.TakeFirst()
	for _, m := range x.starts.Preview() {
		x.warmed += m.left + m.order
	}
	if len(due) > 1 {
		slices.SortFunc(due, func(a, b *transit[M]) int {
			return cmp.Or(cmp.Compare(a.sender, b.sender), cmp.Compare(a.order, b.order))
		})
	}
	x.woken = x.woken[:0]
	for _, m := range due {
		s := &x.stations[m.out]
		m.behind, m.newest = nil, m
		if s.first == nil {
			x.woken = append(x.woken, m.out)
		} else if oldest := x.findConnection(s, m); oldest != nil {
			if oldest.newest.left > 0 {
				m.gap = m.packedGap
			}
			oldest.newest.behind, oldest.newest = m, m
			continue
		}
		x.connect(s, m)
	}
	for _, n := range x.woken {
		x.giveTurns(n)
	}
}

// findConnection returns the oldest message between the same ranks, if there is any.
func (x *crossbar[M]) findConnection(s *station[M], m *transit[M]) *transit[M] {
	// A station's connections are all listed, or none is.
	if s.first.isListed {
		x.bySender = withIndex(x.bySender, m.sender)
		return x.bySender[m.sender].find(m.receiver)
	}
	for other := s.first; other != nil; other = other.nextTurn {
		if other.rankPair == m.rankPair {
			return other
		}
	}
	return nil
}

func (x *crossbar[M]) connect(s *station[M], m *transit[M]) {
	if len(x.trains) > 0 {
		x.breakTrainsAt(m.out, m.in)
	}
	switch {
	case s.first != nil && s.first.isListed:
		x.list(m)
	case s.senders == crowded:
		for other := s.first; other != nil; other = other.nextTurn {
			x.list(other)
		}
		x.list(m)
	}
	s.senders++
	x.stations[m.in].receivers++
	s.push(m)
}

func (x *crossbar[M]) list(m *transit[M]) {
	m.isListed, x.bySender = true, withIndex(x.bySender, m.sender)
	x.bySender[m.sender].add(m.receiver, m)
}

func (s *station[M]) push(m *transit[M]) {
	m.nextTurn = nil
	if s.first == nil {
		s.first = m
	} else {
		s.last.nextTurn = m
	}
	s.last = m
}

// depart moves on the chunks that leave now, in the order of their ranks.
func (x *crossbar[M]) depart() {
	due := x.departures.TakeFirst()
	leaving := due[:0]
	for _, n := range due {
		// A broken train leaves its event behind.
		if s := &x.stations[n]; s.leaves == x.now {
			s.leaves, leaving = -1, append(leaving, n)
		}
	}
	if len(leaving) > 1 {
		slices.SortFunc(leaving, func(a, b network.Node) int {
			return cmp.Compare(x.stations[a].first.sender, x.stations[b].first.sender)
		})
	}
	for _, n := range leaving {
		x.endTurn(&x.stations[n])
		x.giveTurns(n)
	}
}

// giveTurns serves a station's connections until a chunk takes time to leave.
func (x *crossbar[M]) giveTurns(n network.Node) {
	for s := &x.stations[n]; s.first != nil; x.endTurn(s) {
		m := s.first
		m.left--
		work := m.work
		if m.left == 0 {
			work = m.lastWork
		}
		if m.isListed && m.nextTurn != nil {
			x.warm(m.nextTurn)
		}
		m.serving = work.Plus(m.gap)
		s.out.serve(x.now-x.burst, m.serving)
		if x.options.Acknowledgements > 0 {
			s.in.serve(x.now-x.burst, x.acknowledging(m.serving))
		}
		leaves := s.out.free
		if m.left >= shortestTrain && m.gap == 0 && x.isAlone(m) {
			leaves = x.startTrain(m)
		}
		m.gap = 0
		if leaves > x.now {
			s.leaves = leaves
			x.departures.Add(leaves, n)
			return
		}
	}
}

// warm loads a message into the cache before its turn, since a crowded station's have
// left it. It takes several together, so that their misses overlap.
func (x *crossbar[M]) warm(next *transit[M]) {
	const together = 32
	x.upcoming = append(x.upcoming, next)
	if len(x.upcoming) < together {
		return
	}
	for _, m := range x.upcoming {
		x.warmed += m.left + m.order
	}
	for _, m := range x.upcoming {
		if m.left == 1 && m.isListed && x.bySender[m.sender].find(m.receiver) != nil {
			x.warmed++
		}
	}
	x.upcoming = x.upcoming[:0]
}

// endTurn takes the chunk that leaves a station now through its way in.
func (x *crossbar[M]) endTurn(s *station[M]) {
	m := s.first
	if m.left >= shortestTrain && len(x.trains) > 0 {
		x.endTrain(side{m.out, wayOut})
	}
	to := &x.stations[m.in]
	to.in.serve(x.now-max(m.serving, x.burst), m.serving)
	if x.options.Acknowledgements > 0 {
		to.out.serve(x.now-x.burst, x.acknowledging(m.serving))
	}
	s.first = m.nextTurn
	if m.left > 0 {
		s.push(m)
		return
	}

	arrives := max(x.now, to.in.free).Plus(m.tail)
	x.arrivals, x.horizon = append(x.arrivals, Arrival[M]{m.message, arrives}), min(x.horizon, arrives)
	if m.isListed {
		x.bySender[m.sender].remove(m.receiver)
	}
	if next := m.behind; next != nil {
		next.newest = m.newest
		if m.isListed {
			x.list(next)
		}
		s.push(next)
	} else {
		s.senders--
		to.receivers--
	}
	m.isListed = false // warm may yet look at it
	x.spare.Put(m)
}

func (x *crossbar[M]) Loads() []Load {
	loads := make([]Load, 0, 2*len(x.stations))
	for i, s := range x.stations {
		if s.out.busy > 0 {
			loads = append(loads, Load{portOutOf(network.Node(i)), s.out.busy})
		}
		if s.in.busy > 0 {
			loads = append(loads, Load{portInto(network.Node(i)), s.in.busy})
		}
	}
	return loads
}
