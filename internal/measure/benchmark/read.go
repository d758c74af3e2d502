package benchmark

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"maps"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/enum"
	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/base/textin"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// ErrNotTable is the cause when an input lacks the header of a table of benchmarks.
var ErrNotTable = errors.New("found no line 'benchmark,nodes,ranks_per_node,bytes,seconds'")

// A column reads one cell into a row.
type column func(r *Row, cell string) error

var requiredColumns = []string{"benchmark", "nodes", "ranks_per_node", "bytes", "seconds"}

var columns = map[string]column{
	"benchmark": func(r *Row, cell string) error {
		r.Kind = kindOf(cell)
		if !isKind(cell) {
			var names []string
			for _, kind := range slices.Sorted(maps.Keys(patterns)) {
				names = append(names, string(kind))
			}
			return suggest.Unknown("benchmark", cell, names)
		}
		return nil
	},
	"nodes": func(r *Row, cell string) error { return readCount(&r.Nodes, cell, "node count", tracelog.MaxRanks) },
	"ranks_per_node": func(r *Row, cell string) error {
		return readCount(&r.RanksPerNode, cell, "rank count", tracelog.MaxRanks)
	},
	"count":   func(r *Row, cell string) error { return readCount(&r.Count, cell, "count", 1<<16) },
	"bytes":   func(r *Row, cell string) (err error) { r.Bytes, err = units.ParseBytes(cell); return err },
	"seconds": func(r *Row, cell string) (err error) { r.Time, err = units.ParseTime(cell); return err },
	"spread":  func(r *Row, cell string) (err error) { r.Spread, err = units.ParseNumber(cell); return err },
}

func kindOf(cell string) Kind { return Kind(strings.ToLower(cell)) }

func isKind(cell string) bool {
	_, known := patterns[kindOf(cell)]
	return known
}

func readCount(count *int, cell, what string, most int64) error {
	n, err := textin.ParseInt(cell, what, most)
	*count = int(n)
	return err
}

// facts are the lines '# NAME: VALUE' that say what is not a time.
var facts = map[string]func(t *Table, value string) error{
	"library":     func(t *Table, value string) error { t.Library = value; return nil },
	"overhead":    func(t *Table, value string) (err error) { t.Overhead, err = units.ParseTime(value); return err },
	"skew":        func(t *Table, value string) (err error) { t.Skew, err = units.ParseTime(value); return err },
	"send-buffer": func(t *Table, value string) (err error) { t.SendBuffer, err = units.ParseBytes(value); return err },
	"eager-limit": func(t *Table, value string) (err error) {
		t.EagerLimit = new(units.Unlimited)
		if !strings.EqualFold(value, "unlimited") {
			*t.EagerLimit, err = units.ParseBytes(value)
		}
		return err
	},
	"crowding": func(t *Table, value string) (err error) {
		if t.Crowding, err = units.ParseNumber(value); err != nil || t.Crowding > 1 {
			return fmt.Errorf("%s is not a fraction from 0 to 1, such as 0.25", suggest.Quote(value))
		}
		return nil
	},
	"progress": func(t *Table, value string) error {
		kind, err := enum.Parser("progress", placement.Background, placement.InReceiverCalls, placement.InCalls)(value)
		t.Progress = &kind
		return err
	},
}

// The measuring program's table starts and ends with these, so one that was cut short shows.
const (
	firstLine = "# puppet-eval measurements"
	lastLine  = "# end"
)

type reader struct {
	Table
	header    []string
	separator textin.Separator
	unended   bool
	// A plain ping-pong may have comments and columns that look like a table's, so
	// no fault counts until something shows that the input is one.
	isTable bool
}

