package medium

import (
	"github.com/puppet-sim/puppet/internal/units"
)

// This file is a fast path. While a message has its ports to itself, its chunks
// follow each other evenly, so a whole train of them takes one event. If another
// connection comes, the train is broken up into what it would have been chunk by
// chunk. BenchmarkLongMessage shows what that gains, and
// TestInOrderAgreesWithALiteralReference that it gives the same result.

// A train is a run of equal chunks. The ports have been charged only for the first,
// and only at the first port.
type train struct {
	length int64
	work   units.Time // of each
	began  units.Time
	ready  units.Time // when the first port has served the first
}

// leaves returns when a chunk of the train, counted from 0, leaves the first port.
func (t *train) leaves(k int64) units.Time { return max(t.began, later(t.ready, t.work.Times(k))) }

// shortestTrain repays the work of starting and ending one.
const shortestTrain = 3

// gone returns how many chunks have left the first port before the one that it now serves.
func (t *train) gone(now units.Time) int64 {
	switch {
	case t.ready > now:
		return 0
	case t.leaves(t.length-2) > now:
		return int64((now-t.ready)/t.work) + 1
	}
	return t.length - 1
}

// chargeLater charges a later port for the chunks that have gone.
func (t *train) chargeLater(port *workload, gone int64, burst units.Time) {
	port.serve(t.leaves(0)-max(t.work, burst), t.work.Times(gone))
}

// chargeOpposite charges a port for their acknowledgements.
func (t *train) chargeOpposite(port *workload, gone int64, burst, each units.Time) {
	port.serve(t.leaves(0)-burst, each.Times(gone-1))
	port.serve(t.leaves(gone-1)-burst, each)
}

// A chunkTrain is a train of [inOrder].
type chunkTrain[M any] struct {
	train
	chunk *chunk[M] // stands for them all
}

// canSendTrain reports whether a chunk that has just had its turn, and those after
// it, would wait nowhere but at the first port and the last.
func (c *connection[M]) canSendTrain(first *chunk[M]) bool {
	if first.index == 0 || first.of.chunks-1-first.index < shortestTrain || c.chunks > 1 {
		return false
	}
	for i, h := range c.hops {
		isMiddle := i > 0 && i < len(c.hops)-1
		if h.users > 1 || h.perByte != c.hops[0].perByte || isMiddle && h.free > c.hops[0].free-first.work {
			return false
		}
	}
	return true
}

// startTrain makes a chunk stand for all but the last of its message, and returns
// when the last of those leaves.
func (q *inOrder[M]) startTrain(first *chunk[M]) units.Time {
	c := first.connection
	c.train = q.spareTrains.Get()
	*c.train = chunkTrain[M]{train{length: first.of.chunks - 1 - first.index, work: first.work, began: q.now, ready: c.hops[0].free}, first}
	c.markPorts(c)
	return c.train.leaves(c.train.length - 1)
}

func (c *connection[M]) markPorts(sender *connection[M]) {
	for _, h := range c.hops {
		h.train = sender
		if h.opposite != nil {
			h.opposite.train = sender
		}
	}
}

// endTrain charges the ports for the chunks that have gone by, and makes the train's
// chunk the one that the first port is serving. It returns when that leaves.
func (q *inOrder[M]) endTrain(c *connection[M]) units.Time {
	t := *c.train
	q.spareTrains.Put(c.train)
	c.train = nil
	c.markPorts(nil)
	gone := t.gone(q.now)
	if gone == 0 {
		return t.ready
	}
	for i, h := range c.hops {
		if i == 0 {
			h.serve(longAgo, t.work.Times(gone))
		} else {
			t.chargeLater(&h.workload, gone, h.burst)
		}
		if h.opposite != nil {
			t.chargeOpposite(&h.opposite.workload, gone, h.burst, q.acknowledging(t.work))
		}
	}
	t.chunk.index += gone
	t.chunk.of.taken += gone
	return t.leaves(gone)
}

// breakTrain ends a train before its time.
func (q *inOrder[M]) breakTrain(c *connection[M]) {
	whole := c.train.chunk
	leaves := q.endTrain(c)
	single := q.spareChunks.Get()
	*single, whole.connection = *whole, nil
	q.departures.Add(leaves, single)
}
