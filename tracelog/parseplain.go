package tracelog

import (
	"math"
	"strings"

	"github.com/puppet-sim/puppet/internal/units"
)

// parsePlainEntry is a quick parseEntry for most of the lines that a recorder writes,
// such as "85ns irecv req=1 from=1". It reports false for any other line, right or wrong.
func parsePlainEntry(e *Entry, line string) bool {
	nanoseconds, line := cutNumber(line)
	line, ok := strings.CutPrefix(line, "ns ")
	if !ok || nanoseconds < 0 {
		return false
	}
	word, line := cutWord(line, ' ')
	name, ok := callNames[word]
	if !ok {
		return false
	}
	*e = Entry{Compute: Time(nanoseconds) * units.Nanosecond, Call: name.call, Nonblocking: name.nonblocking, Pieces: e.Pieces[:0], Requests: e.Requests[:0]}

	allowed, required := e.textFields()
	var given fieldSet
	for line != "" {
		var value int64
		word, line = cutWord(line, '=')
		value, line = cutNumber(line)
		field := fieldNamed(word, allowed&^given)
		if line, ok = strings.CutPrefix(line, " "); !ok && line != "" || value < 0 || !e.setNumber(field, value) {
			return false
		}
		given |= field
	}
	return required&^given == 0 && !allowed.has(detailFields)
}

// cutWord is strings.Cut for words too short to repay its set-up.
func cutWord(text string, end byte) (word, rest string) {
	for i := range len(text) {
		if text[i] == end {
			return text[:i], text[i+1:]
		}
	}
	return text, ""
}

// cutNumber returns -1 if there is none. It stops short of what could overflow as a time.
func cutNumber(text string) (n int64, rest string) {
	const mostDigits = 15
	i := 0
	for ; i < min(len(text), mostDigits) && text[i]-'0' <= 9; i++ {
		n = 10*n + int64(text[i]-'0')
	}
	if i == 0 {
		return -1, text
	}
	return n, text[i:]
}

// setNumber reports whether the field is a common one, and can hold n.
func (e *Entry) setNumber(field fieldSet, n int64) bool {
	switch {
	case field == hasSite:
		e.Site = SiteID(n)
	case field == hasBytes:
		e.Bytes = Bytes(n)
	case field == hasComm:
		e.Comm = CommID(n)
	case field == hasRequest:
		e.Request = Request(n)
	case field == hasRequests:
		e.Requests = append(e.Requests, Request(n))
	case field == hasTo && n <= MaxRanks:
		e.To = Rank(n)
	case field == hasFrom && n <= MaxRanks:
		e.From = Rank(n)
	case field == hasRoot && n <= MaxRanks:
		e.Root = Rank(n)
	case field == hasTag && n <= math.MaxInt32:
		e.Tag = Tag(n)
	default:
		return false
	}
	return true
}
