package sweep

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

func TestWhatTheRatioOfTimesIsCalled(t *testing.T) {
	for _, c := range []struct {
		program, times string // on 4 ranks, against ./halo on 1 with 2 ms of compute and 6 of I/O
		want           string
		warns          bool
	}{
		{"/bin/halo -n 4", "0.5ms file_io time=1.5ms", " 4.00\n", false},
		{"halo", "4ms file_io time=6ms", " 80.0%\n", false},
		{"halo", "2ms file_io time=2ms", " 2.00\n", false},
		{"halo.4", "0.5ms file_io time=1.5ms", " 4.00\n", false},
		{"halo2", "0.5ms file_io time=1.5ms", " 4.00\n", true},
		{"sort", "0.5ms file_io time=1.5ms", " 4.00\n", true},
	} {
		var logs []*tracelog.Log
		for _, text := range []string{
			testenv.TextLog("2ms file_io time=6ms") + "command ./halo",
			testenv.TextLog(slices.Repeat([]string{c.times}, 4)...) + fmt.Sprintf("command %q", c.program),
		} {
			log, err := tracelog.Read(t.Context(), strings.NewReader(text), "log")
			if err != nil {
				t.Fatal(err)
			}
			defer log.Close()
			logs = append(logs, log)
		}
		plan, err := newPlan()
		if err != nil {
			t.Fatal(err)
		}
		results, err := jobOf(t, plan, logs).Run(t.Context(), Options{})
		var text strings.Builder
		if err != nil || results.WriteText(&text) != nil {
			t.Fatal(err)
		}
		if !strings.Contains(text.String(), c.want) || (len(results.Warnings) > 0) != c.warns {
			t.Errorf("%v: got %s%q", c, &text, results.Warnings)
		}
	}
}
