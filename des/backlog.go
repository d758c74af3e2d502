package des

import (
	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/units"
)

// A backlog counts unreceived messages, to keep a sender that never blocks from
// filling memory. While it is full, the rank scheduler throttles each rank that
// adds to it. When nothing else can run, the limit gives way a little to the
// earliest such rank, so the backlog grows only as far as it does in simulated time.
type backlog struct {
	messages int // sends less receives; on one of several workers it can be negative
	limit    int
}

func (b *backlog) isFull() bool { return b.messages > b.limit }

// setLimit sets one worker's limit for a turn, given the backlog of all.
func (b *backlog) setLimit(all, ranks int, mustAdvance bool) {
	const give = 1 << 10
	b.limit = 1<<14 + max(8*min(ranks, 1<<17), ranks) // a few for each rank, and of millions of ranks one
	if mustAdvance {
		b.limit = max(b.limit, all+give)
	}
	b.limit -= all - b.messages
}

// throttledTasks wait for room in the backlog, in the order of their clocks.
type throttledTasks struct{ heap queue.Heap[*task] }

// hold returns false for a task that is past the limit of time, which must go on and fail.
func (q *throttledTasks) hold(t *task) bool {
	if t.clock.at == units.Never {
		return false
	}
	q.heap.Push(queue.Key(t.clock.at), t)
	return true
}

func (q *throttledTasks) len() int { return q.heap.Len() }

// earliest returns the first one's clock, or Never.
func (q *throttledTasks) earliest() Time {
	if at, ok := q.heap.Min(); ok {
		return Time(at)
	}
	return units.Never
}

func (q *throttledTasks) release() *task {
	_, t, _ := q.heap.Pop()
	return t
}
