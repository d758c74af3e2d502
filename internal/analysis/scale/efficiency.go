package scale

import (
	"fmt"
	"math"
	"slices"
)

// rate gives each run its speedup and efficiency.
func (s *Study) rate() {
	base := s.Recorded[0]
	for _, runs := range [][]Run{s.Recorded, s.Predictions} {
		for i := range runs {
			r := &runs[i]
			if r.Efficiency = base.Seconds / r.Seconds; !s.Weak {
				r.Efficiency *= float64(base.Ranks) / float64(r.Ranks)
			}
			r.Speedup = r.Efficiency * float64(r.Ranks)
		}
	}
}

// efficiencyAt returns the run's efficiency if it took another time.
func (r Run) efficiencyAt(seconds float64) float64 { return r.Efficiency * r.Seconds / seconds }

// HalfEfficiency returns about where the efficiency first falls below 50%, between the runs
// on either side, or 0 if it never does.
func (s *Study) HalfEfficiency() (ranks int) {
	return s.halfEfficiency(func(r Run) float64 { return r.Efficiency })
}

func (s *Study) halfEfficiency(efficiency func(Run) float64) (ranks int) {
	runs := s.Runs()
	i := slices.IndexFunc(runs, func(r Run) bool { return efficiency(r) < 0.5 })
	if i < 0 {
		return 0
	}
	// What is lost, 1/efficiency - 1, tends to be a power of the rank count, and here is 1.
	above, below := runs[i-1], runs[i]
	lostAbove, lostBelow := 1/efficiency(above)-1, 1/efficiency(below)-1
	const slight = 0.01
	if lostAbove < slight {
		return above.Ranks + int(math.Ceil(float64(below.Ranks-above.Ranks)*(1-lostAbove)/(lostBelow-lostAbove)))
	}
	part := math.Log(lostAbove) / math.Log(lostAbove/lostBelow)
	return int(math.Ceil(float64(above.Ranks) * math.Pow(float64(below.Ranks)/float64(above.Ranks), part)))
}

// describeEfficiency says where it falls below 50%, and how far the ranges leave that open.
func (s *Study) describeEfficiency() string {
	runs := s.Runs()
	largest := runs[len(runs)-1].Ranks
	text := fmt.Sprintf("stays above 50%% up to %d ranks", largest)
	if ranks := s.HalfEfficiency(); ranks > 0 {
		text = fmt.Sprintf("falls below 50%% at about %d ranks", ranks)
	}
	earliest := s.halfEfficiency(func(r Run) float64 { return r.efficiencyAt(r.Most) })
	latest := s.halfEfficiency(func(r Run) float64 { return r.efficiencyAt(r.Least) })
	switch {
	case earliest == latest:
		return text
	case latest == 0:
		return fmt.Sprintf("%s; within the ranges, it may fall anywhere from %d to beyond %d", text, earliest, largest)
	}
	return fmt.Sprintf("%s; within the ranges, it may fall anywhere from %d to %d", text, earliest, latest)
}
