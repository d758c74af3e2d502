// Package sweep replays logs on many machines at once, and presents the results
// as a table, CSV, JSON or a page of curves. docs/sweep.md describes its use.
package sweep

import (
	"fmt"
	"strings"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/tracelog"
)

// Results are the runs of a sweep: by machine, in the plan's order, then by log.
type Results struct {
	Runs []Run
	// Warnings are those of all the runs, each given once.
	Warnings []string

	plan      *Plan
	logs      []*tracelog.Log
	isScaling bool // as in a Job
	// isWeak says that the work grows with the ranks. The ratio of two times is then an efficiency.
	isWeak bool
}

// A Run is one log's replay on one machine. If it has an Err, it has no figures.
type Run struct {
	Log    string
	Ranks  int
	Model  string
	Values []string // one for each variation
	Err    error

	Time        des.Time
	Speedup     float64 // scaled: the run's own serial time over its time
	Utilization float64
	// RelativeSpeedup is the time of the smallest log on the same machine over
	// this one's. It is 0 where there is none.
	RelativeSpeedup float64

	warnings    []string
	compute, io float64 // of all ranks, in seconds
}

func (r *Results) gatherWarnings() {
	seen := map[string]bool{}
	for _, run := range r.Runs {
		for _, warning := range run.warnings {
			if len(r.logs) > 1 {
				warning = suggest.Printable(run.Log) + ": " + warning
			}
			if !seen[warning] {
				seen[warning], r.Warnings = true, append(r.Warnings, warning)
			}
		}
	}
}

// failures counts the runs that have an error.
func (r *Results) failures() (count int) {
	for _, run := range r.Runs {
		if run.Err != nil {
			count++
		}
	}
	return count
}

// Err describes the runs that failed, and is nil if none did.
func (r *Results) Err() error {
	const mostShown = 3
	var shown []string
	for i := range r.Runs {
		if run := &r.Runs[i]; run.Err != nil && len(shown) < mostShown {
			shown = append(shown, fmt.Sprintf("%s: %v", suggest.Printable(describe(run, r.varying())), run.Err))
		}
	}
	if shown == nil {
		return nil
	}
	failures := r.failures()
	if failures > mostShown {
		shown = append(shown, fmt.Sprintf("and %d more, which --json and --csv list", failures-mostShown))
	}
	return fmt.Errorf("%d of the %d runs failed:\n%s", failures, len(r.Runs), strings.Join(shown, "\n"))
}
