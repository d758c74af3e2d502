package main

import (
	"context"
	"errors"
	"fmt"
	"log/slog"
	"math"

	"github.com/alecthomas/kong"

	"github.com/puppet-sim/puppet/des/lockstep"
	"github.com/puppet-sim/puppet/internal/analysis/summary"
	"github.com/puppet-sim/puppet/internal/analysis/traffic"
	"github.com/puppet-sim/puppet/internal/base/outfile"
	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/command/cli"
)

type trafficCommand struct {
	Network string   `required:"" placeholder:"'SPEC'" help:"sw-banyan S F L, cc-banyan S F L, hypercube D, torus K..., mesh K..., ring N, tree A D, complete N, butterfly D or switch N. A banyan has a spread S, a fanout F and L levels."`
	Rate    rateList `placeholder:"R,..." help:"Packets per source per cycle, from 0 to 1. Without it, time one packet from each source."`
	switchFlags
	patternFlags

	Cycles  int64  `group:"Run" default:"10000" help:"Cycles to measure."`
	WarmUp  *int64 `group:"Run" placeholder:"CYCLES" help:"Cycles before those; a fifth as many by default."`
	Seed    uint64 `group:"Run" default:"1" help:"The seed of every random choice."`
	Threads uint   `group:"Run" placeholder:"N" help:"Threads for each network; the result does not depend on it."`

	JSON     bool   `group:"Output" help:"Print the result as one JSON document."`
	CSV      string `group:"Output" placeholder:"FILE" help:"Write the result as a table too."`
	Plot     string `group:"Output" placeholder:"FILE.svg" help:"Draw latency and throughput against the rate."`
	Counters bool   `group:"Output" help:"Report each thread's mail and its wait at barriers."`
	Debug    int    `group:"Output" enum:"0,1,2,3" default:"0" placeholder:"LEVEL" help:"Trace the engine's cycles (1), turns (2) or messages (3)."`
}

func (*trafficCommand) MemorySavings() []string {
	return []string{"choose a smaller --network or --buffer", "past saturation packets pile up, so lower --rate or --cycles"}
}

func (*trafficCommand) Help() string {
	return `Examples:

    puppet-eval traffic --network 'cc-banyan 2 2 7' --protocol sefd --rate 0.1,0.3,0.5 --plot load.svg
    puppet-eval traffic --network 'torus 16 16' --pattern hot-spot --on-conflict deflect --rate 0.1
    puppet-eval traffic --network 'hypercube 20' --pattern permutation
    puppet-eval traffic --network 'switch 64' --multicast 4 --queue bcpq --rate 0.2`
}

func (c *trafficCommand) Run(ctx context.Context, console *cli.Console, line *kong.Context) error {
	if c.Rate == nil && c.Plot != "" {
		return errors.New("--plot draws against the rate; give some with --rate")
	}
	if err := outfile.Check(c.inputs(), outfile.File{Path: c.CSV, Kind: outfile.Table}, outfile.File{Path: c.Plot, Kind: outfile.Plot}); err != nil {
		return err
	}
	e, err := c.experiment(console)
	if err != nil {
		return err
	}
	if err := c.refuseUnused(line, e.Network); err != nil {
		return err
	}
	if e.Pattern, err = c.pattern(ctx, console.In, e.Network.Space, c.Seed); err != nil {
		return err
	}
	report := traffic.Report{
		Network: e.Network.Name, Description: c.switchFlags.describe(e.Network.Kind) + ", " + c.patternFlags.describe(),
		Sources: e.Network.Space.Sources, Sinks: e.Network.Space.Sinks, Cost: e.Network.Cost,
	}
	if c.Rate != nil {
		report.Description += fmt.Sprintf(", %d cycles after %d", e.Cycles, e.WarmUp)
	}

	if err := measureTraffic(ctx, console, e, c.Rate, &report); err != nil {
		return err
	}
	if err := c.save(report); err != nil {
		return err
	}
	return c.print(console, report)
}

// experiment returns all of the experiment but its traffic.
func (c *trafficCommand) experiment(console *cli.Console) (e traffic.Experiment, err error) {
	e.Burst, e.Cycles, e.WarmUp = c.burst(), lockstep.Cycle(c.Cycles), lockstep.Cycle(c.Cycles/5)
	if c.WarmUp != nil {
		e.WarmUp = lockstep.Cycle(*c.WarmUp)
	}
	if e.Network, e.Options, err = c.network(c.Network); err != nil {
		return e, err
	}
	e.Options.Seed = c.Seed
	e.Options.Engine = lockstep.Options{Workers: int(min(c.Threads, math.MaxInt32)), Count: c.Counters}
	if c.Debug > 0 {
		level := []slog.Level{lockstep.TraceCycles, lockstep.TraceTurns, lockstep.TraceMail}[c.Debug-1]
		e.Options.Engine.Trace = slog.New(slog.NewTextHandler(console.Err, &slog.HandlerOptions{Level: level}))
	}
	return e, nil
}

// refuseUnused reports a flag that was given, but would change nothing.
func (c *trafficCommand) refuseUnused(line *kong.Context, n traffic.Network) error {
	needs := map[string]struct {
		met  bool
		what string
	}{
		"protocol":     {n.Kind == traffic.Banyan, "a banyan"},
		"arbitration":  {n.Kind == traffic.Banyan, "a banyan"},
		"on-conflict":  {n.Kind == traffic.Direct, "a direct network or a butterfly"},
		"multicast":    {n.Kind == traffic.Switch, "the network 'switch N'"},
		"queue":        {n.Kind == traffic.Switch, "the network 'switch N'"},
		"hot-share":    {c.name() == "hot-spot", "--pattern hot-spot"},
		"hot-sink":     {c.name() == "hot-spot", "--pattern hot-spot"},
		"hot-duration": {c.name() == "hot-spot", "--pattern hot-spot"},
		"matrix":       {c.name() == "matrix", "--pattern matrix"},
		"log":          {c.name() == "log", "--pattern log"},
		"burst":        {c.Rate != nil, "a --rate"},
		"cycles":       {c.Rate != nil, "a --rate"},
		"warm-up":      {c.Rate != nil, "a --rate"},
	}
	for _, given := range line.Path {
		if given.Flag == nil {
			continue
		}
		if need, ok := needs[given.Flag.Name]; ok && !need.met {
			return fmt.Errorf("--%s needs %s", given.Flag.Name, need.what)
		}
	}
	return nil
}

func measureTraffic(ctx context.Context, console *cli.Console, e traffic.Experiment, rates []float64, report *traffic.Report) (err error) {
	show, finish := console.Progress("simulating")
	defer finish()
	if rates == nil {
		report.Batch = new(traffic.Batch)
		*report.Batch, err = e.Batch(ctx, show)
		return err
	}
	report.Points, err = e.Sweep(ctx, rates, show)
	return err
}

func (c *trafficCommand) save(report traffic.Report) error {
	if c.CSV != "" {
		if err := wholefile.Write(c.CSV, report.WriteCSV); err != nil {
			return err
		}
	}
	if c.Plot == "" {
		return nil
	}
	return wholefile.Write(c.Plot, traffic.Figure(report.Network, traffic.Curve{Name: report.Description, Points: report.Points}).WriteSVG)
}

func (c *trafficCommand) print(console *cli.Console, report traffic.Report) error {
	if c.Counters {
		if err := report.WriteCounters(console.Err); err != nil {
			return err
		}
	}
	if c.JSON {
		return summary.WriteJSON(console.Out, report)
	}
	return report.WriteText(console.Out)
}
