package testenv

import (
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

// Scripts runs the command-line tests in testdata/script. They have two more
// commands:
//
//	build PACKAGE...   builds programs of the checkout and puts them on the path
//	cut FILE BYTES     takes bytes off the end of a file
func Scripts(t *testing.T) {
	t.Helper()
	testscript.Run(t, testscript.Params{
		Dir:                 "testdata/script",
		RequireExplicitExec: true,
		Setup: func(env *testscript.Env) error {
			env.Setenv("PATH", filepath.Join(env.WorkDir, ".bin")+string(filepath.ListSeparator)+env.Getenv("PATH"))
			env.Setenv("XDG_CACHE_HOME", filepath.Join(env.WorkDir, ".cache"))
			return nil
		},
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			"build": func(ts *testscript.TestScript, _ bool, packages []string) {
				ts.Check(os.MkdirAll(ts.MkAbs(".bin"), 0o777))
				ts.Check(Install(ts.MkAbs(".bin"), "", packages...))
			},
			"cut": func(ts *testscript.TestScript, _ bool, args []string) {
				bytes, err := strconv.Atoi(args[1])
				ts.Check(err)
				ts.Check(os.Truncate(ts.MkAbs(args[0]), int64(len(ts.ReadFile(args[0]))-bytes)))
			},
		},
	})
}
