package tracelog

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// A comment takes a line off the quick path, so both paths must give the same entry or error.
func TestACommentChangesNoEntry(t *testing.T) {
	read := func(line string) string {
		text := "puppet-log 2\nranks 2\ncomm 1 0 1\nsite 1 line=1\nrank 1\n0 finalize\nrank 0\n0 irecv from=1 req=1\n" + line + "\n0 finalize\n"
		log, err := Read(t.Context(), strings.NewReader(text), "log")
		if err != nil {
			return err.Error()
		}
		defer log.Close()
		var entries []string
		for e, err := range log.Entries(0) {
			entries = append(entries, fmt.Sprint(e, err))
		}
		return strings.Join(entries, "\n")
	}
	calls := rapid.SampledFrom([]string{
		"send to= bytes=", "isend to= bytes= req=", "recv from=", "wait req=", "bcast root= bytes=", "alltoallv bytes=", "barrier", "send to=",
		"blocked", "win_fence", "region name=", "rank", "",
	})
	extras := rapid.SliceOfN(rapid.SampledFrom([]string{" tag=", " comm=", " site=", " TAG=", " any=", " to=", " x-y=", " tag", " ", " kB", "tag="}), 0, 2)
	odd := []string{"", "007", "-1", "1,1", "1.5", "2e1", "1 ", "16777217", "2147483648", "999999999999999", "9999999999999999", "18446744073709551617"}
	numbers := rapid.OneOf(rapid.Just("1"), rapid.Just("1"), rapid.SampledFrom([]string{"0", "1", "2"}), rapid.SampledFrom(odd))
	testenv.Property(t, 2000, func(t *rapid.T) {
		line := numbers.Draw(t, "compute") + "ns "
		for part := range strings.SplitAfterSeq(calls.Draw(t, "call")+strings.Join(extras.Draw(t, "extras"), ""), "=") {
			if line += part; strings.HasSuffix(part, "=") {
				line += numbers.Draw(t, "value")
			}
		}
		if got, want := read(line), read(line+"#"); got != want {
			t.Fatalf("%q gives\n%s\nbut with a comment\n%s", line, got, want)
		}
	})
}
