package des_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/des"
)

// Each tree is tried on a size that fills it, with a port each way and sends that
// wait for their receives: a message takes 1 µs, and each 8,000 B take 8 µs more.
func TestTreesAndPipelinesCostTheirClosedForms(t *testing.T) {
	const α, nβ = us, 8 * us
	for _, c := range []struct {
		entry, algorithm string
		ranks            int
		want             des.Time
	}{
		{"bcast root=1 bytes=8000", "binary", 15, 3 * (α + 2*nβ)},
		{"bcast root=1 bytes=8000", "knomial", 4, α + 3*nβ},
		{"bcast root=1 bytes=8000", "knomial", 16, 2*α + (6+3)*nβ},
		{"bcast root=1 bytes=8000", "reverse-binomial", 16, 4*α + (4+3+2+1)*nβ},
		{"bcast root=1 bytes=8000", "split-binary", 15, (2*3 + 1) * (α + nβ/2)},
		{"reduce root=1 bytes=8000", "binary", 15, 3 * (α + 2*nβ)},
		{"reduce root=14 bytes=8000", "in-order-binary", 15, 3 * (α + 2*nβ)},
		{"reduce root=1 bytes=8000", "in-order-binary", 15, 3*(α+2*nβ) + α + nβ},
		// After the first of five segments has come through, each takes a receive and a send.
		{"bcast root=1 bytes=40000", "pipeline", 6, (5 + 2*4) * (α + nβ)},
		{"reduce root=1 bytes=40000", "pipeline", 6, (5 + 2*4) * (α + nβ)},
	} {
		line := fmt.Sprint("algorithm ", c.algorithm, " for ", strings.Fields(c.entry)[0])
		log := logOf(t, slices.Repeat([]string{"0 " + c.entry}, c.ranks)...)
		if got := predict(t, log, "contention ports", "eager-limit 0", line).Time; got != c.want {
			t.Errorf("%s with %s on %d: %v, want %v", c.entry, line, c.ranks, got, c.want)
		}
	}
}

func TestAutoEndsAMediumBroadcastByDoubling(t *testing.T) {
	for _, c := range []struct {
		ranks int
		bytes string
		like  string
	}{{1024, "16KiB", "scatter-doubling"}, {16, "512KiB", "scatter-allgather"}, {24, "16KiB", "scatter-allgather"}} {
		log := logOf(t, slices.Repeat([]string{"0 bcast root=0 bytes=" + c.bytes}, c.ranks)...)
		if got, want := predict(t, log, "algorithm auto").Time, predict(t, log, "algorithm "+c.like+" for bcast").Time; got != want {
			t.Errorf("%s on %d: %v, but %s takes %v", c.bytes, c.ranks, got, c.like, want)
		}
	}
}

