package sweep

import (
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/puppet-sim/puppet/internal/analysis/summary"
	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/tracelog"
)

// relate compares each run with the smallest on its machine.
func (r *Results) relate() {
	if !r.isScaling {
		return
	}
	r.isWeak = r.growsWithRanks()
	for curve := range slices.Chunk(r.Runs, len(r.logs)) {
		for i := range curve {
			if curve[i].Time > 0 {
				curve[i].RelativeSpeedup = curve[0].Time.Seconds() / curve[i].Time.Seconds()
			}
		}
	}
	first := r.logs[0]
	for _, log := range r.logs[1:] {
		if a, b := summary.Program(first), summary.Program(log); a != b && a != "" && b != "" && nameLessRanks(first) != nameLessRanks(log) {
			r.Warnings = append(r.Warnings, fmt.Sprintf("%s is a run of %s and %s of %s; comparing their times gives no speedup of either",
				suggest.Printable(first.Name()), suggest.Quote(a), suggest.Printable(log.Name()), suggest.Quote(b)))
			return
		}
	}
}

// growsWithRanks reports whether the logs are weak scaling: at every size, all the
// compute has grown nearly as the ranks have, and so each rank's is much the same. That
// must hold with the I/O added too, which may be most of what the ranks divide.
func (r *Results) growsWithRanks() bool {
	const leastExponent = 0.75
	for curve := range slices.Chunk(r.Runs, len(r.logs)) {
		if slices.ContainsFunc(curve, func(run Run) bool { return run.compute == 0 }) {
			continue
		}
		return !slices.ContainsFunc(curve[1:], func(run Run) bool {
			first := curve[0]
			growth := min(run.compute/first.compute, (run.compute+run.io)/(first.compute+first.io))
			return growth < math.Pow(float64(run.Ranks)/float64(first.Ranks), leastExponent)
		})
	}
	return false
}

var numberInName = regexp.MustCompile(`[._-]?\d+`)

// nameLessRanks is for programs that are built for each rank count, as bt.A.4 and bt.A.9 are.
func nameLessRanks(log *tracelog.Log) string {
	return numberInName.ReplaceAllStringFunc(summary.Program(log), func(number string) string {
		if strings.TrimLeft(number, "._-0") == strconv.Itoa(log.Header().Ranks) {
			return ""
		}
		return number
	})
}
