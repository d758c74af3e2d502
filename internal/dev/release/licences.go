package main

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
)

// licenceDir is the folder of an archive that has the licences of others' code.
const licenceDir = "licenses"

// noticeName matches the files and folders that a licence asks us to pass on.
var noticeName = regexp.MustCompile(`(?i)^(licen[cs]e|copying|notice|patents|authors|third_party_licen[cs]es)(\.(txt|md))?$`)

// copyLicences puts in dir the licences of Go and of all other code in a target's
// commands, each under the path of its module.
func copyLicences(ctx context.Context, t target, dir string) error {
	goRoot, err := t.goTool(ctx, "env", "GOROOT")
	if err != nil {
		return err
	}
	if err := copyModuleNotices("go", goRoot, goRoot, dir); err != nil {
		return err
	}
	const format = "{{with .Module}}{{if not .Main}}{{.Path}}\t{{.Dir}}\t{{$.Dir}}{{end}}{{end}}"
	packages, err := t.goTool(ctx, "list", "-deps", "-f", format, commands)
	if err != nil {
		return err
	}
	for line := range strings.Lines(packages) {
		fields := strings.Split(strings.TrimSpace(line), "\t")
		if err := copyModuleNotices(fields[0], fields[1], fields[2], dir); err != nil {
			return err
		}
	}
	return nil
}

// copyModuleNotices copies what applies to one package: the notices in its own folder,
// as code that a module took from elsewhere has, and in each above it up to the module's.
func copyModuleNotices(module, moduleDir, packageDir, dir string) error {
	below, err := filepath.Rel(moduleDir, packageDir)
	if err != nil {
		return err
	}
	for ; ; below = filepath.Dir(below) {
		found, err := copyNotices(filepath.Join(moduleDir, below), filepath.Join(dir, module, below))
		switch {
		case err != nil:
			return err
		case below == "." && !found:
			return fmt.Errorf("found no licence of %s in %s, so it cannot be distributed", module, moduleDir)
		case below == ".":
			return nil
		}
	}
}

func copyNotices(from, to string) (found bool, err error) {
	entries, err := os.ReadDir(from)
	if err != nil {
		return false, err
	}
	for _, entry := range entries {
		if noticeName.MatchString(entry.Name()) {
			found = true
			if err := copyOnce(filepath.Join(from, entry.Name()), filepath.Join(to, entry.Name())); err != nil {
				return false, err
			}
		}
	}
	return found, nil
}

// copyOnce copies a file or a folder, unless the copy is there already.
func copyOnce(from, to string) error {
	if _, err := os.Stat(to); err == nil {
		return nil
	}
	if info, err := os.Stat(from); err == nil && info.IsDir() {
		return os.CopyFS(to, os.DirFS(from))
	}
	text, err := os.ReadFile(from)
	if err != nil {
		return err
	}
	if err := os.MkdirAll(filepath.Dir(to), 0o777); err != nil {
		return err
	}
	return os.WriteFile(to, text, 0o666)
}
