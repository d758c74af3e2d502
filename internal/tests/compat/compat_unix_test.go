//go:build unix

package compat

import (
	"encoding/json"
	"flag"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

var (
	programs = flag.String("programs", "", "run the commands in this `folder`, such as a release's own, instead of today's")
	update   = flag.Bool("update", false, "record the answer of each command that has none")
)

// prelude defines flags, which lists a command's flags with their short forms and defaults.
const prelude = `export LC_ALL=C
flags() { "$@" --help | grep -oE '^ {2,6}(-., )?--[a-z-]+(="[^"]*"|=[0-9.]+)?' | tr -d ' ' | sort; }
`

// Each folder of testdata is a release. Its answers.txtar has commands for names, and
// what they printed for contents.
func TestCommandsAnswerAsTheyDid(t *testing.T) {
	bin := *programs
	if bin == "" {
		bin = testenv.Build(t, "", testenv.Commands...)
	}
	for _, release := range []string{"first", "second"} {
		t.Run(release, func(t *testing.T) {
			dir, path := t.TempDir(), filepath.Join("testdata", release, "answers.txtar")
			check(t, os.CopyFS(dir, os.DirFS(filepath.Dir(path))))
			check(t, os.CopyFS(dir, os.DirFS(filepath.Join(testenv.Root(t), "tracelog", "testdata"))))
			answers, err := txtar.ParseFile(path)
			check(t, err)
			for i, answer := range answers.Files {
				got := run(t, bin, dir, answer.Name)
				if *update && len(answer.Data) == 0 {
					answers.Files[i].Data = got
				} else if err := keeps(got, answer.Data); err != nil {
					t.Errorf("%s\n%v", answer.Name, err)
				}
			}
			if *update {
				check(t, os.WriteFile(path, txtar.Format(answers), 0o666))
			}
		})
	}
}

func run(t *testing.T, bin, dir, command string) []byte {
	var complaints strings.Builder
	cmd := exec.CommandContext(t.Context(), "sh", "-c", prelude+command)
	cmd.Dir, cmd.Stderr, cmd.Env = dir, &complaints, append(os.Environ(), "PATH="+bin+":"+os.Getenv("PATH"))
	output, err := cmd.Output()
	if err != nil {
		t.Errorf("%s\n%v: %s", command, err, &complaints)
	}
	return output
}

// keeps checks that an output has all of an earlier one. Keys and lines may be added.
func keeps(got, want []byte) error {
	var gotJSON, wantJSON any
	if len(want) == 0 {
		return fmt.Errorf("no answer is recorded; it printed %.200q", got)
	}
	if json.Unmarshal(want, &wantJSON) != nil {
		return keepsLines(string(got), string(want))
	}
	if err := json.Unmarshal(got, &gotJSON); err != nil {
		return err
	}
	return keepsValue("", gotJSON, wantJSON)
}

func keepsLines(got, want string) error {
	rest := strings.Split(got, "\n")
	for line := range strings.SplitSeq(strings.TrimSpace(want), "\n") {
		at := slices.IndexFunc(rest, func(other string) bool {
			return slices.EqualFunc(strings.Split(other, ","), strings.Split(line, ","), isSameCell)
		})
		if at < 0 {
			return fmt.Errorf("lost the line %q, and printed\n%s", line, got)
		}
		rest = rest[at+1:]
	}
	return nil
}

func isSameCell(a, b string) bool {
	x, errA := strconv.ParseFloat(a, 64)
	y, errB := strconv.ParseFloat(b, 64)
	return a == b || errA == nil && errB == nil && isSameNumber(x, y)
}

// isSameNumber allows for processors that round a product and a sum as one.
func isSameNumber(x, y float64) bool { return math.Abs(x-y) <= 1e-9*math.Abs(y) }

// prose lists the keys whose wording may change.
var prose = []string{"warnings", "verdict", "error", "description", "claim", "test", "finding"}

func keepsValue(path string, got, want any) error {
	if fmt.Sprintf("%T", got) != fmt.Sprintf("%T", want) {
		return fmt.Errorf("%s is %v, and was %v", path, got, want)
	}
	if slices.Contains(prose, strings.TrimPrefix(filepath.Ext(path), ".")) {
		return nil
	}
	switch want := want.(type) {
	case map[string]any:
		for key, value := range want {
			now, ok := got.(map[string]any)[key]
			if !ok {
				return fmt.Errorf("%s.%s is gone", path, key)
			}
			if err := keepsValue(path+"."+key, now, value); err != nil {
				return err
			}
		}
		return nil
	case []any:
		items := got.([]any)
		if len(items) != len(want) {
			return fmt.Errorf("%s has %d items, and had %d", path, len(items), len(want))
		}
		for i := range want {
			if err := keepsValue(fmt.Sprintf("%s[%d]", path, i), items[i], want[i]); err != nil {
				return err
			}
		}
		return nil
	case float64:
		if isSameNumber(got.(float64), want) {
			return nil
		}
	}
	if got != want {
		return fmt.Errorf("%s is %v, and was %v", path, got, want)
	}
	return nil
}

func TestOnlyAdditionsAndWordingMayDiffer(t *testing.T) {
	const document, table = `{"a": [{"b": 1.5}], "c": null, "verdict": "x"}`, "log,time_s\nring,0.25\n"
	for _, c := range []struct {
		got, want string
		isKept    bool
	}{
		{`{"a": [{"b": 1.5, "new": 1}], "c": null, "verdict": "y"}`, document, true},
		{`{"a": [{"b": 1.500001}], "c": null, "verdict": "x"}`, document, false},
		{`{"a": [{"b": "1.5"}], "c": null, "verdict": "x"}`, document, false},
		{`{"a": [], "c": null, "verdict": "x"}`, document, false},
		{`{"a": [{"b": 1.5}], "verdict": "x"}`, document, false},
		{`{"a": [{"b": 1.5}], "c": null}`, document, false},
		{"log,time_s\nnew,1\nring,0.25\n", table, true},
		{"log,time_s\nring,0.26\n", table, false},
		{"ring,0.25\nlog,time_s\n", table, false},
		{"", "", false},
	} {
		if err := keeps([]byte(c.got), []byte(c.want)); (err == nil) != c.isKept {
			t.Errorf("%s after %s: got %v", c.got, c.want, err)
		}
	}
}

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}
