package medium

import (
	"cmp"
	"slices"

	"github.com/puppet-sim/puppet/des/internal/agenda"
	"github.com/puppet-sim/puppet/des/internal/pool"
	"github.com/puppet-sim/puppet/internal/units"
)

// A plan holds transfers until they start.
type plan[M any] struct {
	starts agenda.Agenda[*Transfer[M]]
	spare  pool.Pool[Transfer[M]]
}

func (p *plan[M]) add(at units.Time, t *Transfer[M]) {
	kept := p.spare.Get()
	*kept = *t
	p.starts.Add(at, kept)
}

func (p *plan[M]) NextStart() (units.Time, bool) { return p.starts.Next() }

// takeFirst removes the earliest transfers, and sorts them. They are valid until the next add.
func (p *plan[M]) takeFirst() []*Transfer[M] {
	due := p.starts.TakeFirst()
	slices.SortFunc(due, func(a, b *Transfer[M]) int {
		return cmp.Or(cmp.Compare(a.Sender, b.Sender), cmp.Compare(a.Order, b.Order))
	})
	for _, t := range due {
		p.spare.Put(t)
	}
	return due
}
