package noise

import (
	"context"
	"encoding/json"
	"strings"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/logs/logpipe"
	"github.com/puppet-sim/puppet/internal/logs/property"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// The properties that hold a profile. A merged log keeps its base's, and adds its own.
const (
	recordedProperty = "noise"
	mergedProperty   = "merged"
)

// A profile is what is known of a log's noise. It is worked out once and stored in
// the log, so that a range costs a prediction nothing. Times are on an ideal network.
type profile struct {
	Recordings int       `json:"recordings"`
	Time       des.Time  `json:"time_ps"`
	Compute    des.Total `json:"compute_ps"`
	Quiet      des.Time  `json:"quiet_ps"`            // without what noise could explain
	Inflation  float64   `json:"inflation,omitempty"` // the share of the compute that it could explain

	// The rest is of a merged log.
	Typical  des.Time `json:"typical_ps,omitempty"` // the median recording
	Slow     des.Time `json:"slow_ps,omitempty"`    // the one at the upper quartile
	Wall     des.Time `json:"wall_ps,omitempty"`    // the median real time, if there were cores enough
	Pace     float64  `json:"pace,omitempty"`       // what the shortest blocks were multiplied by
	Unmerged float64  `json:"unmerged,omitempty"`   // the share of the time that only one recording gave
}

// IsRecording reports whether a log's times were measured, and so have noise.
func IsRecording(log *tracelog.Log) bool {
	header := log.Header()
	return log.Property(property.Extrapolated) == "" &&
		(header.Run != "" && header.Host != "" || log.WallTime() > 0 || log.Property(mergedProperty) != "")
}

// Recordings returns how many a log was merged from, or 1.
func Recordings(log *tracelog.Log) int { return profileOf(log).Recordings }

// Unmerged returns the share of a merged log's compute that corresponded to nothing
// in the other recordings.
func Unmerged(log *tracelog.Log) float64 { return profileOf(log).Unmerged }

// MostNoise returns the greatest share of a log's time on an ideal network that can be noise.
func MostNoise(log *tracelog.Log) float64 {
	p := profileOf(log)
	if p.Recordings == 1 {
		return 1
	}
	return float64(p.residue()) / float64(max(p.Time, 1))
}

// residue bounds the noise that a merge has left, by what it took out.
func (p profile) residue() des.Time {
	return max(p.Typical-p.Time, 0)/des.Time(p.Recordings) + des.Time(p.Unmerged*float64(p.Time))
}

// profileOf returns a profile with no Time if the log has none that can be read.
func profileOf(log *tracelog.Log) profile {
	for _, name := range []string{mergedProperty, recordedProperty} {
		var p profile
		if json.Unmarshal([]byte(log.Property(name)), &p) == nil && p.isSound() && IsRecording(log) {
			return p
		}
	}
	return profile{Recordings: 1}
}

func (p profile) isSound() bool {
	return p.Recordings > 0 && min(p.Time, p.Quiet, p.Typical, p.Slow, p.Wall) >= 0 && p.Unmerged >= 0 && p.Unmerged <= 1
}

// Assess returns a copy of a recording with an estimate of its noise stored in it,
// or the log itself if it needs none. The caller closes both.
func Assess(ctx context.Context, log *tracelog.Log) (*tracelog.Log, error) {
	if !IsRecording(log) || log.Property(recordedProperty) != "" || log.Property(mergedProperty) != "" {
		return log, nil
	}
	p, err := measure(ctx, log)
	if err != nil {
		return nil, err
	}
	return p.attach(ctx, log, recordedProperty)
}

func measure(ctx context.Context, log *tracelog.Log) (profile, error) {
	asItIs, err := replayIdeally(ctx, log)
	if err != nil {
		return profile{}, err
	}
	quietLog, err := Quiet(ctx, log)
	if err != nil {
		return profile{}, err
	}
	defer quietLog.Close()
	quiet, err := replayIdeally(ctx, quietLog)
	if err != nil {
		return profile{}, err
	}
	p := profile{Recordings: 1, Time: asItIs.Time, Compute: asItIs.SerialTime, Quiet: quiet.Time}
	if compute := p.Compute.Seconds(); compute > 0 {
		p.Inflation = 1 - quiet.SerialTime.Seconds()/compute
	}
	return p, nil
}

func (p profile) attach(ctx context.Context, log *tracelog.Log, property string) (*tracelog.Log, error) {
	text, err := json.Marshal(p)
	if err != nil {
		return nil, err
	}
	return logpipe.Build(ctx, log.Name(), log.Header(), func(w *tracelog.Writer) error {
		if err := w.CopyDeclarations(log); err != nil {
			return err
		}
		if err := w.SetProperty(property, string(text)); err != nil {
			return err
		}
		return logpipe.CopyEntries(w, log)
	})
}

// replayIdeally replays with messages that cost nothing, and a core for every thread.
func replayIdeally(ctx context.Context, log *tracelog.Log) (*des.Result, error) {
	machine, err := model.Parse(strings.NewReader("network complete\nlink-speed 1us 1ns\ncores 256\ncores-per-rank 256"), "an ideal machine")
	if err != nil {
		return nil, err
	}
	return des.Simulate(ctx, log, machine.Scaled(0, 0), des.Options{})
}
