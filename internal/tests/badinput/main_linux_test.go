package badinput

import (
	"io/fs"
	"log"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// programs is the folder of the commands and of the mergesort example.
var programs string

func TestMain(m *testing.M) {
	programs = must(os.MkdirTemp("", "puppet-programs-"))
	defer os.RemoveAll(programs)
	if err := testenv.Install(programs, "", append(testenv.Commands, "examples/mergesort")...); err != nil {
		log.Panic(err)
	}
	// With no C compiler that works, a recording builds nothing and leaves no cache.
	for _, compiler := range []string{"cc", "gcc", "clang", "mpicc"} {
		if err := os.WriteFile(filepath.Join(programs, compiler), []byte("#!/bin/sh\nexit 1\n"), 0o777); err != nil {
			log.Panic(err)
		}
	}
	m.Run()
}

func must[T any](value T, err error) T {
	if err != nil {
		panic(err)
	}
	return value
}

// A desk is a folder in which commands run, and which takes their temporary files.
type desk struct {
	*testing.T
	dir string
}

func newDesk(t *testing.T, files map[string]string) desk {
	t.Parallel()
	d := desk{t, t.TempDir()}
	for name, text := range files {
		d.write(name, text)
	}
	return d
}

func (d desk) path(name string) string { return filepath.Join(d.dir, name) }

func (d desk) write(name, text string) {
	d.Helper()
	if err := os.WriteFile(d.path(name), []byte(text), 0o666); err != nil {
		d.Fatal(err)
	}
}

func (d desk) command(script string) *exec.Cmd {
	cmd := exec.CommandContext(d.Context(), "sh", "-c", script)
	cmd.Dir = d.dir
	cmd.Env = append(os.Environ(), "PATH="+programs+":"+os.Getenv("PATH"), "CC=", "MPICC=", "TMPDIR="+d.dir, "XDG_CACHE_HOME="+d.dir)
	return cmd
}

// run returns all that a shell script prints, and its exit status.
func (d desk) run(script string) (output string, status int) {
	cmd := d.command(script)
	printed, err := cmd.CombinedOutput()
	if cmd.ProcessState == nil {
		d.Fatal(err)
	}
	return string(printed), cmd.ProcessState.ExitCode()
}

func (d desk) succeeds(script string) (output string) {
	d.Helper()
	output, status := d.run(script)
	if status != 0 {
		d.Fatalf("%s: status %d: %.500s", script, status, output)
	}
	return output
}

// fails wants status 1, which tells a refusal from a crash.
func (d desk) fails(script, want string) (output string) {
	d.Helper()
	output, status := d.run(script)
	if status != 1 || !strings.Contains(output, want) {
		d.Errorf("%s: status %d: %.500s\nwant status 1 and %q", script, status, output, want)
	}
	return output
}

func (d desk) files() map[string]string {
	files := map[string]string{}
	err := filepath.WalkDir(d.dir, func(path string, entry fs.DirEntry, err error) error {
		if err == nil && entry.Type().IsRegular() {
			files[must(filepath.Rel(d.dir, path))] = string(must(os.ReadFile(path)))
		}
		return err
	})
	if err != nil {
		d.Fatal(err)
	}
	return files
}

// changesNothing checks that no file is lost, changed or added by an act.
func (d desk) changesNothing(act string, do func()) {
	d.Helper()
	before := d.files()
	do()
	if diff := cmp.Diff(before, d.files()); diff != "" {
		d.Errorf("%s changed the files:\n%.1000s", act, diff)
	}
}

// textLog gives every rank the same entries.
func textLog(ranks int, entries string) string {
	return testenv.TextLog(slices.Repeat([]string{entries}, ranks)...)
}
