package tracelog

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/units"
)

// A loader joins inputs of either form into a Log, and checks that together
// they are one whole run.
type loader struct {
	ctx      context.Context
	log      *Log
	spool    *spool // nil when the log is read in place
	buffered *bufio.Reader

	input      string           // being read
	firstInput string           // gave the header
	version    version          // of the part being read
	progress   []streamProgress // of thread 0, by rank
	forked     map[stream]*streamProgress
	members    int

	text      *chunker         // turns text into chunks
	commsUsed map[CommID]error // for each undeclared communicator, the error if it stays so
	sitesUsed map[SiteID]error // likewise

	faults []error
}

type streamProgress struct {
	last     chunkID
	chunks   int32
	finished bool
}

func newLoader(ctx context.Context) *loader {
	s := &spool{}
	return &loader{
		ctx: ctx, spool: s, buffered: bufio.NewReaderSize(nil, 128<<10), commsUsed: map[CommID]error{},
		sitesUsed: map[SiteID]error{}, forked: map[stream]*streamProgress{},
		log: &Log{
			store: s, version: version1, comms: map[CommID][]Rank{}, notes: map[string]TimedNote{}, sites: map[SiteID]Site{},
			measurements: map[Rank]Measurement{}, properties: map[string]string{}, index: index{forked: map[Rank]map[Thread]chunkID{}},
		},
	}
}

func (l *Log) require(v version) { l.version = max(l.version, v) }

// tolerate returns err, unless it can be set aside as a fault of a salvaged log.
func (l *loader) tolerate(err error) error {
	if err == nil || !l.log.salvaged || l.ctx.Err() != nil {
		return err
	}
	l.faults = append(l.faults, err)
	return nil
}

// addHeader merges a header, or part of one, with those before it.
func (l *loader) addHeader(h Header) error {
	known := &l.log.header
	if known.Ranks == 0 {
		if err := checkRankCount(h.Ranks); err != nil {
			return err
		}
		known.Ranks, l.firstInput = h.Ranks, l.input
		l.progress = make([]streamProgress, h.Ranks)
		clear(l.progress) // a fresh page that is read before it is written faults twice
		l.log.index.first = make([]chunkID, h.Ranks)
	}
	const mend = "these are logs of two runs; keep each run's files apart"
	switch {
	case h.Ranks != known.Ranks:
		return fmt.Errorf("this part has %d ranks, but the start of %s has %d: %s", h.Ranks, l.firstInput, known.Ranks, mend)
	case h.Run != "" && known.Run != "" && h.Run != known.Run:
		return fmt.Errorf("this part is of run %s, but the start of %s is of run %s: %s",
			suggest.Quote(h.Run), l.firstInput, suggest.Quote(known.Run), mend)
	}
	known.Run, known.Command, known.Host = cmp.Or(known.Run, h.Run), cmp.Or(known.Command, h.Command), cmp.Or(known.Host, h.Host)
	return nil
}

// addComm keeps members.
func (l *loader) addComm(id CommID, members []Rank) error {
	if known, ok := l.log.comms[id]; ok {
		if !slices.Equal(known, members) {
			return fmt.Errorf("communicator %d was declared before with other members; give each its own number", id)
		}
		return nil
	}
	if err := checkComm(id, members, l.log.header.Ranks); err != nil {
		return err
	}
	if l.members += len(members); l.members > maxMembers {
		return fmt.Errorf("the communicators are past the limit of %d members in all", maxMembers)
	}
	l.log.comms[id] = members
	delete(l.commsUsed, id)
	return nil
}

func (l *loader) addNote(note TimedNote) {
	known := l.log.notes[note.Text]
	note.Count += min(known.Count, math.MaxInt64-note.Count)
	note.Time = min(note.Time.Plus(known.Time), units.Never-1) // the most that text can hold
	l.log.notes[note.Text] = note
}

