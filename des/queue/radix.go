package queue

import "math/bits"

// A Radix is a radix heap in base 64. It files each value under the highest
// digit in which its key differs from the last key popped, and sorts a bucket
// out only when it comes first, so a value moves a few times however many are
// held, and a run of ties moves as one. A handful of first values it just keeps sorted.
//
// It is made for keys that never fall below the last one popped, as the times
// of a simulation do not. A key that does is handled rightly, but more slowly.
// The zero value is empty and ready to use.
type Radix[V any] struct {
	floor    uint64 // no key held has a lower ordinal
	len      int
	occupied uint64 // a bit for each level that holds something
	levels   [(64 + digitBits - 1) / digitBits]radixLevel[V]
	spare    *chunk[V] // buckets share their memory, or each would grow to hold all

	// few[:sorted] have lower keys than any in the levels. The first is last.
	few    [fewLen]Item[V]
	sorted int
}

const (
	digitBits = 6
	base      = 1 << digitBits
	chunkLen  = 32
	fewLen    = 32
)

// A radixLevel holds the keys that first differ from the floor in one digit. On
// level 0, then, each bucket has a single key.
type radixLevel[V any] struct {
	occupied uint64 // a bit for each bucket that holds something
	buckets  *[base]bucket[V]
}

// A bucket is a list in order of arrival, from head.items[first] to
// tail.items[end-1].
type bucket[V any] struct {
	head, tail *chunk[V]
	first, end int32
	min, max   Key
}

type chunk[V any] struct {
	next  *chunk[V]
	items [chunkLen]Item[V]
}

// Len returns the number of values held.
func (r *Radix[V]) Len() int { return r.len }

// Min returns the key that Pop would.
func (r *Radix[V]) Min() (key Key, ok bool) {
	if r.sorted > 0 {
		return r.few[r.sorted-1].Key, true
	}
	if r.len == 0 {
		return 0, false
	}
	level := &r.levels[bits.TrailingZeros64(r.occupied)]
	return level.buckets[level.lowest()].min, true
}

// Push adds a value.
func (r *Radix[V]) Push(key Key, value V) {
	if ordinal(key) < r.floor {
		r.lowerFloor(ordinal(key))
	}
	r.len++
	switch {
	case r.occupied != 0 && (r.sorted == 0 || key > r.few[0].Key):
		r.file(Item[V]{key, value})
	case r.sorted < fewLen:
		r.insert(Item[V]{key, value})
	default:
		for i := fewLen - 1; i >= 0; i-- {
			r.file(r.few[i])
		}
		clear(r.few[:])
		r.sorted = 0
		r.file(Item[V]{key, value})
	}
}

// insert puts an item among the few.
func (r *Radix[V]) insert(item Item[V]) {
	i := r.sorted
	for ; i > 0 && r.few[i-1].Key <= item.Key; i-- {
		r.few[i] = r.few[i-1]
	}
	r.few[i] = item
	r.sorted++
}

// Pop removes the first value. It reports false if there is none.
func (r *Radix[V]) Pop() (key Key, value V, ok bool) {
	if r.len == 0 {
		return 0, value, false
	}
	r.len--
	if r.sorted == 0 && r.occupied&1 == 0 {
		r.raiseFloor()
	}
	if r.sorted > 0 {
		r.sorted--
		item := r.few[r.sorted]
		r.few[r.sorted] = Item[V]{}
		if r.occupied == 0 {
			r.floor = ordinal(item.Key)
		}
		return item.Key, item.Value, true
	}
	digit := r.levels[0].lowest()
	b := &r.levels[0].buckets[digit]
	head := b.head
	item := head.items[b.first]
	head.items[b.first] = Item[V]{}
	b.first++
	switch {
	case head == b.tail && b.first == b.end:
		r.detach(0, digit)
		r.release(head)
	case b.first == chunkLen:
		b.head, b.first = head.next, 0
		r.release(head)
	}
	return item.Key, item.Value, true
}

