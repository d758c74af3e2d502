package main

import (
	"context"
	"fmt"

	"github.com/puppet-sim/puppet/internal/analysis/export"
	"github.com/puppet-sim/puppet/internal/base/outfile"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/command/logfile"
)

type predictCommand struct {
	Log   string `arg:"" help:"A log, a folder of per-rank logs, an OTF2, Paraver or SimGrid trace, or - for standard input."`
	Model string `arg:"" optional:"" default:"default" help:"A model file, or the name of a built-in machine."`
	PICL  string `arg:"" optional:"" name:"picl" help:"Write the predicted timeline to this file, as --trace does. It is PICL unless its ending says otherwise."`
	prediction
	logfile.Reading
}

func (*predictCommand) Help() string {
	return `Examples:

  puppet-sim sort.plog
  puppet-sim sort.plog ethernet-1g --explain --report sort.html
  puppet-sim sort.plog thesis-ethernet sort.trf
  cat rank-*.log | puppet-sim - cluster.model --set 'eager-limit 16KiB' --json`
}

func (c *predictCommand) Run(ctx context.Context, console *cli.Console) error {
	if err := c.checkPICL(); err != nil {
		return err
	}
	log, machine, err := operands{"puppet-sim", c.Log, c.Model, c.Set, &c.Reading}.open(ctx, console)
	if err != nil {
		return err
	}
	defer log.Close()
	if err := c.checkOutputs(append(log.Files(), machine.Files()...), outfile.File{Path: c.PICL, Kind: outfile.Trace}); err != nil {
		return err
	}
	return c.predict(ctx, console, log, machine, c.PICL)
}

// checkPICL refuses a third argument that was meant as something else.
func (c *predictCommand) checkPICL() error {
	format, _ := export.FormatOf(c.PICL) // a name that asks for none is PICL
	switch {
	case isModel(c.PICL):
		return fmt.Errorf("%s is a model, but a third argument names a trace to write; to compare machines, write 'puppet-sim sweep %s %s %[1]s'", c.PICL, c.Log, c.Model)
	case format == "" || format == export.PICL:
		return nil
	case c.JSON && format == export.Perfetto:
		return fmt.Errorf("--json takes no file; to keep the result, write '--json > %s'", c.PICL)
	}
	return fmt.Errorf("a third argument names a PICL trace; for another kind, write '--trace %s'", c.PICL)
}
