// Combine-logs joins per-rank logs, checks that they are one whole run, and
// converts between the forms of a log. docs/commands.md describes it.
package main

import (
	"context"
	"errors"
	"io"
	"os"

	"golang.org/x/term"

	"github.com/puppet-sim/puppet/internal/base/outfile"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/command/logfile"
	"github.com/puppet-sim/puppet/internal/logs/callsite"
	"github.com/puppet-sim/puppet/tracelog"
)

const description = `Join per-rank logs into one, check that they are one whole run, and convert between the binary and text forms, and from OTF2, Paraver and SimGrid traces.

Examples:

  combine-logs -o run.plog logs/
  combine-logs -o run.plog --merge first.plog second.plog third.plog
  combine-logs --text run.plog | less
  combine-logs --text --partial killed.plog
  combine-logs -o run.plog scorep-run/traces.otf2
  combine-logs -o run.plog run.prv.gz
  combine-logs -o run.plog --flops 2e9 simgrid-trace.txt`

type command struct {
	cli.Flags
	Output  cli.Output `short:"o" placeholder:"OUT" help:"Write to this file, not to standard output."`
	Text    bool       `help:"Write the text form, not the binary one."`
	Merge   bool       `help:"Take each input as one recording of the same program, and merge them into a log with less noise."`
	Partial bool       `help:"With --text: keep what can be read of a run that was killed, or a damaged log."`
	logfile.Reading
	Inputs []string `arg:"" name:"input" help:"Logs in either form, folders of them, an OTF2, Paraver or SimGrid trace, or - for standard input."`
}

func main() { cli.Main("combine-logs", description, &command{}) }

func (c *command) MemorySavings() []string {
	return []string{"give it a run of fewer ranks, or fewer recordings to --merge"}
}

func (c *command) Validate() error {
	if c.Partial && !c.Text {
		return errors.New("--partial needs --text: part of a run can be read, but not replayed")
	}
	if c.Partial && c.Merge {
		return errors.New("--merge takes whole runs, so it cannot go with --partial")
	}
	return nil
}

func (c *command) Run(ctx context.Context, console *cli.Console) error {
	if c.Output.File() == "" && !c.Text && term.IsTerminal(int(os.Stdout.Fd())) {
		return errors.New("the binary form would garble the terminal; give -o FILE, or --text")
	}
	log, err := c.open(ctx, console)
	if err != nil {
		return err
	}
	defer log.Close()
	return c.Output.Write(console, func(w io.Writer) error {
		if w = cli.Interruptible(ctx, w); c.Text {
			return log.WriteText(w)
		}
		return log.WriteBinary(w)
	})
}

func (c *command) open(ctx context.Context, console *cli.Console) (*tracelog.Log, error) {
	if c.Merge {
		return c.merge(ctx, console)
	}
	if !c.Partial {
		return c.openWhole(ctx, console, c.Inputs...)
	}
	log, faults, err := tracelog.Salvage(ctx, c.Inputs...)
	const mostShown = 8
	for _, fault := range faults[:min(len(faults), mostShown)] {
		console.Warn(fault.Error())
	}
	if err != nil {
		return nil, err
	}
	return log, c.checkOutput(log)
}

// openWhole opens one run, and names its call sites while the program is still at hand.
func (c *command) openWhole(ctx context.Context, console *cli.Console, inputs ...string) (*tracelog.Log, error) {
	log, err := c.Open(ctx, console, inputs...)
	if err != nil {
		return nil, err
	}
	if err := c.checkOutput(log); err != nil {
		return nil, err
	}
	resolved, err := callsite.Resolve(ctx, log)
	if resolved != log {
		log.Close()
	}
	return resolved, err
}

// checkOutput refuses to write over a log's own files, and then closes it.
func (c *command) checkOutput(log *tracelog.Log) error {
	err := outfile.Check(log.Files(), outfile.File{Path: c.Output.File(), Kind: outfile.Log})
	if err != nil {
		log.Close()
	}
	return err
}
