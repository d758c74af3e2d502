package pattern

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/tracelog"
)

func TestPeersByHand(t *testing.T) {
	const rows, whole = span(2), span(3)
	g := Grid{3, 4}
	for _, c := range []struct {
		rule peer
		want string // for each rank
	}{
		{peer{relation: offset, shift: vector{0, 1}}, "1 2 3 -1 5 6 7 -1 9 10 11 -1"},
		{peer{relation: offset, shift: vector{-1, 0}, along: 1}, "8 9 10 11 0 1 2 3 4 5 6 7"},
		{peer{relation: fixed, along: rows, by: -1, anchor: fromEnd}, "3 3 3 3 7 7 7 7 11 11 11 11"},
		{peer{relation: ring, along: whole, by: 5}, "5 6 7 8 9 10 11 0 1 2 3 4"},
		{peer{relation: butterfly, along: rows, by: 2}, "2 3 0 1 6 7 4 5 10 11 8 9"},
		{peer{relation: diagonal, along: rows}, "0 0 0 0 5 5 5 5 10 10 10 10"},
		{peer{relation: doublingParent, along: whole}, "-1 0 0 1 0 1 2 3 0 1 2 3"},
		{peer{relation: halvingParent, along: whole}, "-1 0 0 2 0 4 4 6 0 8 8 10"},
		{peer{relation: heapChild, along: whole, by: 2}, "2 4 6 8 10 -1 -1 -1 -1 -1 -1 -1"},
	} {
		var got []int
		for _, me := range g.places() {
			other := c.rule.of(g, &me)
			if got = append(got, other); other != nobody && !slices.Contains(peersGiving(g, &me, other), c.rule) {
				t.Errorf("%+v is not among the rules that give rank %d its peer", c.rule, me.rank)
			}
		}
		if fmt.Sprint(got) != "["+c.want+"]" {
			t.Errorf("%+v gives %v, want %s", c.rule, got, c.want)
		}
	}
}

func recordingOf(t *testing.T, log *tracelog.Log, err error, loose bool) *Recording {
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { log.Close() })
	r, err := load(t.Context(), log, loose)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestLargerGridsAreLikeTheLogs(t *testing.T) {
	for _, c := range []struct {
		seen  []Grid
		ranks int
		want  string
	}{
		{[]Grid{{3, 3}, {4, 4}}, 100, "10 x 10"},
		{[]Grid{{3, 3}, {4, 4}}, 120, "the nearest count that works is 121"},
		{[]Grid{{3, 6}, {4, 8}}, 200, "10 x 20"},
		{[]Grid{{3, 3}, {8, 3}}, 300, "100 x 3"},
		{[]Grid{{3, 3}, {4, 3}}, 300, "20 x 15"}, // both are as even as can be, so the 3 is chance
		{[]Grid{{3, 3}, {4, 3}}, 101, "the nearest count that works is 102"},
	} {
		var recordings []*Recording
		for _, g := range c.seen {
			log, err := workload.Stencil(g, false, 240, 2).Log(t.Context())
			recordings = append(recordings, recordingOf(t, log, err, false))
		}
		p, err := Infer(t.Context(), recordings)
		if err != nil {
			t.Fatalf("%v: %v", c.seen, err)
		}
		if g, err := p.Grid(c.ranks); g.String() != c.want && (err == nil || !strings.HasSuffix(err.Error(), c.want)) {
			t.Errorf("%d ranks after %v: got %v, %v; want %s", c.ranks, c.seen, g, err, c.want)
		}
	}
}

func TestWhatFallsByChanceIsPartOfTheNextCall(t *testing.T) {
	const receive, send = "0 irecv from=0 req=1;", "0 isend to=0 bytes=8 req=2;"
	for _, c := range []struct {
		entries string
		loose   bool
		want    string // each call, with its microseconds of each expense and the calls that it ends
	}{
		{"1us blocked time=2us; 3us blocked time=4us; 5us barrier", false, "barrier [9 0 6 0] []; finalize [0 0 0 0] []"},
		{"1us work cpu=2us,3us; 0 iwork cpu=4us req=1; 0 barrier; 0 wait req=1", false, "barrier [1 5 0 4] []; finalize [0 0 0 0] []"},
		{"0 iwork cpu=4us req=1; 0 wait req=1", false, "finalize [0 4 0 0] []"},
		{receive + send + "1us wait req=2 any=1; 2us wait req=1 any=1", false, "wait [1 0 0 0] [0 1]; finalize [2 0 0 0] []"},
		{receive + send + "1us wait req=2 any=1; 2us wait req=1", false, "wait [1 0 0 0] [1]; wait [2 0 0 0] [0]; finalize [0 0 0 0] []"},
		{receive + send + "1us wait req=2 any=1; 2us wait req=1", true, "wait [3 0 0 0] [0 1]; finalize [0 0 0 0] []"},
		{receive + send + "0 wait req=1 any=1; 0 barrier; 0 wait req=2", true, "wait [0 0 0 0] [0]; barrier [0 0 0 0] []; wait [0 0 0 0] [1]; finalize [0 0 0 0] []"},
		{"1us region name=a; 2us probe from=0 any=1; 3us barrier", true, "barrier [6 0 0 0] []; finalize [0 0 0 0] []"},
	} {
		text := "puppet-log 2\nranks 1\nrank 0\n" + strings.ReplaceAll(c.entries, ";", "\n") + "\n0 finalize\n"
		log, err := tracelog.Read(t.Context(), strings.NewReader(text), "log")
		var got []string
		for _, call := range recordingOf(t, log, err, c.loose).calls[0] {
			var spent []float64
			for kind := range expenseKinds {
				spent = append(spent, call.spent(kind)/float64(tracelog.Microsecond))
			}
			if !call.nonblocking {
				got = append(got, fmt.Sprint(call.kind, spent, call.ends))
			}
		}
		if strings.Join(got, "; ") != c.want {
			t.Errorf("%s:\ngot  %s\nwant %s", c.entries, strings.Join(got, "; "), c.want)
		}
	}
}
