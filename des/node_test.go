package des_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

// drawNodeCosts draws the options of a node that leave messages independent.
func drawNodeCosts(t *rapid.T) []string {
	return []string{
		oneOf(t, "", "", "local-curve 0:2us 1500:1us 9000:5us"), oneOf(t, "", "", "reduce-speed 2GB/s"), oneOf(t, "", "", "pack-time 3us"),
		oneOf(t, "", "", "factor 0:0.5 4KiB:3 for MPI_Allreduce MPI_Alltoall MPI_Bcast MPI_Barrier"),
	}
}

// allCall returns a log in which every rank makes the same calls.
func allCall(t testing.TB, ranks int, calls string) *tracelog.Log {
	return logOf(t, slices.Repeat([]string{calls}, ranks)...)
}

func TestNodesShareMemoryAndPorts(t *testing.T) {
	const from0, from1 = "0 recv from=0", "0 recv from=1"
	pairs := func(bytes int) []string {
		return []string{fmt.Sprint("0 send to=2 bytes=", bytes), fmt.Sprint("0 send to=3 bytes=", bytes), from0, from1}
	}
	oneNode := func(more ...string) []string { return append([]string{"cores 4", "local-speed 1us 1ns"}, more...) }
	stream := []string{strings.Repeat("0 send to=1 bytes=100;", 10), strings.Repeat(from0+";", 10)}
	for name, c := range map[string]struct {
		ranks, lines []string
		want         string
	}{
		"a copy follows its curve":         {pairs(2000), oneNode("local-curve 0:1us 1000:2us 3000:10us"), "0 0 6us 6us"},
		"two copies fit into the memory":   {pairs(8000), oneNode("memory-bandwidth 2GB/s"), "0 0 9us 9us"},
		"two copies share the memory":      {pairs(8000), oneNode("memory-bandwidth 1.6GB/s"), "0 0 11us 11us"},
		"no contention frees the memory":   {pairs(8000), oneNode("memory-bandwidth 1.6GB/s", "contention none"), "0 0 9us 9us"},
		"each node has its own memory":     {pairs(8000), oneNode("memory-bandwidth 1GB/s", "map 0 1"), "0 0 9us 9us"},
		"a rank copies one at a time":      {[]string{"0 send to=2 bytes=8000", "0 send to=2 bytes=8000", from0 + ";" + from1}, oneNode("memory-bandwidth 1TB/s"), "0 0 17us"},
		"two ranks queue at one port":      {pairs(8000), []string{"cores 2"}, "0 0 9us 17us"},
		"two ranks have a port each":       {pairs(8000), []string{"cores 2", "ports 2"}, "0 0 9us 9us"},
		"the same, fairly":                 {pairs(8000), []string{"cores 2", "ports 2", "sharing fair"}, "0 0 9us 9us"},
		"one rank has only one port":       {stream, []string{"ports 2"}, "0 2us"},
		"ten messages at two a µs":         {stream, []string{"message-rate 2M/s"}, "0 5.6us"},
		"ten messages at two a µs, fairly": {stream, []string{"message-rate 2M/s", "sharing fair"}, "0 5.6us"},
		"ports divide the message rate":    {stream, []string{"message-rate 4M/s", "ports 2"}, "0 5.6us"},
		"a message rate above the wire's":  {stream, []string{"message-rate 20M/s"}, "0 2us"},
	} {
		if got := exits(predict(t, logOf(t, c.ranks...), append(inOrderPorts, c.lines...)...)); got != c.want {
			t.Errorf("%s: exits are %s, want %s", name, got, c.want)
		}
	}
}

