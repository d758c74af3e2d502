package tracelog

import (
	"bufio"
	"fmt"
	"io"
	"strconv"

	"github.com/puppet-sim/puppet/internal/base/textin"
)

// WriteText writes the whole log in the text form.
func (l *Log) WriteText(w io.Writer) error {
	out := bufio.NewWriterSize(w, 64<<10) // keeps its first error for Write and Flush
	l.writeDeclarations(out)
	var line []byte
	section := stream{rank: -1}
	err := l.eachEntry(func(rank Rank, thread Thread, e *Entry) error {
		if rank != section.rank {
			fmt.Fprintf(out, "\nrank %d\n", rank)
			section = stream{rank: rank}
		}
		if thread != section.thread {
			fmt.Fprintf(out, "thread %d\n", thread)
			section.thread = thread
		}
		line = append(e.appendText(line[:0]), '\n')
		_, err := out.Write(line)
		return err
	})
	if err != nil {
		return err
	}
	return out.Flush()
}

func (l *Log) writeDeclarations(out *bufio.Writer) {
	fmt.Fprintf(out, "%s %d\nranks %d\n", textMagic, l.version, l.header.Ranks)
	for _, line := range [][2]string{{"run", l.header.Run}, {"command", l.header.Command}, {"host", l.header.Host}} {
		if line[1] != "" {
			fmt.Fprintln(out, line[0], textin.Quote(line[1]))
		}
	}
	for name, value := range sorted(l.properties) {
		fmt.Fprintln(out, "property", name, textin.Quote(value))
	}
	for _, note := range sorted(l.notes) {
		if note.Time > 0 {
			fmt.Fprintln(out, "timed-note", note.Count, note.Time.Exact(), textin.Quote(note.Text))
		} else {
			fmt.Fprintln(out, "note", note.Count, textin.Quote(note.Text))
		}
	}
	var line []byte
	for id, members := range sorted(l.comms) {
		line = appendDecimal(append(line[:0], "comm "...), id)
		for first, last := range runs(members) {
			line = appendRunText(append(line, ' '), first, last)
		}
		fmt.Fprintf(out, "%s\n", line)
	}
	for id, site := range sorted(l.sites) {
		fmt.Fprintf(out, "site %d%s\n", id, formatAttributes(site.attributes()))
	}
	for rank, m := range sorted(l.measurements) {
		fmt.Fprintf(out, "measured %d%s\n", rank, formatAttributes(m.attributes()))
	}
}

// String returns the entry as a line of the text form.
func (e *Entry) String() string { return string(e.appendText(nil)) }

func (e *Entry) appendText(b []byte) []byte {
	b = append(append(append(b, e.Compute.Exact()...), ' '), e.Mnemonic()...)
	if !e.Call.known() {
		return b
	}
	allowed, required := e.textFields()
	shown := required | allowed&e.given()
	for _, key := range keys {
		if shown.has(key.field) {
			b = e.appendValue(append(append(append(b, ' '), key.name...), '='), key.field)
		}
	}
	return b
}

func (e *Entry) appendValue(b []byte, field fieldSet) []byte {
	switch field {
	case hasTo:
		return appendDecimal(b, e.To)
	case hasFrom:
		return appendDecimal(b, e.From)
	case hasRoot:
		return appendDecimal(b, e.Root)
	case hasTag:
		return appendDecimal(b, e.Tag)
	case hasRecvTag:
		return appendDecimal(b, e.RecvTag)
	case hasComm:
		return appendDecimal(b, e.Comm)
	case hasRequest:
		return appendDecimal(b, e.Request)
	case hasRequests:
		return appendDecimals(b, e.Requests)
	case hasAny:
		return append(b, '1')
	case hasSite:
		return appendDecimal(b, e.Site)
	case hasName:
		return strconv.AppendQuote(b, e.Name)
	case hasBytes:
		if len(e.Pieces) > 0 {
			return appendDecimals(b, e.Pieces)
		}
		return appendDecimal(b, e.Bytes)
	}
	return e.detail().appendValue(b, field)
}

func (d *Detail) appendValue(b []byte, field fieldSet) []byte {
	switch field {
	case hasTargets:
		return appendDecimals(b, d.Targets)
	case hasSources:
		return appendDecimals(b, d.Sources)
	case hasTime:
		return append(b, d.Time.Exact()...)
	case hasCPU:
		for i, t := range d.CPU {
			if i > 0 {
				b = append(b, ',')
			}
			if b = append(b, t.Exact()...); t == 0 && i+1 < len(d.CPU) {
				b = append(b, 's') // or the comma could be a decimal one
			}
		}
		return b
	case hasThread:
		return appendDecimal(b, d.Thread)
	case hasCount:
		return appendDecimal(b, d.Count)
	}
	return append(b, '1') // a flag, which is shown only if it is set
}

func appendDecimal[N number](b []byte, n N) []byte { return strconv.AppendInt(b, int64(n), 10) }

func appendDecimals[N number](b []byte, list []N) []byte {
	for i, n := range list {
		if i > 0 {
			b = append(b, ',')
		}
		b = appendDecimal(b, n)
	}
	return b
}