func (l *loader) progressOf(s stream) *streamProgress {
	if s.thread == 0 {
		return &l.progress[s.rank]
	}
	if l.forked[s] == nil {
		l.forked[s] = &streamProgress{}
	}
	return l.forked[s]
}

// addChunk indexes a chunk. If the log is read in place, its payload is at offset.
func (l *loader) addChunk(c *chunk, offset int64) (err error) {
	progress := l.progressOf(c.stream)
	switch {
	case progress.finished || c.sequence < progress.chunks:
		return repeatedRank(c.rank)
	case c.sequence > progress.chunks:
		return fmt.Errorf("%w: chunk %d of %v is missing", errCorrupt, progress.chunks, c.stream)
	case c.flags&chunkRestarts != 0:
		progress.last = noChunk
	}
	if l.spool != nil {
		if offset, err = l.spool.add(c.payload); err != nil {
			return err
		}
	}
	progress.last = l.log.index.add(c.stream, progress.last, offset, len(c.payload))
	l.log.size += entriesSize(c.payload)
	progress.chunks++
	progress.finished = c.flags&chunkIsLast != 0
	return nil
}

func repeatedRank(rank Rank) error {
	return fmt.Errorf("rank %d is repeated; give each rank's log once", rank)
}

func unfinishedRanks(which string) error {
	return fmt.Errorf("%w: no finalize ends %s; if the run was killed, 'combine-logs --text --partial' shows what is left", errCut, which)
}

// finish returns the log, unless err or a check of the whole forbids it.
func (l *loader) finish(err error) (*Log, error) {
	if err == nil && l.log.header.Ranks == 0 {
		err = l.faults[0] // only salvaging gets this far without a header
	}
	if err == nil && l.text != nil {
		err = l.text.sealAll()
	}
	if err == nil && l.spool != nil {
		err = l.spool.finish()
	}
	if err == nil {
		err = cmp.Or(l.tolerate(l.checkWhole()), l.checkCallers())
	}
	if err != nil {
		l.log.Close()
		return nil, err
	}
	return l.log, nil
}

func (l *loader) checkWhole() error {
	if cut := l.describeRanks(func(r streamProgress) bool { return r.chunks > 0 && !r.finished }); cut != "" {
		return fmt.Errorf("%s: %w", l.log.name, unfinishedRanks(cut))
	}
	if missing := l.describeRanks(func(r streamProgress) bool { return r.chunks == 0 }); missing != "" {
		return fmt.Errorf("%s: missing %s of %d; give the logs of all ranks, or their folder", l.log.name, missing, len(l.progress))
	}
	for _, s := range slices.SortedFunc(maps.Keys(l.forked), stream.compare) {
		if !l.forked[s].finished {
			return fmt.Errorf("%s: %w", l.log.name, unfinishedRanks(s.String()))
		}
	}
	return cmp.Or(lowestError(l.commsUsed), lowestError(l.sitesUsed))
}

func lowestError[ID cmp.Ordered](errs map[ID]error) error {
	if len(errs) == 0 {
		return nil
	}
	return errs[slices.Min(slices.Collect(maps.Keys(errs)))]
}

// describeRanks names the ranks that pass a test: "rank 3", "ranks 0-5, 9" or "".
func (l *loader) describeRanks(test func(streamProgress) bool) string {
	const mostRuns = 8
	var list []string
	count := 0
	for end := 0; end < len(l.progress); end++ {
		first := end
		for end < len(l.progress) && test(l.progress[end]) {
			end++
		}
		if count += end - first; end > first && len(list) <= mostRuns {
			list = append(list, string(appendRunText(nil, Rank(first), Rank(end-1))))
		}
	}
	if len(list) > mostRuns {
		list[mostRuns] = fmt.Sprintf("... (%d in all)", count)
	}
	switch count {
	case 0:
		return ""
	case 1:
		return "rank " + list[0]
	}
	return "ranks " + strings.Join(list, ", ")
}
