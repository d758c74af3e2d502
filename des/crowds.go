package des

import (
	"math/bits"

	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/units"
)

// crowds shares out the processors that have more ranks than cores.
type crowds struct {
	w          *worker
	processors []*crowd // nil where every rank has a core
	finishes   queue.Heap[*crowd]
}

// A crowd is the tasks that compute on one processor. They all advance at the
// same rate, so one count of work serves them all: a task finishes when that
// has grown by the task's own.
type crowd struct {
	tasks  queue.Heap[*task] // by the count at which each finishes
	served Time
	since  Time
	due    Time // when the first finishes; entries for other times are stale
}

func newCrowds(w *worker) *crowds {
	c := &crowds{w: w, processors: make([]*crowd, len(w.processors))}
	for i, p := range w.processors {
		if p.Ranks > w.placement.Cores {
			c.processors[i] = new(crowd)
		}
	}
	return c
}

// crowdOf returns nil for a rank that has a core.
func (w *worker) crowdOf(r Rank) *crowd {
	if !w.crowded {
		return nil
	}
	return w.order.crowds.processors[w.placeOf(r)]
}

// add starts a task's work now.
func (c *crowds) add(t *task, work Time) {
	p, now := c.w.crowdOf(t.rank), c.w.order.now
	if running := p.tasks.Len(); running > 0 {
		first, _ := p.tasks.Min()
		cores := min(running, c.w.placement.Cores)
		p.served = min(Time(first), p.served.Plus(scale(now-p.since, cores, running)))
	}
	p.since = now
	p.tasks.Push(queue.Key(p.served.Plus(work)), t)
	c.plan(p)
}

func (c *crowds) plan(p *crowd) {
	if first, ok := p.tasks.Min(); ok {
		running := p.tasks.Len()
		p.due = p.since.Plus(scale(Time(first)-p.served, running, min(running, c.w.placement.Cores)))
		c.finishes.Push(queue.Key(p.due), p)
	}
}

func (c *crowds) next() (Time, bool) {
	at, ok := c.finishes.Min()
	return Time(at), ok
}

func (c *crowds) advance(now Time) {
	_, p, _ := c.finishes.Pop()
	first, ok := p.tasks.Min()
	if !ok || p.due != now {
		return
	}
	p.served, p.since = Time(first), now
	for next := first; ok && next == first; next, ok = p.tasks.Min() {
		_, t, _ := p.tasks.Pop()
		t.clock.at = now
		c.w.schedule(t)
	}
	c.plan(p)
}

// scale returns t·times/over, rounded, stopping at Never.
func scale(t Time, times, over int) Time {
	hi, lo := bits.Mul64(uint64(t), uint64(times))
	lo, carry := bits.Add64(lo, uint64(over/2), 0)
	if hi += carry; hi >= uint64(over) {
		return units.Never
	}
	quotient, _ := bits.Div64(hi, lo, uint64(over))
	return Time(min(quotient, uint64(units.Never)))
}
