package tracelog

import (
	"bytes"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

// The files of a released format are permanent. If this fails, mend the reader.
func TestVersion1LogsKeepOpening(t *testing.T) {
	text := must(readContent(t, must(os.ReadFile("testdata/version1.log"))))
	binary := must(readContent(t, must(os.ReadFile("testdata/version1.plog"))))
	if diff := difference(text, binary); diff != "" {
		t.Error(diff)
	}
	want := content{
		Header: Header{Ranks: 3, Run: "version-1-fixture", Command: "./fixture --size 3", Host: "Any CPU"},
		Comms:  map[CommID][]Rank{7: {2, 0}, 8: {2}},
		Notes:  []Note{{"calls to MPI_Put", 2}},
		Ranks: [][]Entry{{
			{Call: Region, Name: "set up"},
			{Compute: 12_500_000, Call: Send, Nonblocking: true, To: 1, Bytes: 1024, Tag: 3, Request: 1},
			{Call: Recv, From: 1, Bytes: 16, Any: true},
			{Compute: 3e9, Call: Wait, Requests: []Request{1}, Any: true},
			{Call: Bcast, Root: 2, Bytes: 800, Comm: 7},
			{Compute: 1, Call: Sendrecv, To: 1, From: 2, Bytes: 8, Tag: 1, RecvTag: 1},
			{Call: Alltoallv, Nonblocking: true, Pieces: []Bytes{0, 10, 20}},
			{Call: Wait, Requests: []Request{0}},
			{Call: Barrier},
			{Compute: 1e12, Call: Finalize},
		}},
	}
	binary.Ranks = binary.Ranks[:1]
	if diff := difference(want, binary); diff != "" {
		t.Error(diff)
	}
}

func TestVersion2LogsKeepOpening(t *testing.T) {
	text := must(readContent(t, must(os.ReadFile("testdata/version2.log"))))
	binary := must(readContent(t, must(os.ReadFile("testdata/version2.plog"))))
	if diff := difference(text, binary); diff != "" {
		t.Error(diff)
	}
	const window = 5
	one := []Rank{1}
	want := content{
		Header:     Header{Ranks: 2, Run: "version-2-fixture"},
		Comms:      map[CommID][]Rank{window: {0, 1}},
		Notes:      []Note{{"calls to MPI_Comm_join", 1}, {"calls to MPI_Comm_spawn", 2}},
		NoteTimes:  map[string]Time{"calls to MPI_Comm_spawn": 40 * Millisecond},
		Properties: map[string]string{"extrapolated": "1 and 2 ranks"},
		Sites: map[SiteID]Site{
			1: {Function: "main", Library: "/opt/fixture", Offset: 0x1234},
			2: {Function: "exchange(double*, int)", File: "halo.cpp", Line: 12, Caller: 1},
		},
		Measurements: map[Rank]Measurement{
			0: {Wall: 1500 * Millisecond, Queued: 20 * Millisecond, Host: "node-a", Cores: 4},
			1: {Wall: 2 * Second, Host: "node-b"},
		},
		Ranks: [][]Entry{{
			{Compute: Microsecond, Call: Send, To: 1, Bytes: 8, Site: 2},
			{Call: NeighborAllgather, Bytes: 16, Detail: &Detail{Targets: one, Sources: one}},
			{Call: NeighborAlltoall, Nonblocking: true, Request: 1, Pieces: []Bytes{8, 24}, Detail: &Detail{Targets: []Rank{1, 1}, Sources: one}},
			{Call: Wait, Requests: []Request{1}},
			{Call: WinFence, Comm: window},
			{Compute: 2 * Microsecond, Call: Put, To: 1, Bytes: 100, Comm: window},
			{Call: WinFence, Comm: window},
			{Call: WinStart, Comm: window, Detail: &Detail{Targets: one, NoCheck: true}},
			{Call: Get, To: 1, Bytes: 200, Comm: window},
			{Call: WinComplete, Comm: window},
			{Call: WinLock, To: 1, Comm: window, Detail: &Detail{Exclusive: true}},
			{Call: Accumulate, Nonblocking: true, Request: 2, To: 1, Bytes: 300, Comm: window},
			{Call: Free, Requests: []Request{2}},
			{Call: WinFlushLocal, To: 1, Comm: window},
			{Call: WinFlush, To: 1, Comm: window},
			{Call: WinUnlock, To: 1, Comm: window},
			{Call: WinLockAll, Comm: window, Detail: &Detail{}},
			{Call: GetAccumulate, To: 1, Bytes: 8, Comm: window},
			{Call: WinFlushLocalAll, Comm: window},
			{Call: WinFlushAll, Comm: window},
			{Call: WinUnlockAll, Comm: window},
			{Compute: 3 * Millisecond, Call: Fork, Detail: &Detail{Thread: 1}},
			{Call: Work, Detail: &Detail{CPU: []Time{4 * Millisecond, 1}}},
			{Call: Blocked, Detail: &Detail{Time: 5 * Millisecond}},
			{Call: FileIO, Bytes: 4096, Detail: &Detail{Time: 6 * Millisecond}},
			{Call: Await, Detail: &Detail{Thread: 1, Count: 1}},
			{Call: Finalize},
		}},
		Threads: map[Rank]map[Thread][]Entry{0: {1: {{Compute: 7 * Millisecond, Call: Recv, From: 1, Site: 1}, {Call: Signal}, {Call: Finalize}}}},
	}
	binary.Ranks = binary.Ranks[:1]
	if diff := difference(want, binary); diff != "" {
		t.Error(diff)
	}
}

func TestFixturesSurviveBothForms(t *testing.T) {
	for _, path := range []string{"testdata/version1.log", "testdata/version2.log"} {
		log := must(Open(t.Context(), path))
		defer log.Close()
		var text, binary bytes.Buffer
		check(log.WriteText(&text))
		check(log.WriteBinary(&binary))
		for _, file := range [][]byte{text.Bytes(), binary.Bytes()} {
			if diff := difference(must(contentOf(log)), must(readContent(t, file))); diff != "" {
				t.Errorf("%s: %s", path, diff)
			}
		}
	}
}

func TestAPlainLogIsWrittenAsTheFirstReleaseWroteIt(t *testing.T) {
	want := must(os.ReadFile("testdata/version1.plog"))
	var got bytes.Buffer
	check(must(Read(t.Context(), bytes.NewReader(want), "f")).WriteBinary(&got))
	if !bytes.Equal(got.Bytes(), want) {
		t.Errorf("got %x, want %x", got.Bytes(), want)
	}
}

func TestOptionalAdditionsOfLaterReleasesAreSkipped(t *testing.T) {
	const text = "puppet-log 2\nranks 1\nx-power 3 W\nmeasured 0 x-memory=4\nrank 0\n0 barrier x-cycles=12\n0 finalize\n"
	const oddTag = 101
	entries := []byte{0, byte(Barrier) | flagMore, 0x80, 1, oddTag, 2, 7, 7, endTag, byte(Finalize)}
	binary := appendFrame(appendPreamble(nil, version2), headerFrame, []byte{1, 0, 0, 0, 42})
	binary = appendFrame(binary, 'q', []byte("anything"))
	binary = appendFrame(binary, chunkFrame, (&chunk{flags: chunkIsLast, payload: entries}).append(nil))
	for _, file := range [][]byte{[]byte(text), appendFrame(binary, endFrame, nil)} {
		if got := must(readContent(t, file)).Ranks[0]; len(got) != 2 || got[0].String() != "0 barrier" {
			t.Errorf("got %v", got)
		}
	}
}

// Each of these is there in both forms, as the release of its version wrote them.
var everyCall = []string{"testdata/version1-calls", "testdata/version2-calls"}

func TestEveryCallKeepsItsMeaning(t *testing.T) {
	for _, name := range everyCall {
		want := must(os.ReadFile(name + ".log"))
		for _, path := range []string{name + ".log", name + ".plog"} {
			log := must(Open(t.Context(), path))
			defer log.Close()
			var got strings.Builder
			check(log.WriteText(&got))
			if diff := cmp.Diff(string(want), got.String()); diff != "" {
				t.Errorf("%s: %s", path, diff)
			}
		}
	}
}

func TestFixturesHaveEveryFieldOfEveryCall(t *testing.T) {
	var used [len(calls)]fieldSet
	for _, name := range everyCall {
		c := must(readContent(t, must(os.ReadFile(name+".plog"))))
		streams := c.Ranks
		for _, threads := range c.Threads {
			streams = slices.AppendSeq(streams, maps.Values(threads))
		}
		for _, e := range slices.Concat(streams...) {
			used[e.Call] |= e.given()
		}
	}
	for call := Send; call.known(); call++ {
		if missing := (calls[call].fields | hasSite) &^ used[call]; missing != 0 {
			t.Errorf("no fixture has %v with %v; add one, and leave the others as they are", call, keyNames(missing))
		}
	}
}

func TestTextIsWrittenBackWithItsMeaning(t *testing.T) {
	const head, rank = "puppet-log 2\nranks 1\n", "\nrank 0\n"
	const end = "0 finalize\n"
	for _, c := range [][2]string{
		{head + rank + end, "puppet-log 1\nranks 1\n" + rank + end},
		{head + "timed-note 2 40 ms 3 s late\n" + rank + end, head + "timed-note 2 40ms \"3 s late\"\n" + rank + end},
		{head + strings.Repeat("timed-note 1 5e6 x\n", 2) + rank + end, head + "timed-note 2 9223372.036854775806s x\n" + rank + end},
		{head + rank + "0 work cpu=0ns,0.5,2\n" + end, head + rank + "0 work cpu=0s,500ms,2s\n" + end},
	} {
		for _, text := range c {
			var got strings.Builder
			log, err := Read(t.Context(), strings.NewReader(text), "f")
			if err == nil {
				err = log.WriteText(&got)
			}
			if err != nil || got.String() != c[1] {
				t.Errorf("%q gives %q and %v, want %q", text, &got, err, c[1])
			}
		}
	}
}
