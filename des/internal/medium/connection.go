package medium

import (
	"cmp"
	"math/bits"

	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

type rankPair struct{ sender, receiver int32 }

// A connection is the messages under way from one rank to another. They leave in
// the order sent.
type connection[M any] struct {
	rankPair
	chunks      int32      // that have had their turn, and not reached the last port
	inTurn      bool       // it waits for its turn, or is having it
	first, last *queued[M] // messages with a chunk that has not yet had its turn
	nextTurn    *connection[M]
	nextAlike   *connection[M] // in its bucket of a connectionSet
	train       *train[M]      // that it is sending, if any
	hops        []hop[M]
	twoHops     [2]hop[M] // where hops starts out
}

// A connectionSet is a rank's open connections, in a hash table by their receivers.
// A map would cost more than all else that a short message needs.
type connectionSet[M any] struct {
	buckets []*connection[M] // a power of two
	open    int
}

func (s *connectionSet[M]) bucket(receiver int32) **connection[M] {
	const golden = 0x9e3779b9
	return &s.buckets[uint64(uint32(receiver)*golden)<<bits.TrailingZeros(uint(len(s.buckets)))>>32]
}

func (s *connectionSet[M]) find(receiver int32) *connection[M] {
	if s.open == 0 {
		return nil
	}
	c := *s.bucket(receiver)
	for c != nil && c.receiver != receiver {
		c = c.nextAlike
	}
	return c
}

func (s *connectionSet[M]) add(c *connection[M]) {
	if s.open == len(s.buckets) {
		s.grow()
	}
	s.link(c)
	s.open++
}

func (s *connectionSet[M]) link(c *connection[M]) {
	first := s.bucket(c.receiver)
	c.nextAlike, *first = *first, c
}

func (s *connectionSet[M]) grow() {
	const growth = 8 // each move of a connection may miss the cache
	old := s.buckets
	s.buckets = make([]*connection[M], growth*max(1, len(old)))
	for _, c := range old {
		for c != nil {
			next := c.nextAlike
			s.link(c)
			c = next
		}
	}
}

func (s *connectionSet[M]) remove(c *connection[M]) {
	link := s.bucket(c.receiver)
	for *link != c {
		link = &(*link).nextAlike
	}
	*link = c.nextAlike
	s.open--
}

// A queued is a message, from when it is sent until its last chunk reaches the last port.
type queued[M any] struct {
	message       M
	bytes         units.Bytes
	gap           units.Time      // the work that it brings beside that of its bytes
	slowest       network.PerByte // that it can be served at
	chunks, taken int64
	tail          units.Time // from leaving the last port to arriving
	next          *queued[M]
}

// A chunk is a piece of a message on its way through the ports.
type chunk[M any] struct {
	connection *connection[M] // nil if the chunk has been withdrawn
	of         *queued[M]
	index      int64
	serial     int64      // counts the turns of all connections
	hop        int        // that it is in
	work       units.Time // at the first port
	overlap    units.Time // how long it takes to stream out of the slowest port so far
}

// compare orders the chunks that move at the same instant.
func (a *chunk[M]) compare(b *chunk[M]) int {
	return cmp.Or(cmp.Compare(a.connection.sender, b.connection.sender), cmp.Compare(a.connection.receiver, b.connection.receiver), cmp.Compare(a.serial, b.serial))
}

// work returns how long a chunk keeps a port busy. All but the first and the last
// take the same, so the last makes up for their rounding.
func (m *queued[M]) work(index int64, chunkSize units.Bytes, perByte network.PerByte) (work units.Time) {
	perByte = min(perByte, m.slowest)
	switch {
	case m.chunks == 1:
		work = perByte.For(m.bytes)
	case index < m.chunks-1:
		work = perByte.For(chunkSize)
	default:
		work = max(0, perByte.For(m.bytes)-perByte.For(chunkSize).Times(index))
	}
	if index == 0 {
		return work.Plus(m.gap)
	}
	return work
}

// bytesWork is the sum of the chunks' work, less the gap.
func (m *queued[M]) bytesWork(chunkSize units.Bytes, perByte network.PerByte) units.Time {
	perByte = min(perByte, m.slowest)
	return max(perByte.For(m.bytes), perByte.For(chunkSize).Times(m.chunks-1))
}

func (c *connection[M]) append(m *queued[M]) {
	if c.first == nil {
		c.first = m
	} else {
		c.last.next = m
	}
	c.last = m
}
