package sweep

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// gather shares 8 ms of compute among its ranks. The last then sends 1000 bytes to the first.
func gather(t *testing.T, name string, ranks int) *tracelog.Log {
	t.Helper()
	text := fmt.Sprintf("puppet-log 1\nranks %d\n", ranks)
	for rank := range ranks {
		text += fmt.Sprintf("rank %d\n%dus ", rank, 8000/ranks)
		if rank == 0 && ranks > 1 {
			text += fmt.Sprintf("recv from=%d\n0 ", ranks-1)
		} else if rank == ranks-1 && ranks > 1 {
			text += "send to=0 bytes=1000\n0 "
		}
		text += "finalize\n"
	}
	log, err := tracelog.Read(t.Context(), strings.NewReader(text), name)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { log.Close() })
	return log
}

// newPlan varies a machine on which gather's message takes 11 µs a link.
func newPlan(texts ...string) (*Plan, error) {
	machine, err := model.Parse(strings.NewReader("network complete\nlink-speed 10us 1ns"), "test")
	if err != nil {
		return nil, err
	}
	variations := make([]Variation, len(texts))
	for i, text := range texts {
		if variations[i], err = ParseVariation(text); err != nil {
			return nil, err
		}
	}
	return NewPlan([]*model.Machine{machine}, nil, variations)
}

func jobOf(t *testing.T, plan *Plan, logs []*tracelog.Log) *Job {
	t.Helper()
	job, err := plan.On(logs)
	if err != nil {
		t.Fatal(err)
	}
	return job
}

func sweep(t *testing.T, logs []*tracelog.Log, threads int, variations ...string) *Results {
	t.Helper()
	plan, err := newPlan(variations...)
	if err != nil {
		t.Fatal(err)
	}
	results, err := jobOf(t, plan, logs).Run(t.Context(), Options{Threads: threads})
	if err != nil {
		t.Fatal(err)
	}
	return results
}

func TestEveryCombinationInOrder(t *testing.T) {
	var want []units.Time
	for _, hops := range []int64{1, 7} {
		for _, latency := range []int64{2, 40} {
			for _, transfer := range []int64{4, 1} {
				want = append(want, units.Microsecond.Times(1000+hops*(latency+transfer)))
			}
		}
	}
	for _, threads := range []int{1, 3, 64} {
		var got []units.Time
		// The scaling comes before the line that it scales.
		for _, run := range sweep(t, []*tracelog.Log{gather(t, "log", 8)}, threads,
			"latency-scale=2", "network=ring, mesh 8", "link-speed {} 1ns=1us,20 us", "bandwidth-scale=0.25,1").Runs {
			got = append(got, run.Time)
		}
		if !slices.Equal(got, want) {
			t.Errorf("on %d threads got %v, want %v", threads, got, want)
		}
	}
}

func TestSpeedupCurve(t *testing.T) {
	runs := sweep(t, []*tracelog.Log{gather(t, "c", 8), gather(t, "a", 2), gather(t, "b", 4)}, 0, "cpu-speed=1,2").Runs
	for i, run := range runs {
		ranks, compute := float64(int(2)<<(i%3)), 8000/float64(1+i/3)
		time := compute/ranks + 11
		if float64(run.Ranks) != ranks || math.Abs(run.Speedup-compute/time) > 1e-9 || math.Abs(run.RelativeSpeedup-(compute/2+11)/time) > 1e-9 {
			t.Errorf("run %d is %+v; want %v ranks and %v µs", i, run, ranks, time)
		}
	}
}

func TestLogsOfOneSizeMakeNoCurve(t *testing.T) {
	runs := sweep(t, []*tracelog.Log{gather(t, "b", 4), gather(t, "c", 2), gather(t, "a", 4)}, 0).Runs
	if order := runs[0].Log + runs[1].Log + runs[2].Log; order != "bca" || runs[2].RelativeSpeedup != 0 {
		t.Errorf("got %+v; want the order given, and no relative speedup", runs)
	}
}

func TestAFailureLeavesTheOtherRuns(t *testing.T) {
	results := sweep(t, []*tracelog.Log{gather(t, "log", 2)}, 0, "switching=packet,wormhole", "packet-size=unlimited,1000")
	for i, run := range results.Runs {
		if failed := run.Err != nil; failed != (i == 2) || !failed && run.Time != 4011*units.Microsecond {
			t.Errorf("run %d is %+v", i, run)
		}
	}
	if got, want := fmt.Sprint(results.Err()), "1 of the 4 runs failed:\nswitching wormhole, packet-size unlimited: "; !strings.HasPrefix(got, want) {
		t.Errorf("got %q, want it to start %q", got, want)
	}
}

func TestProgressAndCancelling(t *testing.T) {
	plan, err := newPlan("cores=1,2,3,4")
	if err != nil {
		t.Fatal(err)
	}
	logs := []*tracelog.Log{gather(t, "log", 2)}
	var last float64
	if _, err := jobOf(t, plan, logs).Run(t.Context(), Options{Progress: func(done float64) { last = done }}); err != nil || math.Abs(last-1) > 1e-9 {
		t.Errorf("ended at %v of the work, with error %v", last, err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	if _, err := jobOf(t, plan, logs).Run(ctx, Options{Progress: func(float64) { cancel() }}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v; want the context's error", err)
	}
}
