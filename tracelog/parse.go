package tracelog

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/base/textin"
	"github.com/puppet-sim/puppet/internal/units"
)

// A spelling is a call in its blocking or non-blocking form.
type spelling struct {
	call        Call
	nonblocking bool
}

var callNames = func() map[string]spelling {
	names := map[string]spelling{}
	for call := Send; call.known(); call++ {
		names[call.String()] = spelling{call: call}
		if calls[call].fields.has(hasRequest) {
			names["i"+call.String()] = spelling{call: call, nonblocking: true}
		}
	}
	return names
}()

// keys are in the order that they are written.
var keys = []struct {
	name  string
	field fieldSet
}{
	{"to", hasTo}, {"to", hasTargets}, {"from", hasFrom}, {"from", hasSources}, {"root", hasRoot},
	{"time", hasTime}, {"cpu", hasCPU}, {"thread", hasThread}, {"count", hasCount},
	{"bytes", hasBytes}, {"tag", hasTag}, {"recvtag", hasRecvTag}, {"comm", hasComm}, {"req", hasRequest}, {"req", hasRequests},
	{"any", hasAny}, {"exclusive", hasExclusive}, {"nocheck", hasNoCheck}, {"name", hasName}, {"site", hasSite},
}

// textFields returns the keys that an entry may have, and those that it must.
func (e *Entry) textFields() (allowed, required fieldSet) {
	allowed = calls[e.Call].fields | hasSite
	if !e.Nonblocking {
		allowed &^= hasRequest
	}
	required = allowed & (hasTo | hasFrom | hasRoot | hasBytes | hasRequest | hasRequests | hasName | hasTime | hasCPU | hasThread | hasCount)
	if e.Call == Recv || e.Call == Probe || e.Call == FileIO {
		required &^= hasBytes
	}
	return allowed, required
}

// parseEntry reads "COMPUTE CALL key=value..." into e, reusing its lists, and
// detail if the call has one.
func parseEntry(e *Entry, detail *Detail, fields []string) error {
	compute, err := units.ParseTime(fields[0])
	if err != nil {
		return err
	}
	if len(fields) < 2 {
		return errors.New("a call must follow the compute time")
	}
	name, ok := callNames[strings.ToLower(fields[1])]
	if !ok {
		return suggest.Unknown("call", fields[1], slices.Sorted(maps.Keys(callNames)))
	}
	*e = Entry{Compute: compute, Call: name.call, Nonblocking: name.nonblocking, Pieces: e.Pieces[:0], Requests: e.Requests[:0]}

	allowed, required := e.textFields()
	if allowed.has(detailFields) {
		e.Detail = detail.emptied()
	}
	var given fieldSet
	for pairs := fields[2:]; len(pairs) > 0; {
		var key, value string
		if key, value, pairs, err = nextPair(pairs); err != nil {
			return err
		}
		field := fieldNamed(key, allowed)
		switch {
		case field == 0 && isOptional(key):
			continue
		case field == 0:
			return suggest.Unknown(e.Mnemonic()+" key", key, keyNames(allowed))
		case given.has(field):
			return fmt.Errorf("%s is given twice", suggest.Quote(key))
		}
		given |= field
		if err := e.set(field, value); err != nil {
			return err
		}
	}
	if missing := required &^ given; missing != 0 {
		return fmt.Errorf("%s needs %s=", e.Mnemonic(), strings.Join(keyNames(missing), "= and "))
	}
	return nil
}

// isOptional reports whether a reader that does not know a key or a line's first word may skip it.
func isOptional(word string) bool { return strings.HasPrefix(word, "x-") }

// nextPair takes one key=value, allowing blanks around the = and after a comma.
func nextPair(fields []string) (key, value string, rest []string, err error) {
	end := 1
	for end < len(fields) && continues(fields[end-1], fields[end]) {
		end++
	}
	pair := strings.Join(fields[:end], "")
	key, value, ok := strings.Cut(pair, "=")
	if !ok {
		return "", "", nil, fmt.Errorf("%s is not of the form key=value", suggest.Quote(pair))
	}
	return key, value, fields[end:], nil
}

