package report

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/explain"
	"github.com/puppet-sim/puppet/internal/analysis/noise"
	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/network"
	"github.com/puppet-sim/puppet/tracelog"
)

// relay takes 10 ms on a complete network:
//
//	rank 0  computes to 2 ms, sends to 1 and 2, and exits
//	rank 1  waits for its message until 4 ms, and computes to 10 ms
//	rank 2  computes to 8 ms, while its message is queued from 3 ms
const relay = `puppet-log 1
ranks 3
rank 0
0 region name=first
2ms send to=1 bytes=2000000 tag=7
0 send to=2 bytes=1000000
0 finalize
rank 1
0 recv from=0 tag=7
0 region name=second
6ms finalize
rank 2
8ms recv from=0
0 finalize
`

func parseLog(t testing.TB, text string) *tracelog.Log {
	t.Helper()
	log, err := tracelog.Read(t.Context(), strings.NewReader(text), "log")
	if err != nil {
		t.Fatal(err)
	}
	return log
}

func generate(t testing.TB, w workload.Workload) *tracelog.Log {
	t.Helper()
	log, err := w.Log(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return log
}

// predict runs a log on links of 1 GB/s with no latency, and any more lines of model.
func predict(t testing.TB, log *tracelog.Log, lines ...string) *Run {
	t.Helper()
	t.Cleanup(func() { log.Close() })
	machine, err := model.Load("default", append([]string{"link-speed 0 1ns"}, lines...)...)
	if err != nil {
		t.Fatal(err)
	}
	result, err := des.Simulate(t.Context(), log, machine, des.Options{CriticalPath: true})
	if err != nil {
		t.Fatal(err)
	}
	return &Run{Log: log, Machine: machine, Result: result, Estimate: noise.NewEstimate(log, machine, result), Explanation: new(explain.Explanation)}
}

func diagramsOf(t testing.TB, r *Run) *diagrams {
	t.Helper()
	d, err := r.observe(t.Context(), nil)
	if err != nil {
		t.Fatal(err)
	}
	return d
}

func pageOf(t testing.TB, r *Run) []byte {
	t.Helper()
	var page bytes.Buffer
	var err error
	if r.Explanation, err = explain.Analyze(t.Context(), r.Log, r.Machine, r.Result, explain.Options{}); err == nil {
		err = r.Write(t.Context(), &page, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	return page.Bytes()
}

func TestDiagramsOfARunWorkedByHand(t *testing.T) {
	d := diagramsOf(t, predict(t, parseLog(t, relay)))
	ms := d.Time / 10
	// steps spreads a value for each millisecond over the slices of a curve.
	steps := func(values ...float32) (curve []float32) {
		for _, value := range values {
			curve = append(curve, slices.Repeat([]float32{value}, curveSlices/len(values))...)
		}
		return curve
	}
	queued := slices.Concat(make([]int32, 2*120+36), slices.Repeat([]int32{1}, 60), make([]int32, 24))
	for name, c := range map[string][2]any{
		"lanes": {d.Detail.kept[0].Lanes, []lane{
			{Length: []ticks{2 * ms}, Call: []int32{0}, Region: []int32{1}, Site: []int32{0}, Peer: []des.Rank{noPeer}},
			{Length: []ticks{4 * ms, 6 * ms}, Call: []int32{1, 0}, Region: []int32{0, 2}, Site: []int32{0, 0}, Peer: []des.Rank{0, noPeer}},
			{Length: []ticks{8 * ms}, Call: []int32{0}, Region: []int32{0}, Site: []int32{0}, Peer: []des.Rank{noPeer}},
		}},
		"messages": {d.Detail.kept[0].Messages, flights{
			After: []ticks{2 * ms, 0}, Travel: []ticks{2 * ms, ms}, Queued: []ticks{0, 5 * ms},
			From: []des.Rank{0, 0}, To: []des.Rank{1, 2}, Bytes: []des.Bytes{2e6, 1e6}, Tag: []tracelog.Tag{7, 0},
		}},
		"path":        {d.Detail.kept[0].Path, stays{Rank: []des.Rank{0, 1}, After: []ticks{0, 2 * ms}, Length: []ticks{2 * ms, 6 * ms}}},
		"utilization": {d.Utilization, steps(2./3, 2./3, 1./3, 1./3, 2./3, 2./3, 2./3, 2./3, 1./3, 1./3)},
		"in flight":   {d.InFlight, steps(0, 0, 2, 1, 0, 0, 0, 0, 0, 0)},
		"queues":      {d.Queues.Longest, queued},
		"matrix":      {d.Matrix.Bytes, []des.Bytes{0, 2e6, 1e6, 0, 0, 0, 0, 0, 0}},
		"links":       {d.Topology.Links, []drawnLink{{[2]int{0, 1}, linkLoad{2e6}, [2]float32{0.2}}, {[2]int{0, 2}, linkLoad{1e6}, [2]float32{0.1}}}},
		"idle links":  {d.Topology.Idle, [][2]int{{1, 2}}},
		"notes":       {strings.Contains(fmt.Sprint(d.notes()), "Aggregated"), false},
	} {
		if diff := cmp.Diff(c[1], c[0], cmpopts.IgnoreUnexported(flights{}, stays{}), cmpopts.EquateApprox(0, 1e-6)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", name, diff)
		}
	}
}

func TestDiagramsAddUpToTheResult(t *testing.T) {
	for name, r := range map[string]*Run{
		"a core each":   predict(t, generate(t, workload.Halo(4, 5))),
		"shared cores":  predict(t, generate(t, workload.Halo(5, 5)), "network ring 3", "cores 2"),
		"a collective":  predict(t, generate(t, workload.Barrier(20)), "barrier-size 8"),
		"grouped ranks": predict(t, generate(t, workload.Halo(33, 2))),
	} {
		d := diagramsOf(t, r)
		if got, want := float64(total(d.Utilization))/curveSlices, r.Result.Utilization(); math.Abs(got-want) > 1e-4 {
			t.Errorf("%s: the utilization averages %v, want %v", name, got, want)
		}
		if messages, size := total(d.Matrix.Messages), total(d.Matrix.Bytes); messages != r.Result.Messages || size != r.Result.Bytes {
			t.Errorf("%s: the matrix has %d messages of %v, want %d of %v", name, messages, size, r.Result.Messages, r.Result.Bytes)
		}
		if end := total(d.Path.After) + total(d.Path.Length); end != d.Time {
			t.Errorf("%s: the path ends at %d, want %d", name, end, d.Time)
		}
	}
}

func total[N ~int64 | ~float32](values []N) (sum N) {
	for _, value := range values {
		sum += value
	}
	return sum
}

func TestLinkLoadsMatchTheContentionModel(t *testing.T) {
	for _, topology := range []string{
		"complete", "ring", "hypercube", "hypercube 6", "mesh 4 4", "torus 2 2 4", "torus 40 40", "tree 2 4", "tree 1 15",
		"fat-tree 2 4", "dragonfly 2 3 1", "sw-banyan 2 2 3",
	} {
		r := predict(t, generate(t, workload.Alltoall(16)), "network "+topology, "contention links")
		want, got := map[network.Link]float64{}, map[network.Link]float64{}
		for _, load := range r.Result.Loads {
			want[load.Link] = load.Utilization
		}
		d := diagramsOf(t, r).Topology
		for _, link := range d.Links {
			for way, busy := range link.Busy {
				if busy > 0 {
					got[network.Link{From: d.Nodes[link.Ends[way]].ID, To: d.Nodes[link.Ends[1-way]].ID}] = float64(busy)
				}
			}
		}
		if diff := cmp.Diff(want, got, cmpopts.EquateApprox(1e-4, 0)); diff != "" {
			t.Errorf("%s (-want +got):\n%s", topology, diff)
		}
		taken := map[[2]float32]bool{}
		for _, n := range d.Nodes {
			if !(min(n.X, n.Y) >= 0 && max(n.X, n.Y) <= 1) || taken[[2]float32{n.X, n.Y}] {
				t.Errorf("%s: node %d is at %v, %v: outside, or on another", topology, n.ID, n.X, n.Y)
			}
			taken[[2]float32{n.X, n.Y}] = true
		}
	}
}

func TestCollectivesOnAnotherNetworkAreLeftOut(t *testing.T) {
	d := diagramsOf(t, predict(t, generate(t, workload.Barrier(4)), "network ring for MPI_Barrier"))
	if note := d.notes().Topology; len(d.Topology.Links) != 0 || !strings.Contains(note, "Collectives are left out") {
		t.Errorf("got %d links, and the note %q", len(d.Topology.Links), note)
	}
}

// hybrid runs for 10 ms, on one processor of four cores:
//
//	rank 0  works on three cores to 2 ms and on one to 4 ms, writes to 6 ms, and puts
//	rank 1  has a thread that computes to 1 ms and waits for the put, while the other awaits it
const hybrid = `puppet-log 2
ranks 2
rank 0
0 work cpu=2ms,2ms,4ms
0 file_io time=2ms
0 win_start to=1 nocheck=1
0 put to=1 bytes=2000000
0 win_complete
4ms finalize
rank 1
0 fork thread=1
0 await thread=1 count=1
2ms finalize
thread 1
1ms win_post from=0 nocheck=1
0 win_wait
0 signal
0 finalize
`

var hybridModel = []string{"cores 4", "local-speed 0 1ns"}

func TestThreadsShareTheirRanksRow(t *testing.T) {
	d := diagramsOf(t, predict(t, parseLog(t, hybrid), hybridModel...))
	var got []string
	for _, l := range d.Detail.kept[0].Lanes {
		for i, call := range l.Call {
			got = append(got, fmt.Sprint(d.Detail.Calls[call].Name, " ", 10*l.Length[i]/d.Time))
		}
	}
	want := []string{"compute on 3 threads 2", "compute 2", "file_io 2", "compute 4", "compute 1", "win_wait 7", "compute 2"}
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
	for ms, cores := range []float32{4, 3, 1, 1, 0, 0, 1, 1, 2, 2} {
		if got := 4 * d.Utilization[(2*ms+1)*curveSlices/20]; got != cores {
			t.Errorf("after %d ms %v cores are busy, want %v", ms, got, cores)
		}
	}
}

func TestOneSidedMessagesWaitInNoQueue(t *testing.T) {
	d := diagramsOf(t, predict(t, parseLog(t, hybrid), hybridModel...))
	if longest := slices.Max(d.Queues.Longest); longest != 0 {
		t.Errorf("a queue has %d messages", longest)
	}
	if queued := d.Detail.kept[0].Messages.Queued; slices.Min(queued) != 0 || slices.Max(queued) != 0 {
		t.Errorf("the messages are queued for %v ticks", queued)
	}
}

func TestAVeryLongRunKeepsItsFocusAndASpread(t *testing.T) {
	const stretches, focus = 1000, 777
	d := newDetail(newGroups(1, mostRows), newClock(stretches), nil, focus)
	for number := 1; number < stretches; number++ {
		d.startStretch(number, ticks(number))
	}
	var kept []int
	for i, s := range d.kept {
		if kept = append(kept, s.number); i > 0 && s.number-kept[i-1] > stretches/16 {
			t.Errorf("nothing is kept from %d to %d", kept[i-1], s.number)
		}
	}
	if len(kept) > mostStretches || !slices.Contains(kept, focus-1) || !slices.Contains(kept, focus) || !slices.Contains(kept, focus+1) {
		t.Errorf("kept %v", kept)
	}
}
