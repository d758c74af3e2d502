package tracelog

import (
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
	notes  map[string]int64
	size   Bytes
	index  index
	store  store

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

// Members returns the ranks of a declared communicator, in its own order, or
// nil for any other, the world included. The caller must not change them.
func (l *Log) Members(id CommID) []Rank { return l.comms[id] }

// Notes returns what the program did that the log cannot show, sorted by text.
func (l *Log) Notes() []Note {
	var notes []Note
	for _, text := range slices.Sorted(maps.Keys(l.notes)) {
		notes = append(notes, Note{Text: text, Count: l.notes[text]})
	}
	return notes
}

// Size returns the bytes that the entries take uncompressed: a measure of the
// work of reading them, which [Reader.Consumed] counts up to.
func (l *Log) Size() Bytes { return l.size }

// Close releases the log's file.
func (l *Log) Close() error { return l.store.Close() }

// Entries yields a rank's entries in order, each valid until the next. An
// error is the last thing yielded. To read many ranks, use a [Reader].
func (l *Log) Entries(rank Rank) iter.Seq2[*Entry, error] {
	return func(yield func(*Entry, error) bool) {
		if err := checkRank(rank, l.header.Ranks); err != nil {
			yield(nil, err)
			return
		}
		l.NewReader().entries(rank)(yield)
	}
}

func (r *Reader) entries(rank Rank) iter.Seq2[*Entry, error] {
	return func(yield func(*Entry, error) bool) {
		cursor := r.log.Start(rank)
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

// eachEntry visits the whole log, rank by rank.
func (l *Log) eachEntry(visit func(Rank, *Entry) error) error {
	reader := l.NewReader()
	for rank := range Rank(l.header.Ranks) {
		for e, err := range reader.entries(rank) {
			if err == nil {
				err = visit(rank, e)
			}
			if err != nil {
				return err
			}
		}
	}
	return nil
}

func (l *Log) commIDs() []CommID { return slices.Sorted(maps.Keys(l.comms)) }
