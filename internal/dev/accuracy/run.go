package main

import (
	"bytes"
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

// source is this package's folder, from the top of the checkout.
const source = "./internal/dev/accuracy/"

// build makes every Go program twice: to record in one process, and to run over MPI.
func (b bench) build(ctx context.Context) error {
	b.say("building")
	programs := []string{"./examples/mergesort", "./examples/cholesky", "./examples/blas", "./examples/halo", source + "kernels"}
	// A tight loop's speed depends on where it falls in a cache line, so both builds must agree on that.
	build := []string{"go", "build", "-ldflags=-funcalign=64", "-o"}
	for _, command := range [][]string{
		slices.Concat(build, []string{b.path("plain") + "/", "./cmd/puppet-sim", "./cmd/puppet-eval", "./cmd/combine-logs"}, programs),
		slices.Concat(build, []string{b.path("mpi") + "/", "-tags", "mpi"}, programs),
		{"mpicc", "-O2", "-shared", "-fPIC", "-o", b.path("mpi", "stopwatch.so"), source + "stopwatch/stopwatch.c", "-ldl"},
	} {
		if _, err := output(ctx, command...); err != nil {
			return err
		}
	}
	return nil
}

// launch returns the command that runs a program on the suite's machine.
func (s suite) launch(program ...string) []string {
	command := append([]string{"mpirun", "-n", strconv.Itoa(s.ranks)}, program...)
	if s.rate != "" {
		return append([]string{"env", "RATE=" + s.rate, source + "cluster.sh", strconv.Itoa(s.ranks)}, command...)
	}
	return command
}

func (b bench) model(s suite) string { return b.path(s.name, "machine.model") }

func (b bench) log(s suite, r row, repeat int) string {
	return b.path(s.name, fmt.Sprintf("%s-%d.plog", r.name, repeat+1))
}

// times is the file of a row's real times, in seconds.
func (b bench) times(s suite, r row) string { return b.path(s.name, r.name+".json") }

func (b bench) calibrate(ctx context.Context, s suite) error {
	b.say("%s: calibrating", s.name)
	if err := os.MkdirAll(b.path(s.name), 0o777); err != nil {
		return err
	}
	command := []string{b.path("plain", "puppet-eval"), "-o", b.model(s), "--plot", b.path(s.name, "fit.svg"), "--table", b.path(s.name, "machine.csv"), "--"}
	_, err := output(ctx, append(command, s.launch()...)...)
	return err
}

// run takes the real times. Where compute sets the pace it alternates them with
// recordings, so that both see the same drift in the machine's speed.
func (b bench) run(ctx context.Context, s suite, repeats int) error {
	if err := os.MkdirAll(b.path(s.name), 0o777); err != nil {
		return err
	}
	for _, r := range s.rows {
		if err := os.RemoveAll(b.times(s, r)); err != nil { // old times must not meet new logs
			return err
		}
		if err := b.prepare(ctx, s, r); err != nil {
			return err
		}
		seconds := make([]float64, repeats)
		for i := range seconds {
			var err error
			if seconds[i], err = b.timeReal(ctx, s, r); err != nil {
				return err
			}
			if s.isNetworkBound() {
				continue
			}
			if _, err := output(ctx, b.recording(s, r, i)...); err != nil {
				return err
			}
		}
		b.say("%s: %s took %.3f s", s.name, r.name, seconds)
		if err := writeJSON(b.times(s, r), seconds); err != nil {
			return err
		}
	}
	return nil
}

// record makes the recordings that run does not.
func (b bench) record(ctx context.Context, s suite, repeats int) error {
	b.say("%s: recording", s.name)
	for _, r := range s.rows {
		if err := b.prepare(ctx, s, r); err != nil {
			return err
		}
		for i := range repeats {
			if _, err := output(ctx, b.recording(s, r, i)...); err != nil {
				return err
			}
		}
	}
	return nil
}

// workFolder is where an application runs.
func (b bench) workFolder(s suite, r row) string { return b.path(s.name, r.name) }

// prepare copies an application's inputs, and runs their prepare.sh if they have one.
func (b bench) prepare(ctx context.Context, s suite, r row) error {
	if !r.isApplication() {
		return nil
	}
	dir := b.workFolder(s, r)
	if err := cmp.Or(os.RemoveAll(dir), os.CopyFS(dir, os.DirFS(source+"inputs/"+r.inputs))); err != nil {
		return err
	}
	_, err := output(ctx, "env", "-C", dir, "RANKS="+strconv.Itoa(s.ranks), "sh", "-ec", "[ ! -f prepare.sh ] || . ./prepare.sh")
	return err
}

// program returns what follows mpirun for an application, and otherwise the command
// of a Go program from one of the two builds.
func (b bench) program(s suite, r row, build string) []string {
	command := strings.Fields(r.command)
	if r.isApplication() {
		return append([]string{"--wdir", b.workFolder(s, r)}, command...)
	}
	command[0] = b.path(build, command[0])
	return command
}

var elapsedLine = regexp.MustCompile(`(?m)^elapsed (\d+\.\d+) s$`)

func (b bench) timeReal(ctx context.Context, s suite, r row) (seconds float64, err error) {
	program := b.program(s, r, "mpi")
	if r.isApplication() {
		program = append([]string{"-x", "LD_PRELOAD=" + b.path("mpi", "stopwatch.so")}, program...)
	}
	return numberIn(ctx, elapsedLine, s.launch(program...)...)
}

// recording returns the command that records a row with all its ranks on one core.
// The two cores take turns, since a real run uses both and their speeds can differ.
func (b bench) recording(s suite, r row, repeat int) []string {
	ranks := strconv.Itoa(s.ranks)
	command := []string{"taskset", "--cpu-list", strconv.Itoa(repeat % 2), b.path("plain", "puppet-sim"), "run", "--log", b.log(s, r, repeat)}
	if r.isApplication() {
		command = append(command, "--", "mpirun", "-n", ranks, "--oversubscribe", "--bind-to", "none", "--mca", "mpi_yield_when_idle", "1")
	} else {
		command = append(command, "-n", ranks, "--")
	}
	return slices.Concat(command, b.program(s, r, "plain"))
}

// numberIn runs a command and returns the number that pattern captures in what it prints.
func numberIn(ctx context.Context, pattern *regexp.Regexp, command ...string) (float64, error) {
	text, err := output(ctx, command...)
	if err != nil {
		return 0, err
	}
	match := pattern.FindSubmatch(text)
	if match == nil {
		return 0, fmt.Errorf("%s printed no time:\n%s", strings.Join(command, " "), text)
	}
	return strconv.ParseFloat(string(match[1]), 64)
}

// output runs a command and returns its standard output, and then its standard error.
func output(ctx context.Context, command ...string) ([]byte, error) {
	ctx, cancel := context.WithTimeout(ctx, 10*time.Minute)
	defer cancel()
	cmd := exec.CommandContext(ctx, command[0], command[1:]...)
	cmd.Env = append(os.Environ(), "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1",
		"OMP_NUM_THREADS=1", "OPENBLAS_NUM_THREADS=1", "SCOTCH_PTHREAD_NUMBER=1", "WM_PROJECT_DIR=/usr/share/openfoam")
	cmd.Cancel = func() error { return cmd.Process.Signal(syscall.SIGTERM) } // lets mpirun end its ranks
	cmd.WaitDelay = 2 * time.Second
	var stderr bytes.Buffer
	cmd.Stderr = &stderr
	text, err := cmd.Output()
	text = append(text, stderr.Bytes()...)
	if err != nil {
		return nil, fmt.Errorf("%s: %w\n%s", strings.Join(command, " "), err, bytes.TrimSpace(text))
	}
	return text, nil
}
