// Bench times whole puppet-sim processes beside SimGrid and LogGOPSim, and
// prints the figures of docs/performance.md. It runs from the top of a checkout.
package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"slices"

	"github.com/puppet-sim/puppet/internal/command/cli"
)

type command struct {
	cli.Flags
	LogGOPSim string   `name:"loggopsim" env:"LOGGOPSIM" placeholder:"FOLDER" help:"Where LogGOPSim and txt2bin are. Without it they are left out."`
	Released  string   `placeholder:"PROGRAM" help:"A puppet-sim built from the first release. Without it that comparison is left out."`
	Keep      string   `placeholder:"FOLDER" help:"Keep the generated inputs here, and use those that are there."`
	Suites    []string `arg:"" optional:"" enum:"uneven,loggopsim,simgrid,scaling,queues,huge,released" help:"Some of: ${enum}. By default, all."`
}

func main() { cli.Main("bench", "Time puppet-sim beside its peers.", &command{}) }

func (c *command) Run(ctx context.Context, console *cli.Console) (err error) {
	b := &bench{ctx: ctx, console: console, dir: c.Keep, logGOPSim: c.LogGOPSim, released: c.Released}
	if b.dir == "" {
		if b.dir, err = os.MkdirTemp("", "puppet-bench-"); err != nil {
			return err
		}
		defer os.RemoveAll(b.dir)
	}
	build := exec.CommandContext(ctx, "go", "build", "-o", b.path("puppet-sim"), "./cmd/puppet-sim")
	build.Env = append(build.Environ(), "CGO_ENABLED=0") // as a release is built
	if output, err := build.CombinedOutput(); err != nil {
		return fmt.Errorf("building puppet-sim: %w\n%s", err, output)
	}
	for _, suite := range suites {
		if len(c.Suites) == 0 || slices.Contains(c.Suites, suite.name) {
			suite.run(b)
		}
	}
	if b.err != nil {
		return b.err
	}
	return b.print(console.Out)
}
