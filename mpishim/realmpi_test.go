package mpishim_test

import (
	"debug/elf"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

// The other choice of osc, rdma, crashes Open MPI 4.1 in a 64-bit MPI_Compare_and_swap over vader.
func TestOpenMPI(t *testing.T) {
	testRealMPI(t, "mpi", "mpi-c", 3, "mpirun.openmpi", "--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "osc", "sm")
}

// MPICH never gives up a core while it waits, so more ranks would be very slow.
func TestMPICH(t *testing.T) { testRealMPI(t, "mpi,mpich", "mpich", 2, "mpirun.mpich") }

// testRealMPI builds this test binary over a real MPI, and runs it there.
func testRealMPI(t *testing.T, tags, library string, ranks int, launcher string, flags ...string) {
	if testing.Short() {
		t.Skip("builds a second test binary")
	}
	testenv.Need(t, launcher)
	testenv.NeedLibrary(t, library)
	testenv.UseMPI(t)
	binary := filepath.Join(t.TempDir(), "program")
	if output, err := exec.Command("go", "test", "-c", "-vet=off", "-ldflags=-w", "-tags", tags, "-o", binary).CombinedOutput(); err != nil {
		t.Fatalf("%v: %s", err, output)
	}
	mpirun := func(ranks int) []string {
		return slices.Concat([]string{launcher}, flags, []string{"-n", strconv.Itoa(ranks), binary})
	}

	t.Run("conformance", func(t *testing.T) {
		path := filepath.Join(t.TempDir(), "run.plog")
		if output, err := launch(t, mpirun(ranks), "conform", "PUPPET_LOG="+path); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		log := open(t, path)
		if got := log.Header().Ranks; got != ranks {
			t.Errorf("the log has %d ranks, want %d", got, ranks)
		}
		replay(t, log)
	})
	t.Run("logs as in one process", func(t *testing.T) {
		folder := t.TempDir()
		if output, err := launch(t, mpirun(2), "logs", "PUPPET_LOG_DIR="+folder, "PUPPET_LOG="+filepath.Join(folder, "unused")); err != nil {
			t.Fatalf("%v: %s", err, output)
		}
		got, want := open(t, folder), record(t, 2, programs["logs"])
		for rank := range tracelog.Rank(2) {
			if diff := cmp.Diff(calls(t, want, rank), calls(t, got, rank)); diff != "" {
				t.Errorf("rank %d: %s", rank, diff)
			}
		}
	})
	t.Run("hidden from a preloaded recorder", func(t *testing.T) { testCallsOnlyPMPI(t, binary) })
	t.Run("killed", func(t *testing.T) { testKilledRun(t, mpirun(2)) })
	t.Run("misuse", func(t *testing.T) {
		output, err := launch(t, mpirun(2), "overflow")
		if err == nil || !strings.Contains(output, "main_test.go:") || !strings.Contains(output, "Recv: the message is longer") {
			t.Errorf("got %q, %v", output, err)
		}
	})
}

func testCallsOnlyPMPI(t *testing.T, binary string) {
	file, err := elf.Open(binary)
	if err != nil {
		t.Skipf("skipped: needs ELF executables (%v)", err)
	}
	defer file.Close()
	symbols, err := file.ImportedSymbols()
	imports := func(prefix string) bool {
		return slices.ContainsFunc(symbols, func(s elf.ImportedSymbol) bool { return strings.HasPrefix(s.Name, prefix) })
	}
	if !imports("PMPI_") || imports("MPI_") {
		t.Errorf("imports %v, %v", symbols, err)
	}
}
