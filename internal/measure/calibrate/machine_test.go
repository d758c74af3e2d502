package calibrate

import (
	"errors"
	"math"
	"reflect"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/measure/benchmark"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/network"
)

// measurementsOf returns what the measuring program would find on four hosts of a model.
func measurementsOf(t *testing.T, lines ...string) *benchmark.Table {
	table := &benchmark.Table{EagerLimit: new(32 * units.KiB), Overhead: 2 * units.Microsecond, Library: "Open MPI v4.1.4"}
	add := func(kind benchmark.Kind, nodes int, size units.Bytes, count int) {
		table.Rows = append(table.Rows, benchmark.Row{Kind: kind, Nodes: nodes, RanksPerNode: 1, Bytes: size, Count: count})
	}
	for _, size := range []units.Bytes{0, 8, 128, 512, 2 << 10, 4 << 10, 8 << 10, 16 << 10, 32 << 10, 32<<10 + 1, 64 << 10, 256 << 10} {
		count := int(max(1, (32<<10)/(size+200)))
		add(benchmark.PingPong, 2, size, count)
		add(benchmark.Stream, 2, size, count)
		add(benchmark.Exchange, 2, size, count)
		add(benchmark.Stream, 4, size, count)
		add(benchmark.FanOut, 4, size, 1)
		add(benchmark.Shift, 4, size, count)
		if count > 1 {
			add(benchmark.PingPong, 2, size, 1)
		}
	}
	truth := append([]string{"network complete", "sharing in-order", "overhead 2us 0", "eager-limit 32KiB", "handshake messages"}, lines...)
	f := &fitter{ctx: t.Context(), replays: map[benchmark.Row]*benchmark.Replay{}}
	defer f.close()
	for i, time := range f.predict(draft{sectionOf("", truth...)}, table.Rows) {
		table.Rows[i].Time = time
	}
	if f.err != nil {
		t.Fatal(f.err)
	}
	return table
}

func fitMachine(t *testing.T, table *benchmark.Table) (*MachineFit, placement.Channel) {
	fit, err := FitMachine(t.Context(), table)
	if err != nil {
		t.Fatal(err)
	}
	machine, err := model.Parse(strings.NewReader(fit.Model()), "fit")
	if err != nil {
		t.Fatal(err)
	}
	placed, err := placement.Of(machine, 4)
	if err != nil {
		t.Fatal(err)
	}
	return fit, placed.Channels[collective.PointToPoint]
}

func TestFitFindsTheMachineThatWasMeasured(t *testing.T) {
	near := func(got, want float64) bool { return math.Abs(got-want) <= 0.05*want }
	for name, c := range map[string]struct {
		lines []string
		found func(*network.Network) bool
	}{
		"a switch": {[]string{"link-speed 10us 8ns", "contention ports", "gap 3us 8ns"}, func(n *network.Network) bool {
			return n.Contention == network.SharedPorts && near(float64(n.Gap.Startup), 3e6) && near(float64(n.Gap.PerByte), 8e3) && n.Burst == 0
		}},
		"a bus": {[]string{"link-speed 10us 8ns", "contention bus"}, func(n *network.Network) bool { return n.Contention == network.SharedBus }},
		"TCP behind a rate limiter": {
			[]string{"link-curve 0:10us 2900:10us 1002900:800.01ms", "contention ports", "gap 70us 800ns", "packed-gap 20us", "burst 3000", "acknowledgements 4%", "chunk-size 1448"},
			func(n *network.Network) bool {
				return near(float64(n.Gap.Startup), 70e6) && near(float64(*n.PackedGap), 20e6) && near(float64(n.Burst), 3000) && near(n.Acknowledgements, 0.04) &&
					n.ChunkSize == 1448
			},
		},
	} {
		fit, channel := fitMachine(t, measurementsOf(t, c.lines...))
		misses, _ := fit.misses()
		if !c.found(channel.Network) || channel.Library().String() != "openmpi-4" || Median(misses) > 0.01 || len(fit.Warnings()) > 0 {
			t.Errorf("%s: got warnings %q, and\n%s", name, fit.Warnings(), fit.Model())
		}
	}
}

func TestOverheadLeavesTheLinkATenth(t *testing.T) {
	table := measurementsOf(t, "link-speed 6us 1ns", "contention ports")
	table.Overhead = units.Second
	if _, channel := fitMachine(t, table); channel.Overhead.Startup != 4500*units.Nanosecond {
		t.Errorf("the overhead is %v of a message of 10 µs", channel.Overhead.Startup)
	}
}

