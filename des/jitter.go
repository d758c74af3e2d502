package des

import (
	"math/rand/v2"

	"github.com/puppet-sim/puppet/internal/units"
)

// jitter makes handshakes' requests late by varying times. Two ranks that swap large
// messages then seldom act at one instant, so one's go-ahead can fall behind its data.
//
// Each pair of ranks has its own sequence of delays, so that a change elsewhere in
// the log or the model leaves them as they were.
type jitter struct{ requests map[[2]Rank]uint64 }

// next returns the delay of a request, which is spread evenly up to most.
func (j *jitter) next(e envelope, most Time) Time {
	if j.requests == nil {
		j.requests = map[[2]Rank]uint64{}
	}
	pair := [2]Rank{e.from, e.to}
	j.requests[pair]++
	share := rand.New(rand.NewPCG(uint64(e.from)<<32|uint64(e.to), j.requests[pair])).Float64()
	return units.Factor(share).Time(most)
}
