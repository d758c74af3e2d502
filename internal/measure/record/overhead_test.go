package record_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// BenchmarkLAMMPS alternates plain and recorded runs on two ranks, and reports the
// median of their ratios: for LAMMPS's own timing of its loop, and for the whole
// command, which when recorded is all of puppet-sim run, the prediction too.
func BenchmarkLAMMPS(b *testing.B) {
	sim := filepath.Join(testenv.Build(b, "", "cmd/puppet-sim"), "puppet-sim")
	b.Chdir(b.TempDir())
	command := openMPI.launch(b, 2, melt(b, openMPI, 2)...)
	write(b, "in.melt", setLine(read(b, "in.melt"), `run\s+\d+`, "run 1000"))
	useWholeCores(b)
	recorded := append([]string{sim, "run", "--"}, command...)
	mustRun(b, recorded...) // builds the recorder

	measure := func(command []string) (loop, whole float64) {
		start := time.Now()
		output := mustRun(b, command...)
		whole = time.Since(start).Seconds()
		match := regexp.MustCompile(`Loop time of (\S+)`).FindStringSubmatch(output)
		if match == nil {
			b.Fatalf("LAMMPS gave no time:\n%s", output)
		}
		loop, _ = strconv.ParseFloat(match[1], 64)
		return loop, whole
	}
	var loops, wholes []float64
	for b.Loop() {
		plainLoop, plainWhole := measure(command)
		loop, whole := measure(recorded)
		loops, wholes = append(loops, 100*(loop/plainLoop-1)), append(wholes, 100*(whole/plainWhole-1))
	}
	reportMedian(b, loops, "%-added-to-loop")
	reportMedian(b, wholes, "%-added-to-command")
}

// BenchmarkCall reports what recording adds to one non-blocking call and its part of a wait.
func BenchmarkCall(b *testing.B) {
	command := openMPI.habit(b, 1, "chatter", "200000")
	useWholeCores(b)
	nanoseconds := func(output string) float64 {
		n, err := strconv.ParseFloat(strings.Fields(output)[1], 64)
		if err != nil {
			b.Fatal(err)
		}
		return n
	}
	var added []float64
	for b.Loop() {
		added = append(added, nanoseconds(mustRecord(b, command...).stdout)-nanoseconds(mustRun(b, command...)))
	}
	reportMedian(b, added, "ns-added/call")
}

func useWholeCores(b *testing.B) {
	b.Setenv("OMPI_MCA_mpi_yield_when_idle", "0")
	b.Setenv("OMPI_MCA_hwloc_base_binding_policy", "core")
}

func reportMedian(b *testing.B, samples []float64, unit string) {
	slices.Sort(samples)
	n := len(samples)
	b.Logf("%s: quartiles %.1f and %.1f", unit, samples[n/4], samples[3*n/4])
	b.ReportMetric(samples[n/2], unit)
	b.ReportMetric(0, "ns/op")
}

// BenchmarkMemory sets a rank's peak memory in a long run against that in a short one.
func BenchmarkMemory(b *testing.B) {
	peak := func(rounds string) (kibibytes float64) {
		if _, err := fmt.Sscan(mustRecord(b, openMPI.habit(b, 1, "chatter", rounds)...).stdout, &kibibytes); err != nil {
			b.Fatal(err)
		}
		return kibibytes
	}
	var long, short float64
	for b.Loop() {
		long, short = long+peak("1000000"), short+peak("1000")
	}
	b.ReportMetric(long/short, "long/short")
}
