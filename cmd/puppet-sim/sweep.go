package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/puppet-sim/puppet/internal/analysis/sweep"
	"github.com/puppet-sim/puppet/internal/base/outfile"
	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/command/logfile"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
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
	var inputs sweepInputs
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
func (c *sweepCommand) open(ctx context.Context, console *cli.Console, inputs *sweepInputs) (*sweep.Job, error) {
	variations := make([]sweep.Variation, len(c.Vary))
	for i, text := range c.Vary {
		var err error
		if variations[i], err = sweep.ParseVariation(text); err != nil {
			return nil, err
		}
	}
	for i, name := range c.Inputs {
		if slices.Contains(c.Inputs[:i], name) {
			return nil, fmt.Errorf("%s is named twice", name)
		}
		if err := c.openInput(ctx, console, name, inputs); err != nil {
			return nil, err
		}
	}
	if len(inputs.logs) == 0 {
		return nil, errors.New("these are all models; name a log to replay on them")
	}
	if len(inputs.models) == 0 {
		if err := c.openInput(ctx, console, model.Default, inputs); err != nil {
			return nil, err
		}
	}
	plan, err := sweep.NewPlan(inputs.models, c.Set, variations)
	if err != nil {
		return nil, err
	}
	return plan.On(inputs.logs)
}

// openInput adds a log or a model, whichever the name turns out to be.
func (c *sweepCommand) openInput(ctx context.Context, console *cli.Console, name string, inputs *sweepInputs) error {
	info, missing := os.Stat(name)
	isFolder := missing == nil && info.IsDir()
	// A pipe can be read only once, so there is no trying it as both.
	isPipe := logfile.IsStream(name)
	var notModel error
	if !isPipe {
		var machine *model.Machine
		if machine, notModel = model.Load(name); notModel == nil {
			inputs.models = append(inputs.models, machine)
			return nil
		} else if missing != nil {
			return notModel
		}
	}
	log, err := c.Open(ctx, console, name)
	switch {
	case err == nil:
		inputs.logs = append(inputs.logs, log)
		return nil
	case !errors.Is(err, tracelog.ErrNotLog) || isFolder || errors.Is(notModel, model.ErrIsLog):
		return err
	case isPipe:
		return fmt.Errorf("%w; if it is a model, save it, since a sweep takes any pipe for a log", err)
	}
	return notModel
}

type sweepInputs struct {
	logs   []*tracelog.Log
	models []*model.Machine
}

func (in *sweepInputs) logFiles() (files []string) {
	for _, log := range in.logs {
		files = append(files, log.Files()...)
	}
	return files
}

func (in *sweepInputs) close() {
	for _, log := range in.logs {
		log.Close()
	}
}
