package main

import (
	"context"
	"errors"
	"fmt"
	"slices"

	"github.com/puppet-sim/puppet/internal/analysis/scale"
	"github.com/puppet-sim/puppet/internal/base/outfile"
	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/command/logfile"
	"github.com/puppet-sim/puppet/model"
)

type scaleCommand struct {
	Inputs  []string `arg:"" name:"log-or-model" help:"Logs of one program on three or more rank counts, and a model file or built-in machine. With no model, it is 'default'."`
	Ranks   []int    `required:"" placeholder:"N" help:"The rank counts to predict."`
	Output  string   `short:"o" placeholder:"FILE" help:"Keep the generated log of the largest count in this file."`
	Explain bool     `help:"Say what limits the run on the largest count."`
	Report  string   `placeholder:"FILE.html" help:"Also write a self-contained page with plots."`
	replayFlags
	logfile.Reading
}

func (*scaleCommand) Help() string {
	return `Examples:

  puppet-sim scale r8.plog r27.plog r64.plog infiniband-edr --ranks 512,4096,32768 --report scaling.html
  puppet-sim scale halo-*.plog cluster.model --ranks 1024 --explain -o large.plog`
}

func (c *scaleCommand) Validate() error {
	if c.Ranks != nil && len(c.Ranks) == 0 {
		return errors.New("--ranks names no count")
	}
	return c.replayFlags.Validate()
}

func (c *scaleCommand) Run(ctx context.Context, console *cli.Console) error {
	var inputs mixedInputs
	defer inputs.close()
	machine, err := c.open(ctx, console, &inputs)
	if err != nil {
		return err
	}
	outputs := []outfile.File{{Path: c.Output, Kind: outfile.Log}, {Path: c.Report, Kind: outfile.Page}}
	if err := outfile.Check(slices.Concat(machine.Files(), inputs.logFiles()), outputs...); err != nil {
		return err
	}
	options := scale.Options{Ranks: c.Ranks, Threads: c.Threads, Explain: c.Explain, Progress: console.Progress}
	var kept *wholefile.File
	if c.Output != "" {
		if kept, err = wholefile.Create(c.Output); err != nil {
			return err
		}
		defer kept.Discard()
		options.Keep = kept
	}
	study, err := scale.Predict(ctx, inputs.logs, machine, options)
	if err != nil {
		return err
	}
	if err := c.write(console, study); err != nil {
		return err
	}
	switch fitted := study.Predictions[len(study.Predictions)-1].Method == scale.Fitted; {
	case kept == nil:
		return nil
	case fitted:
		return fmt.Errorf("%s was not written, since the weaker method makes no log", c.Output)
	}
	return kept.Commit()
}

// open returns the one machine among the inputs, with the added lines.
func (c *scaleCommand) open(ctx context.Context, console *cli.Console, inputs *mixedInputs) (*model.Machine, error) {
	if err := inputs.open(ctx, console, &c.Reading, c.Inputs); err != nil {
		return nil, err
	}
	if models := inputs.models; len(models) > 1 {
		return nil, fmt.Errorf("%s and %s are both models; name one", models[0].Name(), models[1].Name())
	}
	return inputs.models[0].With(c.Set...)
}

func (c *scaleCommand) write(console *cli.Console, study *scale.Study) error {
	for _, warning := range study.Warnings {
		console.Warn(warning)
	}
	if c.Explain && study.Explanation == nil {
		console.Warn("--explain does nothing, since the weaker method makes no log")
	}
	if c.Report != "" {
		if err := wholefile.Write(c.Report, study.WriteReport); err != nil {
			return err
		}
	}
	if c.JSON {
		return study.WriteJSON(console.Out)
	}
	return study.WriteText(console.Out)
}
