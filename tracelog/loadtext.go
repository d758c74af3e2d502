package tracelog

import (
	"errors"
	"fmt"
	"io"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/base/textin"
	"github.com/puppet-sim/puppet/internal/units"
)

const textMagic = "puppet-log"

// directives gives the version that brought each kind of line.
var directives = map[string]version{
	textMagic: version1, "ranks": version1, "run": version1, "command": version1, "host": version1, "comm": version1,
	"note": version1, "rank": version1,
	"thread": version2, "timed-note": version2, "site": version2, "measured": version2, "property": version2,
}

// A textLoader reads one input in the text form.
type textLoader struct {
	*loader
	lines   *textin.Scanner
	started bool // a first line has been seen

	inSection bool
	stream
	forks  []Thread        // in this rank's section
	open   map[Request]int // the line that started each request in use
	entry  Entry
	detail Detail
}

func (l *loader) addText(r io.Reader) error {
	t := &textLoader{loader: l, lines: textin.NewScanner(r, l.input), open: map[Request]int{}}
	var fields []string
	for t.lines.Scan() {
		var err error
		if t.inSection && parsePlainEntry(&t.entry, t.lines.Text()) {
			err = t.addEntry(&t.entry)
		} else if fields, err = textin.AppendFields(fields[:0], t.lines.Text()); err == nil && len(fields) > 0 {
			err = t.addLine(fields)
		}
		if err != nil {
			return t.lines.At(t.orNotLog(err, fields))
		}
	}
	switch err := t.lines.Err(); {
	case err != nil && !t.started && l.ctx.Err() == nil:
		return fmt.Errorf("%w; %w", err, ErrNotLog)
	case err != nil:
		return err
	case !t.started:
		return fmt.Errorf("%s: the log is empty; record it again", l.input)
	case l.log.header.Ranks == 0:
		return t.lines.At(errNoRankCount)
	}
	if err := t.checkSectionEnded(); err != nil {
		return t.lines.At(err)
	}
	return nil
}

// orNotLog replaces an error on a first line that was never meant for a log.
func (t *textLoader) orNotLog(err error, fields []string) error {
	if t.started || len(fields) > 0 && strings.EqualFold(fields[0], textMagic) {
		return err
	}
	return errWrongFirstLine
}

var (
	errWrongFirstLine = fmt.Errorf("%w: a text log starts with the line '%s %d'", ErrNotLog, textMagic, version1)
	errNoRankCount    = errors.New("the line 'ranks N' is missing; it comes right after the first")
)

func (t *textLoader) addLine(fields []string) error {
	word, args := strings.ToLower(fields[0]), fields[1:]
	switch {
	case word == textMagic:
		return t.addVersion(args)
	case !t.started:
		return errWrongFirstLine
	case word == "ranks":
		ranks, err := soleNumber(word, args, MaxRanks)
		if err != nil {
			return err
		}
		return t.addHeader(Header{Ranks: int(ranks)})
	case isOptional(word):
		return nil
	case word[0] >= 'a' && word[0] <= 'z':
		return t.addDirective(word, args)
	case !t.inSection:
		return errors.New("this entry belongs to no rank; put a line 'rank N' before it")
	}
	if err := parseEntry(&t.entry, &t.detail, units.Join(fields)); err != nil {
		return err
	}
	return t.addEntry(&t.entry)
}

func (t *textLoader) addDirective(word string, args []string) error {
	header := Header{Ranks: t.log.header.Ranks}
	if _, isCall := callNames[word]; isCall {
		return fmt.Errorf("an entry starts with its compute time, as in '0 %s'", word)
	}
	switch since, known := directives[word]; {
	case !known:
		return suggest.Unknown("word", word, slices.Sorted(maps.Keys(directives)))
	case since > t.version:
		return needsVersion("'"+word+"'", since)
	case header.Ranks == 0:
		return errNoRankCount
	default:
		t.log.require(since)
	}
	switch word {
	case "rank":
		return t.startSection(args)
	case "comm":
		return t.declareComm(args)
	case "note":
		return t.note(args, 0)
	case "timed-note":
		return t.timedNote(args)
	case "thread":
		return t.switchThread(args)
	case "site":
		return t.declareSite(args)
	case "measured":
		return t.measured(args)
	case "property":
		return t.property(args)
	case "run":
		header.Run = joinText(args)
	case "command":
		header.Command = joinText(args)
	case "host":
		header.Host = joinText(args)
	}
	return t.addHeader(header)
}

func needsVersion(what string, v version) error {
	return fmt.Errorf("%s needs a later version of the format; start the log with '%s %d'", what, textMagic, v)
}

func joinText(args []string) string {
	if len(args) == 1 {
		return textin.Unquote(args[0])
	}
	return strings.Join(args, " ")
}

func soleNumber(word string, args []string, limit int64) (int64, error) {
	if len(args) != 1 {
		return 0, fmt.Errorf("'%s' takes one number", word)
	}
	return textin.ParseInt(args[0], word, limit)
}

func (t *textLoader) addVersion(args []string) error {
	v, err := soleNumber(textMagic, args, math.MaxInt32)
	switch {
	case err != nil:
		return err
	case v == 0:
		return errors.New("format versions count from 1")
	case v > int64(latestVersion):
		return newerFormat(v)
	}
	err = t.checkSectionEnded()
	t.version, t.started, t.inSection = version(v), true, false
	return err
}