func (l *radixLevel[V]) lowest() uint { return uint(bits.TrailingZeros64(l.occupied)) % base }

// levelOf returns the highest digit in which an ordinal differs from the floor.
func (r *Radix[V]) levelOf(ordinal uint64) uint {
	return uint(bits.Len64(ordinal^r.floor|1)-1) / digitBits
}

// place returns a key's level and bucket, and marks them as occupied.
func (r *Radix[V]) place(key Key) (level *radixLevel[V], digit uint64) {
	i := r.levelOf(ordinal(key))
	level, digit = &r.levels[i], ordinal(key)>>(i*digitBits%64)%base
	r.occupied |= 1 << (i % 64)
	level.occupied |= 1 << digit
	return level, digit
}

func (l *radixLevel[V]) bucket(digit uint64) *bucket[V] {
	if l.buckets == nil {
		l.buckets = new([base]bucket[V])
	}
	return &l.buckets[digit%base]
}

func (r *Radix[V]) file(item Item[V]) {
	level, digit := r.place(item.Key)
	b := level.bucket(digit)
	switch {
	case b.head == nil:
		c := r.acquire()
		b.head, b.tail, b.first, b.end, b.min, b.max = c, c, 0, 0, item.Key, item.Key
	case b.end == chunkLen:
		b.tail.next = r.acquire()
		b.tail, b.end = b.tail.next, 0
	}
	b.min, b.max = min(b.min, item.Key), max(b.max, item.Key)
	b.tail.items[b.end] = item
	b.end++
}

// detach marks a bucket as empty. Its chunks are the caller's to deal with.
func (r *Radix[V]) detach(i, digit uint) {
	level := &r.levels[i]
	level.buckets[digit].head = nil
	level.occupied &^= 1 << digit
	if level.occupied == 0 {
		r.occupied &^= 1 << i
	}
}

// raiseFloor lifts the floor to the least key, which brings that to level 0, or among the few.
func (r *Radix[V]) raiseFloor() {
	i := uint(bits.TrailingZeros64(r.occupied))
	digit := r.levels[i].lowest()
	b := &r.levels[i].buckets[digit]
	r.floor = ordinal(b.min)
	switch {
	case b.head == b.tail && b.end-b.first <= fewLen/2: // the rest is room for those pushed meanwhile
		items := b.head.items[b.first:b.end]
		for j := range items {
			r.insert(items[j])
			items[j] = Item[V]{}
		}
		r.release(b.head)
		r.detach(i, digit)
	case b.min == b.max:
		level, lowest := r.place(b.min)
		*level.bucket(lowest) = *b
		r.detach(i, digit)
	default:
		r.refile(i, digit)
	}
}

// lowerFloor refiles the levels below the highest digit that changes.
func (r *Radix[V]) lowerFloor(floor uint64) {
	top := r.levelOf(floor)
	r.floor = floor
	for i := range top {
		for level := &r.levels[i]; level.occupied != 0; {
			r.refile(i, level.lowest())
		}
	}
}

// refile moves a bucket's items to where the floor now puts them.
func (r *Radix[V]) refile(i, digit uint) {
	b := r.levels[i].buckets[digit]
	r.detach(i, digit)
	for c, first := b.head, b.first; c != nil; first = 0 {
		items := c.items[first:]
		if c == b.tail {
			items = c.items[first:b.end]
		}
		for j := range items {
			r.file(items[j])
			items[j] = Item[V]{}
		}
		next := c.next
		r.release(c)
		c = next
	}
}

func (r *Radix[V]) acquire() *chunk[V] {
	c := r.spare
	if c == nil {
		return new(chunk[V])
	}
	r.spare, c.next = c.next, nil
	return c
}

func (r *Radix[V]) release(c *chunk[V]) { c.next, r.spare = r.spare, c }
