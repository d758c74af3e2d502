package main

import (
	"context"
	"errors"
	"fmt"
	"os"

	"github.com/puppet-sim/puppet/internal/base/hugepages"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/command/logfile"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// replayFlags are the flags of every command that replays a log.
type replayFlags struct {
	JSON    bool     `help:"Print the result as one JSON document."`
	Set     []string `placeholder:"LINE" sep:"none" help:"Add a line at the end of the model. Repeatable."`
	Threads int      `placeholder:"N" help:"Worker threads; by default, as many as help. The result does not depend on it."`
}

func (f *replayFlags) Validate() error {
	if f.Threads < 0 {
		return errors.New("--threads cannot be negative")
	}
	return nil
}

// operands are a stored log and a model, as a command was given them.
type operands struct {
	command    string // as it is typed before them
	log, model string
	set        []string
	reading    *logfile.Reading
}

// open reads the model first, since a log can take long.
func (in operands) open(ctx context.Context, console *cli.Console) (*tracelog.Log, *model.Machine, error) {
	machine, err := model.Load(in.model, in.set...)
	var log *tracelog.Log
	if err == nil {
		log, err = in.openLog(ctx, console)
	}
	if err == nil {
		return log, machine, nil
	}
	if isModel(in.log) {
		if machine == nil {
			return nil, nil, fmt.Errorf("the log and the model are swapped: %s is a model; write '%s %s %[1]s'", in.log, in.command, in.model)
		}
		return nil, nil, fmt.Errorf("%s is a model, and the log comes first; write '%s LOG %[1]s'", in.log, in.command)
	}
	return nil, nil, err
}

// openLog asks for huge pages as soon as the job shows itself to be large.
func (in operands) openLog(ctx context.Context, console *cli.Console) (*tracelog.Log, error) {
	const largeFile, manyRanks = 16 * units.MiB, 8192
	if file, err := os.Stat(in.log); err == nil && units.Bytes(file.Size()) >= largeFile {
		hugepages.Expect()
	}
	log, err := in.reading.Open(ctx, console, in.log)
	if err == nil && log.Header().Ranks >= manyRanks {
		hugepages.Expect()
	}
	return log, err
}

// isModel reports whether a name is that of a model, without reading from a pipe.
func isModel(name string) bool {
	if name == "" || logfile.IsStream(name) {
		return false
	}
	_, err := model.Load(name)
	return err == nil
}
