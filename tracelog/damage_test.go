package tracelog

import (
	"bytes"
	"encoding/binary"
	"hash/crc32"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

func TestBadTextNamesThePlaceAndCause(t *testing.T) {
	const head = "puppet-log 1\nranks 2\n"
	const inRank = head + "rank 0\n"
	const head2 = "puppet-log 2\nranks 1\n"
	const inRank2 = head2 + "rank 0\n"
	const whole = inRank + "0 finalize\nrank 1\n0 finalize\n"
	for _, c := range [][2]string{
		{"", "f: the log is empty"},
		{"network ring\n", "f:1: this is not an execution log"},
		{"\x1f\x8b\x08\x00\x00", "not an execution log"},
		{"puppet-log 3\n", "f:1: the log has format version 3"},
		{"puppet-log 1\nrank 0\n", "f:2: the line 'ranks N' is missing"},
		{"puppet-log 1\n", "'ranks N' is missing"},
		{"puppet-log 1\nranks 99999999999\n", "f:2: ranks \"99999999999\" is past the limit of 16777216"},
		{"puppet-log 1\nranks 0\n", "from 1 to 16777216 ranks"},
		{head + "rnak 0\n", `f:3: unknown word "rnak"; did you mean "rank"?`},
		{head + "rank 2\n", "f:3: there is no rank 2"},
		{head + "0 barrier\n", "f:3: this entry belongs to no rank"},
		{head + "comm 0 1\n", "0 is the world"},
		{head + "comm 1 1 1\n", "lists rank 1 twice"},
		{head + "comm 1 0-16000000\n", "more members than the log's 2 ranks"},
		{head + "comm 1 0\ncomm 1 1\n", "f:4: communicator 1 was declared before with other members"},
		{inRank + "0 sned to=1\n", `f:4: unknown call "sned"; did you mean "send"?`},
		{inRank + "send to=1\n", "starts with its compute time"},
		{inRank + "1uss barrier\n", `unknown unit "uss"; did you mean "us"?`},
		{inRank + "1e9s barrier\n", "106 days"},
		{inRank + "0 send to=1 byte=3\n", `did you mean "bytes"?`},
		{inRank + "0 send to=1\n", "send needs bytes="},
		{inRank + "0 send to=1 to=0 bytes=1\n", "given twice"},
		{inRank + "0 send to=2 bytes=1\n", "f:4: there is no rank 2"},
		{inRank + "0 send to=1 bytes=1,024\n", "comma"},
		{inRank + "0 send to=1 bytes=1 tag=-1\n", "negative"},
		{inRank + "0 gather root=0 bytes=1,2,3\n", "lists 3 sizes, but the communicator has 2 members"},
		{inRank + "0 wait req=4\n", "f:4: unknown request 4: rank 0 has none open"},
		{inRank + "0 ibarrier req=3\n0 wait req=4\n", "f:5: unknown request 4; the nearest open one is 3, from line 4"},
		{inRank + "0 ibarrier req=3\n0 ibarrier req=3\n", "f:5: request 3 is still in use from line 4"},
		{inRank + "0 barrier comm=7\n0 finalize\nrank 1\n0 finalize\n", "f:4: communicator 7 is never declared"},
		{inRank + "0 barrier\n", "f:4: the log is cut short: no finalize ends rank 0"},
		{inRank + "0 barrier\nrank 1\n", "f:5: the log is cut short: no finalize ends rank 0"},
		{inRank + "0 finalize\n0 barrier\n", "f:5: rank 0 has already called finalize"},
		{inRank + "0 finalize\n", "f: missing rank 1 of 2"},
		{whole + whole, "f:9: rank 0 is repeated"},
		{whole + "puppet-log 1\nranks 3\n", "f:8: this part has 3 ranks, but the start of f has 2: these are logs of two runs"},
		{head + "run a\n" + head + "run b\n", "logs of two runs"},
		{inRank + "0 put to=1 bytes=8\n", "f:4: this entry needs a later version of the format; start the log with 'puppet-log 2'"},
		{head + "site 1 line=3\n", "f:3: 'site' needs a later version"},
		{inRank2 + "0 blocked\n", "blocked needs time="},
		{inRank2 + "0 win_start to=0,1\n", "f:4: there is no rank 1"},
		{inRank2 + "0 neighbor_alltoall to=0 bytes=1,2\n", "lists 2 sizes, but sends to 1 neighbours"},
		{inRank2 + "thread 1\n0 barrier\n", "f:5: thread 1 of rank 0 has not been started"},
		{inRank2 + "0 fork thread=0\n", "thread 0 cannot be forked"},
		{inRank2 + "0 fork thread=1\n0 fork thread=1\n", "f:5: thread 1 of rank 0 is forked twice"},
		{inRank2 + "0 fork thread=2\nthread 2\n0 fork thread=1\n", "thread 2 cannot fork thread 1"},
		{inRank2 + "0 fork thread=1\n0 finalize\n", "no finalize ends thread 1 of rank 0"},
		{inRank2 + "0 fork thread=1\nthread 1\n0 finalize\n0 signal\n", "f:7: thread 1 of rank 0 has already called finalize"},
		{inRank2 + "0 await thread=3 count=1\n0 finalize\n", `thread 3 of rank 0 has no entries, but "await" names it`},
		{head2 + "thread 1\n", "this thread belongs to no rank"},
		{inRank2 + "0 finalize site=4\n", "f:4: site 4 is never declared"},
		{head2 + "site 1 lien=3\n", `did you mean "line"?`},
		{head2 + "site 1 line=3\nsite 1 line=4\n", "f:4: site 1 was declared before as another place"},
		{inRank2 + "0 finalize\nsite 1 caller=2\nsite 2 caller=3\nsite 3 caller=2\n", "site 2 is among its own callers"},
		{head2 + "measured 1 wall=1s\n", "there is no rank 1"},
		{head2 + "measured 0 wall=1s\nmeasured 0 wall=2s\n", "two measurements that differ"},
		{head2 + "property mpi a\nproperty mpi b\n", `given before as "a"`},
		{head2 + "timed-note 1 text\n", "takes a count, a time and a text"},
		{head2 + "timed-note 1 40 ms\n", "takes a count, a time and a text"},
		{inRank2 + "0 work cpu=1,5ms\n", `f:4: the comma after "1" could be a decimal comma`},
		{inRank2 + "0 work cpu=2ms,0,5ms\n", `f:4: the comma after "0" could be a decimal comma`},
	} {
		if _, err := readContent(t, []byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q: got %v, want %s", c[0], err, c[1])
		}
	}
}

// forged returns a log of one rank with the given payload and true checksums.
func forged(payload []byte) []byte {
	file := appendFrame(appendPreamble(nil, version2), headerFrame, []byte{1, 0, 0, 0})
	file = appendFrame(file, chunkFrame, (&chunk{flags: chunkIsLast, payload: payload}).append(nil))
	return appendFrame(file, endFrame, nil)
}

func TestBadBinaryNamesThePlaceAndCause(t *testing.T) {
	run, other := longContent(1), longContent(1)
	other.Header.Run = "other"
	whole := encode(run, 0, 1)
	newer := slices.Clone(whole)
	newer[len(magic)] = 3
	onePage := &chunk{payload: append([]byte{0}, bytes.Repeat([]byte{byte(Barrier)}, pageSize-1)...)}
	emptyAfterPage := appendFrame(forged(nil)[:20], chunkFrame, onePage.append(nil))
	emptyAfterPage = appendFrame(emptyAfterPage, chunkFrame, (&chunk{sequence: 1, flags: chunkIsLast}).append(nil))
	bomb := must(zstd.NewWriter(nil)).EncodeAll(make([]byte, 16<<20), nil)
	for _, c := range []struct {
		file []byte
		want string
	}{
		{newer, "f: byte 0: the log has format version 3"},
		{whole[:len(whole)-1], "the log is cut short"},
		{slices.Concat(whole[:len(whole)-6], whole), "cut short, and another is joined to it"},
		{slices.Concat(whole, []byte("trailing text")), "no binary log starts here"},
		{slices.Concat(whole, whole), "rank 0 is repeated"},
		{encode(run, 1), "missing rank 0 of 2"},
		{slices.Concat(encode(run, 0), encode(other, 1)), "logs of two runs"},
		{forged(append(appendNumber(nil, 16<<20), bomb...)), "claims to expand to 16777216, past the limit"},
		{forged(append(appendNumber(nil, 100), bomb...)), "f: rank 0: the log is corrupt: a chunk does not decompress"},
		{appendFrame(emptyAfterPage, endFrame, nil), "a chunk is empty"},
		{forged([]byte{0, byte(Send), 2}), "an entry is malformed"},
		{forged([]byte{0, byte(Wait) | flagMore, flagRequest, 0xff, 0xff, 0xff, 0xff, 0x7f}), "an entry is malformed"},
		{forged([]byte{0, byte(Barrier)}), "f: rank 0: the log is corrupt: no finalize ends its last chunk"},
		{forged([]byte{0, byte(Finalize), byte(Barrier)}), "entries follow finalize"},
		{forged([]byte{0, longCall, 99}), "the log has call 99, which this release does not know; install a newer release"},
		{forged([]byte{0, byte(Barrier) | flagMore, 0x80, 1, 100, 0, 0}), "the log has an entry with field 100, which"},
		{forged([]byte{0, longCall | flagMore, byte(WinStart), 0x80, 1, targetsTag, 1, 2, 0}), "there is no rank 1"},
		{appendFrame(forged(nil)[:20], 'Q', nil), "the log has a frame of kind 'Q', which"},
	} {
		if _, err := readContent(t, c.file); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %s", err, c.want)
		}
	}
}

