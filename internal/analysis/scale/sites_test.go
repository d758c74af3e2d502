package scale

import (
	"fmt"
	"strings"
	"testing"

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
