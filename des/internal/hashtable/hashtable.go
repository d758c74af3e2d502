// Package hashtable has a hash table for the inner loops of a replay. A map would cost
// more there than all else that a short message needs: most entries are added, found
// once and removed, and the caller can hash a key in one multiplication.
package hashtable

import (
	"iter"
	"math/bits"
)

// A Table maps keys to records. The zero value is empty.
type Table[K comparable, V any] struct {
	slots []Slot[K, V] // a power of two, at most half of them in use
	len   int
}

// A Slot is a key's place in a table. It is valid until the table next changes.
type Slot[K comparable, V any] struct {
	key  K
	hash uint32
	// Value is nil if the table lacks the key. Any other may be replaced, but not by nil.
	Value *V
}

// Len returns the number of keys.
func (t *Table[K, V]) Len() int { return t.len }

func (t *Table[K, V]) home(hash uint32) int {
	const golden = 0x9e3779b9
	return int(uint64(hash*golden) << bits.TrailingZeros(uint(len(t.slots))) >> 32)
}

// Find returns where a key is, or would go. Equal keys must come with equal hashes.
func (t *Table[K, V]) Find(key K, hash uint32) (index int, slot *Slot[K, V]) {
	if 2*t.len == len(t.slots) {
		t.grow()
	}
	for i := t.home(hash); ; i = (i + 1) & (len(t.slots) - 1) {
		switch s := &t.slots[i]; {
		case s.Value == nil:
			s.key, s.hash = key, hash
			return i, s
		case s.key == key:
			return i, s
		}
	}
}

// Add gives a value to the key that Find has just not found.
func (t *Table[K, V]) Add(index int, value *V) {
	t.slots[index].Value = value
	t.len++
}

// Remove takes out the key that Find has just found, and closes the gap with those
// that had to pass it.
func (t *Table[K, V]) Remove(gap int) {
	mask := len(t.slots) - 1
	for i := (gap + 1) & mask; t.slots[i].Value != nil; i = (i + 1) & mask {
		if (i-t.home(t.slots[i].hash))&mask >= (i-gap)&mask {
			t.slots[gap], gap = t.slots[i], i
		}
	}
	t.slots[gap].Value = nil
	t.len--
}

func (t *Table[K, V]) grow() {
	old := t.slots
	t.slots = make([]Slot[K, V], max(8, 2*len(old)))
	for _, moved := range old {
		if moved.Value != nil {
			_, s := t.Find(moved.key, moved.hash)
			s.Value = moved.Value
		}
	}
}

// All yields the keys and their values, in no particular order.
func (t *Table[K, V]) All() iter.Seq2[K, *V] {
	return func(yield func(K, *V) bool) {
		for _, s := range t.slots {
			if s.Value != nil && !yield(s.key, s.Value) {
				return
			}
		}
	}
}
