package agenda

import (
	"math/bits"

	"github.com/puppet-sim/puppet/internal/units"
)

// A calendar is a ring of days, which are equal spans of time with room for one entry
// each. An entry whose day is taken moves to a later one, so the entries are always in
// order, and none is compared with more than a few others.
type calendar[V any] struct {
	width  uint // of a day in picoseconds, as a power of two
	days   []entry[V]
	taken  []uint64 // a bit for each day
	len    int
	today  day // the days before it are over
	unseen day // the days before it have been previewed
	first  day // that is taken, if any is
}

// A day counts from time zero, and does not wrap round.
type day int64

// nextWord returns the first day whose bit is in a later word than d's.
func (d day) nextWord() day { return d&^(daysAWord-1) + daysAWord }

type entry[V any] struct {
	at    units.Time
	value V
}

// A shape is what a calendar should be.
type shape struct {
	width uint
	reach units.Time
}

const (
	fewestDays = 256
	mostDays   = 1 << 16
	daysAWord  = 64 // of taken
	mostLate   = 8  // days that an entry may be moved by
)

// shapeFor suits so many entries that are added so far ahead on average. It leaves most
// days free.
func shapeFor(entries int, lead units.Time) shape {
	const daysAnEntry = 3                                                   // to 6
	width := max(bits.Len64(uint64(lead)/uint64(2*daysAnEntry*entries)), 1) // so that a count of days cannot overflow
	return shape{width: uint(width), reach: lead.Plus(lead / 2)}
}

// daysToReach returns how long a calendar must be.
func daysToReach(reach units.Time, width uint) int {
	return 1 << bits.Len64(uint64(min(max(reach>>width, fewestDays), mostDays)-1))
}

func (c *calendar[V]) suits(s shape) bool {
	return c.width <= s.width+1 && s.width <= c.width+1 && len(c.days) >= daysToReach(s.reach, c.width)
}

// reset takes an empty calendar, and keeps its days if they are enough.
func (c *calendar[V]) reset(s shape, now units.Time) {
	if days := daysToReach(s.reach, s.width); days > len(c.days) {
		c.days, c.taken = make([]entry[V], days), make([]uint64, days/daysAWord)
	}
	c.width, c.today, c.unseen = s.width, day(now>>s.width), 0
}

func (c *calendar[V]) index(d day) uint   { return uint(d) & uint(len(c.days)-1) }
func (c *calendar[V]) on(d day) *entry[V] { return &c.days[c.index(d)] }

// takenFrom returns the bits of a day and of those after it, up to the end of its word.
func (c *calendar[V]) takenFrom(d day) uint64 {
	return c.taken[c.index(d)/daysAWord] >> (uint(d) % daysAWord)
}

func (c *calendar[V]) isTaken(d day) bool { return c.takenFrom(d)&1 != 0 }
func (c *calendar[V]) flip(d day)         { c.taken[c.index(d)/daysAWord] ^= 1 << (uint(d) % daysAWord) }

// add returns false if there is no room near the entry's day, or that is too far ahead.
func (c *calendar[V]) add(at units.Time, v V) bool {
	own := day(at >> (c.width % 64))
	if own-c.today >= day(len(c.days)-mostLate-1) {
		return false
	}
	earliest := max(own, c.today)
	free := earliest
	for free-own <= mostLate && c.isTaken(free) {
		free++
	}
	if free-own > mostLate {
		return false
	}
	c.flip(free)
	if c.len == 0 || free < c.first {
		c.first = free
	}
	c.len++
	for ; free > earliest && c.on(free-1).at > at; free-- {
		*c.on(free) = *c.on(free - 1)
	}
	*c.on(free) = entry[V]{at, v}
	return true
}

// take appends the values at a time, before which there must be none. It also returns
// the time of the next, or Never.
func (c *calendar[V]) take(now units.Time, due []V) (_ []V, next units.Time) {
	c.today = max(c.today, day(now>>(c.width%64)))
	for c.len > 0 {
		if at := c.on(c.first).at; at > now {
			return due, at
		}
		due = append(due, c.on(c.first).value)
		c.dropFirst()
	}
	return due, units.Never
}

func (c *calendar[V]) dropFirst() {
	c.flip(c.first)
	c.len, c.today = c.len-1, c.first+1
	if c.len > 0 {
		c.first = c.firstTaken(c.today)
	}
}

// firstTaken looks from a day on. There must be one.
func (c *calendar[V]) firstTaken(from day) day {
	for ; ; from = from.nextWord() {
		if ahead := c.takenFrom(from); ahead != 0 {
			return from + day(bits.TrailingZeros64(ahead))
		}
	}
}

// preview appends the values of the days that share the next word of taken.
func (c *calendar[V]) preview(coming []V) []V {
	from := c.today.nextWord()
	c.unseen = from.nextWord()
	for taken := c.takenFrom(from); taken != 0; taken &= taken - 1 {
		coming = append(coming, c.on(from+day(bits.TrailingZeros64(taken))).value)
	}
	return coming
}
