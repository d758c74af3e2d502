// Package record runs a command and collects the log of the message-passing
// program that it starts, whether that is a Go program on mpishim or any
// program on a real MPI.
package record

import (
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"

	"github.com/puppet-sim/puppet/internal/logs/callsite"
	"github.com/puppet-sim/puppet/tracelog"
)

// Options say what to record.
type Options struct {
	Command []string
	Ranks   int // how many ranks a Go program starts; 0 leaves it to the program

	Stdin          io.Reader
	Stdout, Stderr io.Writer
	Warn           func(string) // may be nil

	// Refine, if set, turns the log into the one to return, and closes what it does not return.
	// It may start while the command shuts down, and is called again if the log then changes.
	Refine func(context.Context, *tracelog.Log) *tracelog.Log
}

// Run runs the command and returns its log, which the caller closes. If the
// command fails, the error is a cli.StatusError with the command's own status.
// Cancelling ctx ends the command and every process that it started.
func Run(ctx context.Context, options Options) (*tracelog.Log, error) {
	if len(options.Command) == 0 {
		return nil, errors.New("no command to record: give it after --, as in 'puppet-sim run -- mpirun -n 4 ./program'")
	}
	dir, err := newFolder()
	if err != nil {
		return nil, fmt.Errorf("making a folder for the recording: %w", err)
	}
	defer os.RemoveAll(string(dir))

	env := oversubscription(options.Command)
	if options.Ranks > 0 {
		env = append(env, "PUPPET_RANKS="+strconv.Itoa(options.Ranks))
	}
	preload := startPreload(ctx, dir)
	reader := newHeadStart(ctx, dir, options.readLog)
	defer reader.close()
	failure := execute(ctx, options, dir.marker(), append(env, preload.env...))
	obstacle := preload.stop()
	if ctx.Err() != nil {
		return nil, ctx.Err()
	}
	paths, err := dir.collect()
	switch {
	case failure != nil && errors.Is(err, errUnfinished):
		return nil, fmt.Errorf("%w: %w", failure, err)
	case failure != nil:
		return nil, failure
	case obstacle != nil && (err != nil || len(paths) == 0): // else it stopped only a bystander that links MPI
		return nil, obstacle
	case err != nil:
		return nil, err
	case len(paths) == 0:
		return nil, preload.explainSilence(options.Command[0])
	}

	log, err := reader.finish(ctx, paths)
	if err != nil {
		return nil, err
	}
	if ranks := log.Header().Ranks; options.Ranks > 0 && ranks != options.Ranks && options.Warn != nil {
		options.Warn(fmt.Sprintf("the program ran on %d ranks, not %d: under a launcher such as mpirun, give the number to the launcher", ranks, options.Ranks))
	}
	return log, nil
}

// readLog also names the sites, while the program's files are at hand.
func (o Options) readLog(ctx context.Context, paths []string) (*tracelog.Log, error) {
	log, err := tracelog.Open(ctx, paths...)
	if err != nil {
		return nil, fmt.Errorf("reading the recording: %w", err)
	}
	resolved, err := callsite.Resolve(ctx, log)
	if resolved != log {
		log.Close()
	}
	if err != nil || o.Refine == nil {
		return resolved, err
	}
	return o.Refine(ctx, resolved), nil
}
