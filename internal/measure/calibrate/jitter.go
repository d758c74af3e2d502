package calibrate

import (
	"math"

	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/measure/benchmark"
	"github.com/puppet-sim/puppet/internal/units"
)

// jitter gives the range of delays of which two differ by the measured skew, in the
// median. There is none if ranks keep in step to within the time of a small message,
// or if large messages need no go-ahead that could fall behind data.
func (f *fitter) jitter() draft {
	const medianDifference = 1 - math.Sqrt2/2
	trips, progress := pointsOf(f.table.Select(benchmark.PingPong, 2, 1)), f.table.Progress
	if len(trips) == 0 || progress == nil || *progress != placement.InCalls || f.table.Skew <= rising(trips)[0].Time {
		return nil
	}
	most := units.Factor(1 / medianDifference).Time(f.table.Skew)
	return draft{sectionOf("From how far out of step ranks left a barrier.", "handshake-jitter "+formatTime(float64(most)))}
}
