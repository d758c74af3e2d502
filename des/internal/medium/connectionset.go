package medium

import "github.com/puppet-sim/puppet/des/internal/hashtable"

// A connectionSet is one rank's open connections, by their receivers.
type connectionSet[C any] struct {
	// The lowest receivers index a list, which grows with the number of connections. So a
	// rank that sends to most others ends up with nothing to search.
	lowest []*C
	others hashtable.Table[int32, C]
	open   int
}

func (s *connectionSet[C]) find(receiver int32) *C {
	if int(receiver) < len(s.lowest) {
		return s.lowest[receiver]
	}
	_, slot := s.others.Find(receiver, uint32(receiver))
	return slot.Value
}

// add takes a receiver that the set does not have.
func (s *connectionSet[C]) add(receiver int32, c *C) {
	const few, listedForEach = 32, 16
	s.open++
	if s.others.Len() >= few && listedForEach*s.open >= 2*len(s.lowest) {
		others := s.others
		s.lowest, s.others = withIndex(s.lowest, int32(listedForEach*s.open-1)), hashtable.Table[int32, C]{}
		for receiver, c := range others.All() {
			s.put(receiver, c)
		}
	}
	s.put(receiver, c)
}

func (s *connectionSet[C]) put(receiver int32, c *C) {
	if int(receiver) < len(s.lowest) {
		s.lowest[receiver] = c
	} else {
		index, _ := s.others.Find(receiver, uint32(receiver))
		s.others.Add(index, c)
	}
}

func (s *connectionSet[C]) remove(receiver int32) {
	s.open--
	if int(receiver) < len(s.lowest) {
		s.lowest[receiver] = nil
	} else {
		index, _ := s.others.Find(receiver, uint32(receiver))
		s.others.Remove(index)
	}
}

// withIndex lengthens a list with zeros until it has an index.
func withIndex[T any, I ~int32](list []T, index I) []T {
	if missing := int(index) + 1 - len(list); missing > 0 {
		return append(list, make([]T, missing)...)
	}
	return list
}
