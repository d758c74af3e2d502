package calibrate

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/measure/benchmark"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// A Layout is where a job's ranks ran. They fill one node and then the next. A field
// of 0 is not known.
type Layout struct{ Nodes, RanksPerNode int }

var (
	betweenNodes = Layout{2, 1}
	withinNode   = Layout{1, 2}
)

func (l Layout) ranks() int     { return l.Nodes * l.RanksPerNode }
func (l Layout) String() string { return fmt.Sprintf("%dx%d", l.Nodes, l.RanksPerNode) }

// Check reports a layout that no job can have.
func (l Layout) Check() error {
	if min(l.Nodes, l.RanksPerNode) < 0 || max(l.Nodes, l.RanksPerNode) > tracelog.MaxRanks || l.ranks() == 1 || l.ranks() > tracelog.MaxRanks {
		return fmt.Errorf("%d nodes of %d ranks: a benchmark needs from 2 to %d ranks", l.Nodes, l.RanksPerNode, tracelog.MaxRanks)
	}
	return nil
}

var layoutEnding = regexp.MustCompile(`^(.+)@([1-9]\d{0,8})[x×]([1-9]\d{0,8})$`)

// CutLayout splits an argument such as "allreduce.txt@2x32".
func CutLayout(argument string) (path string, layout Layout) {
	match := layoutEnding.FindStringSubmatch(argument)
	if match == nil {
		return argument, layout
	}
	layout.Nodes, _ = strconv.Atoi(match[2]) // the pattern bounds both
	layout.RanksPerNode, _ = strconv.Atoi(match[3])
	return match[1], layout
}

// Inputs gathers measurements from tables of benchmarks and other programs' outputs.
type Inputs struct {
	// Usual is the layout of the jobs that have none of their own.
	Usual    Layout
	Warnings []string

	table     benchmark.Table
	hasTable  bool
	names     []string
	runs      []inputRun
	pingPongs int
}

type inputRun struct {
	*run
	file string
	job  Layout // as given for its file
}

// Read adds one file, whose job may have a layout of its own.
func (in *Inputs) Read(r io.Reader, name string, job Layout) error {
	if err := job.Check(); err != nil {
		return fmt.Errorf("%s: %w", name, err)
	}
	text, err := readAll(r, name)
	if err != nil {
		return err
	}
	in.names = append(in.names, filepath.Base(name))
	switch table, warnings, err := benchmark.ReadTable(bytes.NewReader(text), name); {
	case errors.Is(err, benchmark.ErrNotTable):
		return in.readOutput(text, name, job)
	case err != nil:
		return err
	case job != Layout{}:
		return fmt.Errorf("%s: its rows say where they ran; drop the @%v", name, job)
	default:
		t := &in.table
		t.Rows, t.Library, t.Overhead = append(t.Rows, table.Rows...), cmp.Or(t.Library, table.Library), cmp.Or(t.Overhead, table.Overhead)
		t.EagerLimit, t.SendBuffer = cmp.Or(t.EagerLimit, table.EagerLimit), cmp.Or(t.SendBuffer, table.SendBuffer)
		t.Progress, t.Skew = cmp.Or(t.Progress, table.Progress), cmp.Or(t.Skew, table.Skew)
		t.Crowding = max(t.Crowding, table.Crowding)
		in.hasTable, in.Warnings = true, append(in.Warnings, warnings...)
		return nil
	}
}

func (in *Inputs) readOutput(text []byte, name string, job Layout) error {
	o, err := readOutput(text, name)
	if err != nil {
		return err
	}
	switch {
	case o.fault != nil && o.pingPong == nil:
		return o.fault
	case o.fault != nil: // the ping-pong is enough for a model
		o.warnings = append(o.warnings, o.fault.Error())
	}
	if o.pingPong != nil || len(o.runs) == 0 {
		pingPong := cmp.Or(o.pingPong, &run{kind: benchmark.PingPong})
		var warnings []string
		if pingPong.points, warnings, err = ReadTable(bytes.NewReader(text), name); err != nil {
			return err
		}
		o.runs, o.warnings, in.pingPongs = append(o.runs, pingPong), append(o.warnings, warnings...), in.pingPongs+1
	}
	for _, r := range o.runs {
		in.runs = append(in.runs, inputRun{r, name, job})
	}
	in.Warnings = append(in.Warnings, o.warnings...)
	return nil
}

// LonePingPong returns the times if the input is one file with a ping-pong, and nothing
// says where it ran. That makes a model of a link, and not of a machine.
func (in *Inputs) LonePingPong() (m Measurements, ok bool) {
	if in.hasTable || len(in.runs) != 1 || in.pingPongs != 1 || in.runs[0].job != (Layout{}) || in.Usual.RanksPerNode > 0 {
		return m, false
	}
	return Measurements{Source: in.names[0], PingPong: in.runs[0].points}, true
}

