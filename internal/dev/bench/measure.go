package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"time"

	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/internal/measure/calibrate"
	"github.com/puppet-sim/puppet/internal/units"
)

// A bench gathers measurements. After a fault it does nothing, and err keeps the first.
type bench struct {
	ctx       context.Context
	console   *cli.Console
	dir       string
	logGOPSim string
	released  string

	measurements []*measurement
	targets      []target
	err          error
}

// A measurement is the medians of some runs of one command.
type measurement struct {
	workload, tool string
	runs           int
	wall, cpu      time.Duration
	memory         units.Bytes
	predicted      units.Time
}

// A tool is a command, and the pattern of the time and its unit in what it prints.
type tool struct {
	name       string
	command    []string
	prediction *regexp.Regexp
	unit       string // if the pattern has none
}

func (b *bench) path(name string) string {
	return filepath.Join(b.dir, strings.NewReplacer(" ", "-", ",", "").Replace(name))
}

// generate makes a file unless it is there.
func (b *bench) generate(path string, write func(io.Writer) error) {
	if _, err := os.Stat(path); err != nil && b.err == nil {
		b.err = wholefile.Write(path, write)
	}
}

func (b *bench) puppet(w workload.Workload, flags ...string) *measurement {
	return b.measure(w, b.today(w, flags...))
}

func (b *bench) today(w workload.Workload, flags ...string) tool {
	return b.puppetTool("puppet-sim", b.path("puppet-sim"), w, flags)
}

func (b *bench) puppetTool(name, program string, w workload.Workload, flags []string) tool {
	log := b.path(w.Name + ".plog")
	b.generate(log, w.Write)
	name = strings.ReplaceAll(strings.Join(append([]string{name}, flags...), " "), " --set ", ", ")
	return tool{name, append([]string{program, log}, flags...), regexp.MustCompile(`Predicted time +(.*)`), ""}
}

func (b *bench) measure(w workload.Workload, t tool) *measurement { return b.measureByTurns(w, t)[0] }

// measureByTurns repeats commands until they have had their share of time. They take
// turns, because a machine's speed drifts.
func (b *bench) measureByTurns(w workload.Workload, tools ...tool) (medians []*measurement) {
	const mostRuns, timeEach = 21, 12 * time.Second
	for _, t := range tools {
		fmt.Fprintf(b.console.Err, "%s: %s\n", w.Name, t.name)
	}
	runs := make([][]measurement, len(tools))
	for end := time.Now().Add(timeEach * time.Duration(len(tools))); b.err == nil && len(runs[0]) < mostRuns && time.Now().Before(end); {
		for i, t := range tools {
			var run measurement
			b.err = cmp.Or(b.err, b.runOnce(t, &run))
			runs[i] = append(runs[i], run)
		}
	}
	for i, t := range tools {
		m := &measurement{workload: w.Name, tool: t.name, runs: len(runs[i])}
		if b.err == nil {
			m.wall = medianOf(runs[i], func(r measurement) time.Duration { return r.wall })
			m.cpu = medianOf(runs[i], func(r measurement) time.Duration { return r.cpu })
			m.memory, m.predicted = medianOf(runs[i], func(r measurement) units.Bytes { return r.memory }), runs[i][0].predicted
		}
		medians = append(medians, m)
	}
	b.measurements = append(b.measurements, medians...)
	return medians
}

func medianOf[N ~int64](runs []measurement, figure func(measurement) N) N {
	var all []N
	for _, run := range runs {
		all = append(all, figure(run))
	}
	return calibrate.Median(all)
}

// runOnce goes through GNU time, because a child's peak memory is never read as
// less than its parent's.
func (b *bench) runOnce(t tool, m *measurement) error {
	peakFile := b.path("peak")
	cmd := exec.CommandContext(b.ctx, "time", append([]string{"-f", "%M", "-o", peakFile}, t.command...)...)
	start := time.Now()
	output, err := cmd.CombinedOutput()
	m.wall = time.Since(start)
	match := t.prediction.FindSubmatch(output)
	if err != nil || match == nil {
		return fmt.Errorf("%s gave no prediction (%v):\n%s", strings.Join(cmd.Args, " "), cmd.ProcessState, output[max(0, len(output)-2000):])
	}
	m.cpu = cmd.ProcessState.UserTime() + cmd.ProcessState.SystemTime()
	m.predicted, err = units.ParseTime(string(match[1]) + t.unit)
	peak, readErr := os.ReadFile(peakFile)
	kibibytes, parseErr := strconv.ParseInt(strings.TrimSpace(string(peak)), 10, 64)
	m.memory = units.KiB.Times(kibibytes)
	return errors.Join(err, readErr, parseErr)
}