func TestCollectivesPayForTheirWork(t *testing.T) {
	const reduces = "reduce-speed 2ns"
	for _, c := range []struct {
		call, algorithm string
		line            string
		want            des.Time
	}{
		// On 8 ranks, a message of s bytes takes 1 µs + s ns.
		{"allreduce bytes=8000", "recursive-doubling for MPI_Allreduce", reduces, 3 * (1 + 8 + 16) * us},
		{"allreduce bytes=8000", "rabenseifner for MPI_Allreduce", reduces, (2*(3+7) + 14) * us},
		{"allreduce bytes=8000", "ring for MPI_Allreduce", reduces, 7 * (2*2 + 2) * us},
		{"reduce root=0 bytes=8000", "binomial for MPI_Reduce", reduces, 3 * (1 + 8 + 16) * us},
		{"reduce root=0 bytes=8000", "direct for MPI_Reduce", reduces, (9 + 7*16) * us},
		{"scan bytes=8000", "ring for MPI_Scan", reduces, 7 * (1 + 8 + 16) * us},
		{"bcast root=0 bytes=8000", "ring for MPI_Bcast", reduces, 7 * (1 + 8) * us},
		{"alltoall bytes=1000", "bruck for MPI_Alltoall", "pack-time 2us", 3 * (1 + 4 + 4*2) * us},
		{"alltoall bytes=1000", "pairwise for MPI_Alltoall", "pack-time 2us", 7 * 2 * us},
		{"alltoall bytes=1000", "pairwise for MPI_Alltoall", "factor 3 for MPI_Alltoall", 3 * 7 * 2 * us},
		{"alltoall bytes=1000", "direct for MPI_Alltoall", "factor 100:1 10000:9 for MPI_Alltoall", 3 * 2 * us},
		{"alltoall bytes=1000", "direct for MPI_Alltoall", "factor 1:9 10:0.5 for MPI_Alltoall", us},
		{"alltoallv bytes=1000", "direct for MPI_Alltoall", "factor 1:9 10:0.5 for MPI_Alltoall", 2 * us},
	} {
		if got := predict(t, allCall(t, 8, "0 "+c.call), "algorithm "+c.algorithm, c.line).Time; got != c.want {
			t.Errorf("%s by %s with %q takes %v, want %v", c.call, c.algorithm, c.line, got, c.want)
		}
	}
}

// fullNode has every mechanism, in whole nanoseconds so that scaling it is exact.
var fullNode = append([]string{
	"cores 4", "local-curve 0:300ns 1000:1300ns 2000:1800ns", "memory-bandwidth 4GB/s", "ports 2", "message-rate 2M/s", "gap 100ns 1ns",
	"overhead 200ns 0", "reduce-speed 1ns", "pack-time 50ns", "eager-limit 4000", "handshake messages", "library mpich-4", "chunk-size 1MB",
}, inOrderPorts...)

func TestFactorsAndScalingMultiplyEveryCost(t *testing.T) {
	for _, call := range []string{"allreduce bytes=16000", "alltoall bytes=8", "alltoall bytes=8000", "allgather bytes=400"} {
		log := allCall(t, 16, "0 "+call)
		plain := predict(t, log, fullNode...).Time
		if got := predict(t, log, append(fullNode, "factor 2 for MPI_Allreduce MPI_Alltoall MPI_Allgather")...).Time; got != 2*plain {
			t.Errorf("%s takes %v, and with a factor of 2 %v", call, plain, got)
		}
		for _, scale := range []des.Time{0, 2} {
			scaled := machineOf(fullNode...).Scaled(float64(scale), float64(scale))
			if got := must(des.Simulate(t.Context(), log, scaled, des.Options{})).Time; got != scale*plain {
				t.Errorf("%s takes %v, and scaled by %d %v", call, plain, scale, got)
			}
		}
	}
}

func TestAFactorLeavesWaitingAlone(t *testing.T) {
	log := logOf(t, "0 allreduce bytes=1000", "1ms allreduce bytes=1000")
	if got := exits(predict(t, log, "algorithm auto", "factor 3 for MPI_Allreduce")); got != "1.006ms 1ms" {
		t.Errorf("exits are %s", got)
	}
}

func TestTwoLevelsCrossTheNetworkOnceANode(t *testing.T) {
	// Four nodes of four ranks. A step of s bytes takes 1 µs + s ns between nodes, and 100 ns within one.
	lines := []string{"cores 4", "local-speed 100ns 0", "algorithm two-level for MPI_Barrier MPI_Bcast MPI_Reduce MPI_Allreduce MPI_Allgather", "coll-sendtype nospace"}
	const withinNode = 2 * us / 10
	for call, want := range map[string]des.Time{
		"barrier":                  withinNode + 2*us + withinNode,
		"bcast root=6 bytes=1000":  2*2*us + withinNode,
		"reduce root=6 bytes=1000": withinNode + 2*2*us,
		"allreduce bytes=1000":     withinNode + 2*2*us + withinNode,
		"allgather bytes=1000":     withinNode + (5+9)*us + withinNode,
	} {
		for _, placing := range []string{"", "map 0-3"} {
			if got := predict(t, allCall(t, 16, "0 "+call), append(lines, placing)...).Time; got != want {
				t.Errorf("%s with %q takes %v, want %v", call, placing, got, want)
			}
		}
	}
	// Nodes of 4, 4 and 1 ranks: gathers of 1 + 1 + 2 pieces, 2 × 9 between leaders, and 6 broadcasts of 9.
	if got, want := predict(t, allCall(t, 9, "0 allgather bytes=10"), lines...).Bytes, des.Bytes(10*(2*4+2*9+6*9)); got != want {
		t.Errorf("an allgather on uneven nodes sends %v, want %v", got, want)
	}
}

