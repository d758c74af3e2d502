package main

import (
	"context"
	"errors"
	"io"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/explain"
	"github.com/puppet-sim/puppet/internal/analysis/export"
	"github.com/puppet-sim/puppet/internal/analysis/noise"
	"github.com/puppet-sim/puppet/internal/analysis/report"
	"github.com/puppet-sim/puppet/internal/analysis/summary"
	"github.com/puppet-sim/puppet/internal/base/outfile"
	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/logs/callsite"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// prediction is the flags of a single prediction, of a stored log or a new one.
type prediction struct {
	replayFlags
	Explain  bool    `help:"Say what limits the run: efficiency factors, the critical path and sensitivities."`
	Report   string  `placeholder:"FILE.html" help:"Write a report that works offline: the explanation, a space-time diagram and more."`
	ReportAt instant `placeholder:"TIME" help:"In the report of a very long run, keep every call and message around this time."`
	traceFlags
}

func (p *prediction) Validate() error {
	if p.ReportAt != 0 && p.Report == "" {
		return errors.New("--report-at needs --report")
	}
	return p.replayFlags.Validate()
}

// An instant is a time in the predicted run.
type instant units.Time

func (i *instant) UnmarshalText(text []byte) error {
	t, err := units.ParseTime(string(text))
	*i = instant(t)
	return err
}

// checkOutputs finds what is wrong with the files that the flags name, and one more.
func (p *prediction) checkOutputs(inputs []string, other outfile.File) error {
	files := []outfile.File{other, {Path: p.Report, Kind: outfile.Page}}
	for _, path := range p.Trace {
		if _, err := export.FormatOf(path); err != nil {
			return err
		}
		files = append(files, outfile.File{Path: path, Kind: outfile.Trace})
	}
	return outfile.Check(inputs, files...)
}

// predict replays a log and writes all that the flags ask for, and a PICL trace
// unless its path is empty.
func (p *prediction) predict(ctx context.Context, console *cli.Console, log *tracelog.Log, machine *model.Machine, picl string) error {
	if p.Explain || p.Report != "" || len(p.Trace) > 0 {
		resolved, err := callsite.Resolve(ctx, log)
		if err != nil {
			return err
		}
		if resolved != log {
			defer resolved.Close()
		}
		log = resolved
	}
	traces, err := p.open(log, picl)
	if err != nil {
		return err
	}
	defer traces.discard()
	var page *wholefile.File
	if p.Report != "" {
		if page, err = wholefile.Create(p.Report); err != nil {
			return err
		}
		defer page.Discard()
	}

	run, err := p.replay(ctx, console, log, machine, traces)
	if err != nil {
		return err
	}
	if page != nil {
		show, finish := console.Progress("drawing the report")
		err := run.Write(ctx, page, show)
		finish()
		if err != nil {
			return err
		}
		if err := page.Commit(); err != nil {
			return err
		}
	}
	if err := traces.commit(log, run.Result); err != nil {
		return err
	}
	return p.print(console.Out, run)
}

// replay predicts the run, and explains it if a flag needs that.
func (p *prediction) replay(ctx context.Context, console *cli.Console, log *tracelog.Log, machine *model.Machine, traces *traces) (*report.Run, error) {
	explains := p.Explain || p.Report != ""
	show, finish := console.Progress("replaying")
	result, err := des.Simulate(ctx, log, machine, des.Options{Threads: p.Threads, Progress: show, Observers: traces.observers(), CriticalPath: explains || traces.profiles != nil})
	finish()
	if err != nil {
		return nil, err
	}
	estimate := noise.NewEstimate(log, machine, result)
	result.Warnings = append(result.Warnings, estimate.Warnings...)
	for _, warning := range result.Warnings {
		console.Warn(warning)
	}
	run := &report.Run{Log: log, Machine: machine, Result: result, Estimate: estimate, Focus: des.Time(p.ReportAt)}
	if explains {
		show, finish := console.Progress("explaining")
		defer finish()
		run.Explanation, err = explain.Analyze(ctx, log, machine, result, explain.Options{Threads: p.Threads, Progress: show})
	}
	return run, err
}

func (p *prediction) print(w io.Writer, run *report.Run) error {
	if p.JSON {
		document := struct {
			summary.Document
			Explain *explain.Document `json:"explain,omitempty"`
		}{Document: summary.NewDocument(run.Result, run.Estimate)}
		if p.Explain {
			document.Explain = run.Explanation.Document()
		}
		return summary.WriteJSON(w, document)
	}
	if err := summary.WriteText(w, run.Result, run.Estimate, run.Machine); err != nil || !p.Explain {
		return err
	}
	return run.Explanation.WriteText(w)
}
