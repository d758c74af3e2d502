package noise

import (
	"fmt"
	"math"
	"strings"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// An Estimate is a predicted time, with how far to trust it.
type Estimate struct {
	Time, Low, High des.Time
	Covers          string   // what the range is made of, and what it leaves out
	Measured        des.Time // the recording's own time, if it had a core for each rank
	Warnings        []string
}

// drift is how far one run's speed is taken to be from the median, where the
// recordings show no more.
const drift = 0.05

// NewEstimate gives a result its range. It reads no entries and replays nothing.
func NewEstimate(log *tracelog.Log, machine *model.Machine, result *des.Result) *Estimate {
	p, modelError := profileOf(log), placement.SettingsOf(machine).CalibrationError
	computing := p.computing(result)
	var below, above float64
	if IsRecording(log) {
		below, above = p.spread()
	}
	down, up := below*float64(computing), above*float64(computing)
	if modelError != nil && result.Messages > 0 {
		inNetwork := float64(result.Time - computing)
		down, up = down+modelError.Below*inNetwork, up+modelError.Above*inNetwork
	}
	e := &Estimate{
		Time: result.Time, Low: max(result.Time-units.Picoseconds(down), 0), High: result.Time.Plus(units.Picoseconds(up)),
		Covers: p.covers(IsRecording(log), modelError != nil), Measured: p.Wall,
	}
	if p.Recordings == 1 && IsRecording(log) && hadCores(log) {
		e.Measured = log.WallTime()
	}
	e.Warnings = p.warnings(log, float64(computing)/float64(max(result.Time, 1)))
	return e
}

// computing returns the part of a predicted time that no network could shorten.
func (p profile) computing(result *des.Result) (least des.Time) {
	if recorded := p.Compute.Seconds(); recorded > 0 {
		least = units.Factor(result.SerialTime.Seconds() / recorded).Time(p.Time) // as cpu-speed changed it
	}
	for i := range result.Ranks {
		rank := des.Rank(i)
		least = max(least, result.Ranks[i].Compute-result.OverlappedCompute[rank]+result.IO[rank])
	}
	for _, processor := range result.Processors {
		least = max(least, units.Picoseconds(processor.Utilization*float64(result.Time)))
	}
	return min(least, result.Time)
}

// spread returns how much less and more a real run may compute, as fractions.
func (p profile) spread() (below, above float64) {
	assumed := drift / math.Sqrt(float64(p.Recordings))
	if p.Time == 0 {
		return assumed, assumed
	}
	fastest := float64(p.Quiet) / max(p.Pace, 1)
	return max(1-fastest/float64(p.Time), assumed), max(float64(p.Slow)/float64(p.Time)-1, assumed)
}

func (p profile) covers(isRecording, hasModelError bool) string {
	var parts []string
	switch {
	case p.Recordings > 1:
		parts = append(parts, fmt.Sprintf("the spread of %d recordings", p.Recordings))
	case p.Time > 0:
		parts = append(parts, "the noise of one recording")
	case isRecording:
		parts = append(parts, fmt.Sprintf("an assumed %.0f%% of the compute", 100*drift))
	}
	switch {
	case hasModelError:
		return strings.Join(append(parts, "the model's calibration error"), " and ")
	case parts == nil:
		return "nothing: the log's times are taken as exact, and the model states no error"
	}
	return parts[0] + ", but no error of the model"
}

// warnings speak of what changes the time notably, given the compute's share of it.
func (p profile) warnings(log *tracelog.Log, computeShare float64) (warnings []string) {
	const notable = 0.05
	if p.Unmerged*computeShare >= notable {
		warnings = append(warnings, fmt.Sprintf("the recordings' calls differ, so %.0f%% of the compute is from one of them alone, with its noise", 100*p.Unmerged))
	}
	if p.Recordings > 1 || p.Time == 0 {
		return warnings
	}
	noise := 1 - float64(p.Quiet)/float64(p.Time)
	if ranks, cores := crowding(log); ranks > cores && max(noise, p.Inflation)*computeShare >= 2*notable {
		warnings = append(warnings, fmt.Sprintf("the recording had %d ranks to %d of a host's cores, which seems to have inflated the compute by %.0f%% and the time by %.0f%%; "+
			"record with 'run --repeat 3', or on more cores", ranks, cores, 100*p.Inflation/(1-p.Inflation), 100*noise*computeShare/(1-noise*computeShare)))
	}
	return warnings
}

// IsExact reports whether the range is a single time.
func (e *Estimate) IsExact() bool { return e.Low == e.High }

// Rounded returns the time and its range, with no more digits than the range supports.
func (e *Estimate) Rounded() (time, span string) {
	if e.IsExact() {
		return e.Time.String(), e.Time.String()
	}
	unit, name := units.Picosecond, "ps"
	for _, larger := range []string{"ns", "µs", "ms", "s"} {
		if e.Time >= 1000*unit {
			unit, name = 1000*unit, larger
		}
	}
	in := func(t des.Time) float64 { return float64(t) / float64(unit) }
	// The last digit is the first that the range leaves open, with two to four in all.
	first := math.Floor(math.Log10(max(in(e.Time), 1)))
	last := min(max(math.Floor(math.Log10(in(e.High-e.Low)/2)), first-3), first-1)
	step := math.Pow(10, last)
	show := func(t des.Time, round func(float64) float64) string {
		const slack = 1e6 // so that an error of division does not round outwards
		return fmt.Sprintf("%.*f", max(0, -int(last)), step*round(math.Round(slack*in(t)/step)/slack))
	}
	return show(e.Time, math.Round) + " " + name, show(e.Low, math.Floor) + " to " + show(e.High, math.Ceil) + " " + name
}
