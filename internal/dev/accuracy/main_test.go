package main

import (
	"testing"

	"github.com/alecthomas/kong"
)

func TestEveryStepIsTakenUnlessSomeAreNamed(t *testing.T) {
	for builds, arguments := range map[bool][]string{true: nil, false: {"run", "report"}} {
		var o options
		if _, err := kong.Must(&o, kong.Vars{"suites": suiteNames()}).Parse(arguments); err != nil {
			t.Fatal(err)
		}
		if o.takes("build") != builds || !o.takes("report") {
			t.Errorf("%q gives the steps %q", arguments, o.Steps)
		}
	}
}
