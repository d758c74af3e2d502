package calibrate

import (
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/measure/benchmark"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
)

// A MachineFit is a complete model, fitted to a table of benchmarks. Each option is
// chosen so that a replay of the benchmarks on the model gives what was measured.
type MachineFit struct {
	source   string
	draft    draft
	checked  []checkedRow
	warnings []string
}

// FitMachine fits the link between two nodes, and then the nodes.
func FitMachine(ctx context.Context, table *benchmark.Table) (*MachineFit, error) {
	f := &fitter{ctx: ctx, table: table, replays: map[benchmark.Row]*benchmark.Replay{}}
	defer f.close()
	for _, stage := range []func() error{f.prepareTable, f.fitLink, f.fitNodes} {
		switch err := stage(); {
		case errors.Is(err, errNoBandwidth) && isCrowded(table):
			return nil, fmt.Errorf("the times do not grow with size: %s", blameCrowding(table))
		case err != nil:
			return nil, err
		}
	}
	if isCrowded(table) {
		f.warnings = append(f.warnings, "the model may be far too slow: "+blameCrowding(table))
	}
	fit := &MachineFit{source: table.Source, draft: f.draft.with(f.jitter()...), checked: f.check()}
	fit.draft = fit.draft.with(fit.statedError())
	fit.warnings = slices.Concat(f.warnings, fit.doubts())
	return fit, f.err
}

// Model returns the text of the model file, whose comments say where each line comes from.
func (m *MachineFit) Model() string {
	return fmt.Sprintf("# Fitted by puppet-eval to %q.\n# %s\n\n%s", m.source, m.Accuracy(), m.draft)
}

// Warnings say what makes the model less sure.
func (m *MachineFit) Warnings() []string { return m.warnings }

// A draft is a model in the making.
type draft []section

// A section is some options, and where they come from.
type section struct {
	comment string
	lines   []string
}

func sectionOf(comment string, lines ...string) section { return section{comment, lines} }

// with leaves d as it is.
func (d draft) with(sections ...section) draft { return append(slices.Clip(d), sections...) }

func (d draft) String() string {
	var sections []string
	for _, s := range d {
		text := "# " + strings.ReplaceAll(s.comment, "\n", "\n# ") + "\n"
		for _, line := range s.lines {
			text += line + "\n"
		}
		sections = append(sections, text)
	}
	return strings.Join(sections, "\n")
}

// A fitter tries drafts on a table's rows. After a fault it does nothing, and err
// keeps the first.
type fitter struct {
	ctx      context.Context
	table    *benchmark.Table
	draft    draft // what the stages so far have settled
	warnings []string
	replays  map[benchmark.Row]*benchmark.Replay
	err      error
}

// predict returns what each row's benchmark would report on a draft.
func (f *fitter) predict(d draft, rows []benchmark.Row) []units.Time {
	times := make([]units.Time, len(rows))
	if f.err != nil {
		return times
	}
	var machine *model.Machine
	machine, f.err = model.Parse(strings.NewReader(d.String()), "the fitted model")
	for i := 0; i < len(rows) && f.err == nil; i++ {
		replay := f.replays[rows[i]]
		if replay == nil {
			replay, f.err = benchmark.NewReplay(f.ctx, rows[i])
			if f.err != nil {
				break
			}
			f.replays[rows[i]] = replay
		}
		times[i], f.err = replay.Predict(f.ctx, machine)
	}
	return times
}

func (f *fitter) close() {
	for _, replay := range f.replays {
		replay.Close()
	}
}

func (f *fitter) rows(wanted func(benchmark.Row) bool) []benchmark.Row {
	return slices.DeleteFunc(slices.Clone(f.table.Rows), func(r benchmark.Row) bool { return !wanted(r) })
}
