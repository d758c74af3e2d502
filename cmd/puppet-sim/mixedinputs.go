package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"slices"

	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/command/logfile"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// mixedInputs are the logs and the models of a command that takes them in any order.
type mixedInputs struct {
	logs   []*tracelog.Log
	models []*model.Machine
}

// open leaves at least one of each, unless it fails. Either way the caller calls close.
func (in *mixedInputs) open(ctx context.Context, console *cli.Console, reading *logfile.Reading, names []string) error {
	for i, name := range names {
		if slices.Contains(names[:i], name) {
			return fmt.Errorf("%s is named twice", name)
		}
		if err := in.add(ctx, console, reading, name); err != nil {
			return err
		}
	}
	if len(in.logs) == 0 {
		return errors.New("these are all models; name a log to replay on them")
	}
	if len(in.models) > 0 {
		return nil
	}
	machine, err := model.Load(model.Default)
	if err == nil {
		in.models = append(in.models, machine)
	}
	return err
}

// add opens a log or a model, whichever the name turns out to be.
func (in *mixedInputs) add(ctx context.Context, console *cli.Console, reading *logfile.Reading, name string) error {
	info, missing := os.Stat(name)
	isFolder := missing == nil && info.IsDir()
	// A pipe can be read only once, so there is no trying it as both.
	isPipe := logfile.IsStream(name)
	var notModel error
	if !isPipe {
		var machine *model.Machine
		if machine, notModel = model.Load(name); notModel == nil {
			in.models = append(in.models, machine)
			return nil
		} else if missing != nil {
			return notModel
		}
	}
	log, err := reading.Open(ctx, console, name)
	switch {
	case err == nil:
		in.logs = append(in.logs, log)
		return nil
	case !errors.Is(err, tracelog.ErrNotLog) || isFolder || errors.Is(notModel, model.ErrIsLog):
		return err
	case isPipe:
		return fmt.Errorf("%w; if it is a model, save it, since this command takes any pipe for a log", err)
	}
	return notModel
}

func (in *mixedInputs) logFiles() (files []string) {
	for _, log := range in.logs {
		files = append(files, log.Files()...)
	}
	return files
}

func (in *mixedInputs) close() {
	for _, log := range in.logs {
		log.Close()
	}
}
