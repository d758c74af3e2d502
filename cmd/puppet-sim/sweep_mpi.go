//go:build mpi

package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"slices"

	"github.com/puppet-sim/puppet/internal/analysis/sweep"
	"github.com/puppet-sim/puppet/internal/analysis/sweep/crew"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/command/logfile"
	"github.com/puppet-sim/puppet/mpishim"
)

// Follows implements [cli.Follower].
func (*commands) Follows(args []string) bool {
	return len(args) > 0 && args[0] == "sweep" && findLaunch().rank > 0
}

// runOnRanks runs this rank's part of a sweep. Only rank 0 prints, writes or fails.
func (c *sweepCommand) runOnRanks(ctx context.Context, console *cli.Console, _ launch) (err error) {
	// These are for recording the user's programs, and would have mpishim record this one.
	for _, name := range []string{"PUPPET_RANKS", "PUPPET_LOG", "PUPPET_LOG_DIR"} {
		os.Unsetenv(name)
	}
	command := fmt.Sprintf("%s %q %q %q %v", cli.Version(), c.Inputs, c.Set, c.Vary, c.Flops)
	mpishim.Main(func(world *mpishim.Comm) {
		if world.Rank() == 0 {
			err = c.lead(ctx, console, crew.Lead(world, command, console.Warn))
			return
		}
		var inputs mixedInputs
		defer inputs.close()
		silent := &cli.Console{Out: io.Discard, Err: io.Discard}
		crew.Help(ctx, world, command, c.Threads, func() (*sweep.Job, error) { return c.open(ctx, silent, &inputs) })
	})
	return err
}

func (c *sweepCommand) lead(ctx context.Context, console *cli.Console, leader *crew.Leader) error {
	defer leader.Dismiss()
	if slices.ContainsFunc(c.Inputs, logfile.IsStream) {
		console.Warn("rank 0 replays every run, since only one rank can read a pipe; save the log to a file")
		return c.sweep(ctx, console, runHere)
	}
	return c.sweep(ctx, console, leader.Run)
}
