package scale

import (
	"fmt"
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/tracelog"
)

func TestTheCheckSeesAChangeAndWidensTheRange(t *testing.T) {
	// The largest run has 21% more to do than the others imply.
	logs := append(logsOf(t, stencil(2, true, strong(6000)), 3, 4), logsOf(t, stencil(2, true, strong(6600)), 5)...)
	study := studied(t, logs, Options{Ranks: []int{36, 400}})
	if miss := study.Check.Miss(Generated); math.Abs(miss-(1/1.21-1)) > 0.005 {
		t.Errorf("the check missed by %g, want that of 1/1.21", miss)
	}
	near, far := study.Predictions[0], study.Predictions[1]
	steps := math.Log(400.0/25) / math.Log(25.0/16)
	if math.Abs(near.Seconds/near.Least-1.21) > 0.01 || math.Abs(far.Most/far.Seconds/math.Pow(1.21, steps)-1) > 0.03 {
		t.Errorf("the ranges reach down by %g and up by %g", near.Seconds/near.Least, far.Most/far.Seconds)
	}
	if len(study.Warnings) != 1 || !strings.HasPrefix(study.Warnings[0], "the check missed by -17% on 25 ranks") {
		t.Errorf("the warnings are %q", study.Warnings)
	}
}

// noisyRecording has a speed of its own, within 5%, and delays that do not shrink with the work.
func noisyRecording(t *testing.T, random *rand.Rand, ranks int) *tracelog.Log {
	var text strings.Builder
	fmt.Fprintf(&text, "puppet-log 1\nranks %d\nrun a\nhost b\n", ranks)
	pace := 0.95 + 0.1*random.Float64()
	for rank := range ranks {
		fmt.Fprintf(&text, "rank %d\n", rank)
		for range 20 {
			fmt.Fprintf(&text, "%.0fus allreduce bytes=8\n", pace*64_000/float64(ranks)+50*random.ExpFloat64())
		}
		text.WriteString("0 finalize\n")
	}
	return textLog(t, text.String())
}

func TestTheRangeHoldsNoisyRecordings(t *testing.T) {
	const trials = 30
	random, held, widths := rand.New(rand.NewPCG(1, 2)), 0, 0.0
	for range trials {
		logs := []*tracelog.Log{noisyRecording(t, random, 4), noisyRecording(t, random, 8), noisyRecording(t, random, 16)}
		got, truth := studied(t, logs, Options{Ranks: []int{64}}).Predictions[0], replayed(t, noisyRecording(t, random, 64)).Time.Seconds()
		if widths += got.Most / got.Least; got.Least <= truth && truth <= got.Most {
			held++
		}
	}
	t.Logf("held %d of %d, and is %.2f times as long at its top as at its bottom", held, trials, widths/trials)
	if held < trials*9/10 || widths/trials > 2 {
		t.Error("it should hold nine in ten, and span less than a factor of two")
	}
}

func TestAFitsRangeAllowsForWaitingThatStays(t *testing.T) {
	// A master idles, so the efficiency rises with the ranks. It hides a last task that none can share.
	farm := func(ranks int) source {
		return workload.Workload{Ranks: ranks, Calls: func(me rank, emit func(entry)) {
			if me > 0 {
				if me == 1 {
					emit(entry{Compute: 10_000 * microsecond, Call: tracelog.Region, Name: "last"})
				}
				emit(entry{Compute: tracelog.Second / tracelog.Time(ranks-1), Call: tracelog.Send, Bytes: 8})
				return
			}
			for _, worker := range rand.New(rand.NewPCG(1, 2)).Perm(ranks - 1) {
				emit(entry{Call: tracelog.Recv, From: rank(worker + 1), Any: true})
			}
		}}
	}
	got, truth := studied(t, logsOf(t, farm, 3, 5, 11), Options{Ranks: []int{128}}).Predictions[0], replayed(t, logsOf(t, farm, 128)[0]).Time.Seconds()
	if got.Method != Fitted || truth < got.Least || truth > got.Most {
		t.Errorf("got %+v, for a truth of %g s", got, truth)
	}
}

func TestTheWordsOnEfficiencyAllowForTheRanges(t *testing.T) {
	// Perfect on 10 ranks, so what is lost grows in a straight line from there.
	base := Run{Ranks: 10, Seconds: 1, Least: 1, Most: 1}
	for want, r := range map[string]Run{
		"stays above 50% up to 100 ranks": {Seconds: 0.125, Least: 0.1, Most: 0.15},
		"stays above 50% up to 100 ranks; within the ranges, it may fall anywhere from 33 to beyond 100": {Seconds: 0.125, Least: 0.1, Most: 0.5},
		"falls below 50% at about 33 ranks; within the ranges, it may fall anywhere from 23 to 70":       {Seconds: 0.5, Least: 0.25, Most: 0.8},
	} {
		r.Ranks = 100
		study := &Study{Recorded: []Run{base}, Predictions: []Run{r}}
		study.rate()
		if got := study.describeEfficiency(); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}
