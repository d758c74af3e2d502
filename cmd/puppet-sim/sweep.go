package main

import (
	"context"
	"errors"

	"github.com/puppet-sim/puppet/internal/analysis/sweep"
	"github.com/puppet-sim/puppet/internal/base/outfile"
	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/command/logfile"
)

type sweepCommand struct {
	Inputs []string `arg:"" name:"log-or-model" help:"Logs, model files and built-in machines, in any order. With no model, it is 'default'."`
	Vary   []string `placeholder:"'OPTION=VALUE,...'" sep:"none" help:"Try each of these values of a model's option. Repeat it to try every combination."`
	CSV    bool     `help:"Print the results as CSV."`
	Report string   `placeholder:"FILE.html" help:"Also write a self-contained page with curves."`
	replayFlags
	logfile.Reading
}

func (*sweepCommand) Help() string {
	return `Examples:

  puppet-sim sweep melt.plog ethernet-1g infiniband-edr cluster.model
  puppet-sim sweep melt.plog --vary 'network=ring,torus 4 4' --vary 'contention=none,links' --csv
  puppet-sim sweep melt.plog --vary 'link-speed {} 12GB/s=1us,2us,4us' --vary 'bandwidth-scale=1,2'
  puppet-sim sweep sort-*.plog thesis-ethernet --report speedup.html

Besides a model's options, --vary takes bandwidth-scale and latency-scale, which are factors.
Here --threads is the number of runs to predict at a time.`
}

func (c *sweepCommand) Validate() error {
	if c.CSV && c.JSON {
		return errors.New("--csv and --json both go to standard output; choose one")
	}
	return c.replayFlags.Validate()
}

func (c *sweepCommand) Run(ctx context.Context, console *cli.Console) error {
	if launch := findLaunch(); launch.isShared {
		return c.runOnRanks(ctx, console, launch)
	}
	return c.sweep(ctx, console, runHere)
}

// A jobRunner replays all of a job's runs.
type jobRunner func(context.Context, *sweep.Job, sweep.Options) (*sweep.Results, error)

func runHere(ctx context.Context, job *sweep.Job, options sweep.Options) (*sweep.Results, error) {
	return job.Run(ctx, options)
}

func (c *sweepCommand) sweep(ctx context.Context, console *cli.Console, run jobRunner) error {
	var inputs mixedInputs
	defer inputs.close()
	job, err := c.open(ctx, console, &inputs)
	if err != nil {
		return err
	}
	if err := outfile.Check(job.Files(), outfile.File{Path: c.Report, Kind: outfile.Page}); err != nil {
		return err
	}
	var page *wholefile.File
	if c.Report != "" {
		if page, err = wholefile.Create(c.Report); err != nil {
			return err
		}
		defer page.Discard()
	}
	for _, warning := range job.Warnings() {
		console.Warn(warning)
	}

	show, finish := console.Progress("sweeping")
	results, err := run(ctx, job, sweep.Options{Threads: c.Threads, Progress: show})
	finish()
	if err != nil {
		return err
	}
	for _, warning := range results.Warnings {
		console.Warn(warning)
	}
	if page != nil {
		if err := results.WriteReport(page); err != nil {
			return err
		}
		if err := page.Commit(); err != nil {
			return err
		}
	}
	write := results.WriteText
	if c.JSON {
		write = results.WriteJSON
	} else if c.CSV {
		write = results.WriteCSV
	}
	if err := write(console.Out); err != nil {
		return err
	}
	return results.Err()
}

// open opens the inputs and checks all that can be checked without a replay.
func (c *sweepCommand) open(ctx context.Context, console *cli.Console, inputs *mixedInputs) (*sweep.Job, error) {
	variations := make([]sweep.Variation, len(c.Vary))
	for i, text := range c.Vary {
		var err error
		if variations[i], err = sweep.ParseVariation(text); err != nil {
			return nil, err
		}
	}
	if err := inputs.open(ctx, console, &c.Reading, c.Inputs); err != nil {
		return nil, err
	}
	plan, err := sweep.NewPlan(inputs.models, c.Set, variations)
	if err != nil {
		return nil, err
	}
	return plan.On(inputs.logs)
}
