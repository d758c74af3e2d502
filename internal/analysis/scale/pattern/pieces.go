package pattern

import (
	"slices"

	"github.com/puppet-sim/puppet/tracelog"
)

// findReceivers gives the next step its receivers, if most of its pieces are empty. It
// fails if no rules say which.
func (p parser) findReceivers(s step) bool {
	along := s.comm.span(p.grid)
	empty, pieces := 0, 0
	for rank := range p.places {
		for _, piece := range p.head(rank).pieces {
			if pieces++; piece == 0 {
				empty++
			}
		}
	}
	if !s.kind.IsCollective() || 2*empty <= pieces || empty == pieces {
		return true
	}
	for rank := range p.places {
		me := &p.places[rank]
		for position, piece := range p.head(rank).pieces {
			other := p.grid.member(along, me, position)
			if piece == 0 || slices.ContainsFunc(s.receivers, func(r peer) bool { return r.of(p.grid, me) == other }) {
				continue
			}
			rules := peersGiving(p.grid, me, other)
			i := slices.IndexFunc(rules, func(r peer) bool { return p.hasPieceFor(s, r) })
			if i < 0 {
				return false
			}
			s.receivers = append(s.receivers, rules[i])
		}
	}
	return true
}

// hasPieceFor reports whether each caller's next call has something for a peer.
func (a *alignment) hasPieceFor(s step, r peer) bool {
	along := s.comm.span(a.grid)
	for rank := range a.places {
		me := &a.places[rank]
		other := r.of(a.grid, me)
		if _, _, calls := s.rule.on(a.grid, me); !calls || other == nobody {
			continue
		}
		it := &a.places[other]
		if a.grid.lineIndex(along, it) != a.grid.lineIndex(along, me) || a.head(rank).piece(a.grid.position(along, it)) == 0 {
			return false
		}
	}
	return true
}

// sendsOnlyTo reports whether the pieces that are not empty are those of a step's receivers.
func (a *alignment) sendsOnlyTo(s step) bool {
	along := s.comm.span(a.grid)
	for rank := range a.places {
		me := &a.places[rank]
		if _, _, calls := s.rule.on(a.grid, me); !calls {
			continue
		}
		for position := range a.grid.length(along) {
			other := a.grid.member(along, me, position)
			if receives := slices.ContainsFunc(s.receivers, func(r peer) bool { return r.of(a.grid, me) == other }); receives != (a.head(rank).piece(position) > 0) {
				return false
			}
		}
	}
	return true
}

// pieces returns a rank's list for a collective, made from its donor's.
func (w *rankWriter) pieces(s *plannedStep, donor *call) []tracelog.Bytes {
	seen, along := w.largest, s.comm.span(w.grid)
	n, seenN := w.grid.length(along), seen.grid.length(along)
	pieces := slices.Grow(w.list[:0], n)[:n]
	w.list = pieces
	scaled := func(position int) tracelog.Bytes { return w.size(float64(donor.piece(position)) * s.sizeFactor) }
	if s.receivers == nil {
		own, seenOwn := w.grid.position(along, &w.me), seen.grid.position(along, w.donor)
		for position := range pieces {
			// Only a rank's piece for itself is like the donor's for itself.
			from := position % seenN
			if from == seenOwn {
				from = (from + 1) % seenN
			}
			pieces[position] = scaled(from)
		}
		pieces[own] = scaled(seenOwn)
		return pieces
	}
	clear(pieces)
	for _, r := range s.receivers {
		other := r.of(w.grid, &w.me)
		if other == nobody {
			continue
		}
		it, piece := w.grid.place(other), w.size(s.size)
		if seenOther := r.of(seen.grid, w.donor); seenOther != nobody {
			piece = scaled(seen.grid.position(along, &seen.places[seenOther]))
		}
		pieces[w.grid.position(along, &it)] = piece
	}
	return pieces
}
