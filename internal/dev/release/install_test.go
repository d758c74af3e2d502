package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// installPage is run a section at a time, since each needs its own surroundings.
const installPage = "docs/install.md"

func TestSlowInstallPage(t *testing.T) {
	sections := map[string]func(*testing.T, page){
		"From a clone":    testFromClone,
		"Through replace": testReplace,
		"Through git":     testGit,
	}
	p := readPage(t, checkout(t), installPage)
	for _, b := range p.blocks {
		if b.language == "sh" && sections[b.heading] == nil {
			t.Errorf("no test runs the commands under %q", b.heading)
		}
	}
	for heading, test := range sections {
		t.Run(heading, func(t *testing.T) {
			if !p.section(heading).hasCommands() {
				t.Fatal("the page has no commands under this heading")
			}
			test(t, p.section(heading))
		})
	}
}

func testFromClone(t *testing.T, p page) {
	sh := inClone(t)
	sh.keepOnlyGo()
	sh.follow(p)
}

func testReplace(t *testing.T, p page) {
	sh := inClone(t)
	sh.follow(p)
	predictsOwnProgram(sh)

	// Whatever mpishim imports, every program of every user carries.
	modules := sh.must(`go list -deps -f '{{with .Module}}{{.Path}}{{end}}' | sort -u`)
	const light = `example.com/solver github.com/agnivade/levenshtein github.com/klauspost/compress
		github.com/puppet-sim/puppet golang.org/x/sys golang.org/x/text`
	if exactly(modules) != exactly(light) {
		t.Errorf("a program that imports mpishim links\n%s\nwant only %s", modules, exactly(light))
	}
}

func testGit(t *testing.T, p page) {
	sh := inClone(t)
	sh.must("git init -q && git add . && git -c user.name=test -c user.email=test@example.com commit -qm test")
	// This commit must not stay in the user's module cache.
	sh.must("GOMODCACHE=" + quote(t.TempDir()) + ` GOFLAGS="$GOFLAGS -modcacherw"`)
	source := sh.dir()
	sh.follow(p)
	check(t, os.RemoveAll(source))
	predictsOwnProgram(sh)
}

// Each rank declares an hour more than the one before, so the speedup is known.
const ownProgram = `package main

import (
	"time"

	"github.com/puppet-sim/puppet/mpishim"
)

func main() {
	mpishim.Main(func(world *mpishim.Comm) {
		world.Compute(time.Duration(world.Rank()+1) * time.Hour)
		world.Barrier()
	})
}
`

// predictsOwnProgram records and predicts in a module that requires ours.
func predictsOwnProgram(sh *shell) {
	sh.t.Helper()
	sh.save("main.go", ownProgram)
	sh.must("puppet-sim run -n 3 -- go run .", "Speedup 2.00 on 3 ranks...")
}

func TestSlowCommandsNeedNoClone(t *testing.T) {
	sh := newShell(t, t.TempDir(), installed(t))
	if _, err := os.Stat(filepath.Join(scratch, "home", "puppet")); err == nil {
		t.Fatal("the clone is still there")
	}
	sh.save("ping.txt", "0 init\n0 compute 4e6\n0 send 1 0 1000 0\n1 init\n1 recv 0 0 1000 0\n")
	sh.save("times.csv", "bytes,seconds\n0,2e-6\n1000,3e-6\n8000,10e-6\n")
	sh.must("combine-logs -o ping.plog --flops 2e9 ping.txt")

	sh.must("puppet-eval fit times.csv -o fitted.model --plot fit.svg")
	sh.must("puppet-sim ping.plog fitted.model", "Predicted time 2.010 ms") // 2 ms, 2 µs and 1,000 doubles at 1 GB/s

	builtIn, err := filepath.Glob(filepath.Join(testenv.Root(t), "model", "machines", "*.model"))
	check(t, err)
	for _, path := range builtIn {
		name := strings.TrimSuffix(filepath.Base(path), ".model")
		sh.must("puppet-sim ping.plog "+name, "Machine "+name+": ...")
	}

	sh.must("puppet-sim ping.plog ethernet-1g --explain --report ping.html --trace ping.paje", "Critical path ...")
	sh.must("puppet-sim sweep ping.plog ethernet-1g infiniband-edr --report sweep.html", "Fastest, ...: infiniband-edr...")
	for file, embedded := range map[string]string{
		"ping.html":  "internal/analysis/report/page/base.css",
		"sweep.html": "internal/analysis/sweep/page/sweep.css",
		"ping.paje":  "internal/analysis/export/header.paje",
	} {
		want, err := os.ReadFile(filepath.Join(testenv.Root(t), embedded))
		check(t, err)
		if !strings.Contains(sh.must("cat "+file), strings.TrimSpace(string(want))) {
			t.Errorf("%s lacks the text of %s", file, embedded)
		}
	}
}

const cProgram = `#include <mpi.h>

int main(void) {
	char data[100] = {0};
	int rank;
	MPI_Init(0, 0);
	MPI_Comm_rank(MPI_COMM_WORLD, &rank);
	if (rank == 0) MPI_Send(data, 100, MPI_CHAR, 1, 0, MPI_COMM_WORLD);
	if (rank == 1) MPI_Recv(data, 100, MPI_CHAR, 0, 0, MPI_COMM_WORLD, MPI_STATUS_IGNORE);
	return MPI_Finalize();
}
`

func TestSlowCRecorderNeedsNoClone(t *testing.T) {
	sh := newShell(t, t.TempDir(), installed(t))
	sh.need("mpicc, mpirun")
	sh.save("ping.c", cProgram)
	sh.must("mpicc -o ping ping.c")
	sh.must("puppet-sim run -- mpirun -n 2 ./ping", "Messages 1, carrying 100 B")
}

func TestSlowReadmeNeedsOnlyGo(t *testing.T) {
	sh := inClone(t)
	readme := readPage(t, checkout(t), "README.md")
	for _, b := range readme.blocks {
		if b.language != "sh" {
			continue
		}
		for _, c := range sh.commands(readme, b) {
			if strings.Contains(c.text, "puppet-sim run") {
				sh.keepOnlyGo()
				c.shown = []string{"Predicted time ..."}
				sh.try(c)
				return
			}
		}
	}
	t.Error("README.md shows no puppet-sim run")
}
