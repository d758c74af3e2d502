package tracelog

import (
	"bytes"
	"io"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/klauspost/compress/zstd"
)

func TestBadTextNamesThePlaceAndCause(t *testing.T) {
	const head = "puppet-log 1\nranks 2\n"
	const inRank = head + "rank 0\n"
	const whole = inRank + "0 finalize\nrank 1\n0 finalize\n"
	for _, c := range [][2]string{
		{"", "f: the log is empty"},
		{"network ring\n", "f:1: this is not an execution log"},
		{"\x1f\x8b\x08\x00\x00", "not an execution log"},
		{"puppet-log 2\n", "f:1: the log has format version 2"},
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
	} {
		if _, err := readContent(t, []byte(c[0])); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%q: got %v, want %s", c[0], err, c[1])
		}
	}
}

// forged returns a log of one rank with the given payload and true checksums.
func forged(payload []byte) []byte {
	file := appendFrame(appendPreamble(nil), headerFrame, []byte{1, 0, 0, 0})
	file = appendFrame(file, chunkFrame, (&chunk{flags: chunkIsLast, payload: payload}).append(nil))
	return appendFrame(file, endFrame, nil)
}

func TestBadBinaryNamesThePlaceAndCause(t *testing.T) {
	run, other := longContent(1), longContent(1)
	other.Header.Run = "other"
	whole := encode(run, 0, 1)
	newer := slices.Clone(whole)
	newer[len(magic)] = 2
	bomb := must(zstd.NewWriter(nil)).EncodeAll(make([]byte, 16<<20), nil)
	for _, c := range []struct {
		file []byte
		want string
	}{
		{newer, "f: byte 0: the log has format version 2"},
		{whole[:len(whole)-1], "the log is cut short"},
		{slices.Concat(whole[:len(whole)-6], whole), "cut short, and another is joined to it"},
		{slices.Concat(whole, []byte("trailing text")), "no binary log starts here"},
		{slices.Concat(whole, whole), "rank 0 is repeated"},
		{encode(run, 1), "missing rank 0 of 2"},
		{slices.Concat(encode(run, 0), encode(other, 1)), "logs of two runs"},
		{forged(append(appendNumber(nil, 16<<20), bomb...)), "claims to expand to 16777216, past the limit"},
		{forged(append(appendNumber(nil, 100), bomb...)), "f: rank 0: the log is corrupt: a chunk does not decompress"},
		{forged([]byte{0, byte(Send), 2}), "an entry is malformed"},
		{forged([]byte{0, byte(Wait) | flagMore, flagRequest, 0xff, 0xff, 0xff, 0xff, 0x7f}), "an entry is malformed"},
		{forged([]byte{0, byte(Barrier)}), "f: rank 0: the log is corrupt: no finalize ends its last chunk"},
		{forged([]byte{0, byte(Finalize), byte(Barrier)}), "entries follow finalize"},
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
	f.Fuzz(func(t *testing.T, file []byte) { survives(t, file) })
}

func FuzzFrames(f *testing.F) {
	f.Add(encode(longContent(30), 0, 1))
	f.Fuzz(func(t *testing.T, file []byte) { survives(t, file) })
}

// FuzzChunk reaches past the checksums, which stop most of what FuzzFrames tries.
func FuzzChunk(f *testing.F) {
	f.Add([]byte{0, byte(Send) | flagCompute | flagNonblocking | flagMore, flagBytes, 8, 9, 0, byte(Wait), 1, byte(Region), 1, 'x', byte(Finalize)})
	f.Fuzz(func(t *testing.T, payload []byte) { survives(t, forged(payload)) })
}

func TestAWriterRefusesFieldsThatTheCallDoesNotUse(t *testing.T) {
	for want, e := range map[string]Entry{
		"wait does not use the field Request,":   {Call: Wait, Request: 1},
		"send does not use the field Request,":   {Call: Send, Request: 1},
		"isend does not use the field Requests,": {Call: Send, Nonblocking: true, Requests: []Request{1}},
		"bcast does not use the field From,":     {Call: Bcast, From: 1},
		"recv does not use the field RecvTag,":   {Call: Recv, RecvTag: 7},
		"barrier does not use the field Name,":   {Call: Barrier, Name: "sync"},
	} {
		err := must(NewWriter(io.Discard, Header{Ranks: 2})).Write(0, &e)
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}