func TestRanksOutOfStepGetJitter(t *testing.T) {
	table := measurementsOf(t, "link-speed 10us 80ns", "contention ports")
	for _, c := range []struct {
		progress placement.Progress
		skew     units.Time
		want     string
	}{
		{placement.InCalls, 100 * units.Microsecond, "341.4 µs"},
		{placement.InCalls, 10 * units.Microsecond, "0 s"},
		{placement.InReceiverCalls, 100 * units.Microsecond, "0 s"},
	} {
		table.Progress, table.Skew = &c.progress, c.skew
		if _, channel := fitMachine(t, table); channel.HandshakeJitter.String() != c.want {
			t.Errorf("%+v: the jitter is %v", c, channel.HandshakeJitter)
		}
	}
}

func TestUnstableMeasurementsGetAWarning(t *testing.T) {
	table := measurementsOf(t, "link-speed 6us 1ns", "contention ports")
	for i := range len(table.Rows) / 5 {
		table.Rows[i].Spread = 0.4
	}
	if fit, _ := fitMachine(t, table); len(fit.Warnings()) != 1 || !strings.Contains(fit.Warnings()[0], "are unstable") {
		t.Errorf("warnings are %q", fit.Warnings())
	}
}

func TestACrowdedMachineIsBlamed(t *testing.T) {
	const blame = "waited for a core for 90% of its time"
	table := measurementsOf(t, "link-speed 6us 1ns", "contention ports")
	table.Crowding = 0.9
	if fit, _ := fitMachine(t, table); len(fit.Warnings()) != 1 || !strings.Contains(fit.Warnings()[0], blame) {
		t.Errorf("warnings are %q", fit.Warnings())
	}
	for i := range table.Rows {
		table.Rows[i].Time = 2 * units.Millisecond // a turn of the scheduler
	}
	if _, err := FitMachine(t.Context(), table); err == nil || !strings.Contains(err.Error(), blame) {
		t.Errorf("the error is %v", err)
	}
}

func TestLibrariesAreRecognised(t *testing.T) {
	for version, want := range map[string]string{
		"Open MPI v4.1.4": "The library calls itself \"Open MPI v4.1.4\".\nlibrary openmpi-4", "MPICH Version:\t4.0.2": "calls itself \"MPICH Version:\\t4.0.2\".\nlibrary mpich-4",
		"Open MPI v5.0.3": "Assumed: the nearest to \"Open MPI v5.0.3\".\nlibrary openmpi-4", "CRAY MPICH version 8.1": "8.1\".\nlibrary mpich-4", "Microsoft MPI": "algorithm auto",
	} {
		if got := (draft{librarySection(version)}).String(); !strings.Contains(got, want) {
			t.Errorf("%s: got %s", version, got)
		}
	}
}

func TestInputsKeepEveryFactOfATable(t *testing.T) {
	const text = "# library: L\n# overhead: 1us\n# eager-limit: 100\n# send-buffer: 200\n# progress: in-calls\n# skew: 5us\n# crowding: 0.5\n" +
		"benchmark,nodes,ranks_per_node,bytes,seconds\npingpong,2,1,8,1e-6\n"
	want, _, err := benchmark.ReadTable(strings.NewReader(text), "t")
	var inputs Inputs
	if err := errors.Join(err, inputs.Read(strings.NewReader(text), "t", Layout{})); err != nil {
		t.Fatal(err)
	}
	if got, err := inputs.Table(); err != nil || !reflect.DeepEqual(got, want) {
		t.Errorf("got %+v and %v, want %+v", got, err, want)
	}
}

func TestAPingPongWithinANodeIsNotQuietlyTakenForTheNetwork(t *testing.T) {
	const local = "benchmark,nodes,ranks_per_node,bytes,seconds\npingpong,1,2,0,1e-6\npingpong,1,2,1000000,1e-3\n"
	for text, warns := range map[string]bool{local: false, local + "allreduce,2,4,8,9e-6\n": true} {
		table, _, err := benchmark.ReadTable(strings.NewReader(text), "t")
		if err != nil {
			t.Fatal(err)
		}
		fit, err := FitMachine(t.Context(), table)
		if err != nil {
			t.Fatal(err)
		}
		if got := strings.Join(fit.Warnings(), "\n"); strings.Contains(got, "within a node") != warns {
			t.Errorf("%q: the warnings are %q", text, got)
		}
	}
}
