package main

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/measure/calibrate"
)

// A prediction is a time and its range in seconds, as puppet-sim gives them.
type prediction struct {
	Time  float64    `json:"time_s"`
	Range [2]float64 `json:"time_range_s"`
}

// A result is what is known of one row. Its times are in seconds.
type result struct {
	row
	real      []float64
	predicted prediction
	peers     map[string]float64 // by name; none for a peer that cannot replay the row
}

// percentError compares a time with the median real run.
func (r result) percentError(seconds float64) float64 {
	return 100 * (seconds/calibrate.Median(r.real) - 1)
}

func (r result) isInRange() bool {
	median := calibrate.Median(r.real)
	return r.predicted.Range[0] <= median && median <= r.predicted.Range[1]
}

// percentRange is half the range's width.
func (r result) percentRange() float64 {
	return 50 * (r.predicted.Range[1] - r.predicted.Range[0]) / r.predicted.Time
}

// A table is some results under a title.
type table struct {
	title   string
	results []result
}

// peers names those that replayed any of the rows.
func (t table) peers() (names []string) {
	for _, r := range t.results {
		for name := range r.peers {
			names = append(names, name)
		}
	}
	slices.Sort(names)
	return slices.Compact(names)
}

func (t table) String() string {
	peers := t.peers()
	lines := [][]string{append([]string{"Program", "Real, ms", "Predicted, ms", "Error", "In range"}, peers...)}
	for _, r := range t.results {
		cells := []string{
			"`" + r.command + "`",
			milliseconds(calibrate.Median(r.real), slices.Min(r.real), slices.Max(r.real)),
			milliseconds(r.predicted.Time, r.predicted.Range[0], r.predicted.Range[1]),
			fmt.Sprintf("%+.1f%%", r.percentError(r.predicted.Time)),
			map[bool]string{true: "yes", false: "no"}[r.isInRange()],
		}
		for _, name := range peers {
			cell := "–"
			if seconds, ok := r.peers[name]; ok {
				cell = fmt.Sprintf("%+.1f%%", r.percentError(seconds))
			}
			cells = append(cells, cell)
		}
		lines = append(lines, cells)
	}
	return markdown(t.title, lines)
}

func milliseconds(middle, low, high float64) string {
	return fmt.Sprintf("%.0f (%.0f–%.0f)", 1000*middle, 1000*low, 1000*high)
}

// tolerance is the error, in percent, up to which a prediction counts as close.
const tolerance = 15

// summary gives each table a line, and one more for each of its peers.
func summary(tables []table) string {
	lines := [][]string{{"Rows", "Simulator", "Median error", "Worst", fmt.Sprintf("Within %d%%", tolerance), "In range", "Median range"}}
	for _, t := range tables {
		var errors, ranges []float64
		peerErrors := map[string][]float64{}
		for _, r := range t.results {
			errors, ranges = append(errors, r.percentError(r.predicted.Time)), append(ranges, r.percentRange())
			for name, seconds := range r.peers {
				peerErrors[name] = append(peerErrors[name], r.percentError(seconds))
			}
		}
		if errors == nil {
			continue
		}
		lines = append(lines, slices.Concat([]string{t.title, "PUPPET"}, errorCells(errors),
			[]string{howMany(t.results, result.isInRange), fmt.Sprintf("±%.1f%%", calibrate.Median(ranges))}))
		for _, name := range t.peers() {
			lines = append(lines, slices.Concat([]string{"", name}, errorCells(peerErrors[name]), []string{"", ""}))
		}
	}
	return markdown("Summary", lines)
}

func errorCells(percents []float64) []string {
	var sizes []float64
	for _, p := range percents {
		sizes = append(sizes, math.Abs(p))
	}
	return []string{
		fmt.Sprintf("%.1f%%", calibrate.Median(sizes)), fmt.Sprintf("%.0f%%", slices.Max(sizes)),
		howMany(sizes, func(size float64) bool { return size <= tolerance }),
	}
}

func howMany[T any](all []T, counts func(T) bool) string {
	count := 0
	for _, each := range all {
		if counts(each) {
			count++
		}
	}
	return fmt.Sprintf("%d of %d", count, len(all))
}

// markdown makes a table whose first line is its heading.
func markdown(title string, lines [][]string) string {
	rule := append([]string{"---"}, slices.Repeat([]string{"--:"}, len(lines[0])-1)...)
	text := "### " + title + "\n\n"
	for _, cells := range slices.Insert(lines, 1, rule) {
		text += "| " + strings.Join(cells, " | ") + " |\n"
	}
	return text
}
