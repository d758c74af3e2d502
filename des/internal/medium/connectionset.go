package medium

import "math/bits"

// A connectionSet is one rank's open connections, in a hash table by their receivers.
// A map would cost more than all else that a short message needs.
type connectionSet[C any] struct {
	slots []slot[C] // a power of two, at most half of them in use
	open  int
}

type slot[C any] struct {
	receiver   int32
	connection *C // nil if the slot is free
}

// home returns where the search for a receiver begins. Neighbouring ranks share a
// cache line, and their groups are scattered so that no stride makes long runs.
func (s *connectionSet[C]) home(receiver int32) int {
	const golden, together = 0x9e3779b9, 4
	group := uint64(uint32(receiver)/together*golden) << bits.TrailingZeros(uint(len(s.slots))) >> 32
	return int(group) ^ int(uint32(receiver)%together)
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
	if s.open == 0 {
		return nil
	}
	return s.slots[s.search(receiver)].connection
}

// add takes a receiver that the set does not have.
func (s *connectionSet[C]) add(receiver int32, c *C) {
	if 2*s.open == len(s.slots) {
		old := s.slots
		s.slots = make([]slot[C], max(8, 4*len(old)))
		for _, moved := range old {
			if moved.connection != nil {
				s.slots[s.search(moved.receiver)] = moved
			}
		}
	}
	s.slots[s.search(receiver)] = slot[C]{receiver, c}
	s.open++
}

// remove closes the gap with those that had to pass it.
func (s *connectionSet[C]) remove(receiver int32) {
	gap, mask := s.search(receiver), len(s.slots)-1
	for i := (gap + 1) & mask; s.slots[i].connection != nil; i = (i + 1) & mask {
		if (i-s.home(s.slots[i].receiver))&mask >= (i-gap)&mask {
			s.slots[gap], gap = s.slots[i], i
		}
	}
	s.slots[gap] = slot[C]{}
	s.open--
}

// withIndex lengthens a list with zeros until it has an index.
func withIndex[T any, I ~int32](list []T, index I) []T {
	if missing := int(index) + 1 - len(list); missing > 0 {
		return append(list, make([]T, missing)...)
	}
	return list
}
