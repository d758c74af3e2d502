package main

import (
	"context"
	"fmt"
	"io"

	"github.com/puppet-sim/puppet/internal/analysis/noise"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/measure/record"
	"github.com/puppet-sim/puppet/tracelog"
)

// mostRepeats keeps a slip of the finger from starting a program all day.
const mostRepeats = 100

// recordRepeatedly returns one log of some recordings, which knows its noise.
func recordRepeatedly(ctx context.Context, console *cli.Console, options record.Options, repeats int) (log *tracelog.Log, err error) {
	if repeats == 1 {
		options.Refine = assessed
		return record.Run(ctx, options)
	}
	var recordings []*tracelog.Log
	defer func() {
		for _, recording := range recordings {
			if recording != log {
				recording.Close()
			}
		}
	}()
	rewind := rewinder(options.Stdin)
	for i := range repeats {
		fmt.Fprintf(console.Err, "Recording %d of %d\n", i+1, repeats)
		recording, err := record.Run(ctx, options)
		if err != nil && i > 0 {
			return nil, rescue(ctx, console, recordings[0], fmt.Errorf("recording %d of %d: %w", i+1, repeats, err))
		}
		if err != nil {
			return nil, err
		}
		recordings, options.Warn = append(recordings, recording), nil // once is enough
		rewind()
	}
	if log, err = noise.Merge(ctx, recordings); err != nil {
		return nil, rescue(ctx, console, recordings[0], err)
	}
	return log, nil
}

// assessed gives a recording the estimate of its noise. One that cannot be replayed is
// still to be saved, and its prediction will show the fault.
func assessed(ctx context.Context, recording *tracelog.Log) *tracelog.Log {
	log, err := noise.Assess(ctx, recording)
	if err != nil {
		return recording
	}
	if log != recording {
		recording.Close()
	}
	return log
}

// rewinder returns a function that lets the next run read the same input. A pipe or
// a terminal cannot go back, and then it does nothing.
func rewinder(input io.Reader) (rewind func()) {
	file, ok := input.(io.Seeker)
	if !ok {
		return func() {}
	}
	start, _ := file.Seek(0, io.SeekCurrent)
	return func() { _, _ = file.Seek(start, io.SeekStart) }
}
