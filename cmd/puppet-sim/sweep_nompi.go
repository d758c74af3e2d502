//go:build !mpi

package main

import (
	"context"

	"github.com/puppet-sim/puppet/internal/command/cli"
)

// runOnRanks can only say how to share a sweep.
func (c *sweepCommand) runOnRanks(ctx context.Context, console *cli.Console, launch launch) error {
	if launch.rank == 1 {
		console.Warn("each rank runs a whole sweep; to share one among them, build with 'go install -tags mpi ./cmd/puppet-sim'")
	}
	return c.sweep(ctx, console, runHere)
}