// checkSectionEnded lets a rank stop short only in a salvaged log, whose
// unfinished ranks are reported together.
func (t *textLoader) checkSectionEnded() error {
	if !t.inSection || t.log.salvaged {
		return nil
	}
	if !t.text.finished[t.rank] {
		return unfinishedRanks(stream{rank: t.rank}.String())
	}
	for _, thread := range t.forks {
		if s := (stream{t.rank, thread}); t.text.open[s] != nil {
			return unfinishedRanks(s.String())
		}
	}
	return nil
}

func (t *textLoader) startSection(args []string) error {
	rank, err := soleNumber("rank", args, MaxRanks)
	if err != nil {
		return err
	}
	if err := t.checkSectionEnded(); err != nil {
		return err
	}
	t.inSection, t.stream, t.forks = true, stream{rank: Rank(rank)}, nil
	if err := checkRank(t.rank, t.log.header.Ranks); err != nil {
		return err
	}
	if t.text == nil {
		t.text = newChunker(t.log.header.Ranks, func(c *chunk) error { return t.addChunk(c, 0) })
		t.text.unpacked = unpackedInWorkingCopy
	}
	if t.progress[rank].chunks > 0 || t.text.open[t.stream] != nil {
		return repeatedRank(t.rank)
	}
	if len(t.open) > 0 {
		t.open = map[Request]int{}
	}
	return nil
}

func (t *textLoader) switchThread(args []string) error {
	if !t.inSection {
		return errors.New("this thread belongs to no rank; put a line 'rank N' before it")
	}
	thread, err := soleNumber("thread", args, math.MaxInt32)
	t.thread = Thread(thread)
	return err
}

func (t *textLoader) declareComm(args []string) error {
	if len(args) < 2 {
		return errors.New("'comm' takes a number and then its members, as in 'comm 7 0-3 9'")
	}
	id, err := textin.ParseInt(args[0], "communicator", math.MaxInt64)
	if err != nil {
		return err
	}
	var members []Rank
	for _, arg := range args[1:] {
		first, last, err := textin.ParseRange(arg, "rank", MaxRanks)
		if err != nil {
			return err
		}
		var ok bool
		if members, ok = appendRun(members, Rank(first), Rank(last), t.log.header.Ranks); !ok {
			return fmt.Errorf("communicator %d has more members than the log's %d ranks", id, t.log.header.Ranks)
		}
	}
	return t.addComm(CommID(id), members)
}

func (t *textLoader) note(args []string, time Time) error {
	if len(args) < 2 {
		return errors.New(`'note' takes a count and a text, as in 'note 12 "calls to MPI_Put"'`)
	}
	count, err := textin.ParseInt(args[0], "count", math.MaxInt64)
	if err == nil {
		t.addNote(TimedNote{Note{Text: joinText(args[1:]), Count: count}, time})
	}
	return err
}

func (t *textLoader) timedNote(args []string) error {
	if len(args) >= 3 { // the text is left as it is
		args = append(units.Join(args[:3]), args[3:]...)
	}
	if len(args) < 3 {
		return errors.New(`'timed-note' takes a count, a time and a text, as in 'timed-note 2 40ms "calls to MPI_Comm_spawn"'`)
	}
	time, err := units.ParseTime(args[1])
	if err != nil {
		return err
	}
	return t.note(slices.Delete(args, 1, 2), time)
}

// addEntry checks what a replay would also find, because only here is the line known.
func (t *textLoader) addEntry(e *Entry) error {
	if e.version() > t.version {
		return needsVersion("this entry", e.version())
	}
	t.log.require(e.version())
	if e.Call == Fork {
		t.forks = append(t.forks, e.Detail.Thread)
	}
	// Threads share their requests, and their lines need not be in the order of time.
	if len(t.forks) == 0 && t.thread == 0 {
		if err := t.trackRequests(e); err != nil {
			return err
		}
	}
	t.useSite(e.Site)
	members := t.log.header.Ranks
	if e.Comm != World {
		if members = len(t.log.comms[e.Comm]); members == 0 && t.commsUsed[e.Comm] == nil {
			t.commsUsed[e.Comm] = t.lines.At(fmt.Errorf("communicator %d is never declared; add a line 'comm %[1]d MEMBERS...'", e.Comm))
		}
	}
	if pieces := len(e.Pieces); pieces > 0 && members > 0 && pieces != members && e.Call.IsCollective() {
		return fmt.Errorf("'bytes' lists %d sizes, but the communicator has %d members; a comma here makes a list", pieces, members)
	}
	return t.text.add(t.stream, e)
}

func (t *textLoader) trackRequests(e *Entry) error {
	if e.Nonblocking {
		if line, ok := t.open[e.Request]; ok {
			return fmt.Errorf("request %d is still in use from line %d; wait for it first, or take another number", e.Request, line)
		}
		t.open[e.Request] = t.lines.Line()
	}
	for _, request := range e.Requests {
		if _, ok := t.open[request]; !ok {
			return t.unknownRequest(request)
		}
		delete(t.open, request)
	}
	return nil
}

func (t *textLoader) unknownRequest(request Request) error {
	if len(t.open) == 0 {
		return fmt.Errorf("unknown request %d: rank %d has none open here", request, t.rank)
	}
	distance := func(r Request) Request { return max(r-request, request-r) }
	var nearest Request = math.MaxInt64
	for open := range t.open {
		if distance(open) < distance(nearest) || distance(open) == distance(nearest) && open < nearest {
			nearest = open
		}
	}
	return fmt.Errorf("unknown request %d; the nearest open one is %d, from line %d", request, nearest, t.open[nearest])
}
