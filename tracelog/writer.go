package tracelog

import (
	"bufio"
	"cmp"
	"errors"
	"fmt"
	"io"

	"github.com/puppet-sim/puppet/internal/base/scratch"
)

// A Writer writes the binary form. Ranks may take turns in any order, but not
// at the same time. Writers with equal headers, each given some of the ranks,
// make files that join into one log.
//
// A log is in version 1 of the format until it is given something that needs version 2.
type Writer struct {
	out         *bufio.Writer
	header      Header
	version     version
	chunks      *chunker
	body, frame []byte
}

// NewWriter starts a log on w.
func NewWriter(w io.Writer, header Header) (*Writer, error) {
	if err := checkRankCount(header.Ranks); err != nil {
		return nil, err
	}
	writer := &Writer{out: bufio.NewWriterSize(w, 64<<10), header: header}
	writer.chunks = newChunker(header.Ranks, writer.writeChunk)
	if _, ok := w.(scratch.Writer); ok {
		writer.chunks.unpacked = unpackedInWorkingCopy
	}
	if err := writer.startPart(version1); err != nil {
		return nil, err
	}
	// A run that is killed early still leaves a file that says what it is.
	return writer, writer.out.Flush()
}

func (w *Writer) startPart(v version) error {
	w.version = v
	if _, err := w.out.Write(appendPreamble(nil, v)); err != nil {
		return err
	}
	body := appendNumber(nil, w.header.Ranks)
	for _, text := range []string{w.header.Run, w.header.Command, w.header.Host} {
		body = appendText(body, text)
	}
	return w.writeFrame(headerFrame, body)
}

// require goes on in a new part if this one's version is too early.
func (w *Writer) require(v version) error {
	if v <= w.version {
		return nil
	}
	if err := w.writeFrame(endFrame, nil); err != nil {
		return err
	}
	return w.startPart(v)
}

// Write adds an entry to a rank's thread 0. Each rank's last is Finalize.
func (w *Writer) Write(rank Rank, e *Entry) error { return w.WriteThread(rank, 0, e) }

// WriteThread adds an entry to any of a rank's threads. The Fork of a thread
// other than 0 must be written first, and each thread's last entry is Finalize.
func (w *Writer) WriteThread(rank Rank, thread Thread, e *Entry) error {
	if err := w.require(e.version()); err != nil {
		return err
	}
	return w.chunks.add(stream{rank, thread}, e)
}

// DeclareComm gives a communicator's members, in its own order. It may be
// repeated, and may come before or after the entries that use it.
func (w *Writer) DeclareComm(id CommID, members []Rank) error {
	if err := checkComm(id, members, w.chunks.ranks); err != nil {
		return err
	}
	w.body = appendNumber(w.body[:0], id)
	for first, last := range runs(members) {
		w.body = appendNumber(appendNumber(w.body, first), last-first)
	}
	return w.writeFrame(commFrame, w.body)
}

// Note records something that the entries cannot show.
func (w *Writer) Note(note Note) error { return w.TimedNote(TimedNote{Note: note}) }

// TimedNote is like [Writer.Note] for something whose time is known.
func (w *Writer) TimedNote(note TimedNote) error {
	body := appendText(appendNumber(nil, note.Count), note.Text)
	switch {
	case note.Count < 0:
		return errors.New("a note's count is negative")
	case note.Time < 0:
		return errors.New("a note's time is negative")
	case note.Time > 0:
		return w.writeVersion2Frame(noteFrame, appendNumber(body, note.Time))
	}
	return w.writeFrame(noteFrame, body)
}

// Flush writes out the entries of a rank's thread 0 so far, so that they outlive a crash.
func (w *Writer) Flush(rank Rank) error {
	open, err := w.chunks.chunkOf(stream{rank: rank})
	if err != nil {
		return err
	}
	if err := w.chunks.seal(open); err != nil {
		return err
	}
	return w.out.Flush()
}

// Reset drops a rank's entries so far. It must not have forked.
func (w *Writer) Reset(rank Rank) error {
	open, err := w.chunks.chunkOf(stream{rank: rank})
	if err != nil {
		return err
	}
	for s := range w.chunks.forked {
		if s.rank == rank {
			return fmt.Errorf("rank %d has forked a thread, so its entries cannot be dropped", rank)
		}
	}
	open.entries, open.usual = open.entries[:0], usual{}
	open.flags |= chunkRestarts
	return nil
}

// Close writes out all that is held, even for ranks that have not finished. It
// leaves the underlying writer open.
func (w *Writer) Close() error {
	if err := w.chunks.sealAll(); err != nil {
		return err
	}
	if err := w.writeFrame(endFrame, nil); err != nil {
		return err
	}
	return w.out.Flush()
}

func (w *Writer) writeChunk(c *chunk) error {
	w.body = c.append(w.body[:0])
	return w.writeFrame(c.kind(), w.body)
}

func (w *Writer) writeVersion2Frame(kind frameKind, body []byte) error {
	if err := w.require(version2); err != nil {
		return err
	}
	return w.writeFrame(kind, body)
}

func (w *Writer) writeFrame(kind frameKind, body []byte) error {
	if len(body) > maxFrame {
		return fmt.Errorf("a frame is past the limit of %d MiB", maxFrame>>20)
	}
	w.frame = appendFrame(w.frame[:0], kind, body)
	_, err := w.out.Write(w.frame)
	return err
}

// WriteBinary writes the whole log in the binary form.
func (l *Log) WriteBinary(out io.Writer) error {
	w, err := NewWriter(out, l.header)
	if err != nil {
		return err
	}
	if err := w.CopyDeclarations(l); err != nil {
		return err
	}
	if err := l.eachEntry(w.WriteThread); err != nil {
		return err
	}
	return w.Close()
}

// CopyDeclarations writes all that l holds but its header and entries: the
// communicators, notes, sites, measurements and properties.
func (w *Writer) CopyDeclarations(l *Log) error {
	note := func(_ string, note TimedNote) error { return w.TimedNote(note) }
	return cmp.Or(each(l.comms, w.DeclareComm), each(l.notes, note), each(l.sites, w.DeclareSite),
		each(l.measurements, w.SetMeasurement), each(l.properties, w.SetProperty))
}

func each[K cmp.Ordered, V any](m map[K]V, write func(K, V) error) error {
	for key, value := range sorted(m) {
		if err := write(key, value); err != nil {
			return err
		}
	}
	return nil
}
