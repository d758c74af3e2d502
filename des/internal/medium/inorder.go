package medium

import (
	"slices"

	"github.com/puppet-sim/puppet/des/internal/agenda"
	"github.com/puppet-sim/puppet/des/internal/pool"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// inOrder makes a bus, ports or links queues, by the rules in docs/contention.md.
// Messages are cut into chunks. The first port on the way serves its connections in
// turn, a chunk each, and every later port serves chunks as they come.
// Chunks that move at the same instant go in the order of their ranks.
type inOrder[M any] struct {
	ports[M]
	chunking[M]
	plan[M]
	bySender []connectionSet[connection[M]]

	now        units.Time
	departures agenda.Agenda[*chunk[M]]
	turnsTaken int64

	woken    []*port[M]
	arrivals []Arrival[M]

	spareConnections pool.Pool[connection[M]]
	spareMessages    pool.Pool[queued[M]]
	spareTrains      pool.Pool[chunkTrain[M]]
	spareChunks      pool.Pool[chunk[M]]
}

func newInOrder[M any](n *network.Network) *inOrder[M] {
	return &inOrder[M]{ports: newPorts[M](n), chunking: newChunking[M](n)}
}

func (q *inOrder[M]) Carry(at units.Time, t *Transfer[M], arrivals []Arrival[M]) ([]Arrival[M], error) {
	err := q.checkLength(t)
	if err == nil {
		q.add(at, t)
	}
	return arrivals, err
}

func (q *inOrder[M]) Next() (units.Time, bool) { return q.departures.Next() }

// Advance moves on the chunks that leave a port now.
func (q *inOrder[M]) Advance(now units.Time, arrivals []Arrival[M]) ([]Arrival[M], error) {
	q.now, q.arrivals = now, arrivals
	leaving := slices.DeleteFunc(q.departures.TakeFirst(), func(c *chunk[M]) bool { return c.connection == nil })
	slices.SortFunc(leaving, (*chunk[M]).compare)
	for _, c := range leaving {
		if c.hop > 0 {
			q.forward(c)
			continue
		}
		first := c.connection.hops[0].port
		q.endTurn(c)
		q.giveTurns(first)
	}
	return q.arrivals, nil
}

func (q *inOrder[M]) Start(now units.Time, arrivals []Arrival[M]) []Arrival[M] {
	q.now, q.arrivals = now, arrivals
	for _, t := range q.takeFirst() {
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
	q.woken = q.woken[:0]
	return q.arrivals
}

// connect returns a transfer's connection, and opens it if it has nothing under way.
func (q *inOrder[M]) connect(t *Transfer[M]) *connection[M] {
	q.bySender = withIndex(q.bySender, t.Sender)
	open := &q.bySender[t.Sender]
	if c := open.find(t.Receiver); c != nil {
		return c
	}
	c := q.spareConnections.Get()
	if c.hops == nil {
		c.hops = c.twoHops[:]
	}
	c.rankPair, c.hops = rankPair{t.Sender, t.Receiver}, q.appendHops(c.hops[:0], t)
	open.add(c.receiver, c)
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
	q.bySender[c.sender].remove(c.receiver)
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
	*m = queued[M]{message: t.Message, bytes: t.Bytes, chunks: q.chunks(t.Bytes), slowest: q.slowest(t)}
	gap, packedGap := q.gaps(t, m.bytesWork(q.chunkSize, c.hops[0].perByte))
	var passing units.Time
	for i, h := range c.hops {
		if i == 0 || h.perByte != c.hops[i-1].perByte {
			passing = max(passing, m.bytesWork(q.chunkSize, h.perByte).Plus(gap)-h.burst)
		}
	}
	m.gap, m.tail = gap, max(0, t.Alone-passing)
	if c.first != nil {
		m.gap = packedGap
	}
	return m
}

// giveTurns serves a first port's connections until a chunk takes time to leave.
func (q *inOrder[M]) giveTurns(first *port[M]) {
	for c := first.turns.pop(); c != nil; c = first.turns.pop() {
		next, leaves := q.beginTurn(c)
		if leaves > q.now {
			q.departures.Add(leaves, next)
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
			q.departures.Add(leaves, moving)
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