func TestAnyCutOrChangedByteIsRefused(t *testing.T) {
	run := longContent(30)
	run.Comms, run.Notes = map[CommID][]Rank{5: {1, 0}}, []Note{{"calls to MPI_Put", 3}}
	whole := slices.Concat(encode(run, 0), encode(run, 1))
	for i := range whole {
		if _, err := readContent(t, whole[:i]); err == nil {
			t.Errorf("a log cut at byte %d was accepted", i)
		}
		for _, flip := range []byte{0x01, 0x10, 0x80, 0xff} {
			changed := slices.Clone(whole)
			changed[i] ^= flip
			if _, err := readContent(t, changed); err == nil {
				t.Errorf("a log with byte %d changed by %#x was accepted", i, flip)
			}
		}
	}
}

// survives checks that whatever opens can be written and read back the same.
func survives(t *testing.T, file []byte) {
	log, err := Read(t.Context(), bytes.NewReader(file), "f")
	if err != nil {
		return
	}
	defer log.Close()
	want, err := contentOf(log)
	var rewritten bytes.Buffer
	// Only a forged chunk gets as far as this with entries that a writer refuses.
	if err != nil || log.WriteBinary(&rewritten) != nil {
		return
	}
	got, err := readContent(t, rewritten.Bytes())
	if diff := difference(want, got); err != nil || diff != "" {
		t.Errorf("read back with error %v and the difference %s", err, diff)
	}
}

