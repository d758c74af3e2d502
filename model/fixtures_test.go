package model

import (
	"maps"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"testing"

	"github.com/puppet-sim/puppet/internal/machine/collective"
)

func TestEveryOptionAndAlgorithmHasAPermanentFixture(t *testing.T) {
	const fixtures = "../internal/tests/compat/testdata"
	paths, _ := filepath.Glob(fixtures + "/*/*") // the pattern is sound
	var all []byte
	for _, path := range paths {
		text, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		all = append(all, text...)
	}
	names := slices.Collect(maps.Keys(options))
	for algorithm := collective.Direct; algorithm <= collective.Auto; algorithm++ {
		names = append(names, algorithm.String())
	}
	for _, name := range names {
		// It starts a line of a model, or is set or varied in a command.
		if !regexp.MustCompile(`(?m)(^|^algorithm |--set '|--vary '?|[=,])` + name + `[ =,']`).Match(all) {
			t.Errorf("nothing in %s uses %q; docs/compatibility.md says how to add it", fixtures, name)
		}
	}
}
