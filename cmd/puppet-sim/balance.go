package main

import (
	"context"
	"errors"
	"fmt"
	"path/filepath"

	"github.com/puppet-sim/puppet/internal/analysis/balance"
	"github.com/puppet-sim/puppet/internal/base/outfile"
	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/command/logfile"
)

type balanceCommand struct {
	Log      string `arg:"" help:"A log, a folder of per-rank logs, an OTF2, Paraver or SimGrid trace, or - for standard input."`
	Model    string `arg:"" help:"A model file, or the name of a built-in machine."`
	Output   string `short:"o" placeholder:"MODEL" help:"Write the model with the best map to this file."`
	Seed     uint64 `default:"1" placeholder:"N" help:"The seed of the search; 1 by default. The same seed gives the same map."`
	Attempts int    `default:"3" placeholder:"N" help:"Random maps that the search starts from; 3 by default."`
	Replays  int    `placeholder:"N" help:"The most maps to replay; by default from 16 to 10000, fewer for a longer log."`
	MaxRanks int    `placeholder:"N" help:"The most ranks on one processor; by default, any number."`
	replayFlags
	logfile.Reading
}

func (*balanceCommand) Help() string {
	return `Examples:

  puppet-sim balance fan-in.plog cluster.model -o balanced.model
  puppet-sim balance fan-in.plog thesis-sp2 --set 'network complete 9' --max-ranks 4
  puppet-sim balance halo.plog torus.model --replays 5000 --seed 7 --json`
}

func (c *balanceCommand) Validate() error {
	const mostReplays = 10_000_000 // each is remembered
	switch {
	case c.Attempts < 0 || c.Replays < 0 || c.MaxRanks < 0:
		return errors.New("--attempts, --replays and --max-ranks cannot be negative")
	case c.Replays > mostReplays:
		return fmt.Errorf("--replays is past the limit of %d", mostReplays)
	}
	return c.replayFlags.Validate()
}

func (c *balanceCommand) Run(ctx context.Context, console *cli.Console) error {
	log, machine, err := operands{"puppet-sim balance", c.Log, c.Model, c.Set, &c.Reading}.open(ctx, console)
	if err != nil {
		return err
	}
	defer log.Close()
	if err := outfile.Check(append(machine.Files(), log.Files()...), outfile.File{Path: c.Output, Kind: outfile.Model}); err != nil {
		return err
	}
	var output *wholefile.File
	if c.Output != "" {
		if output, err = wholefile.Create(c.Output); err != nil {
			return err
		}
		defer output.Discard()
	}

	show, finish := console.Progress("searching")
	result, err := balance.Search(ctx, log, machine, balance.Options{
		Seed: c.Seed, Attempts: c.Attempts, Replays: c.Replays, MaxRanks: c.MaxRanks, Threads: c.Threads, Progress: show,
	})
	finish()
	if err != nil {
		return err
	}
	for _, warning := range result.Best.Warnings {
		console.Warn(warning)
	}
	if made := len(result.Attempts); made < c.Attempts {
		console.Warn(fmt.Sprintf("there were replays for only %d of the %d attempts; raise --replays", made, c.Attempts))
	}
	if output != nil {
		if err := result.WriteModel(output, filepath.Dir(c.Output)); err != nil {
			return err
		}
		if err := output.Commit(); err != nil {
			return err
		}
	}
	if c.JSON {
		return result.WriteJSON(console.Out)
	}
	return result.WriteText(console.Out)
}
