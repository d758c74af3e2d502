package main

import (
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
	return b.measure(w, b.puppetTool("puppet-sim", b.path("puppet-sim"), w, flags))
}

func (b *bench) puppetTool(name, program string, w workload.Workload, flags []string) tool {
	log := b.path(w.Name + ".plog")
	b.generate(log, w.Write)
	name = strings.ReplaceAll(strings.Join(append([]string{name}, flags...), " "), " --set ", ", ")
	return tool{name, append([]string{program, log}, flags...), regexp.MustCompile(`Predicted time +(.*)`), ""}
}

// measure repeats a command until it has had its share of time.
func (b *bench) measure(w workload.Workload, t tool) *measurement {
	const mostRuns, timeEach = 21, 12 * time.Second
	m := &measurement{workload: w.Name, tool: t.name}
	fmt.Fprintf(b.console.Err, "%s: %s\n", w.Name, t.name)
	var walls, cpus []time.Duration
	var memories []units.Bytes
	for start := time.Now(); b.err == nil && m.runs < mostRuns && time.Since(start) < timeEach; m.runs++ {
		b.err = b.runOnce(t, m)
		walls, cpus, memories = append(walls, m.wall), append(cpus, m.cpu), append(memories, m.memory)
	}
	if b.err == nil {
		m.wall, m.cpu, m.memory = calibrate.Median(walls), calibrate.Median(cpus), calibrate.Median(memories)
		b.measurements = append(b.measurements, m)
	}
	return m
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
