package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/puppet-sim/puppet/internal/base/plot"
	"github.com/puppet-sim/puppet/internal/measure/benchmark"
	"github.com/puppet-sim/puppet/internal/units"
)

// A checkedRow is a measurement, and what its replay on the model gives.
type checkedRow struct {
	benchmark.Row
	predicted units.Time
}

// relativeError is positive where the model is too slow.
func (c checkedRow) relativeError() float64 { return float64(c.predicted)/float64(c.Time) - 1 }

func (f *fitter) check() []checkedRow {
	var checked []checkedRow
	replay := func(d draft, rows []benchmark.Row) {
		for i, predicted := range f.predict(d, rows) {
			checked = append(checked, checkedRow{rows[i], predicted})
		}
	}
	// The skew was timed on all the nodes, so only rows on as many have it.
	all := slices.MaxFunc(f.table.Rows, func(a, b benchmark.Row) int { return a.Nodes - b.Nodes }).Nodes
	replay(f.draft, f.rows(func(r benchmark.Row) bool { return r.Nodes < all }))
	replay(f.draft.with(f.jitter()...), f.rows(func(r benchmark.Row) bool { return r.Nodes == all }))
	return checked
}

// misses returns the sizes of the errors, from the least up, and the row with the last.
func (m *MachineFit) misses() (sorted []float64, worst checkedRow) {
	for _, c := range m.checked {
		sorted = append(sorted, math.Abs(c.relativeError()))
	}
	worst = m.checked[slices.Index(sorted, slices.Max(sorted))]
	slices.Sort(sorted)
	return sorted, worst
}

// Accuracy says in a sentence how well the model gives back its measurements.
func (m *MachineFit) Accuracy() string {
	misses, worst := m.misses()
	return fmt.Sprintf("Replayed on this model, the %d measurements are off by %.1f%% in the median, nine in ten by at most %.0f%%, and at worst by %+.0f%% (%v).",
		len(misses), 100*Median(misses), 100*ninthDecile(misses), 100*worst.relativeError(), worst.Row)
}

// statedError gives predictions on the model their range. It is the same both ways: a
// program's mix of messages is not the benchmarks', so the side that they miss on says little.
func (m *MachineFit) statedError() section {
	misses, _ := m.misses()
	return sectionOf("The model gives back nine in ten measurements within this much.",
		fmt.Sprintf("calibration-error %.0f%%", math.Ceil(100*min(ninthDecile(misses), 1))))
}

func ninthDecile(sorted []float64) float64 { return sorted[(9*len(sorted)-1)/10] }

// isCrowded reports whether the times may be those of the system's scheduler, and not the network's.
func isCrowded(table *benchmark.Table) bool { return table.Crowding > 0.25 }

func blameCrowding(table *benchmark.Table) string {
	return fmt.Sprintf("a measuring rank waited for a core for %.0f%% of its time; measure again when the machine is idle, with a core for each rank", 100*table.Crowding)
}

func (m *MachineFit) doubts() (warnings []string) {
	const (
		unsteadySpread = 0.2
		poorMedian     = 0.25
	)
	unsteady := slices.DeleteFunc(slices.Clone(m.checked), func(c checkedRow) bool { return c.Spread <= unsteadySpread })
	if 10*len(unsteady) > len(m.checked) {
		worst := slices.MaxFunc(unsteady, func(a, b checkedRow) int { return cmp.Compare(a.Spread, b.Spread) })
		warnings = append(warnings, fmt.Sprintf("%d of %d measurements are unstable: their timings spread by over %.0f%%, at worst by %.0f%% (%v); "+
			"measure again when the machine is idle, or with more --batches", len(unsteady), len(m.checked), 100*unsteadySpread, 100*worst.Spread, worst.Row))
	}
	if misses, _ := m.misses(); Median(misses) > poorMedian {
		warnings = append(warnings, fmt.Sprintf("the model misses half of the measurements by over %.0f%%; see them with --plot", 100*poorMedian))
	}
	return warnings
}

// Figure shows the ping-pongs against the model, and the error of every measurement.
func (m *MachineFit) Figure() plot.Figure {
	var times, errors []plot.Series
	add := func(all *[]plot.Series, name string, style plot.Style, c checkedRow, y float64) {
		i := slices.IndexFunc(*all, func(s plot.Series) bool { return s.Name == name })
		if i < 0 {
			i, *all = len(*all), append(*all, plot.Series{Name: name, Style: style})
		}
		(*all)[i].Points = append((*all)[i].Points, plot.Point{X: float64(c.Bytes), Y: y})
	}
	bySize := slices.SortedStableFunc(slices.Values(m.checked), func(a, b checkedRow) int { return cmp.Compare(a.Bytes, b.Bytes) })
	for _, c := range bySize {
		if c.Kind == benchmark.PingPong {
			add(&times, "measured", plot.Dots, c, c.Time.Seconds())
			add(&times, "model", plot.Dots, c, c.predicted.Seconds())
		}
		add(&errors, string(c.Kind), plot.Dots, c, c.relativeError())
	}
	size := plot.Axis{Label: "message size", Unit: plot.Bytes, Log: true}
	return plot.Figure{Title: m.source, Panels: append([]plot.Panel{
		{Title: "Ping-pong", X: size, Y: plot.Axis{Label: "one-way time", Unit: plot.Seconds, Log: true}, Series: times},
		{Title: "Error of each measurement", X: size, Y: plot.Axis{Label: "model ÷ measured − 1", Unit: plot.Fraction}, Series: errors},
	}, fullNodePanels(bySize)...)}
}