// ReadTable reads rows under a header that names their columns. Text before the header,
// such as a job script's, is skipped; a later line with no separator gets a warning.
// Errors and warnings call the input name.
func ReadTable(in io.Reader, name string) (table *Table, warnings []string, err error) {
	const mostRows, mostWarnings = 1 << 16, 8
	r, lines := &reader{Table: Table{Source: name}}, textin.NewScanner(in, name)
	var fault error // the first
	for lines.ScanRow() {
		skipped, err := r.read(strings.TrimSpace(lines.Text()))
		if err != nil {
			fault = cmp.Or(fault, lines.At(err))
		}
		switch {
		case fault != nil && r.isTable:
			return nil, nil, fault
		case len(r.Rows) > mostRows:
			return nil, nil, lines.At(fmt.Errorf("the table is past the limit of %d rows", mostRows))
		case skipped && len(warnings) < mostWarnings:
			warnings = append(warnings, lines.At(fmt.Errorf("left out %s, which is no row", suggest.Quote(lines.Text()))).Error())
		}
	}
	switch {
	case lines.Err() != nil:
		return nil, nil, lines.Err()
	case !r.isTable:
		return nil, nil, fmt.Errorf("%s: %w", name, ErrNotTable)
	case r.unended:
		warnings = append(warnings, fmt.Sprintf("%s: the measuring was cut short: no line %q ends it", name, lastLine))
	}
	return &r.Table, warnings, nil
}

func (r *reader) read(line string) (skipped bool, err error) {
	switch bare := strings.Trim(line, "\",;\t "); {
	case bare == firstLine, bare == lastLine:
		r.unended = bare == firstLine
	case strings.HasPrefix(bare, "#"):
		name, value, _ := strings.Cut(strings.TrimLeft(bare, "# "), ":")
		err = r.readFact(strings.ToLower(strings.TrimSpace(name)), strings.TrimSpace(value))
	case bare == "":
	case r.readHeader(line):
		r.isTable = r.isTable || slices.Contains(r.header, "ranks_per_node")
		err = r.checkHeader()
	case r.header == nil:
	case !r.isTable:
		r.isTable = slices.ContainsFunc(r.separator.Split(line), func(cell string) bool { return isKind(cell) && kindOf(cell) != PingPong })
	default:
		cells := textin.TrimCells(r.separator.Split(line))
		if len(cells) == 1 && !isKind(cells[0]) {
			return true, nil
		}
		err = r.readRow(cells)
	}
	return false, err
}

// readFact takes a name that it does not know for the start of a comment.
func (r *reader) readFact(name, value string) error {
	read := facts[name]
	if read == nil {
		return nil
	}
	if err := read(&r.Table, value); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	return nil
}

func (r *reader) readHeader(line string) bool {
	for _, separator := range textin.Separators(line, ",;\t") {
		names := textin.TrimCells(separator.Split(strings.ToLower(line)))
		if separator == textin.Blanks && isSentence(names) {
			break
		}
		if slices.Contains(names, "nodes") && (slices.Contains(names, "benchmark") || slices.Contains(names, "ranks_per_node")) {
			r.header, r.separator = names, separator
			return true
		}
	}
	return false
}

// isSentence tells words such as "running the benchmark on 2 nodes" from a header.
func isSentence(words []string) bool {
	others := slices.DeleteFunc(slices.Clone(words), func(word string) bool { return columns[word] != nil })
	return 2*len(others) >= len(words)
}

func (r *reader) checkHeader() error {
	for i, name := range r.header {
		switch {
		case columns[name] == nil:
			return suggest.Unknown("column", name, slices.Sorted(maps.Keys(columns)))
		case slices.Index(r.header, name) < i:
			return fmt.Errorf("the header names %s twice", name)
		}
	}
	for _, name := range requiredColumns {
		if !slices.Contains(r.header, name) {
			return fmt.Errorf("the header lacks the column %s", name)
		}
	}
	return nil
}

func (r *reader) readRow(cells []string) error {
	if len(cells) > len(r.header) {
		return fmt.Errorf("the row has %d cells, but the header only %d", len(cells), len(r.header))
	}
	var row Row
	for i, name := range r.header {
		switch {
		case i < len(cells) && cells[i] != "":
			if err := columns[name](&row, cells[i]); err != nil {
				return fmt.Errorf("%s: %w", name, err)
			}
		case slices.Contains(requiredColumns, name):
			return fmt.Errorf("the row lacks its %s", name)
		}
	}
	switch ranks := int64(row.Nodes) * int64(row.RanksPerNode); {
	case ranks < 2 || ranks > tracelog.MaxRanks:
		return fmt.Errorf("%d nodes of %d ranks: a benchmark needs from 2 to %d ranks", row.Nodes, row.RanksPerNode, tracelog.MaxRanks)
	case row.Time == 0:
		return errors.New("the time must be above zero")
	}
	r.Rows = append(r.Rows, row)
	return nil
}
