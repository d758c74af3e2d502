package sweep

import (
	"context"
	"errors"
	"slices"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/tracelog"
)

// A Job is a plan with its logs. Its runs are numbered by machine, then by log, and
// each can be replayed anywhere that has the same job.
type Job struct {
	plan *Plan
	logs []*tracelog.Log
	// isScaling says that the logs differ in their ranks, and so make a speedup
	// curve. They are then in order of size.
	isScaling bool
	size      int
}

// On returns the job of replaying each log on each machine.
func (p *Plan) On(logs []*tracelog.Log) (*Job, error) {
	size, err := p.runs(len(logs))
	if err != nil {
		return nil, err
	}
	j := &Job{plan: p, size: size}
	j.logs, j.isScaling = inOrder(logs)
	return j, nil
}

func inOrder(logs []*tracelog.Log) (ordered []*tracelog.Log, isScaling bool) {
	bySize := slices.SortedFunc(slices.Values(logs), func(a, b *tracelog.Log) int { return a.Header().Ranks - b.Header().Ranks })
	bySize = slices.CompactFunc(bySize, func(a, b *tracelog.Log) bool { return a.Header().Ranks == b.Header().Ranks })
	if len(bySize) < len(logs) {
		return logs, false
	}
	return bySize, len(logs) > 1
}

// Size returns the number of runs.
func (j *Job) Size() int { return j.size }

// Warnings returns the plan's.
func (j *Job) Warnings() []string { return j.plan.Warnings }

// Files returns the paths that the machines and the logs are read from.
func (j *Job) Files() []string {
	files := j.plan.Files()
	for _, log := range j.logs {
		files = append(files, log.Files()...)
	}
	return files
}

// An Outcome is all that the results need of one replay, as plain data.
type Outcome struct {
	Failure string // if it is set, nothing else is

	Time                 des.Time
	Speedup, Utilization float64
	ComputeSeconds       float64 // of all ranks
	IOSeconds            float64 // likewise, with sleep
	Warnings             []string
}

// Replay replays one run.
func (j *Job) Replay(ctx context.Context, number int, options des.Options) Outcome {
	base, settings := j.plan.combination(number / len(j.logs))
	machine, err := configure(base, j.plan.lines, settings)
	if err != nil {
		return Outcome{Failure: err.Error()}
	}
	result, err := des.Simulate(ctx, j.logs[number%len(j.logs)], machine, options)
	if err != nil {
		return Outcome{Failure: err.Error()}
	}
	return Outcome{
		Time: result.Time, Speedup: result.Speedup(), Utilization: result.Utilization(),
		ComputeSeconds: result.SerialTime.Seconds(), IOSeconds: result.Waiting.IO.Seconds(), Warnings: result.Warnings,
	}
}

// Results puts every run's outcome together. A run that failed leaves the others be,
// so the error is only for a sweep that has nothing to show.
func (j *Job) Results(outcomes []Outcome) (*Results, error) {
	r := &Results{Runs: make([]Run, j.size), plan: j.plan, logs: j.logs, isScaling: j.isScaling}
	for number, outcome := range outcomes {
		r.Runs[number] = j.run(number, outcome)
	}
	if r.failures() == j.size {
		return nil, r.Runs[0].Err
	}
	r.relate()
	r.gatherWarnings()
	return r, nil
}

func (j *Job) run(number int, o Outcome) Run {
	log := j.logs[number%len(j.logs)]
	base, settings := j.plan.combination(number / len(j.logs))
	run := Run{
		Log: log.Name(), Ranks: log.Header().Ranks, Model: base.Name(),
		Time: o.Time, Speedup: o.Speedup, Utilization: o.Utilization, warnings: o.Warnings, compute: o.ComputeSeconds, io: o.IOSeconds,
	}
	for _, s := range settings {
		run.Values = append(run.Values, s.value)
	}
	if o.Failure != "" {
		run.Err = errors.New(o.Failure)
	}
	return run
}
