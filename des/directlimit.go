package des

import (
	"fmt"

	"github.com/puppet-sim/puppet/internal/machine/collective"
)

// A direct collective in which each member sends to each starts all its messages
// at once. Unless it can be an [exchange], every one of them takes memory, and a
// directLimit refuses too many.
type directLimit struct {
	most     int64
	underWay int64
	// adds counts all collectives in progress together. Rank by rank, that sum would
	// depend on the threads.
	adds bool
	// overstates holds where ranks run ahead, and so may be in collectives that never meet in time.
	overstates bool
}

func newDirectLimit(r *replay) directLimit {
	// A message takes about 100 bytes, or up to 1 kB if it must keep its place in
	// time or on a path.
	if r.needsOneWorker() {
		return directLimit{most: 1 << 22, adds: r.order != rankByRank, overstates: r.order == aheadOfMedia}
	}
	return directLimit{most: 1 << 25}
}

// reserveDirect counts a member's messages in. It refuses a collective that is too
// large at its first member, before any memory is spent on it.
func (x *collectives) reserveDirect(s *stream, m *member, call *collectiveCall) bool {
	limit, routine, members := &x.direct, call.routine, x.mirrors.membersOf(m.operation.comm)
	all, instead := collective.AllAtOnce(routine, members)
	each := all / int64(members)
	if x.mirrors.within != nil {
		all = each * int64(m.operation.comm.size)
	}
	if limit.adds {
		m.reserved = each
		limit.underWay += m.reserved
	}
	if limit.overstates && all <= limit.most && limit.underWay > limit.most {
		x.status.fail(errNeedsTimeOrder)
		return false
	}
	all = max(all, limit.underWay)
	if all <= limit.most {
		return true
	}
	advice := fmt.Sprintf("add --set 'algorithm %v for %v'", instead, routine)
	if x.observed && x.canExchange(call) {
		advice += ", or ask for no trace or report"
	}
	x.status.failAt(s, "direct %v on %d ranks would have at least %d messages under way at once, past the limit of %d; %s",
		routine, members, all, limit.most, advice)
	return false
}