func FuzzText(f *testing.F) {
	f.Add(must(os.ReadFile("testdata/version1.log")))
	f.Add(must(os.ReadFile("testdata/version2.log")))
	f.Fuzz(func(t *testing.T, file []byte) { survives(t, file) })
}

func FuzzFrames(f *testing.F) {
	f.Add(encode(longContent(30), 0, 1))
	f.Add(must(os.ReadFile("testdata/version1.plog")))
	f.Add(must(os.ReadFile("testdata/version2.plog")))
	f.Fuzz(func(t *testing.T, file []byte) {
		survives(t, file)
		survives(t, resealed(file))
	})
}

// resealed returns a binary log with true checksums, so that damage reaches into its frames.
func resealed(file []byte) (sealed []byte) {
	const preamble = len(magic) + 2
	for len(file) > 0 {
		length, width := binary.Uvarint(file[1:])
		switch start := 1 + width; {
		case file[0] == magic[0] && len(file) >= preamble:
			sealed, file = append(sealed, file[:preamble]...), file[preamble:]
		case width > 0 && length < maxFrame && start+int(length)+crc32.Size <= len(file):
			sealed, file = appendFrame(sealed, frameKind(file[0]), file[start:][:length]), file[start+int(length)+crc32.Size:]
		default:
			return append(sealed, file...)
		}
	}
	return sealed
}

// FuzzChunk changes entries freely, where FuzzFrames must keep a frame's length.
func FuzzChunk(f *testing.F) {
	f.Add([]byte{0, byte(Send) | flagCompute | flagNonblocking | flagMore, flagBytes, 8, 9, 0, byte(Wait), 1, byte(Region), 1, 'x', byte(Finalize)})
	f.Add([]byte{0, longCall | flagMore, byte(Work), 0x80 | flagSite, 1, 3, cpuTag, 2, 4, 5, 0, byte(Finalize)})
	f.Fuzz(func(t *testing.T, payload []byte) { survives(t, forged(payload)) })
}

func TestAWriterRefusesFieldsThatTheCallDoesNotUse(t *testing.T) {
	for want, e := range map[string]Entry{
		"wait does not use the field Request,":   {Call: Wait, Request: 1},
		"send does not use the field Request,":   {Call: Send, Request: 1},
		"isend does not use the field Requests,": {Call: Send, Nonblocking: true, Requests: []Request{1}},
		"bcast does not use the field From,":     {Call: Bcast, From: 1},
		"recv does not use the field RecvTag,":   {Call: Recv, RecvTag: 7},
		"put does not use the field Time,":       {Call: Put, Detail: &Detail{Time: 1}},
		"barrier does not use the field Name,":   {Call: Barrier, Name: "sync"},
	} {
		err := must(NewWriter(io.Discard, Header{Ranks: 2})).Write(0, &e)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

func TestSalvageLeavesNoEndlessChainOfCallers(t *testing.T) {
	path := filepath.Join(t.TempDir(), "cut.log")
	check(os.WriteFile(path, []byte("puppet-log 2\nranks 1\nsite 1 caller=1\nrank 0\n0 barrier site=1\n"), 0o600))
	if _, _, err := Salvage(t.Context(), path); err == nil || !strings.Contains(err.Error(), "site 1 is among its own callers") {
		t.Errorf("got %v", err)
	}
}

func TestARankThatHasForkedCannotBeReset(t *testing.T) {
	w := must(NewWriter(io.Discard, Header{Ranks: 2}))
	check(w.Write(1, &Entry{Call: Fork, Detail: &Detail{Thread: 1}}))
	check(w.Reset(0))
	if err := w.Reset(1); err == nil || !strings.Contains(err.Error(), "rank 1 has forked") {
		t.Errorf("got %v", err)
	}
}
