package record_test

import (
	"bytes"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/measure/record"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// scratch holds the programs and recorders that the tests share.
var scratch, testdata string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = os.MkdirTemp("", "record-test-"); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(scratch)
	testdata, _ = filepath.Abs("testdata")
	goCache, _ := exec.Command("go", "env", "GOCACHE").Output()
	env := testenv.MPIEnvironment()
	env["GOCACHE"], env["XDG_CACHE_HOME"] = strings.TrimSpace(string(goCache)), scratch
	env["HWLOC_PLUGINS_PATH"], env["UCX_TLS"] = filepath.Join(scratch, "none"), "self,posix" // so that no rank looks for devices
	for name, value := range env {
		os.Setenv(name, value)
	}
	m.Run()
}

// An mpi is an MPI implementation, by the ending that Debian gives its commands.
type mpi string

const (
	openMPI mpi = "openmpi"
	mpich   mpi = "mpich"
)

func forEachMPI(t *testing.T, test func(*testing.T, mpi)) {
	for _, m := range []mpi{openMPI, mpich} {
		t.Run(string(m), func(t *testing.T) { test(t, m) })
	}
}

func (m mpi) tool(t testing.TB, name string) string {
	t.Helper()
	if runtime.GOOS != "linux" {
		t.Skip("skipped: the recorder is preloaded only on Linux")
	}
	return testenv.Need(t, name+"."+string(m))
}

// isOpenMPI5 reports whether it is that release or a later one.
func (m mpi) isOpenMPI5(t testing.TB) bool {
	t.Helper()
	return regexp.MustCompile(`Open MPI\) [5-9]`).MatchString(mustRun(t, m.tool(t, "mpirun"), "--version"))
}

// build compiles a file of testdata, once for each set of flags.
func (m mpi) build(t testing.TB, source string, flags ...string) string {
	t.Helper()
	compiler := "mpicc"
	if filepath.Ext(source) != ".c" {
		compiler = "mpif90"
		testenv.Need(t, "gfortran")
	}
	program := filepath.Join(scratch, string(m)+"-"+source+strings.Join(flags, "")+".out")
	if _, err := os.Stat(program); err != nil {
		mustRun(t, slices.Concat([]string{m.tool(t, compiler), "-O1", "-pthread", filepath.Join(testdata, source), "-o", program}, flags)...)
	}
	return program
}

func (m mpi) launch(t testing.TB, ranks int, arguments ...string) []string {
	t.Helper()
	return append([]string{m.tool(t, "mpirun"), "-n", strconv.Itoa(ranks)}, arguments...)
}

// napWhenIdle keeps a talkative program quick with more ranks than cores, or on a loaded machine.
func napWhenIdle(t testing.TB) {
	t.Setenv("LD_PRELOAD", openMPI.build(t, "nap.c", "-shared", "-fPIC", "-Wl,--as-needed", "-ldl"))
}

// habit returns the command that runs one of the programs in habits.c.
func (m mpi) habit(t testing.TB, ranks int, arguments ...string) []string {
	t.Helper()
	return append(m.launch(t, ranks, m.build(t, "habits.c")), arguments...)
}

func mustRun(t testing.TB, command ...string) string {
	t.Helper()
	output, err := exec.CommandContext(t.Context(), command[0], command[1:]...).CombinedOutput()
	if err != nil {
		t.Fatalf("%q: %v\n%s", command, err, output)
	}
	return string(output)
}

// A recording is what came of record.Run.
type recording struct {
	*tracelog.Log
	stdout, stderr string
	warnings       []string
	err            error
}

func tryRecording(t testing.TB, options record.Options) recording {
	t.Helper()
	var r recording
	var stdout, stderr bytes.Buffer
	options.Stdout, options.Stderr = &stdout, &stderr
	options.Warn = func(warning string) { r.warnings = append(r.warnings, warning) }
	if r.Log, r.err = record.Run(t.Context(), options); r.err == nil {
		t.Cleanup(func() { r.Close() })
	}
	r.stdout, r.stderr = stdout.String(), stderr.String()
	if left, _ := filepath.Glob(filepath.Join(scratch, "puppet", "puppet-run-*")); len(left) > 0 {
		t.Errorf("the recording left %s behind", left)
	}
	return r
}

func mustRecord(t testing.TB, command ...string) recording {
	t.Helper()
	r := tryRecording(t, record.Options{Command: command})
	if r.err != nil {
		t.Fatalf("%q: %v\n%s%s", command, r.err, r.stdout, r.stderr)
	}
	return r
}

// visit calls f for each of a rank's entries.
func visit(t testing.TB, log *tracelog.Log, rank int, f func(*tracelog.Entry)) {
	t.Helper()
	for e, err := range log.Entries(tracelog.Rank(rank)) {
		if err != nil {
			t.Fatal(err)
		}
		f(e)
	}
}

func read(t testing.TB, path string) string {
	t.Helper()
	text, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func write(t testing.TB, path, text string) string {
	t.Helper()
	if err := os.WriteFile(path, []byte(text), 0o700); err != nil {
		t.Fatal(err)
	}
	return path
}

// script returns a shell script that runs the commands in turn.
func script(t testing.TB, commands ...[]string) string {
	t.Helper()
	text := "#!" + testenv.Need(t, "sh") + "\n"
	for _, command := range commands {
		text += strings.Join(command, " ") + "\n"
	}
	return write(t, filepath.Join(t.TempDir(), "job"), text)
}

// replay fails the test unless the log runs to its end with every message matched.
func replay(t testing.TB, log *tracelog.Log) {
	t.Helper()
	replayOn(t, log, "default")
}

// replayOn is replay on a chosen machine, and returns the predicted time.
func replayOn(t testing.TB, log *tracelog.Log, name string, lines ...string) tracelog.Time {
	t.Helper()
	machine, err := model.Load(name, lines...)
	if err != nil {
		t.Fatal(err)
	}
	result, err := des.Simulate(t.Context(), log, machine, des.Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, warning := range result.Warnings {
		if strings.Contains(warning, " never ") { // received, sent or joined
			t.Errorf("the replay warns: %s", warning)
		}
	}
	return result.Time
}
