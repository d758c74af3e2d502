package medium

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/puppet-sim/puppet/des/internal/pool"
	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// mostChunks in one message would already take minutes, if anything competed.
const mostChunks = 1 << 32

// inOrder makes a bus, ports or links queues, by the rules in docs/contention.md.
// Messages are cut into chunks. The first port on the way serves its connections in
// turn, a chunk each, and every later port serves chunks as they come.
//
// Within an instant, chunks move before new messages start, and both go in the order
// of their ranks. So the result does not depend on the order of the calls to Carry.
type inOrder[M any] struct {
	ports[M]
	chunkSize units.Bytes
	leastWork units.Time
	bySender  []connectionSet[M]

	now        units.Time
	starting   starting[M]
	departures queue.Radix[*chunk[M]]
	turnsTaken int64

	leaving  []*chunk[M]
	woken    []*port[M]
	arrivals []Arrival[M]

	spareConnections pool.Pool[connection[M]]
	spareMessages    pool.Pool[queued[M]]
	spareTrains      pool.Pool[train[M]]
	spareChunks      pool.Pool[chunk[M]]
}

func newInOrder[M any](n *network.Network) *inOrder[M] {
	return &inOrder[M]{ports: newPorts[M](n), chunkSize: cmp.Or(n.ChunkSize, network.DefaultChunkSize), leastWork: n.LeastWork()}
}

func (q *inOrder[M]) Carry(now units.Time, t *Transfer[M], arrivals []Arrival[M]) ([]Arrival[M], error) {
	if t.Bytes > q.chunkSize.Times(mostChunks) {
		return arrivals, fmt.Errorf("rank %d sends %v to rank %d, which is past the limit of %d chunks a message; raise the 'chunk-size'",
			t.Sender, t.Bytes, t.Receiver, int64(mostChunks))
	}
	q.now, q.starting = now, append(q.starting, *t)
	return arrivals, nil
}

func (q *inOrder[M]) Next() (units.Time, bool) {
	if len(q.starting) > 0 {
		return q.now, true
	}
	at, ok := q.departures.Min()
	return units.Time(at), ok
}

func (q *inOrder[M]) Advance(now units.Time, arrivals []Arrival[M]) ([]Arrival[M], error) {
	q.now, q.arrivals = now, arrivals
	if at, ok := q.departures.Min(); ok && units.Time(at) == now {
		q.moveChunks()
	}
	if len(q.starting) > 0 {
		q.startMessages()
	}
	return q.arrivals, nil
}

// moveChunks moves on those that leave a port now.
func (q *inOrder[M]) moveChunks() {
	q.leaving = q.leaving[:0]
	for at, ok := q.departures.Min(); ok && units.Time(at) == q.now; at, ok = q.departures.Min() {
		_, c, _ := q.departures.Pop()
		if c.connection == nil {
			q.spareChunks.Put(c)
		} else {
			q.leaving = append(q.leaving, c)
		}
	}
	if len(q.leaving) > 1 {
		slices.SortFunc(q.leaving, (*chunk[M]).compare)
	}
	for _, c := range q.leaving {
		if c.hop > 0 {
			q.forward(c)
			continue
		}
		first := c.connection.hops[0].port
		q.endTurn(c)
		q.giveTurns(first)
	}
}

func (q *inOrder[M]) startMessages() {
	q.starting.sort()
	for i := range q.starting {
		t := &q.starting[i]
		c := q.connect(t)
		c.append(q.enqueue(t, c))
		if first := c.hops[0].port; !c.inTurn {
			c.inTurn = true
			first.turns.push(c)
			if !first.serving {
				first.serving, q.woken = true, append(q.woken, first)
			}
		}
	}
	for _, first := range q.woken {
		q.giveTurns(first)
	}
	q.starting, q.woken = q.starting[:0], q.woken[:0]
}

// connect returns a transfer's connection, and opens it if it has nothing under way.
func (q *inOrder[M]) connect(t *Transfer[M]) *connection[M] {
	if missing := int(t.Sender) + 1 - len(q.bySender); missing > 0 {
		q.bySender = append(q.bySender, make([]connectionSet[M], missing)...)
	}
	open := &q.bySender[t.Sender]
	if c := open.find(t.Receiver); c != nil {
		return c
	}
	c := q.spareConnections.Get()
	if c.hops == nil {
		c.hops = c.twoHops[:]
	}
	c.rankPair, c.hops = rankPair{t.Sender, t.Receiver}, q.appendHops(c.hops[:0], t)
	open.add(c)
	for _, h := range c.hops {
		q.join(h.port)
		if h.opposite != nil {
			q.join(h.opposite)
		}
	}
	return c
}

func (q *inOrder[M]) join(p *port[M]) {
	if p.train != nil {
		q.breakTrain(p.train)
	}
	p.users++
}

func (q *inOrder[M]) disconnect(c *connection[M]) {
	q.bySender[c.sender].remove(c)
	for _, h := range c.hops {
		h.users--
		if h.opposite != nil {
			h.opposite.users--
		}
	}
	q.spareConnections.Put(c)
}

