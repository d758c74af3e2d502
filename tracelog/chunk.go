package tracelog

import (
	"encoding/binary"
	"fmt"
	"maps"
	"math"
	"slices"

	"github.com/klauspost/compress/zstd"

	"github.com/puppet-sim/puppet/internal/units"
)

// A chunk is a stretch of one stream's entries.
type chunk struct {
	stream
	sequence int32 // counts the stream's chunks, so that a lost one is noticed
	flags    chunkFlags
	payload  []byte // the entries' length, or 0 if they are not compressed; then the entries
}

type chunkFlags byte

const (
	chunkIsLast   chunkFlags = 1 << iota // it ends with finalize
	chunkRestarts                        // the rank's earlier chunks are void
	allChunkFlags = chunkIsLast | chunkRestarts
)

func (c *chunk) kind() frameKind {
	if c.thread != 0 {
		return threadFrame
	}
	return chunkFrame
}

func (c *chunk) append(b []byte) []byte {
	if c.thread != 0 {
		b = appendNumber(b, c.thread)
	}
	b = appendNumber(appendNumber(b, c.rank), c.sequence)
	return append(append(b, byte(c.flags)), c.payload...)
}

func decodeChunk(d *decoder, thread Thread, ranks int) chunk {
	c := chunk{
		stream:   stream{Rank(d.number(int64(ranks - 1))), thread},
		sequence: int32(d.number(math.MaxInt32)),
		flags:    chunkFlags(d.number(int64(allChunkFlags))),
	}
	c.payload, d.data = d.data, nil
	return c
}

func entriesSize(payload []byte) Bytes {
	if size, _ := binary.Uvarint(payload); size > 0 {
		return Bytes(min(size, maxFrame))
	}
	return Bytes(len(payload))
}

// chunkSize is how many bytes of entries fill a chunk. Writing and replaying
// hold one for each rank, so more ranks get smaller ones.
func chunkSize(ranks int) int {
	switch {
	case ranks <= 1<<6:
		return 16 << 10
	case ranks <= 1<<8:
		return 4 << 10
	case ranks <= 1<<12:
		return 1 << 10
	case ranks <= 1<<17:
		return 512
	}
	return 256
}

// mayExpand is the format's guard against decompression bombs.
func mayExpand(compressed int, size uint64, ranks int) bool {
	const greatestRatio = 256
	return size <= uint64(max(2*chunkSize(ranks), min(greatestRatio*compressed, maxFrame)))
}

// A chunker gathers entries by stream and hands them on a chunk at a time.
type chunker struct {
	ranks    int
	emit     func(*chunk) error
	open     map[stream]*openChunk
	latest   *openChunk // spares the map when one rank writes many entries in a row
	spare    []byte
	emptied  []byte // a finished stream's buffer, for the next
	finished []bool // thread 0, by rank
	forked   map[stream]bool
	zstd     *zstd.Encoder
	unpacked Bytes // how much more to leave uncompressed
}

// A copy that is not kept is compressed only once it is large.
const unpackedInWorkingCopy = 64 * units.MiB

type openChunk struct {
	chunk
	usual
	entries []byte
}

func newChunker(ranks int, emit func(*chunk) error) *chunker {
	return &chunker{ranks: ranks, emit: emit, open: map[stream]*openChunk{}, forked: map[stream]bool{}, finished: make([]bool, ranks)}
}

func (c *chunker) chunkOf(s stream) (*openChunk, error) {
	if c.latest != nil && c.latest.stream == s {
		return c.latest, nil
	}
	if err := checkRank(s.rank, c.ranks); err != nil {
		return nil, err
	}
	switch c.latest = c.open[s]; {
	case c.latest != nil:
	case c.forked[s] || s.thread == 0 && c.finished[s.rank]:
		return nil, fmt.Errorf("%v has already called finalize, which must come last", s)
	case s.thread != 0:
		return nil, fmt.Errorf("%v has not been started; 'fork thread=%d' must come before its entries", s, s.thread)
	default:
		c.latest = c.begin(s)
	}
	return c.latest, nil
}

func (c *chunker) begin(s stream) *openChunk {
	c.open[s], c.emptied = &openChunk{chunk: chunk{stream: s}, entries: c.emptied}, nil
	return c.open[s]
}

func (c *chunker) fork(parent stream, thread Thread) error {
	child := stream{parent.rank, thread}
	switch {
	case thread <= parent.thread:
		return fmt.Errorf("thread %d cannot fork thread %d: a thread's number is greater than its parent's", parent.thread, thread)
	case c.forked[child]:
		return fmt.Errorf("%v is forked twice", child)
	}
	c.forked[child] = true
	c.begin(child)
	return nil
}

func (c *chunker) add(s stream, e *Entry) error {
	open, err := c.chunkOf(s)
	if err != nil {
		return err
	}
	if err := e.check(c.ranks); err != nil {
		return err
	}
	if e.Call == Fork {
		if err := c.fork(s, e.detail().Thread); err != nil {
			return err
		}
	}
	open.entries = open.appendEntry(open.entries, s.rank, e)
	if e.Call == Finalize {
		open.flags |= chunkIsLast
		c.finished[s.rank] = c.finished[s.rank] || s.thread == 0
		c.latest, c.emptied = nil, open.entries[:0]
		delete(c.open, s)
	} else if len(open.entries) < chunkSize(c.ranks) {
		return nil
	}
	return c.seal(open)
}

// seal emits what a stream has gathered, if anything.
func (c *chunker) seal(open *openChunk) error {
	if len(open.entries) == 0 {
		return nil
	}
	sealed := open.chunk
	var err error
	if sealed.payload, err = c.pack(open.entries); err != nil {
		return err
	}
	open.entries, open.usual, open.flags = open.entries[:0], usual{}, 0
	open.sequence++
	return c.emit(&sealed)
}

func (c *chunker) sealAll() error {
	for _, s := range slices.SortedFunc(maps.Keys(c.open), stream.compare) {
		if err := c.seal(c.open[s]); err != nil {
			return err
		}
	}
	return nil
}

// pack compresses entries where that saves enough to repay the reader's time.
func (c *chunker) pack(entries []byte) (payload []byte, err error) {
	const leastWorthCompressing = 200
	if c.unpacked > 0 {
		c.unpacked -= Bytes(len(entries))
	} else if len(entries) >= leastWorthCompressing {
		if c.zstd == nil {
			c.zstd, err = zstd.NewWriter(nil, zstd.WithEncoderLevel(zstd.SpeedFastest), zstd.WithEncoderConcurrency(1),
				zstd.WithEncoderCRC(false), zstd.WithSingleSegment(true), zstd.WithLowerEncoderMem(true), zstd.WithWindowSize(64<<10),
				// Building a Huffman table for a small chunk takes longer than replaying it.
				zstd.WithNoEntropyCompression(chunkSize(c.ranks) < 4<<10))
			if err != nil {
				return nil, err
			}
		}
		c.spare = c.zstd.EncodeAll(entries, appendNumber(c.spare[:0], len(entries)))
		if len(c.spare) < len(entries)*7/8 && mayExpand(len(c.spare), uint64(len(entries)), c.ranks) {
			return c.spare, nil
		}
	}
	c.spare = append(append(c.spare[:0], 0), entries...)
	return c.spare, nil
}
