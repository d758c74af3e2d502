package record_test

import (
	"debug/elf"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/mpishim/pmpi"
	"github.com/puppet-sim/puppet/tracelog"
)

func enterSources(t *testing.T) string {
	dir := t.TempDir()
	if err := os.CopyFS(dir, pmpi.Sources()); err != nil {
		t.Fatal(err)
	}
	t.Chdir(dir)
	return dir
}

func TestSourcesHaveNoWarnings(t *testing.T) {
	enterSources(t)
	sources, _ := fs.Glob(pmpi.Sources(), "*.c")
	forEachMPI(t, func(t *testing.T, m mpi) {
		mustRun(t, append([]string{m.tool(t, "mpicc"), "-fsyntax-only", "-Wall", "-Wextra", "-Werror", "preload/preload.c", "preload/agent.c"}, sources...)...)
	})
}

// Any other name could clash with one of the program's.
func TestLibrariesExportOnlyWhatTheyMust(t *testing.T) {
	mustRecord(t, mpich.build(t, "habits.c"), "echo")
	for kind, allowed := range map[string]string{"preload": "__gmon_start__", "recorder": "MPI"} {
		for _, path := range built(t, kind) {
			if others := slices.DeleteFunc(exports(t, path), func(name string) bool { return strings.HasPrefix(name, allowed) }); len(others) > 0 {
				t.Errorf("the %s exports %q", kind, others)
			}
		}
	}
}

// built returns the libraries of a kind that the recordings so far have built.
func built(t *testing.T, kind string) []string {
	paths, _ := filepath.Glob(filepath.Join(scratch, "puppet", "*-"+kind+".so"))
	if len(paths) == 0 {
		t.Fatalf("no %s was built", kind)
	}
	return paths
}

func exports(t *testing.T, path string) (names []string) {
	library, err := elf.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer library.Close()
	symbols, err := library.DynamicSymbols()
	if err != nil {
		t.Fatal(err)
	}
	for _, symbol := range symbols {
		if symbol.Section != elf.SHN_UNDEF && symbol.Size > 0 {
			names = append(names, symbol.Name)
		}
	}
	slices.Sort(names)
	return names
}

// The commands are README.txt's own.
func TestSlowLinkingByHand(t *testing.T) {
	mpicc, mpif90, mpirun := openMPI.tool(t, "mpicc"), openMPI.tool(t, "mpif90"), openMPI.tool(t, "mpirun")
	dir := enterSources(t)
	var commands []string
	for line := range strings.Lines(read(t, "README.txt")) {
		if strings.HasPrefix(line, "    mpi") {
			commands = append(commands, strings.NewReplacer("LDIR", "L"+dir, ",DIR", ","+dir, "=DIR", "="+dir, "mpirun -n 64", mpirun+" -n 4").Replace(line))
		}
	}
	build, link, run, preload := commands[0], commands[1], commands[2], commands[3]
	mustRun(t, "sh", "-c", strings.Replace(build, "mpicc", mpicc, 1))

	check := func(source string, commands ...string) {
		t.Chdir(t.TempDir())
		mustRun(t, "sh", "-ec", strings.Join(commands, "\n"))
		log, err := tracelog.Open(t.Context(), "logs")
		if err != nil {
			t.Fatal(err)
		}
		defer log.Close()
		checkTranscript(t, log, source)
	}
	check("ring.F90", strings.Replace(link, "mpicc program.c", mpif90+" "+filepath.Join(testdata, "ring.F90"), 1), run)
	check("calls.c", "cp "+openMPI.build(t, "calls.c")+" program", preload)
}
