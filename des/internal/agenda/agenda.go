// Package agenda holds what is to happen in a medium, by its time.
package agenda

import (
	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/units"
)

// An Agenda hands out values an instant at a time. Where times are spread out, they wait
// in a calendar, which it fits to their pace as it goes. The rest wait in a radix heap.
// The zero value is empty. BenchmarkAgenda shows what the calendar gains.
type Agenda[V any] struct {
	calendar     calendar[V]
	usesCalendar bool
	rest         queue.Radix[V]
	first        units.Time // of all, if there are any
	len          int
	due, coming  []V

	now    units.Time // that was last taken
	lately pace
}

// A pace sums up the time since the calendar was last fitted.
type pace struct {
	added    int
	held     int     // at each addition
	leads    float64 // picoseconds ahead
	instants int     // that were taken
}

// Add enters a value.
func (a *Agenda[V]) Add(at units.Time, v V) {
	if a.len == 0 || at < a.first {
		a.first = at
	}
	a.len++
	if !a.usesCalendar || !a.calendar.add(at, v) {
		a.rest.Push(queue.Key(at), v)
	}
	p := &a.lately
	p.added, p.held, p.leads = p.added+1, p.held+a.len, p.leads+float64(at-a.now)
	if p.added > max(len(a.calendar.days), fewestDays) {
		a.fitCalendar()
	}
}

// Next returns the earliest time, if there is any.
func (a *Agenda[V]) Next() (units.Time, bool) { return a.first, a.len > 0 }

// NextOrNever is Next for a caller that need not tell Never from nothing.
func (a *Agenda[V]) NextOrNever() units.Time {
	if a.len == 0 {
		return units.Never
	}
	return a.first
}

// TakeFirst removes all that is at the earliest time, of which there must be some. The
// list is in no order, and is valid until the next call.
func (a *Agenda[V]) TakeFirst() []V {
	a.now, a.first, a.due = a.first, units.Never, a.due[:0]
	a.lately.instants++
	if a.usesCalendar {
		a.due, a.first = a.calendar.take(a.now, a.due)
	}
	for a.rest.Len() > 0 {
		if at, _ := a.rest.Min(); units.Time(at) > a.now {
			a.first = min(a.first, units.Time(at))
			break
		}
		_, v, _ := a.rest.Pop()
		a.due = append(a.due, v)
	}
	a.len -= len(a.due)
	return a.due
}

// fitCalendar starts it afresh if the values have become far more or fewer, or nearer or
// further. It sets it aside while they are few, or come in crowds.
func (a *Agenda[V]) fitCalendar() {
	const few, crowd = 16, 3
	p := a.lately
	a.lately = pace{}
	held := p.held / p.added
	useful := held > few && p.added < crowd*p.instants
	wanted := shapeFor(held, units.Picoseconds(max(p.leads, 0)/float64(p.added)))
	if useful == a.usesCalendar && (!useful || a.calendar.suits(wanted)) {
		return
	}
	for c := &a.calendar; c.len > 0; c.dropFirst() {
		e := c.on(c.first)
		a.rest.Push(queue.Key(e.at), e.value)
	}
	a.usesCalendar = useful
	if useful {
		a.calendar.reset(wanted, a.now)
	}
}

// Preview returns some values whose time will come soon, and that it has not returned
// before. It is for loading what they lead to into the cache, so it gives many together or
// none. The list is valid until the next call.
func (a *Agenda[V]) Preview() []V {
	if a.calendar.len == 0 || a.calendar.today < a.calendar.unseen-daysAWord {
		return nil
	}
	a.coming = a.calendar.preview(a.coming[:0])
	return a.coming
}