// Table returns all the rows, with repeats merged by their median.
func (in *Inputs) Table() (*benchmark.Table, error) {
	t := in.table
	t.Source, t.RanksPerNode = strings.Join(in.names, ", "), in.Usual.RanksPerNode
	const mostNamed = 3
	if len(in.names) > mostNamed {
		t.Source = fmt.Sprintf("%s and %d more files", in.names[0], len(in.names)-1)
	}
	usual := Layout{cmp.Or(in.Usual.Nodes, 2), in.Usual.RanksPerNode}
	if most := in.mostRanks(); usual.RanksPerNode == 0 && most > 0 {
		usual.RanksPerNode = (most + usual.Nodes - 1) / usual.Nodes
		t.Assumed = append(t.Assumed, fmt.Sprintf("a job that was given no layout had %d nodes, of %d ranks as the largest one shows. If not, give --ranks-per-node or FILE@NODESxRANKS.",
			usual.Nodes, usual.RanksPerNode))
	}
	for _, r := range in.runs {
		at, err := r.layout(usual)
		switch {
		case errors.Is(err, errUneven), err != nil && r.kind != benchmark.PingPong && len(in.names) == 1 && in.pingPongs == 1:
			in.Warnings = append(in.Warnings, fmt.Sprintf("%s: a run of %s is left out: %v", r.file, suggest.Quote(r.title), err))
		case err != nil:
			return nil, fmt.Errorf("%s: %w", r.file, err)
		case r.kind == benchmark.PingPong && r.job == (Layout{}) && r.waiting > 0 && at == withinNode && in.pingPongs == 1 && !in.hasTable:
			t.Assumed = append(t.Assumed, "the only ping-pong is one between nodes, though its job had more ranks. If not, add one on 2 nodes of 1 rank.")
			t.Rows = append(t.Rows, r.rows(betweenNodes)...)
		case at.ranks() > 1:
			t.Rows = append(t.Rows, r.rows(at)...)
		}
	}
	t.Rows = mergeRepeats(t.Rows)
	return &t, nil
}

// mostRanks returns the size of the largest job that gives it and has no layout.
func (in *Inputs) mostRanks() (most int) {
	for _, r := range in.runs {
		if r.job == (Layout{}) && (r.kind != benchmark.PingPong || r.waiting > 0) {
			most = max(most, r.ranks+r.waiting)
		}
	}
	return most
}

var errUneven = errors.New("its ranks do not fill their nodes equally")

// layout returns where the ranks of a run were.
func (r *inputRun) layout(usual Layout) (Layout, error) {
	job, all := r.job, r.ranks+r.waiting
	isPair := r.kind == benchmark.PingPong || !r.isCollective() && r.ranks == 0
	switch {
	case job != Layout{}:
	case isPair && r.waiting == 0:
		return betweenNodes, nil
	case all == 0 && usual.RanksPerNode == 0:
		return job, fmt.Errorf("the output of %s does not say how many ranks ran; add --nodes N --ranks-per-node R, or write FILE@NxR", suggest.Quote(r.title))
	case all == 0:
		job = usual
	case all <= usual.ranks(): // spread over the nodes, as for a message rate
		job = Layout{usual.Nodes, (all + usual.Nodes - 1) / usual.Nodes}
	default:
		job = Layout{(all + usual.RanksPerNode - 1) / usual.RanksPerNode, usual.RanksPerNode}
	}
	switch ranks := cmp.Or(r.ranks, job.ranks()); {
	case r.job != Layout{} && all > 0 && all != job.ranks():
		return job, fmt.Errorf("its job had %d ranks, but %v makes %d", all, job, job.ranks())
	case isPair && ranks != 2:
		return job, fmt.Errorf("its benchmark has 2 ranks; write @%v for two nodes, or @%v for one", betweenNodes, withinNode)
	case ranks <= job.RanksPerNode && (all%job.RanksPerNode == 0 || r.kind == benchmark.PingPong):
		return Layout{1, ranks}, nil
	case ranks%job.RanksPerNode != 0 || all%job.RanksPerNode != 0:
		return job, errUneven
	default:
		return Layout{ranks / job.RanksPerNode, job.RanksPerNode}, nil
	}
}

func mergeRepeats(rows []benchmark.Row) (merged []benchmark.Row) {
	times := map[benchmark.Row][]units.Time{}
	measurementOf := func(r benchmark.Row) benchmark.Row {
		r.Time, r.Spread = 0, 0
		return r
	}
	for _, r := range rows {
		m := measurementOf(r)
		if times[m] = append(times[m], r.Time); len(times[m]) == 1 {
			merged = append(merged, r)
		}
	}
	for i, r := range merged {
		merged[i].Time = Median(times[measurementOf(r)])
	}
	return slices.Clip(merged)
}