// enqueue cuts a message into chunks, and works out its tail: what is left of its
// time alone when it has passed idle ports.
func (q *inOrder[M]) enqueue(t *Transfer[M], c *connection[M]) *queued[M] {
	m := q.spareMessages.Get()
	*m = queued[M]{message: t.Message, bytes: t.Bytes, chunks: 1, slowest: math.MaxFloat64}
	if t.Bytes > q.chunkSize {
		m.chunks = int64((t.Bytes-1)/q.chunkSize) + 1
	}
	if gap := q.network.Gap; gap != nil {
		m.gap = t.Factor.Time(gap.Startup)
	} else if t.Bytes > 0 {
		// A curve can lie below its last slope.
		m.slowest = network.PerByte(t.Alone) / network.PerByte(t.Bytes)
	}
	m.gap = q.atLeast(m.gap, m, t, c)
	var passing units.Time
	for i, h := range c.hops {
		if i == 0 || h.perByte != c.hops[i-1].perByte {
			passing = max(passing, m.bytesWork(q.chunkSize, h.perByte).Plus(m.gap)-h.burst)
		}
	}
	m.tail = max(0, t.Alone-passing)
	if packed := q.network.PackedGap; packed != nil && c.first != nil {
		m.gap = q.atLeast(t.Factor.Time(*packed), m, t, c)
	}
	return m
}

// atLeast lengthens a gap until the message keeps to the port's limit on messages a second.
func (q *inOrder[M]) atLeast(gap units.Time, m *queued[M], t *Transfer[M], c *connection[M]) units.Time {
	if q.leastWork == 0 {
		return gap
	}
	return max(gap, t.Factor.Time(q.leastWork)-m.bytesWork(q.chunkSize, c.hops[0].perByte))
}

// giveTurns serves a first port's connections until a chunk takes time to leave.
func (q *inOrder[M]) giveTurns(first *port[M]) {
	for c := first.turns.pop(); c != nil; c = first.turns.pop() {
		next, leaves := q.beginTurn(c)
		if leaves > q.now {
			q.departures.Push(queue.Key(leaves), next)
			return
		}
		q.endTurn(next)
	}
	first.serving = false
}

// beginTurn gives a connection's next chunk to its first port.
func (q *inOrder[M]) beginTurn(c *connection[M]) (next *chunk[M], leaves units.Time) {
	m, h := c.first, &c.hops[0]
	work := m.work(m.taken, q.chunkSize, h.perByte)
	q.serve(h, q.now-h.burst, work)
	next = q.spareChunks.Get()
	*next = chunk[M]{connection: c, of: m, index: m.taken, serial: q.turnsTaken, work: work, overlap: max(0, work-h.burst)}
	q.turnsTaken++
	c.chunks++
	m.taken++
	if m.taken == m.chunks {
		c.first = m.next
	}
	if c.canSendTrain(next) {
		return next, q.startTrain(next)
	}
	return next, h.free
}

// endTurn follows when a chunk leaves its first port.
func (q *inOrder[M]) endTurn(leaving *chunk[M]) {
	c := leaving.connection
	if c.train != nil {
		q.endTrain(c)
	}
	c.inTurn = c.first != nil
	if c.inTurn {
		c.hops[0].turns.push(c)
	}
	q.forward(leaving)
}

// forward takes a chunk that leaves a port now as far as it gets without waiting.
func (q *inOrder[M]) forward(moving *chunk[M]) {
	c, m, leaves := moving.connection, moving.of, q.now
	for moving.hop+1 < len(c.hops) {
		if leaves > q.now {
			q.departures.Push(queue.Key(leaves), moving)
			return
		}
		moving.hop++
		h := &c.hops[moving.hop]
		work := m.work(moving.index, q.chunkSize, h.perByte)
		// It has been streaming in while the ports before served it.
		streaming := max(0, work-h.burst)
		q.serve(h, q.now-h.burst-min(streaming, moving.overlap), work)
		leaves, moving.overlap = max(q.now, h.free), max(streaming, moving.overlap)
	}
	if moving.index == m.chunks-1 {
		q.arrivals = append(q.arrivals, Arrival[M]{m.message, leaves.Plus(m.tail)})
		q.spareMessages.Put(m)
	}
	q.spareChunks.Put(moving)
	c.chunks--
	if c.chunks == 0 && !c.inTurn {
		q.disconnect(c)
	}
}

// serve gives a port one chunk, and the opposite port its acknowledgement.
func (q *inOrder[M]) serve(h *hop[M], begins, work units.Time) {
	h.serve(begins, work)
	if h.opposite != nil {
		h.opposite.serve(q.now-h.burst, q.acknowledging(work))
	}
}

func (q *inOrder[M]) acknowledging(work units.Time) units.Time {
	return units.Picoseconds(float64(work) * q.network.Acknowledgements)
}
