package des

import (
	"context"
	"fmt"
	"slices"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// A log has a test that succeeded as a wait. If the send was eager in the recording and
// is not in the model, that wait can deadlock, where the program would have found the
// send unfinished and gone on. A replay that has deadlocked so is done again, and passes
// those tests.

// passTest lets a stream go on from a test of a large send, which then ends by itself.
func (x *rules) passTest(send *request, name requestName) {
	x.tally.passedTests++
	x.timeline.cutShort(send, name)
	x.requests.abandon(send)
}

// testsLargeSends reports whether some rank both starts a send above the eager limit
// and tests a request. It leaves the faults of a log to the replay.
func testsLargeSends(ctx context.Context, log *tracelog.Log, placed *placement.Placement) bool {
	limit := placed.Channels[collective.PointToPoint].EagerLimit
	if limit == units.Unlimited {
		return false
	}
	var e tracelog.Entry
	reader := log.NewReader()
	for rank := Rank(0); int(rank) < log.Header().Ranks && ctx.Err() == nil; rank++ {
		starts, tests := false, false
		for _, thread := range slices.Concat([]tracelog.Thread{0}, log.Forked(rank)) {
			for cursor := log.StartThread(rank, thread); reader.Next(&cursor, &e) == nil; {
				starts = starts || e.Call.IsSend() && e.Nonblocking && e.Bytes > limit
				tests = tests || e.Call == tracelog.Wait && e.Any
				if starts && tests {
					return true
				}
			}
		}
	}
	return false
}

func (r *replay) passedTestWarnings() []string {
	var count int64
	for _, w := range r.workers {
		count += w.tally.passedTests
	}
	if count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("sends above the eager limit that the program tested were not waited for, since that would deadlock; "+
		"if it repeats such a test until it succeeds, it deadlocks on this machine (%d)", count)}
}
