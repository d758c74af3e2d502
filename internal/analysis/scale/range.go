package scale

import (
	"math"

	"github.com/puppet-sim/puppet/internal/analysis/noise"
)

// A margin is the factors by which a time may be too long, and too short.
type margin struct{ below, above float64 }

func marginOf(e *noise.Estimate) margin {
	return margin{float64(e.Time) / float64(max(e.Low, 1)), float64(e.High) / float64(max(e.Time, 1))}
}

// missOf returns the factor between two times, which is at least 1.
func missOf(a, b float64) float64 { return max(a/b, b/a) }

// setRanges widens what the check allows by the doubts that it cannot see.
func (p *predictor) setRanges() {
	inherited := p.Recorded[len(p.Recorded)-1].margin
	for i := range p.Predictions {
		r := &p.Predictions[i]
		least, most := p.allowed(*r)
		excerpt := max(r.excerptMiss, 1)
		r.Least, r.Most = least/excerpt/max(r.margin.below, inherited.below), most*excerpt*max(r.margin.above, inherited.above)
	}
}

// allowed returns the times that a run may take, for each thing that the check's miss may mean.
func (p *predictor) allowed(r Run) (least, most float64) {
	c, largest := p.Check, p.Recorded[len(p.Recorded)-1]
	miss := missOf(c.Predicted[r.Method], c.Seconds)
	if r.Method == Fitted || noise.IsRecording(p.largest()) {
		const drift = 1.05 // between two recordings of one run, so a closer check is luck
		miss = max(miss, drift)
	}

	// It may be a trend, which compounds each time that the check's step fits into the distance.
	steps := math.Log(float64(r.Ranks)/float64(c.Ranks)) / math.Log(float64(c.Ranks)/float64(c.From))
	const gentlest, widest = 1.01, 1e3
	trend := min(math.Pow(max(miss, gentlest), max(steps, 1)), widest)

	// It may be a cost that stays as the rest shrinks, and that the laws have invented or missed.
	cost := (miss - 1) * c.Seconds
	perfect := c.Seconds * float64(c.Ranks) / float64(r.Ranks)
	least, most = min(r.Seconds/trend, max(r.Seconds-min(cost, r.compute), perfect)), max(r.Seconds*trend, r.Seconds+cost)

	// A fit shrinks the waiting with the compute, but a last task or a latency does not shrink.
	if r.Method == Fitted {
		most = max(most, r.compute+largest.Seconds-largest.compute)
	}
	return least, most
}
