package main

import (
	"debug/buildinfo"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// checkLicences looks for the terms of each module that the linker says is in a program.
func checkLicences(t *testing.T, archive fs.FS, program *buildinfo.BuildInfo) {
	t.Helper()
	dirs := []string{".", path.Join(licenceDir, "go")}
	for _, module := range program.Deps {
		dirs = append(dirs, path.Join(licenceDir, module.Path))
	}
	for _, dir := range dirs {
		if !hasTerms(archive, dir) {
			t.Errorf("%s has no licence, but is in %s", dir, program.Path)
		}
	}
}

func hasTerms(archive fs.FS, dir string) bool {
	names, _ := fs.Glob(archive, path.Join(dir, "*")) // the pattern is sound
	for _, name := range names {
		text, _ := fs.ReadFile(archive, name) // a folder has none
		for _, grant := range []string{"Permission is hereby granted", "Redistribution and use", "Apache License"} {
			if strings.Contains(string(text), grant) {
				return true
			}
		}
	}
	return false
}

func TestAnArchiveHasTheLicenceOfAllThatIsLinked(t *testing.T) {
	bin, archive := testenv.Build(t, "", testenv.Commands...), documents(t, thisSystem)
	for _, name := range commandNames {
		program, err := buildinfo.ReadFile(filepath.Join(bin, name))
		check(t, err)
		if len(program.Deps) == 0 {
			t.Errorf("%s names no dependency", name)
		}
		checkLicences(t, archive, program)
	}
	// Code that a module took from elsewhere has a licence of its own.
	for dir, want := range map[string]bool{
		"github.com/klauspost/compress/zstd/internal/xxhash": true, "gonum.org/v1/gonum/THIRD_PARTY_LICENSES": true,
		"github.com/chromedp/chromedp": false, // only tests use it
	} {
		if hasTerms(archive, path.Join(licenceDir, dir)) != want {
			t.Errorf("%s has a licence: %t", dir, !want)
		}
	}
}

func TestAModuleWithNoLicenceIsRefused(t *testing.T) {
	module := t.TempDir()
	check(t, os.WriteFile(filepath.Join(module, "license.go"), nil, 0o666))
	if err := copyModuleNotices("example.com/m", module, module, t.TempDir()); err == nil || !strings.Contains(err.Error(), "no licence of example.com/m") {
		t.Errorf("got %v", err)
	}
}