func TestAMirrorAgreesWithEveryMessage(t *testing.T) {
	testenv.Property(t, 100, func(r *rapid.T) {
		call, algorithm := "alltoall", oneOf(r, "direct", "bruck", "pairwise", "xor-pairwise", "scattered")
		if oneOf(r, false, true) {
			call, algorithm = "allgather", oneOf(r, "direct", "ring", "bruck", "pairwise", "neighbor-exchange")
		}
		log := allCall(t, 4*oneOf(r, 3, 4, 7, 16), fmt.Sprintf("1us %s bytes=%d", call, oneOf(r, 8, 3000, 50_000)))
		lines := slices.Concat(fullNode, []string{"algorithm " + algorithm + " for " + call, "chunk-size 16KiB", "ports " + oneOf(r, "1", "2")})
		want := predict(t, log, lines...)
		got := must(des.Simulate(t.Context(), log, machineOf(append(lines, "mirror-above 0")...), des.Options{CriticalPath: true}))
		if ratio := float64(got.Time) / float64(want.Time); ratio < 0.9 || ratio > 1.1 {
			r.Fatalf("takes %v, want %v", got.Time, want.Time)
		}
		if got.Messages != want.Messages || got.Bytes != want.Bytes || !slices.EqualFunc(got.Loads, want.Loads, sameLoad) {
			r.Fatalf("%d messages of %v and loads %v, want %d of %v and %v", got.Messages, got.Bytes, got.Loads, want.Messages, want.Bytes, want.Loads)
		}
		if last := got.CriticalPath[len(got.CriticalPath)-1]; last.Start != us || last.Latency+last.Bandwidth+last.Contention != got.Time-us {
			r.Fatalf("the path ends with %+v, in a run of %v", last, got.Time)
		}
		if len(got.Warnings) != 1 || len(want.Warnings) != 0 {
			r.Fatalf("warnings %q, and with every message %q", got.Warnings, want.Warnings)
		}
	})
}

func sameLoad(a, b des.Load) bool { return a.Link == b.Link && a.Busy == b.Busy }

func TestOnlyWholeRegularNodesAreMirrored(t *testing.T) {
	for name, c := range map[string]struct {
		ranks      int
		call, line string
	}{
		"a node half full":       {14, "alltoall bytes=8", ""},
		"ranks dealt round":      {16, "alltoall bytes=8", "map 0-3"},
		"links that differ":      {16, "alltoall bytes=8", "link 0 1 5us 1ns"},
		"routes that differ":     {16, "alltoall bytes=8", "network ring"},
		"sizes that may differ":  {16, "alltoallv bytes=8", ""},
		"an algorithm of a root": {16, "allgather bytes=8", "algorithm binomial for MPI_Allgather"},
	} {
		log, lines := allCall(t, c.ranks, "0 "+c.call), append(slices.Clip(fullNode), c.line)
		if got, want := predict(t, log, append(lines, "mirror-above 0")...), predict(t, log, lines...); exits(got) != exits(want) || len(got.Warnings) > 0 {
			t.Errorf("%s: exits are %s with warnings %q, want %s", name, exits(got), got.Warnings, exits(want))
		}
	}
}

func TestOverloadedPortsAreReported(t *testing.T) {
	const megabyte = "0 send to=0 bytes=1000000"
	same := func(calls string) []string { return slices.Repeat([]string{calls}, 4) }
	for name, c := range map[string]struct {
		ranks      []string
		line, want string
	}{
		"an all-to-all":         {same("0 alltoall bytes=1000000"), "", "out of processor 0 than it can carry: its 2.861 MiB would take 3.000 ms, but the prediction allows them 1.000 ms at most"},
		"one between computing": {same("5ms alltoall bytes=1000000"), "", "would take 3.000 ms, but the prediction allows them 1.000 ms at most"},
		"three into one":        {[]string{"0 recv from=1; 0 recv from=2; 0 recv from=3", megabyte, megabyte, megabyte}, "", "into processor 0"},
		"two ranks of one node": {same("0 alltoall bytes=1000000"), "cores 2", "would take 4.000 ms"},

		"too little to matter": {same("50ms alltoall bytes=1000000"), "", ""},
		"one after another":    {same("0 alltoall bytes=1000000"), "algorithm pairwise for MPI_Alltoall", ""},
		"a ping":               {[]string{"0 recv from=1", megabyte}, "", ""},
		"within a node":        {same("0 alltoall bytes=1000000"), "cores 4", ""},
		"with contention":      {same("0 alltoall bytes=1000000"), "contention ports", ""},
	} {
		got := strings.Join(predict(t, logOf(t, c.ranks...), c.line).Warnings, "\n")
		if !strings.Contains(got, c.want) || c.want == "" && got != "" {
			t.Errorf("%s: the warnings are %q, want %q", name, got, c.want)
		}
	}
}
