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
		program, compute string // on 4 ranks, against ./halo with 8 ms on 1
		want             string
		warns            bool
	}{
		{"/bin/halo -n 4", "2ms", " 4.00\n", false},
		{"halo", "10ms", " 80.0%\n", false},
		{"sort", "2ms", " 4.00\n", true},
	} {
		var logs []*tracelog.Log
		for _, text := range []string{
			testenv.TextLog("8ms region name=a") + "command ./halo",
			testenv.TextLog(slices.Repeat([]string{c.compute + " region name=a"}, 4)...) + fmt.Sprintf("command %q", c.program),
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
