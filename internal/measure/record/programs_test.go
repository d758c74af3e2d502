package record_test

import (
	"flag"
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

var full = flag.Bool("full", false, "record real programs on 16 ranks too, and with the inputs that they come with")

// A program is a real one. Its set-up writes its input to the working folder and returns its command.
type program struct {
	name    string
	setUp   func(t testing.TB, m mpi, ranks int) []string
	success string // in its output
	output  string // a file, if it is not standard output
}

var programs = []program{
	{name: "lammps", setUp: melt, success: "Total wall time"},
	{name: "xdllt", setUp: scalapack("xdllt", "LLT.dat"), success: " 0 tests completed and failed"},
	{name: "dpb3tst", setUp: scalapack("PBLAS/dpb3tst", "PBLAS/PDBLAS3TST.dat"), success: "End of Tests"},
	{name: "fortran", setUp: func(t testing.TB, m mpi, _ int) []string { return []string{m.build(t, "ring.F90", "-DUSE_MPI")} }},
}

func TestRealProgramsAgreeWithOpenMPIsOwnCount(t *testing.T) {
	for _, p := range programs {
		p.test(t)
	}
}

func TestSlowHPCCAgreesWithOpenMPIsOwnCount(t *testing.T) {
	program{name: "hpcc", setUp: hpcc, success: "Success=1", output: "hpccoutf.txt"}.test(t)
}

func (p program) test(t *testing.T) {
	for _, ranks := range rankCounts() {
		t.Run(fmt.Sprint(p.name, "/", ranks), func(t *testing.T) {
			t.Chdir(t.TempDir())
			r := mustRecord(t, monitored(t, ranks, p.setUp(t, openMPI, ranks))...)
			if p.output != "" {
				r.stdout = read(t, p.output)
			}
			if !strings.Contains(r.stdout, p.success) {
				t.Errorf("the program did not print %q:\n%s", p.success, r.stdout)
			}
			checkTraffic(t, r.Log)
			checkNotes(t, r.Log, nil)
			replay(t, r.Log)
		})
	}
}

// MPICH keeps no such count, so Open MPI counts the same program.
func TestMPICHAgreesWithOpenMPIsCount(t *testing.T) {
	for _, ranks := range rankCounts() {
		t.Run(fmt.Sprint(ranks), func(t *testing.T) {
			t.Chdir(t.TempDir())
			mustRun(t, monitored(t, ranks, []string{openMPI.build(t, "habits.c"), "chatter", "100"})...)
			r := mustRecord(t, mpich.habit(t, ranks, "chatter", "100")...)
			checkTraffic(t, r.Log)
			replay(t, r.Log)
		})
	}
}

func rankCounts() []int {
	if *full {
		return []int{4, 16}
	}
	return []int{4}
}

func melt(t testing.TB, _ mpi, _ int) []string {
	input := packaged(t, "/usr/share/lammps/examples/melt/in.melt", "lammps-examples")
	if !*full {
		input = setLine(input, `run\s+250`, "run 40")
	}
	return []string{testenv.Need(t, "lmp"), "-log", "none", "-in", write(t, "in.melt", input)}
}

func hpcc(t testing.TB, _ mpi, ranks int) []string {
	input := packaged(t, "/usr/share/doc/hpcc/examples/_hpccinf.txt", "hpcc")
	input = setLine(input, `\d+\s+Qs`, fmt.Sprint(ranks/2, " Qs"))
	if !*full {
		input = setLine(setLine(input, `\d+\s+Ns`, "100 Ns"), `\d+\s+NBs`, "16 NBs")
	}
	write(t, "hpccinf.txt", input)
	return []string{testenv.Need(t, "hpcc")}
}

// scalapack makes one of the program's process grids use every rank.
func scalapack(program, input string) func(testing.TB, mpi, int) []string {
	return func(t testing.TB, m mpi, ranks int) []string {
		dir := "/usr/lib/*/scalapack/" + string(m) + "-tests/"
		text := packaged(t, dir+input, "scalapack-mpi-test")
		text = setLine(text, `.*values of P`, "2 1 1 4 values of P")
		text = setLine(text, `.*values of Q`, fmt.Sprint(ranks/2, " 1 4 1 values of Q"))
		text = setLine(text, `T\s+\(T or F\) Test Cond.*`, "F") // with these tests xdllt often stalls, recorded or not
		if !*full {
			text = setLine(text, `4\s+number of process grids.*`, "1 grid")
			text = setLine(text, `\d\s+number of (tests problems|problems|NB|NRHS).*`, "1 of these")
		}
		write(t, filepath.Base(input), text)
		return []string{locate(t, dir+program, "scalapack-mpi-test")}
	}
}

func locate(t testing.TB, pattern, debianPackage string) string {
	t.Helper()
	paths, _ := filepath.Glob(pattern)
	if len(paths) == 0 {
		testenv.Missing(t, "Debian's "+debianPackage)
	}
	return paths[0]
}

func packaged(t testing.TB, pattern, debianPackage string) string {
	t.Helper()
	return read(t, locate(t, pattern, debianPackage))
}

func setLine(text, pattern, line string) string {
	return regexp.MustCompile("(?m)^"+pattern+"$").ReplaceAllLiteralString(text, line)
}

// monitored launches a program so that Open MPI leaves its own count of the messages in the working folder.
func monitored(t *testing.T, ranks int, command []string) []string {
	const (
		count = "--mca pml_monitoring_enable 2 --mca pml_monitoring_enable_output 3 --mca pml_monitoring_filename count"
		// It would take the messages of its linear all-to-all for the program's own.
		pairwise = "--mca coll_tuned_use_dynamic_rules 1 --mca coll_tuned_alltoall_algorithm 2 --mca coll_tuned_alltoallv_algorithm 2"
	)
	if !*full { // at full size the naps would add up to minutes
		napWhenIdle(t)
	}
	return openMPI.launch(t, ranks, slices.Concat(strings.Fields(count), strings.Fields(pairwise), command)...)
}

type (
	pair    struct{ From, To tracelog.Rank }
	traffic struct{ Messages, Bytes int64 }
)

// checkTraffic compares the program's own messages between each pair of ranks with Open MPI's count.
func checkTraffic(t *testing.T, log *tracelog.Log) {
	t.Helper()
	logged, counted := map[pair]traffic{}, map[pair]traffic{}
	var total traffic
	for rank := range log.Header().Ranks {
		visit(t, log, rank, func(e *tracelog.Entry) {
			if p := (pair{tracelog.Rank(rank), e.To}); e.Call.IsSend() || e.Call == tracelog.Sendrecv {
				logged[p] = traffic{logged[p].Messages + 1, logged[p].Bytes + int64(e.Bytes)}
			}
		})
		for line := range strings.Lines(read(t, fmt.Sprintf("count.%d.prof", rank))) {
			var p pair
			var n traffic
			if _, err := fmt.Sscanf(line, "E %d %d %d bytes %d msgs", &p.From, &p.To, &n.Bytes, &n.Messages); err == nil {
				counted[p] = n
				total = traffic{total.Messages + n.Messages, total.Bytes + n.Bytes}
			}
		}
	}
	t.Logf("Open MPI counted %d messages and %d bytes between %d pairs", total.Messages, total.Bytes, len(counted))
	if diff := cmp.Diff(counted, logged); diff != "" || total.Messages == 0 {
		t.Errorf("traffic (-counted +logged):\n%s", diff)
	}
}
