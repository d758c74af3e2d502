// Accuracy compares predictions with real runs, and prints the tables of
// docs/accuracy.md. Run it from the top of the checkout, or with make accuracy.
//
// Each step keeps its results in a folder, so that steps and rows can be repeated alone.
package main

import (
	"cmp"
	"context"
	"fmt"
	"path/filepath"
	"slices"

	"github.com/alecthomas/kong"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/command/cli"
)

type options struct {
	Steps   []string `arg:"" optional:"" enum:"build,calibrate,run,record,report" help:"Any of ${enum}; by default all."`
	Suite   []string `enum:"${suites}" default:"${suites}" help:"Any of ${enum}."`
	Row     []string `help:"Only the rows of these names."`
	Repeats int      `help:"How many real runs of a row, and how many recordings; by default 7 on two ranks, and 3 on more."`
	SimGrid bool     `name:"simgrid" default:"true" negatable:"" help:"Report SimGrid's errors too. Its replays take minutes, and are kept."`
	Dir     string   `default:"bin/accuracy" type:"path" help:"Where programs, models, logs and times are kept."`
}

func main() {
	cli.Main("accuracy", "Compare predictions with real runs.", &options{}, kong.Vars{"suites": suiteNames()})
}

func (o *options) takes(step string) bool { return len(o.Steps) == 0 || slices.Contains(o.Steps, step) }

func (o *options) Run(ctx context.Context, console *cli.Console) error {
	chosen, err := o.choose()
	if err != nil {
		return err
	}
	b := bench{dir: o.Dir, console: console}
	if o.takes("build") {
		if err := b.build(ctx); err != nil {
			return err
		}
	}
	for _, s := range chosen {
		repeats := cmp.Or(o.Repeats, s.repeats())
		if o.takes("calibrate") {
			if err := b.calibrate(ctx, s); err != nil {
				return fmt.Errorf("calibrating %s: %w", s.name, err)
			}
		}
		if o.takes("run") {
			if err := b.run(ctx, s, repeats); err != nil {
				return err
			}
		}
		if o.takes("record") && s.isNetworkBound() {
			if err := b.record(ctx, s, repeats); err != nil {
				return err
			}
		}
	}
	if o.takes("report") {
		return b.report(ctx, chosen, o.SimGrid)
	}
	return nil
}

// choose returns the suites asked for, with the rows asked for.
func (o *options) choose() ([]suite, error) {
	if o.Repeats < 0 {
		return nil, fmt.Errorf("--repeats is %d; choose 1 or more", o.Repeats)
	}
	var chosen []suite
	var names []string
	for _, s := range suites() {
		if !slices.Contains(o.Suite, s.name) {
			continue
		}
		for _, r := range s.rows {
			names = append(names, r.name)
		}
		s.rows = slices.DeleteFunc(s.rows, func(r row) bool { return o.Row != nil && !slices.Contains(o.Row, r.name) })
		if len(s.rows) > 0 {
			chosen = append(chosen, s)
		}
	}
	for _, name := range o.Row {
		if !slices.Contains(names, name) {
			return nil, suggest.Unknown("row", name, names)
		}
	}
	return chosen, nil
}

// A bench is the folder that the steps share.
type bench struct {
	dir     string
	console *cli.Console
}

func (b bench) path(parts ...string) string { return filepath.Join(b.dir, filepath.Join(parts...)) }

func (b bench) say(format string, args ...any) { fmt.Fprintf(b.console.Err, format+"\n", args...) }
