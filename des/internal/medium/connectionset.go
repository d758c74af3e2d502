package medium

import (
	"math/bits"

	"github.com/puppet-sim/puppet/internal/base/prefetch"
)

// A connectionSet is one rank's open connections, by their receivers. A map would cost
// more than all else that a short message needs.
type connectionSet[C any] struct {
	// The lowest receivers index a list, which grows with the number of connections. So a
	// rank that sends to most others ends up with nothing to search.
	lowest []*C
	slots  []slot[C] // a hash table of the rest: a power of two, at most half in use
	hashed int
	open   int
}

type slot[C any] struct {
	receiver   int32
	connection *C // nil if the slot is free
}

// home returns where the search for a receiver begins.
func (s *connectionSet[C]) home(receiver int32) int {
	const golden = 0x9e3779b9
	return int(uint64(uint32(receiver)*golden) << bits.TrailingZeros(uint(len(s.slots))) >> 32)
}

// search returns a receiver's slot, or the free one where it belongs.
func (s *connectionSet[C]) search(receiver int32) int {
	i := s.home(receiver)
	for s.slots[i].connection != nil && s.slots[i].receiver != receiver {
		i = (i + 1) & (len(s.slots) - 1)
	}
	return i
}

func (s *connectionSet[C]) find(receiver int32) *C {
	switch {
	case int(receiver) < len(s.lowest):
		return s.lowest[receiver]
	case s.hashed == 0:
		return nil
	}
	return s.slots[s.search(receiver)].connection
}

// add takes a receiver that the set does not have.
func (s *connectionSet[C]) add(receiver int32, c *C) {
	s.open++
	if int(receiver) >= len(s.lowest) && 2*s.hashed == len(s.slots) {
		s.grow()
	}
	s.put(receiver, c)
}

func (s *connectionSet[C]) put(receiver int32, c *C) {
	if int(receiver) < len(s.lowest) {
		s.lowest[receiver] = c
	} else {
		s.slots[s.search(receiver)] = slot[C]{receiver, c}
		s.hashed++
	}
}

func (s *connectionSet[C]) grow() {
	const few, listedForEach = 16, 16
	if s.open > few {
		s.lowest = withIndex(s.lowest, int32(listedForEach*s.open))
	}
	old := s.slots
	s.slots, s.hashed = make([]slot[C], max(8, 4*len(old))), 0
	for _, moved := range old {
		if moved.connection != nil {
			s.put(moved.receiver, moved.connection)
		}
	}
}

// prefetch prepares for a receiver's removal.
func (s *connectionSet[C]) prefetch(receiver int32) {
	if int(receiver) < len(s.lowest) {
		prefetch.Start(&s.lowest[receiver])
	}
}

// remove closes the gap in the hash table with those that had to pass it.
func (s *connectionSet[C]) remove(receiver int32) {
	s.open--
	if int(receiver) < len(s.lowest) {
		s.lowest[receiver] = nil
		return
	}
	gap, mask := s.search(receiver), len(s.slots)-1
	for i := (gap + 1) & mask; s.slots[i].connection != nil; i = (i + 1) & mask {
		if (i-s.home(s.slots[i].receiver))&mask >= (i-gap)&mask {
			s.slots[gap], gap = s.slots[i], i
		}
	}
	s.slots[gap] = slot[C]{}
	s.hashed--
}

// withIndex lengthens a list with zeros until it has an index.
func withIndex[T any, I ~int32](list []T, index I) []T {
	if missing := int(index) + 1 - len(list); missing > 0 {
		return append(list, make([]T, missing)...)
	}
	return list
}
