package main

import (
	"bytes"
	"fmt"
	"io"
	"time"

	"github.com/puppet-sim/puppet/internal/units"
)

// A target is a figure that the project means to reach.
type target struct {
	what, bound string
	measured    float64
	met         bool
}

func (b *bench) atLeast(bound, measured float64, format string, args ...any) {
	b.targets = append(b.targets, target{fmt.Sprintf(format, args...), fmt.Sprint("≥ ", bound), measured, measured >= bound})
}

func (b *bench) atMost(bound, measured float64, format string, args ...any) {
	b.targets = append(b.targets, target{fmt.Sprintf(format, args...), fmt.Sprint("≤ ", bound), measured, measured <= bound})
}

func (b *bench) print(w io.Writer) error {
	var text bytes.Buffer
	short := func(d time.Duration) string { return units.FormatSeconds(d.Seconds()) }
	fmt.Fprintln(&text, "| Workload | Tool | Runs | Wall | CPU | Memory | Predicts |\n|---|---|--:|--:|--:|--:|--:|")
	for _, m := range b.measurements {
		fmt.Fprintf(&text, "| %s | %s | %d | %s | %s | %v | %v |\n",
			m.workload, m.tool, m.runs, short(m.wall), short(m.cpu), m.memory, m.predicted)
	}
	fmt.Fprintln(&text, "\n| Figure | Measured | Target | |\n|---|--:|--:|---|")
	for _, t := range b.targets {
		verdict := "**missed**"
		if t.met {
			verdict = "met"
		}
		fmt.Fprintf(&text, "| %s | %.4g | %s | %s |\n", t.what, t.measured, t.bound, verdict)
	}
	_, err := text.WriteTo(w)
	return err
}
