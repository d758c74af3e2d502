//go:build unix

package record_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// compile builds a program in a folder of its own.
func compile(t *testing.T, compiler, source string, flags ...string) string {
	t.Helper()
	program := filepath.Join(t.TempDir(), "program")
	mustRun(t, append([]string{compiler, filepath.Join(testdata, source), "-o", program, "-ldl"}, flags...)...)
	return program
}

// However a program reaches MPI, it is recorded, and prints what it would unrecorded.
func TestRecordingChangesNothingThatAProgramSees(t *testing.T) {
	t.Chdir(t.TempDir()) // for gprof's file
	forEachMPI(t, func(t *testing.T, m mpi) {
		found := map[mpi]string{openMPI: "0 0 2\n", mpich: "1 1 2\n"}[m]
		const seen = "the tool saw 1\n"
		for name, c := range map[string]struct {
			flags    []string
			toolSays string
		}{
			"plain":                {},
			"bound at the start":   {flags: []string{"-fno-plt", "-Wl,-z,now,-z,relro"}},
			"for gprof":            {flags: []string{"-pg", "-rdynamic"}},
			"with a tool":          {[]string{m.build(t, "tool.c", "-shared", "-fPIC")}, seen},
			"with its own wrapper": {[]string{filepath.Join(testdata, "tool.c")}, seen},
		} {
			t.Run(name, func(t *testing.T) {
				r := mustRecord(t, m.launch(t, 2, compile(t, m.tool(t, "mpicc"), "probing.c", c.flags...))...)
				checkTranscript(t, r.Log, "probing.c")
				if strings.Count(r.stdout, found) != 2 || c.toolSays != "" && strings.Count(r.stdout, c.toolSays) != 2 {
					t.Errorf("the ranks printed %q, want %q from each", r.stdout, found+c.toolSays)
				}
			})
		}
	})
}

func TestMPICalledThroughAHandle(t *testing.T) {
	program := compile(t, testenv.Need(t, "cc"), "byhandle.c")
	checkTranscript(t, mustRecord(t, mpich.launch(t, 2, program)...).Log, "byhandle.c")
	checkError(t, failure(t, program, "only load"), 0, "loaded MPI but never called MPI_Init")
}

// It writes its own log, and must not get a second.
func TestAGoProgramOnARealMPIIsRecordedOnce(t *testing.T) {
	openMPI.tool(t, "mpicc")
	program := filepath.Join(t.TempDir(), "mergesort")
	mustRun(t, "go", "build", "-ldflags=-w", "-tags", "mpi", "-o", program, "../../../examples/mergesort")
	replay(t, mustRecord(t, openMPI.launch(t, 2, program, "-n", "100")...).Log)
}
