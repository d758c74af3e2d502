package medium

import (
	"cmp"
	"slices"

	"github.com/puppet-sim/puppet/des/internal/pool"
	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/units"
)

// An agenda holds what is to happen, by its time.
type agenda[V any] struct {
	queue queue.Radix[V]
	due   []V
}

func (a *agenda[V]) add(at units.Time, v V) { a.queue.Push(queue.Key(at), v) }

func (a *agenda[V]) next() (units.Time, bool) {
	at, ok := a.queue.Min()
	return units.Time(at), ok
}

func (a *agenda[V]) nextOrNever() units.Time {
	if at, ok := a.queue.Min(); ok {
		return units.Time(at)
	}
	return units.Never
}

// takeFirst removes all that is at the earliest time, of which there must be some. The
// list is valid until the next call.
func (a *agenda[V]) takeFirst() []V {
	now, v, _ := a.queue.Pop()
	a.due = append(a.due[:0], v)
	for at, ok := a.queue.Min(); ok && at == now; at, ok = a.queue.Min() {
		_, v, _ = a.queue.Pop()
		a.due = append(a.due, v)
	}
	return a.due
}

// A plan holds transfers until they start.
type plan[M any] struct {
	starts agenda[*Transfer[M]]
	spare  pool.Pool[Transfer[M]]
}

func (p *plan[M]) add(at units.Time, t *Transfer[M]) {
	kept := p.spare.Get()
	*kept = *t
	p.starts.add(at, kept)
}

func (p *plan[M]) NextStart() (units.Time, bool) { return p.starts.next() }

// takeFirst removes the earliest transfers, and sorts them. They are valid until the next add.
func (p *plan[M]) takeFirst() []*Transfer[M] {
	due := p.starts.takeFirst()
	slices.SortFunc(due, func(a, b *Transfer[M]) int {
		return cmp.Or(cmp.Compare(a.Sender, b.Sender), cmp.Compare(a.Order, b.Order))
	})
	for _, t := range due {
		p.spare.Put(t)
	}
	return due
}