func TestLibraryRules(t *testing.T) {
	// Only ranks 0 and 1, and ranks 2 and 3, swap data.
	sparse := []string{
		"200ms alltoallv bytes=0,1000,0,0", "0 alltoallv bytes=1000,0,0,0", "0 alltoallv bytes=0,0,0,1000", "0 alltoallv bytes=0,0,1000,0; 200ms barrier comm=1",
	}
	lateAndEmpty := []string{"0 gatherv root=0 bytes=0", "9us gatherv root=0 bytes=0", "0 gatherv root=0 bytes=1000"}
	ready := []string{"0 rsend to=1 bytes=1000", "9us recv from=0"}
	bcast := slices.Repeat([]string{"0 bcast root=0 bytes=1000"}, 4)
	for _, c := range []struct {
		name        string
		ranks       []string
		model, want string
	}{
		{"MPICH skips empty pieces", sparse, "library mpich-4", "200ms 200.002ms 2us 200.002ms"},
		{"Open MPI sends them", sparse, "library openmpi-4", "200ms 200.002ms 200.001ms 400.001ms"},
		{"a root does not wait for an empty piece", lateAndEmpty, "library openmpi-4", "2us 9us 0"},
		{"but does without a library", lateAndEmpty, "algorithm linear for gather", "10us 9us 0"},
		{"only the root knows that a piece is empty", []string{"9us scatterv root=0 bytes=5,0,1000", "0 scatterv root=0 bytes=0", "0 scatterv root=0 bytes=0"}, "library mpich-4", "9us 0 11us"},
		{"an empty collective returns at once", []string{"9us allreduce bytes=0", "0 allreduce bytes=0"}, "library openmpi-4", "9us 0"},
		{"an allgatherv that lists no sizes", []string{"0 allgatherv bytes=0", "0 allgatherv bytes=1MB"}, "library mpich-4", "33.768us 0"},
		{"rsend is a standard send", ready, "library mpich-4;algorithm auto", "0 9us"},
		{"but not for a library of collectives", ready, "library mpich-4 for bcast", "9us 9us"},
		{"a later algorithm wins", bcast, "library openmpi-4;algorithm ring for bcast", "0 2us 4us 6us"},
		{"above its size only", bcast, "library openmpi-4;algorithm ring above 1000 for bcast", "0 2us 2us 4us"},
		{"a later library wins", bcast, "algorithm ring for bcast;library openmpi-4", "0 2us 2us 4us"},
	} {
		ranks := slices.Clone(c.ranks)
		ranks[0] = "comm 1 " + fmt.Sprint(len(ranks)-1) + ";" + ranks[0]
		// A bus that no message uses puts the replay in time order.
		for _, order := range []string{"", "contention bus for scan"} {
			if got := exits(predict(t, logOf(t, ranks...), append(strings.Split(c.model, ";"), order)...)); got != c.want {
				t.Errorf("%s (%s): the ranks exit at %s, want %s", c.name, order, got, c.want)
			}
		}
	}
}

func TestMPICHGathersSynchronouslyFrom32Ranks(t *testing.T) {
	for ranks, want := range map[int]des.Time{31: 0, 32: 9 * us} {
		entries := slices.Repeat([]string{"0 gatherv root=0 bytes=8"}, ranks)
		entries[0] = "9us gatherv root=0 bytes=8"
		if got := predict(t, logOf(t, entries...), "library mpich-4").Ranks[1].Exit; got != want {
			t.Errorf("on %d ranks a sender exits at %v, want %v", ranks, got, want)
		}
	}
}

func TestAHugePipelineEnds(t *testing.T) {
	const size = 1 << 50
	entry := fmt.Sprint("0 ireduce root=0 req=0 bytes=", size, "; 0 wait req=0")
	got := predict(t, logOf(t, entry, entry), "library openmpi-4", "eager-limit 0").Time.Seconds()
	if want := size * 1e-9; got < want || got > 1.001*want {
		t.Errorf("it takes %g s, want just over %g", got, want)
	}
}

func TestReadingAheadHidesNoFault(t *testing.T) {
	for other, want := range map[string]string{"0 recv from=0": "deadlock", "0 barrier": "disagree"} {
		log := logOf(t, "0 gatherv root=0 bytes=8", other)
		if _, err := des.Simulate(t.Context(), log, machineOf("library mpich-4"), des.Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("against %q: %v, want %q", other, err, want)
		}
	}
}

// That is how a gather on an intercommunicator is logged.
func TestTheRootOfAGatherNeedsNoPiece(t *testing.T) {
	const piece, none = "0 gather root=1 bytes=1000; 0 gather root=0 bytes=8;", "0 gather root=1 bytes=0; 0 gather root=0 bytes=8;"
	for _, line := range []string{"library openmpi-4", "library mpich-4", "algorithm linear-sync above 100 for MPI_Gather", "factor 8:1 1000:2 for MPI_Gather"} {
		for _, late := range []string{"", "0 recv from=1;"} { // the root joins last, or first
			rank := func(calls string) string { return late + calls + calls }
			root := func(calls string) string {
				return "0 isend to=0 bytes=0 req=1; 0 isend to=2 bytes=0 req=2;" + calls + calls
			}
			got, want := predict(t, logOf(t, rank(piece), root(none), rank(piece)), line), predict(t, logOf(t, rank(piece), root(piece), rank(piece)), line)
			if exits(got) != exits(want) || got.Bytes != want.Bytes {
				t.Errorf("%s: exits %s after %v, want %s after %v", line, exits(got), got.Bytes, exits(want), want.Bytes)
			}
		}
	}
}
