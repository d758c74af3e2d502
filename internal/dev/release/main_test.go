package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// scratch holds what the tests share: the installed commands, the recorder's
// cache and the place of the clone.
var scratch string

func TestMain(m *testing.M) {
	var err error
	if scratch, err = makeScratch(); err != nil {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	}
	defer os.RemoveAll(scratch)
	m.Run()
}

// makeScratch takes the same name on every run if it is free, since Go compiles a
// package anew for each path.
func makeScratch() (string, error) {
	for i := 0; ; i++ {
		dir := filepath.Join(os.TempDir(), fmt.Sprint("puppet-release-test-", i))
		if err := os.Mkdir(dir, 0o700); !errors.Is(err, fs.ErrExist) {
			return dir, err
		}
	}
}

// clone copies the working tree, uncommitted changes included, and deletes the
// copy and all that lies beside it when the test ends. Every copy has the same
// path, so that Go compiles each package once; these tests are never parallel.
func clone(t *testing.T) string {
	t.Helper()
	root, home := testenv.Root(t), filepath.Join(scratch, "home")
	if _, err := os.Stat(filepath.Join(root, ".git")); err != nil {
		testenv.Missing(t, "a git checkout")
	}
	t.Cleanup(func() { check(t, os.RemoveAll(home)) })
	dir := filepath.Join(home, "puppet")
	names := output(t, testenv.Need(t, "git"), "-C", root, "ls-files", "-z", "--cached", "--others", "--exclude-standard")
	for name := range strings.SplitSeq(strings.TrimSuffix(names, "\x00"), "\x00") {
		info, err := os.Stat(filepath.Join(root, name))
		if errors.Is(err, fs.ErrNotExist) { // deleted, but not yet committed
			continue
		}
		check(t, err)
		content, err := os.ReadFile(filepath.Join(root, name))
		check(t, err)
		check(t, os.MkdirAll(filepath.Dir(filepath.Join(dir, name)), 0o777))
		check(t, os.WriteFile(filepath.Join(dir, name), content, info.Mode()))
	}
	return dir
}

// installed returns the folder of the commands. The first call installs them
// with no C compiler in reach, from a clone that is gone when it returns.
func installed(t *testing.T) string {
	t.Helper()
	bin := filepath.Join(scratch, "bin")
	if _, err := os.Stat(bin); err != nil {
		dir := clone(t)
		sh := newShell(t, dir, bin)
		sh.keepOnlyGo()
		sh.must("go install ./cmd/...")
		check(t, os.RemoveAll(dir))
	}
	return bin
}

// inClone returns a shell at the top of a new clone, with the commands installed.
func inClone(t *testing.T) *shell {
	t.Helper()
	bin := installed(t)
	return newShell(t, clone(t), bin)
}

func output(t *testing.T, program string, arguments ...string) string {
	t.Helper()
	text, err := exec.CommandContext(t.Context(), program, arguments...).Output()
	if err != nil {
		t.Fatalf("%s %q: %v", program, arguments, err)
	}
	return strings.TrimSpace(string(text))
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
