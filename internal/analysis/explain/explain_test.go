package explain

import (
	"context"
	"errors"
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

const (
	plainModel = "network complete\nlink-speed 1us 1ns\n"
	us         = units.Microsecond
)

// program makes a log from each rank's entries.
func program(ranks int, entries func(rank int) string) string {
	all := make([]string, ranks)
	for rank := range all {
		all[rank] = entries(rank)
	}
	return testenv.TextLog(all...)
}

// ring has each of four ranks compute, then pass a message on, some times over.
func ring(compute string, bytes, times int) string {
	return program(4, func(r int) string {
		return strings.Repeat(fmt.Sprintf("%s sendrecv to=%d from=%d bytes=%d\n", compute, (r+1)%4, (r+3)%4, bytes), times)
	})
}

type fataler interface{ Fatal(...any) }

func predict(t fataler, logText, modelText string) (*tracelog.Log, *model.Machine, *des.Result) {
	log, err := tracelog.Read(context.Background(), strings.NewReader(logText), "log")
	if err != nil {
		t.Fatal(err)
	}
	machine, err := model.Parse(strings.NewReader(modelText), "model")
	if err != nil {
		t.Fatal(err)
	}
	result, err := des.Simulate(context.Background(), log, machine, des.Options{CriticalPath: true})
	if err != nil {
		t.Fatal(err)
	}
	return log, machine, result
}

func analyze(t fataler, logText, modelText string) *Explanation {
	log, machine, result := predict(t, logText, modelText)
	defer log.Close()
	e, err := Analyze(context.Background(), log, machine, result, Options{})
	if err != nil {
		t.Fatal(err)
	}
	return e
}

var (
	unevenWork  = testenv.TextLog("1ms barrier", "1ms barrier", "4ms barrier", "1ms barrier")
	serialChain = testenv.TextLog("1ms send to=1 bytes=8", "0 recv from=0\n1ms send to=2 bytes=8", "0 recv from=1\n1ms send to=3 bytes=8", "0 recv from=2\n1ms region name=end")
	hotPort     = program(8, func(int) string { return "100us gather root=0 bytes=1000000" })
)

func TestPlantedCauseIsNamedFirst(t *testing.T) {
	for _, c := range []struct {
		name, log string
		cause     Cause
		opening   string
	}{
		{"uneven work", unevenWork, imbalance, "Load imbalance limits this run: rank 2 computes for 4.000 ms, against a mean of 1.750 ms."},
		{"a serial chain", serialChain, serialization, "Serialization limits this run"},
		{"many tiny messages", ring("100ns", 8, 200), latency, "Latency limits this run"},
		{"a few huge messages", ring("1ms", 10_000_000, 2), bandwidth, "Bandwidth limits this run"},
		{"a slow disk", program(4, func(int) string { return "1ms file_io time=5ms; 0 barrier" }), inputOutput, "I/O or sleep limits this run"},
		{"a lock that all want", program(4, func(int) string { return "0 win_lock to=0 exclusive=1; 1ms win_unlock to=0" }), serialization, "Serialization"},
		{"huge puts", program(4, func(r int) string {
			return fmt.Sprintf("0 win_fence; 1ms put to=%d bytes=9000000; 0 win_fence", (r+1)%4)
		}), bandwidth, "Bandwidth"},
		{"nothing wrong", ring("1ms", 8, 5), compute, "Compute limits this run"},
	} {
		// The cause is the program's, however the machine is modelled.
		for _, more := range []string{"", "contention ports", "overhead 500ns 0.2ns", "network torus 2 2\ncontention links\neager-limit 64kB\nalgorithm auto"} {
			e := analyze(t, c.log, plainModel+more)
			if e.Cause != c.cause || !strings.HasPrefix(e.Verdict[0], c.opening) || len(e.Verdict) < 2 || len(e.Verdict) > 3 {
				t.Errorf("%s with %q: got %s, %q", c.name, more, e.Cause, e.Verdict)
			}
		}
	}
}

func TestHotPort(t *testing.T) {
	e := analyze(t, hotPort, plainModel+"contention ports")
	if e.Cause != contention || !strings.Contains(e.Verdict[0], "the port into processor 0") {
		t.Errorf("got %s, %q", e.Cause, e.Verdict)
	}
	// Seven megabytes share the port, and alone one would take 1 ms.
	if want := (Split{100 * us, us, 1000 * us, 6000 * us, 0}); e.Path.Split != want {
		t.Errorf("the path is %v, want %v", e.Path.Split, want)
	}
	if got := e.whatIf(noContention); got != 1101*us {
		t.Errorf("with no contention it takes %v, want 1.101 ms", got)
	}
}

func TestHotPortUnderPacketContention(t *testing.T) {
	log := program(8, func(int) string { return "10us gather root=0 bytes=100000" })
	e := analyze(t, log, "network sw-banyan 2 2 2\nlink-speed 100ns 1ns\nswitching wormhole\npacket-size 1KiB\ncontention packets")
	if e.Cause != contention || e.Path.Total() != e.Time || e.whatIf(idealNetwork) != 10*us || len(e.Tolerances) != 2 {
		t.Errorf("got %+v", e)
	}
}

func TestSharedProcessorsBlameTheMap(t *testing.T) {
	log := program(4, func(int) string { return "1ms barrier" })
	if e := analyze(t, log, plainModel+"map 0 0 0 1"); e.Cause != imbalance || !strings.Contains(e.Verdict[0], "processor 0 computes for 3.000 ms, against a mean of 2.000 ms") {
		t.Errorf("three ranks against one: got %q", e.Verdict)
	}
	if e := analyze(t, log, plainModel+"map 0 0 1 1"); e.Cause != compute || e.Path.Compute != 2000*us || e.Caveat() == "" {
		t.Errorf("two ranks each: got %q, and %v of compute on the path", e.Verdict, e.Path.Compute)
	}
}

func TestFiguresWorkedByHand(t *testing.T) {
	// Rank 0 computes until 300 µs, its message takes 101 µs, and rank 1 computes for 99 µs more.
	e := analyze(t, testenv.TextLog("0 region name=make\n300us send to=1 bytes=100000", "1us recv from=0\n0 region name=use\n99us region name=end"), plainModel)
	made, used := Split{Compute: 300 * us, Latency: us, Bandwidth: 100 * us}, Split{Compute: 99 * us}
	want := &Explanation{
		Time:       500 * us,
		Efficiency: Efficiency{LoadBalance: 200. / 300, Serialization: 300. / 399, Transfer: 399. / 500, IO: 1},
		Path: Path{
			Split: Split{399 * us, us, 100 * us, 0, 0}, Messages: 1, Bytes: 100000,
			Ranks: []Part[des.Rank]{{0, made}, {1, used}}, Regions: []Part[string]{{"make", made}, {"use", used}},
		},
		Waiting:    []Wait{{"late sender", "late_sender", 400e-6}, {"late receiver", "late_receiver", 0}, {"collective", "collective", 0}, {"overhead", "overhead", 0}},
		WhatIf:     []WhatIf{{halfLatency, 500*us - us/2, 0.001}, {twiceBandwidth, 450 * us, 0.1}, {idealNetwork, 399 * us, 0.202}},
		Tolerances: []Tolerance{{0.01, 5 * us}, {0.05, 25 * us}},
	}
	if diff := cmp.Diff(want, e, cmpopts.EquateApprox(1e-12, 0), cmpopts.IgnoreFields(Explanation{}, "Cause", "Verdict", "work", "uneven", "hasIO", "unhindered")); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}

func TestOverheadCountsAsLatencyAndBandwidth(t *testing.T) {
	e := analyze(t, testenv.TextLog("0 send to=1 bytes=1000", "0 recv from=0"), plainModel+"overhead 3us 2ns")
	if want := (Split{Latency: 7 * us, Bandwidth: 5 * us}); e.Path.Split != want || e.Path.Overhead != 10*us {
		t.Errorf("got %v with overhead %v, want %v with 10 µs", e.Path.Split, e.Path.Overhead, want)
	}
}

func TestHiddenLatencyIsTolerated(t *testing.T) {
	// The message has 999 µs to spare.
	e := analyze(t, testenv.TextLog("0 send to=1 bytes=0", "0 irecv from=0 req=1\n1ms wait req=1"), plainModel)
	for i, want := range []des.Time{1009 * us, 1049 * us} {
		if got := e.Tolerances[i].Delay; math.Abs(float64(got-want)) > float64(us) {
			t.Errorf("got %v, want %v", got, want)
		}
	}
}

func TestRunsWithNothingToExplain(t *testing.T) {
	for name, log := range map[string]string{
		"no time": testenv.TextLog(""), "one rank": testenv.TextLog("1ms barrier"), "a picosecond": testenv.TextLog("1ps barrier"),
		"nobody waits": testenv.TextLog("1ms send to=1 bytes=8", "1ms region name=idle"),
	} {
		e := analyze(t, log, plainModel)
		if e.Cause != compute || e.Efficiency.Parallel() != 1 || e.Tolerances != nil {
			t.Errorf("%s: got %+v", name, e)
		}
	}
}

func TestCancelledAnalysisStops(t *testing.T) {
	log, machine, result := predict(t, serialChain, plainModel)
	defer log.Close()
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := Analyze(ctx, log, machine, result, Options{Threads: 1}); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestIOAndThreadsWorkedByHand(t *testing.T) {
	// Rank 0 computes on two cores for 400 µs, writes for 100 µs, and puts for 101 µs.
	e := analyze(t, testenv.TextLog("0 work cpu=400us,400us; 0 file_io time=100us; 0 win_start to=1 nocheck=1; 0 put to=1 bytes=100000; 0 win_complete",
		"200us win_post from=0 nocheck=1; 0 win_wait"), plainModel+"cores 2\ncores-per-rank 2")
	want := Efficiency{LoadBalance: 300. / 400, Serialization: 1, IO: 400. / 500, Transfer: 500. / 601}
	if diff := cmp.Diff(want, e.Efficiency, cmpopts.EquateApprox(1e-12, 0)); diff != "" {
		t.Error(diff)
	}
	if want := (Split{400 * us, us, 100 * us, 0, 100 * us}); e.Path.Split != want || e.whatIf(noIO) != 501*us {
		t.Errorf("the path is %v, want %v; without I/O the run takes %v", e.Path.Split, want, e.whatIf(noIO))
	}
	d := e.Document()
	if d.Waiting["one_sided_s"] != 401e-6 || d.Waiting["io_s"] != 100e-6 || d.Waiting["overhead_s"] != 0 || !strings.Contains(e.Caveat(), "1.7 cores") {
		t.Errorf("got %v, and %q", d.Waiting, e.Caveat())
	}
}

func TestFetchedDataCountsTowardsTheGet(t *testing.T) {
	log := testenv.TextLog("0 win_lock to=1 comm=5; 0 get to=1 bytes=1000000 comm=5 site=1; 0 win_unlock to=1 comm=5; 0 barrier site=2", "0 barrier site=2")
	e := analyze(t, log+"comm 5 0-1\nsite 1 function=fetch\nsite 2 function=idle\n", plainModel)
	if got := e.greatest(1, criticalAt)[0]; got.Place.Function != "fetch" || got.Critical.Bandwidth != 1000*us {
		t.Errorf("got %+v, want the get with 1 ms of bandwidth", got)
	}
}
