package main

import (
	"fmt"
	"path"
	"regexp"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// TestSlowManual types each page's commands into a new clone. The last section of
// docs/install.md gives the rules.
func TestSlowManual(t *testing.T) {
	for _, p := range manual(t, checkout(t)) {
		if p.name == installPage || !p.hasCommands() {
			continue
		}
		t.Run(path.Base(p.name), func(t *testing.T) {
			sh := inClone(t)
			sh.must("MAKEFLAGS=--dry-run")
			sh.follow(p)
		})
	}
}

func (p page) hasCommands() bool {
	for _, b := range p.blocks {
		if b.language == "sh" {
			return true
		}
	}
	return false
}

var (
	optionalProgram = regexp.MustCompile(`\b(mpirun|mpicc|mpif90|lmp|make|smpirun|pj_dump)\b`)
	systemFile      = regexp.MustCompile(`/usr/share/\S+`)
	everyTest       = regexp.MustCompile(`go test .*(\./\.\.\.|internal/dev/release)`)
)

// follow does what a page says, as far as this machine has what that needs.
func (sh *shell) follow(p page) {
	sh.t.Helper()
	for _, b := range p.blocks {
		switch {
		case b.language == "sh":
			for _, c := range sh.commands(p, b) {
				sh.need(c.text)
				sh.try(c)
			}
		case b.language == "bash" || b.language == "shell":
			sh.t.Errorf("%s: under %q, fence commands as sh, or as console if no test can run them", p.name, b.heading)
		case b.remark != "":
			sh.save(b.remark, b.text())
		}
	}
}

// A command is one that a page shows, with the output shown under it.
type command struct {
	place string
	text  string
	shown []string
	read  reading
}

func (sh *shell) commands(p page, b block) []command {
	sh.t.Helper()
	read, known := map[string]reading{"": exactly, "timed": withoutFigures}[b.remark]
	if !known {
		sh.t.Fatalf("%s: under %q, a fence says sh %s; write sh, or sh timed", p.name, b.heading, b.remark)
	}
	var all []command
	whole := true
	for _, l := range b.lines {
		last := len(all) - 1
		switch shown, isOutput := strings.CutPrefix(l.text, "#"); {
		case !whole:
			all[last].text += "\n" + l.text
			whole = sh.whole(all[last].text)
		case isOutput && last >= 0:
			all[last].shown = append(all[last].shown, shown)
		case !isOutput && l.text != "":
			all = append(all, command{place: fmt.Sprintf("%s:%d", p.name, l.number), text: l.text, read: read})
			whole = sh.whole(l.text)
		}
	}
	return all
}

// need skips the rest of the test if a command uses what is not installed.
func (sh *shell) need(command string) {
	sh.t.Helper()
	command, _, _ = strings.Cut(command, " # ")
	if strings.Contains(command, "-tags mpi") {
		testenv.Need(sh.t, "mpicc")
	}
	for _, program := range optionalProgram.FindAllString(command, -1) {
		testenv.Need(sh.t, program)
	}
	for _, file := range systemFile.FindAllString(command, -1) {
		if _, err := sh.run("test -e " + file); err != nil {
			testenv.Missing(sh.t, file)
		}
	}
}

func (sh *shell) try(c command) {
	sh.t.Helper()
	if everyTest.MatchString(c.text) {
		sh.t.Fatalf("%s: this would run these tests again, without end; fence it as console", c.place)
	}
	printed, err := sh.run(c.text)
	if err != nil {
		sh.t.Fatalf("%s: %s\n%v\n%s", c.place, c.text, err, printed)
	}
	if err := compare(printed, c.shown, c.read); err != nil {
		sh.t.Errorf("%s: %s\n%v\n%s", c.place, c.text, err, printed)
	}
}
