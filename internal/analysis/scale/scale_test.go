package scale

import (
	"bytes"
	"flag"
	"fmt"
	"math"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/command/logfile"
	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/internal/logs/property"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

var machineName = flag.String("machine", "default", "the model to predict on")

func machine(t testing.TB) *model.Machine {
	m, err := model.Load(*machineName)
	if err != nil {
		t.Fatal(err)
	}
	return m
}

func logsOf(t testing.TB, program func(size int) source, sizes ...int) (logs []*tracelog.Log) {
	for _, size := range sizes {
		log, err := program(size).Log(t.Context())
		if err != nil {
			t.Fatal(err)
		}
		t.Cleanup(func() { log.Close() })
		logs = append(logs, log)
	}
	return logs
}

func textLog(t testing.TB, text string) *tracelog.Log {
	log, err := tracelog.Read(t.Context(), strings.NewReader(text), "log")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { log.Close() })
	return log
}

func replayed(t testing.TB, log *tracelog.Log) *des.Result {
	result, err := des.Simulate(t.Context(), log, machine(t), des.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return result
}

func studied(t testing.TB, logs []*tracelog.Log, options Options) *Study {
	study, err := predict(t.Context(), logs, machine(t), options, limits{mostCalls: usualLimits.mostCalls, mostObserved: 20_000})
	if err != nil {
		t.Fatal(err)
	}
	return study
}

func stencil(axes int, periodic bool, n func(side int) int) func(int) source {
	return func(side int) source {
		return workload.Stencil(slices.Repeat([]int{side}, axes), periodic, n(side), 3)
	}
}

func strong(n int) func(int) int { return func(int) int { return n } }

func weak(each int) func(int) int { return func(side int) int { return each * side } }

// oblong returns the most even grid of a power of two, with the longer side first.
func oblong(ranks int) (rows, columns int) {
	columns = 1 << (int(math.Log2(float64(ranks))) / 2)
	return ranks / columns, columns
}

// The truth is the program's own log at the larger size.
func TestGeneratedLogsMatchTheProgram(t *testing.T) {
	for _, c := range []struct {
		name    string
		program func(size int) source
		sizes   []int
		target  int
	}{
		{"2-D open", stencil(2, false, strong(3840)), []int{4, 6, 8}, 64},
		{"2-D periodic", stencil(2, true, strong(3840)), []int{2, 3, 4}, 32},
		{"2-D open, weak", stencil(2, false, weak(100)), []int{3, 5, 7}, 28},
		{"2-D oblong", func(ranks int) source {
			rows, columns := oblong(ranks)
			return workload.Stencil([]int{rows, columns}, true, 4096, 3)
		}, []int{16, 32, 64}, 2048},
		{"2-D with a fixed side", func(side int) source { return workload.Stencil([]int{side, 4}, false, 4096, 3) }, []int{4, 8, 16}, 256},
		{"3-D open", stencil(3, false, strong(240)), []int{2, 3, 4}, 16},
		{"3-D periodic", stencil(3, true, strong(240)), []int{3, 4, 5}, 20},
		{"3-D periodic, weak", stencil(3, true, weak(20)), []int{2, 3, 4}, 12},
		{"transpose by alltoall", func(ranks int) source { return workload.Transpose(ranks, false, 8192, 2) }, []int{4, 8, 16}, 256},
		{"transpose by pairs", func(ranks int) source { return workload.Transpose(ranks, true, 8192, 2) }, []int{4, 8, 16}, 256},
		{"wavefront", func(side int) source { return workload.Wavefront(side, side, 960, 6) }, []int{2, 4, 6}, 48},
		{"summa", func(side int) source { return workload.Summa(side, side, 3840, 40) }, []int{3, 4, 5}, 20},
		{"summa, a panel a rank", func(side int) source { return workload.Summa(side, side, 3840, side) }, []int{2, 4, 8}, 32},
		{"ring", ringAllgather, []int{4, 8, 16}, 256},
		{"ring, even ranks first", evenOddRing, []int{4, 8, 16}, 1024},
		{"butterfly", recursiveHalving, []int{4, 8, 16}, 1024},
		{"butterfly with waits", func(ranks int) source { return workload.Allreduce(ranks, 3) }, []int{8, 16, 32}, 1024},
		{"dissemination", dissemination, []int{6, 12, 27}, 1000},
		{"tree by doubling", func(ranks int) source { return workload.Bcast(ranks) }, []int{8, 16, 32}, 2000},
		{"tree by halving", binomialUpAndDown, []int{8, 16, 32}, 1000},
		{"tree with probes", probingTree, []int{4, 8, 16}, 256},
		{"heap", heapReduce, []int{7, 12, 25}, 1000},
		{"gather by hand", gatherByHand, []int{4, 8, 16}, 1024},
		{"alltoall, rotated", func(ranks int) source { return workload.Alltoall(ranks) }, []int{5, 9, 14}, 224},
		{"alltoall in rank order", alltoallInRankOrder, []int{4, 8, 16}, 256},
		{"alltoallv", alltoallvWithoutSelf, []int{4, 8, 16}, 256},
		{"nine points", ninePoint, []int{2, 3, 4}, 32},
		{"shifts and a transpose", openShifts, []int{3, 4, 5}, 40},
		{"imbalance", lopsided, []int{4, 8, 16}, 1024},
		{"a serial part on rank 0", serialOnRoot, []int{4, 8, 16}, 1024},
		{"work on the diagonal", busyDiagonal, []int{3, 4, 5}, 20},
		{"threads", threaded, []int{4, 8, 16}, 256},
		{"polls", polling, []int{5, 8, 16}, 256},
		{"a region on some ranks", unevenRegions, []int{5, 8, 16}, 256},
		{"sleep, by chance and by design", sleepy, []int{4, 8, 16}, 256},
	} {
		t.Run(c.name, func(t *testing.T) {
			truth := replayed(t, logsOf(t, c.program, c.target)[0])
			study := studied(t, logsOf(t, c.program, c.sizes...), Options{Ranks: []int{len(truth.Ranks)}})
			got := study.Predictions[0]
			if got.Method != Generated {
				t.Fatalf("fell back on a fit: %s", study.Reason)
			}
			miss := got.Seconds/truth.Time.Seconds() - 1
			t.Logf("%d ranks to %d: error %+.3f%%, check %+.3f%%", study.Check.Ranks, got.Ranks, 100*miss, 100*study.Check.Miss(Generated))
			if math.Abs(miss) > 0.01 || got.Messages != truth.Messages || got.Bytes != truth.Bytes {
				t.Errorf("got %g s, %d messages and %d bytes; want %g, %d and %d (%s)",
					got.Seconds, got.Messages, got.Bytes, truth.Time.Seconds(), truth.Messages, truth.Bytes, study.Pattern)
			}
			if strings.HasSuffix(c.name, "weak") && !study.Weak || strings.HasSuffix(c.name, "open") && study.Weak {
				t.Errorf("weak scaling = %v", study.Weak)
			}
		})
	}
}

func TestIrregularProgramsGetAFit(t *testing.T) {
	study := studied(t, logsOf(t, randomPairs, 4, 8, 16), Options{Ranks: []int{128}})
	got, truth := study.Predictions[0], replayed(t, logsOf(t, randomPairs, 128)[0]).Time.Seconds()
	if got.Method != Fitted || !strings.Contains(study.Reason, "explains call 1 of rank") {
		t.Errorf("method %s, for the reason %q", got.Method, study.Reason)
	}
	if truth < got.Least || truth > got.Most || got.Most > 2*got.Least {
		t.Errorf("range %g to %g s, for a truth of %g", got.Least, got.Most, truth)
	}
}

func TestHalfEfficiencyAndGrowthFollowAmdahl(t *testing.T) {
	// With 1 part in 201 serial, the efficiency against 2 ranks is 202 / (200 + P).
	amdahl := func(ranks int) source {
		return workload.Workload{Ranks: ranks, Calls: func(_ rank, emit func(entry)) {
			emit(entry{Call: tracelog.Region, Name: "serial"})
			emit(entry{Compute: tracelog.Second, Call: tracelog.Region, Name: "parallel"})
			emit(entry{Compute: 200 * tracelog.Second / tracelog.Time(ranks), Call: tracelog.Allreduce})
		}}
	}
	study := studied(t, logsOf(t, amdahl, 2, 4, 8), Options{Ranks: []int{64, 1024}})
	if got := study.HalfEfficiency(); got < 200 || got > 208 {
		t.Errorf("efficiency halves at %d ranks, want 204", got)
	}
	if sites := study.Growth.Sites; len(sites) != 1 || sites[0].Name != "compute in serial" || math.Abs(sites[0].To.Share-1024.0/1224) > 0.001 {
		t.Errorf("growing sites: %+v", sites)
	}
}

// computeAndIO is a program whose ranks do each once, for times that follow from their count.
func computeAndIO(times func(ranks tracelog.Time) (compute, io tracelog.Time)) func(int) source {
	return func(ranks int) source {
		compute, io := times(tracelog.Time(ranks))
		return workload.Workload{Ranks: ranks, Calls: func(_ rank, emit func(entry)) {
			emit(entry{Compute: compute, Call: tracelog.FileIO, Detail: &tracelog.Detail{Time: io}})
		}}
	}
}

func TestIOCanShowStrongScalingButNotWeak(t *testing.T) {
	const ms = tracelog.Millisecond
	for name, c := range map[string]struct {
		times      func(ranks tracelog.Time) (compute, io tracelog.Time)
		efficiency float64 // on 16 ranks, against 2
	}{
		"the I/O is divided":     {func(ranks tracelog.Time) (_, _ tracelog.Time) { return ms, 160 * ms / ranks }, 81.0 / 11 / 8},
		"the compute is divided": {func(ranks tracelog.Time) (_, _ tracelog.Time) { return 16 * ms / ranks, 99 * ms }, 107.0 / 100 / 8},
		"neither is":             {func(tracelog.Time) (_, _ tracelog.Time) { return ms, 99 * ms }, 1},
	} {
		study := studied(t, logsOf(t, computeAndIO(c.times), 2, 4, 8), Options{Ranks: []int{16}})
		if got := study.Predictions[0].Efficiency; math.Abs(got-c.efficiency) > 1e-4 {
			t.Errorf("%s: the efficiency is %g, want %g", name, got, c.efficiency)
		}
	}
}

func TestTheKeptLogReplaysToThePrediction(t *testing.T) {
	var kept bytes.Buffer
	study := studied(t, logsOf(t, stencil(2, false, strong(600)), 4, 2, 3), Options{Ranks: []int{100, 36}, Keep: &kept})
	log, err := tracelog.Read(t.Context(), &kept, "kept")
	if err != nil {
		t.Fatal(err)
	}
	defer log.Close()
	if from := log.Property(property.Extrapolated); from != "4, 9 and 16 ranks" {
		t.Errorf("marked as extrapolated from %q", from)
	}
	result := replayed(t, log)
	if got, want := result.Time.Seconds(), study.Predictions[1].Seconds; got != want {
		t.Errorf("replays to %g s, want %g", got, want)
	}
	if len(result.Warnings) != 1 || !strings.Contains(result.Warnings[0], "extrapolating this log from 4, 9 and 16 ranks") || len(study.Warnings) > 0 {
		t.Errorf("its replay warns %q, and the study %q", result.Warnings, study.Warnings)
	}
}

func TestAnExcerptStandsForALongRun(t *testing.T) {
	long := func(side int) source { return workload.Stencil([]int{side, side}, false, 1200, 100) }
	study, err := predict(t.Context(), logsOf(t, long, 3, 4, 5), machine(t), Options{Ranks: []int{400}}, limits{mostCalls: 50_000})
	if err != nil {
		t.Fatal(err)
	}
	got, truth := study.Predictions[0], replayed(t, logsOf(t, long, 20)[0])
	if math.Abs(got.Seconds/truth.Time.Seconds()-1) > 0.005 || got.Messages != truth.Messages || got.Bytes != truth.Bytes {
		t.Errorf("got %+v, want %v, %d messages and %d bytes", got, truth.Time, truth.Messages, truth.Bytes)
	}
	if len(study.Assumptions) != 1 || !strings.Contains(study.Assumptions[0], "8 of the main loop's 100 passes") {
		t.Errorf("assumptions: %q", study.Assumptions)
	}
}

func TestAnExcerptKeepsWhatFewPassesDo(t *testing.T) {
	checkpoints := func(ranks int) source {
		return workload.Workload{Ranks: ranks, Calls: func(me rank, emit func(entry)) {
			for step := 1; step <= 100; step++ {
				if me == 0 && step%25 == 0 {
					emit(sleep(20_000 * microsecond))
				}
				emit(entry{Compute: 64_000 * microsecond / tracelog.Time(ranks), Call: tracelog.Allreduce, Bytes: 8})
			}
		}}
	}
	study, err := predict(t.Context(), logsOf(t, checkpoints, 2, 4, 8), machine(t), Options{Ranks: []int{64}}, limits{mostCalls: 500})
	if err != nil {
		t.Fatal(err)
	}
	got, truth := study.Predictions[0], replayed(t, logsOf(t, checkpoints, 64)[0]).Time.Seconds()
	if len(study.Assumptions) != 1 || math.Abs(got.Seconds/truth-1) > 0.01 {
		t.Errorf("got %g s, want %g; assumed %q", got.Seconds, truth, study.Assumptions)
	}
}

func TestRefusals(t *testing.T) {
	cubes := logsOf(t, stencil(3, true, strong(60)), 2, 3, 4)
	tiny := computeAndIO(func(ranks tracelog.Time) (_, _ tracelog.Time) { return 64 * tracelog.Nanosecond / ranks, 0 })
	for want, c := range map[string]struct {
		logs  []*tracelog.Log
		ranks int
	}{
		"takes under a nanosecond":                                {logsOf(t, tiny, 2, 4, 8), 128},
		"three or more rank counts, two to fit":                   {cubes[:2], 512},
		"both have 27 ranks":                                      {append(cubes[:2:2], cubes[1]), 512},
		"above the largest log's, which is 64":                    {cubes, 64},
		"past the limit":                                          {cubes, 1 << 30},
		"4 x 4 x 4); the nearest count that works is 512":         {cubes, 500},
		"butterfly; the nearest count that works is 1024":         {logsOf(t, recursiveHalving, 4, 8, 16), 1000},
		"different programs: one ran steps and the other stencil": {append(logsOf(t, ringAllgather, 4), cubes[1:]...), 512},
		"different programs: one calls barrier, sendrecv, and the other bcast, recv, send": {
			append(logsOf(t, ringAllgather, 4), logsOf(t, heapReduce, 8, 16)...), 512,
		},
	} {
		if _, err := Predict(t.Context(), c.logs, machine(t), Options{Ranks: []int{c.ranks}}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error with %q", err, want)
		}
	}
}

func TestEPOCHOnSixteenRanks(t *testing.T) {
	if testing.Short() {
		t.Skip("reads five real traces")
	}
	var logs []*tracelog.Log
	for ranks := 1; ranks <= 16; ranks *= 2 {
		log, err := logfile.Open(t.Context(), nil, filepath.Join(testenv.SharedData(t, "paraver/epoch"), fmt.Sprintf("epoch_%dproc.prv.gz", ranks)))
		if err != nil {
			t.Fatal(err)
		}
		defer log.Close()
		logs = append(logs, log)
	}
	study := studied(t, logs[:4], Options{Ranks: []int{16}})
	got, truth := study.Predictions[0], replayed(t, logs[4]).Time.Seconds()
	t.Logf("%g s (%g to %g) against %g, by %s: %s", got.Seconds, got.Least, got.Most, truth, got.Method, study.Reason)
	if math.Abs(got.Seconds/truth-1) > 0.15 {
		t.Error("that is not within 15%")
	}
}

func BenchmarkMillionRanks(b *testing.B) {
	logs := logsOf(b, func(side int) source { return workload.Halo(side, 100) }, 3, 4, 5)
	for b.Loop() {
		study, err := Predict(b.Context(), logs, machine(b), Options{Ranks: []int{1000 * 1000}})
		if err != nil || study.Predictions[0].Messages != 4*100*1000*1000 {
			b.Fatalf("got %+v, %v", study, err)
		}
	}
}
