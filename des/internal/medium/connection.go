package medium

import (
	"cmp"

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
	train       *chunkTrain[M] // that it is sending, if any
	hops        []hop[M]
	twoHops     [2]hop[M] // where hops starts out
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