func continues(field, next string) bool {
	if strings.HasSuffix(field, "=") || strings.HasSuffix(field, ",") {
		return next[0] == '"' || !strings.Contains(next, "=")
	}
	return next[0] == '='
}

func fieldNamed(name string, among fieldSet) fieldSet {
	for _, key := range keys {
		if among.has(key.field) && len(name) == len(key.name) && strings.EqualFold(name, key.name) {
			return key.field
		}
	}
	return 0
}

func keyNames(fields fieldSet) (names []string) {
	for _, key := range keys {
		if fields.has(key.field) {
			names = append(names, key.name)
		}
	}
	return names
}

func (e *Entry) set(field fieldSet, value string) (err error) {
	switch field {
	case hasTo:
		return parseInto(&e.To, value, "rank", MaxRanks)
	case hasFrom:
		return parseInto(&e.From, value, "rank", MaxRanks)
	case hasRoot:
		return parseInto(&e.Root, value, "rank", MaxRanks)
	case hasTag:
		return parseInto(&e.Tag, value, "tag", math.MaxInt32)
	case hasRecvTag:
		return parseInto(&e.RecvTag, value, "tag", math.MaxInt32)
	case hasComm:
		return parseInto(&e.Comm, value, "communicator", math.MaxInt64)
	case hasRequest:
		return parseInto(&e.Request, value, "request", math.MaxInt64)
	case hasRequests:
		e.Requests, err = parseList(e.Requests, value, parseRequest)
	case hasBytes:
		if calls[e.Call].fields.has(hasPieces) && strings.Contains(value, ",") {
			e.Pieces, err = parseList(e.Pieces, value, units.ParseBytes)
		} else {
			e.Bytes, err = units.ParseBytes(value)
		}
	case hasAny:
		e.Any, err = parseFlag(value, "any")
	case hasName:
		e.Name = textin.Unquote(value)
	case hasSite:
		return parseInto(&e.Site, value, "site", math.MaxInt64)
	default:
		return e.Detail.set(field, value)
	}
	return err
}

func (d *Detail) set(field fieldSet, value string) (err error) {
	switch field {
	case hasTargets:
		d.Targets, err = parseList(d.Targets, value, parseRank)
	case hasSources:
		d.Sources, err = parseList(d.Sources, value, parseRank)
	case hasTime:
		d.Time, err = units.ParseTime(value)
	case hasCPU:
		d.CPU, err = parseTimes(d.CPU, value)
	case hasThread:
		return parseInto(&d.Thread, value, "thread", math.MaxInt32)
	case hasCount:
		return parseInto(&d.Count, value, "count", math.MaxInt64)
	case hasExclusive:
		d.Exclusive, err = parseFlag(value, "exclusive")
	case hasNoCheck:
		d.NoCheck, err = parseFlag(value, "nocheck")
	}
	return err
}

// parseTimes refuses "1,5ms", which would otherwise pass for 1 s and 5 ms.
func parseTimes(list []Time, text string) ([]Time, error) {
	for item, rest, more := strings.Cut(text, ","); more; item, rest, more = strings.Cut(rest, ",") {
		if item != "" && strings.Trim(item, "0123456789") == "" {
			return nil, fmt.Errorf("the comma after %s could be a decimal comma; write a point, or give each time its unit", suggest.Quote(item))
		}
	}
	return parseList(list, text, units.ParseTime)
}

func parseFlag(text, what string) (bool, error) {
	flag, err := textin.ParseInt(text, what, 1)
	return flag == 1, err
}

func parseRank(text string) (rank Rank, err error) {
	err = parseInto(&rank, text, "rank", MaxRanks)
	return rank, err
}

func parseInto[N number](n *N, text, what string, limit int64) error {
	value, err := textin.ParseInt(text, what, limit)
	*n = N(value)
	return err
}

func parseRequest(text string) (request Request, err error) {
	err = parseInto(&request, text, "request", math.MaxInt64)
	return request, err
}

func parseList[N number](list []N, text string, parse func(string) (N, error)) ([]N, error) {
	if text == "" {
		return list, nil
	}
	for item := range strings.SplitSeq(text, ",") {
		n, err := parse(item)
		if err != nil {
			return nil, err
		}
		list = append(list, n)
	}
	return list, nil
}
