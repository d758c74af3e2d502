//go:build !mpi

package main

import (
	"fmt"
	"os/exec"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
)

func TestMeasuringWithoutMPISaysHowToGetIt(t *testing.T) {
	if _, err := new(measureCommand).measureHere(); err == nil || !strings.Contains(err.Error(), "go install -tags mpi") {
		t.Errorf("error %v", err)
	}
}

// The tests that measure are slow ones, which have the machine to themselves.
func TestSlowMeasuringWithALauncher(t *testing.T) {
	measureWith(t, "mpirun.openmpi", "library openmpi-4")
}

// Each MPI must get the program built by its own compiler.
func TestSlowMeasuringWithAnotherMPI(t *testing.T) { measureWith(t, "mpirun.mpich", "library mpich-4") }

// Whether such times still give a model is chance, so the cause may be in a warning or an error.
func TestSlowRanksOnOneCoreAreToldSo(t *testing.T) {
	testenv.UseMPI(t)
	launcher := append([]string{testenv.Need(t, "mpirun.openmpi"), "-n", "2"}, testenv.OnOneCore(t)...)
	command := measureCommand{MaxSize: maxSize(64 * units.KiB), Batches: 1, Launcher: launcher}
	t.Setenv("OMPI_MCA_mpi_yield_when_idle", "0")
	var stdout, stderr strings.Builder
	err := command.Run(t.Context(), &cli.Console{Out: &stdout, Err: &stderr})
	if said := fmt.Sprint(&stderr, err); !strings.Contains(said, "waited for a core") {
		t.Errorf("it said %s", said)
	}
}

func measureWith(t *testing.T, launcher, library string) {
	testenv.UseMPI(t)
	testenv.Need(t, launcher)
	t.Chdir(t.TempDir())
	var measured, fitted, stderr strings.Builder
	command := measureCommand{Table: "table.csv", MaxSize: maxSize(64 * units.KiB), Batches: 3, Launcher: []string{launcher, "-n", "2"}}
	if err := command.Run(t.Context(), &cli.Console{Out: &measured, Err: &stderr}); err != nil {
		t.Fatalf("%v: %s", err, &stderr)
	}
	for _, want := range []string{library, "sharing in-order", "\neager-limit ", "\nprogress "} {
		if !strings.Contains(measured.String(), want) || !strings.Contains(stderr.String(), "Replayed on this model") {
			t.Errorf("want %q and the error of the fit in\n%s%s", want, &measured, &stderr)
		}
	}
	if left, _ := filepath.Glob("*"); len(left) != 1 {
		t.Errorf("the working folder holds %q", left)
	}
	if err := (&fitCommand{Files: []string{"table.csv"}}).Run(t.Context(), &cli.Console{Out: &fitted, Err: &stderr}); err != nil {
		t.Fatal(err)
	}
	_, first, _ := strings.Cut(measured.String(), "\n")
	if _, again, _ := strings.Cut(fitted.String(), "\n"); again != first {
		t.Errorf("the table that was kept gives\n%s\nin place of\n%s", again, first)
	}
}

func TestSlowMeasuringOverOpenMPI(t *testing.T) {
	mpirun := testenv.Need(t, "mpirun.openmpi")
	testenv.NeedLibrary(t, "mpi-c")
	testenv.UseMPI(t)
	dir := t.TempDir()
	binary, modelFile := filepath.Join(testenv.Build(t, "mpi", "cmd/puppet-eval"), "puppet-eval"), filepath.Join(dir, "link.model")
	const eagerLimit = 10_000 // with Open MPI's header
	measure := func(ranks, output string) (string, error) {
		text, err := exec.Command(mpirun, "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "btl_vader_eager_limit", strconv.Itoa(eagerLimit),
			"-n", ranks, binary, "--batches", "3", "--max-size", "64KiB", "-o", output).CombinedOutput()
		return string(text), err
	}

	if text, err := measure("3", modelFile); err != nil {
		t.Fatalf("%v: %s", err, text)
	}
	machine, err := model.Load(modelFile)
	if err != nil {
		t.Fatal(err)
	}
	placed, err := placement.Of(machine, 2)
	if err != nil {
		t.Fatal(err)
	}
	const header units.Bytes = 128
	channel := placed.Channels[collective.PointToPoint]
	if channel.EagerLimit > eagerLimit || channel.EagerLimit < eagerLimit-header || channel.Overhead.Startup == 0 {
		t.Errorf("want an eager limit just under %d and some overhead in\n%s", eagerLimit, machine.Text(dir))
	}

	for _, c := range [][3]string{{"1", modelFile, "two ranks or more"}, {"2", dir, "it is a folder"}} {
		if text, err := measure(c[0], c[1]); err == nil || strings.Count(text, c[2]) != 1 {
			t.Errorf("want one failure with %q, got %v: %s", c[2], err, text)
		}
	}
}
