package tracelog

import (
	"cmp"
	"errors"
	"io"
	"iter"
	"maps"
	"slices"
)

// A Log is an open execution log. Any number of goroutines may read it at once.
type Log struct {
	name   string
	files  []string
	header Header
	comms  map[CommID][]Rank
	notes  map[string]TimedNote
	size   Bytes
	index  index
	store  store

	version      version // the first that can hold it
	sites        map[SiteID]Site
	measurements map[Rank]Measurement
	properties   map[string]string

	salvaged bool // so a rank may end without its finalize
}

// A store holds the chunks: it is the log's own file, or a spool.
type store interface {
	io.ReaderAt
	io.Closer
}

// Name returns what errors call the log.
func (l *Log) Name() string { return l.name }

// Files returns the paths that the log was read from.
func (l *Log) Files() []string { return slices.Clone(l.files) }

// Header returns the description of the run.
func (l *Log) Header() Header { return l.header }

// Comms yields the declared communicators in order, each with what [Log.Members] returns.
func (l *Log) Comms() iter.Seq2[CommID, []Rank] { return sorted(l.comms) }

// Members returns the ranks of a declared communicator, in its own order, or
// nil for any other, the world included. The caller must not change them.
func (l *Log) Members(id CommID) []Rank { return l.comms[id] }

// Notes returns what the program did that the log cannot show, sorted by text.
func (l *Log) Notes() []Note {
	var notes []Note
	for _, note := range l.TimedNotes() {
		notes = append(notes, note.Note)
	}
	return notes
}

// TimedNotes returns the same notes as [Log.Notes], each with its time.
func (l *Log) TimedNotes() []TimedNote {
	var notes []TimedNote
	for _, note := range sorted(l.notes) {
		notes = append(notes, note)
	}
	return notes
}

// Forked returns a rank's threads other than 0, in order. Most ranks have none.
func (l *Log) Forked(rank Rank) []Thread {
	if l.index.forked[rank] == nil {
		return nil
	}
	return slices.Sorted(maps.Keys(l.index.forked[rank]))
}

// Threaded reports whether any rank has a thread other than 0.
func (l *Log) Threaded() bool { return len(l.index.forked) > 0 }

// Size returns the bytes that the entries take uncompressed: a measure of the
// work of reading them, which [Reader.Consumed] counts up to.
func (l *Log) Size() Bytes { return l.size }

// Close releases the log's file.
func (l *Log) Close() error { return l.store.Close() }

// Entries yields the entries of a rank's thread 0 in order, each valid until the
// next. An error is the last thing yielded. To read many ranks, use a [Reader].
func (l *Log) Entries(rank Rank) iter.Seq2[*Entry, error] { return l.ThreadEntries(rank, 0) }

// ThreadEntries is like [Log.Entries] for any of a rank's threads.
func (l *Log) ThreadEntries(rank Rank, thread Thread) iter.Seq2[*Entry, error] {
	return func(yield func(*Entry, error) bool) {
		if err := checkRank(rank, l.header.Ranks); err != nil {
			yield(nil, err)
			return
		}
		l.NewReader().entries(stream{rank, thread})(yield)
	}
}

func (r *Reader) entries(s stream) iter.Seq2[*Entry, error] {
	return func(yield func(*Entry, error) bool) {
		cursor := r.log.StartThread(s.rank, s.thread)
		var e Entry
		for {
			err := r.Next(&cursor, &e)
			if err != nil && !errors.Is(err, io.EOF) {
				yield(nil, err)
			}
			if err != nil || !yield(&e, nil) {
				return
			}
		}
	}
}

// streams yields every thread, rank by rank.
func (l *Log) streams(yield func(stream) bool) {
	for rank := range Rank(l.header.Ranks) {
		if !yield(stream{rank: rank}) {
			return
		}
		for _, thread := range l.Forked(rank) {
			if !yield(stream{rank, thread}) {
				return
			}
		}
	}
}

// eachEntry visits the whole log, stream by stream.
func (l *Log) eachEntry(visit func(Rank, Thread, *Entry) error) error {
	reader := l.NewReader()
	for s := range l.streams {
		for e, err := range reader.entries(s) {
			if err == nil {
				err = visit(s.rank, s.thread, e)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

// sorted yields a map's contents in the order of their keys.
func sorted[K cmp.Ordered, V any](m map[K]V) iter.Seq2[K, V] {
	return func(yield func(K, V) bool) {
		for _, key := range slices.Sorted(maps.Keys(m)) {
			if !yield(key, m[key]) {
				return
			}
		}
	}
}
