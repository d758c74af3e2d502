package tracelog

import (
	"iter"
	"slices"
)

// runs yields the first and last rank of each stretch that counts up by one.
func runs(ranks []Rank) iter.Seq2[Rank, Rank] {
	return func(yield func(first, last Rank) bool) {
		for start, i := 0, 0; i < len(ranks); i++ {
			if i+1 == len(ranks) || ranks[i+1] != ranks[i]+1 {
				if !yield(ranks[start], ranks[i]) {
					return
				}
				start = i + 1
			}
		}
	}
}

// appendRun adds the ranks from first to last, unless that makes more than
// there are in the log.
func appendRun(members []Rank, first, last Rank, ranks int) (_ []Rank, ok bool) {
	if len(members)+int(last-first) >= ranks {
		return nil, false
	}
	members = slices.Grow(members, int(last-first)+1)
	for rank := first; rank <= last; rank++ {
		members = append(members, rank)
	}
	return members, true
}

func appendRunText(b []byte, first, last Rank) []byte {
	if b = appendDecimal(b, first); last > first {
		b = appendDecimal(append(b, '-'), last)
	}
	return b
}
