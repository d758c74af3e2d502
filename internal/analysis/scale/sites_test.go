package scale

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

// Two loops of one call follow each other, and only their sites tell them apart: the first
// has a pass for each rank, and the second always has three. Each log numbers its sites anew.
func TestLogsAlignBySite(t *testing.T) {
	var logs []*tracelog.Log
	for _, ranks := range []int{3, 4, 6} {
		var text strings.Builder
		fmt.Fprintf(&text, "puppet-log 2\nranks %d\nsite %[1]d file=a.c line=10\nsite 1 file=a.c line=20\n", ranks)
		for rank := range ranks {
			fmt.Fprintf(&text, "rank %d\n%s%s0 finalize\n", rank,
				strings.Repeat(fmt.Sprintf("1ms allreduce bytes=8 site=%d\n", ranks), ranks), strings.Repeat("1s allreduce bytes=8 site=1\n", 3))
		}
		logs = append(logs, textLog(t, text.String()))
	}
	study := studied(t, logs, Options{Ranks: []int{100}})
	if got := study.Predictions[0]; got.Method != Generated || got.Seconds < 3.1 || got.Seconds > 3.11 {
		t.Errorf("got %+v (%s), want 3.1 s of compute and a little more", got, study.Reason)
	}
	if sites := study.Growth.Sites; len(sites) == 0 || sites[0].Name != "compute before allreduce at a.c:10" {
		t.Errorf("growing sites: %+v", sites)
	}
}

// smallLogs returns a program's on 4, 8 and 16 ranks. Its calls may be at site 1.
func smallLogs(t *testing.T, entries func(rank, ranks int) string) (logs []*tracelog.Log) {
	for _, ranks := range []int{4, 8, 16} {
		all := make([]string, ranks)
		for rank := range all {
			all[rank] = entries(rank, ranks)
		}
		logs = append(logs, textLog(t, testenv.TextLog(all...)+"site 1 file=a.c line=10\n"))
	}
	return logs
}

func TestACallThatIsSpeltOtherwiseDoesNotGrowFromNothing(t *testing.T) {
	logs := smallLogs(t, func(rank, ranks int) string {
		return fmt.Sprintf("%dus neighbor_alltoall to=%d from=%d bytes=1000000 site=1", 1600/ranks, (rank+1)%ranks, (rank+ranks-1)%ranks)
	})
	sites := studied(t, logs, Options{Ranks: []int{64}}).Growth.Sites
	if len(sites) != 1 || sites[0].Name != "wait at a.c:10" || math.Abs(sites[0].From.Seconds/sites[0].To.Seconds-1) > 1e-6 {
		t.Errorf("got %+v, want only a wait whose time stays", sites)
	}
}

func TestWorkAndSleepKeepTheirSite(t *testing.T) {
	logs := smallLogs(t, func(int, int) string { return "0 work cpu=1ms,1ms site=1; 0 blocked time=1ms site=1; 0 barrier site=1" })
	site := studied(t, logs, Options{Ranks: []int{32}, Explain: true}).Explanation.Sites[0]
	if site.Place.Line != 10 || site.Critical.Compute != 2*tracelog.Millisecond || site.Critical.IO != tracelog.Millisecond {
		t.Errorf("got %+v, want line 10 with all the compute and sleep", site)
	}
}

func textOf(t *testing.T, study *Study) string {
	var text strings.Builder
	if err := study.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	return text.String()
}

func TestNamesStayText(t *testing.T) {
	logs := smallLogs(t, func(_, ranks int) string {
		return fmt.Sprintf(`0 region name="a\x1bb"; %dus allreduce bytes=8000`, 1600/ranks)
	})
	if text := textOf(t, studied(t, logs, Options{Ranks: []int{64}})); !strings.Contains(text, `"allreduce in a\x1bb"`) {
		t.Errorf("got %q", text)
	}
}

func TestWhatNoLogCanHoldGetsAFit(t *testing.T) {
	for entry, want := range map[string]string{ // each grows as the ranks do
		"%de5s barrier":               "1638400000 s",
		"1s bcast root=0 bytes=%de15": "limit of 63 bits",
		"1s work cpu=%de5s":           "limit of 106 days",
		"1s blocked time=%de5s":       "limit of 106 days",
		"1s file_io time=%de5s":       "limit of 106 days",
	} {
		logs := smallLogs(t, func(_, ranks int) string { return fmt.Sprintf(entry, ranks) })
		study := studied(t, logs, Options{Ranks: []int{16384}})
		if text := textOf(t, study); study.Predictions[0].Method != Fitted || !strings.Contains(text, want) {
			t.Errorf("%s: want a fit, and %q, in:\n%s", entry, want, text)
		}
	}
}
