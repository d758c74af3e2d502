package report

import (
	"context"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
)

// diagrams are the data that the page's script draws.
type diagrams struct {
	Time  ticks   `json:"time"`
	Tick  float64 `json:"tick"` // in seconds
	Ranks groups  `json:"ranks"`

	Detail      *detail       `json:"detail"`
	Activity    activityGrid  `json:"activity"` // nil if the page can show all the detail at once
	Path        stays         `json:"path"`     // sampled
	Sites       []siteCurve   `json:"sites"`
	Utilization []float32     `json:"utilization"` // by slice of time
	InFlight    []float32     `json:"inFlight"`    // messages, by the same slices
	Processors  processorBars `json:"processors"`
	Matrix      *matrix       `json:"matrix"`
	Queues      queueGrid     `json:"queues"`
	Topology    drawing       `json:"topology"`

	siteRows *siteRows
}

// curveSlices is how many slices of time a curve over the whole run has.
const curveSlices = 480

// observe replays the run and gathers its diagrams.
func (r *Run) observe(ctx context.Context, progress func(float64)) (*diagrams, error) {
	placed, err := placement.Of(r.Machine, len(r.Result.Ranks))
	if err != nil {
		return nil, err
	}
	var (
		clock    = newClock(r.Result.Time)
		activity = newActivity(r.Result, placed.Cores)
		sites    = newSiteRows(r.Explanation.Sites, r.Result)
		detail   = newDetail(activity.rows, clock, sites, r.Focus)
		queues   = newQueues(r.Result)
		matrix   = newMatrix(len(r.Result.Ranks))
		links    = newLinkLoads(placed)
	)
	observers := []des.Observer{detail, newThreadMerger(len(r.Result.Ranks), activity, detail, sites), queues, matrix, links}
	if _, err := des.Simulate(ctx, r.Log, r.Machine, des.Options{Observers: observers, Progress: progress}); err != nil {
		return nil, err
	}
	if err := detail.finish(r.Result.CriticalPath); err != nil {
		return nil, err
	}
	d := &diagrams{
		Time: clock.ticks(r.Result.Time), Tick: clock.tick.Seconds(), Ranks: activity.rows,
		Detail: detail, Path: sampleStays(r.Result.CriticalPath, clock), Sites: sites.curves(), siteRows: sites,
		Utilization: activity.utilization(), InFlight: queues.inFlight.means(1), Processors: barsOf(r.Result.Processors),
		Matrix: matrix, Queues: queues.grid(), Topology: links.draw(r.Result),
	}
	if !detail.isWhole() || len(detail.kept) > mostShown {
		d.Activity = activity.grid()
	}
	return d, nil
}

// ticks are times as the page has them.
type ticks int64

// A clock counts in the shortest power of ten of picoseconds of which the run has
// no more than a ten-figure number. Further figures would only fill the file.
type clock struct{ tick, end des.Time }

func newClock(end des.Time) clock {
	c := clock{units.Picosecond, end}
	for end/c.tick >= 1e10 {
		c.tick *= 10
	}
	return c
}

func (c clock) ticks(t des.Time) ticks { return ticks(t / c.tick) }

// groups cut some things into runs of neighbours, so that a diagram can hold them.
type groups struct {
	Things int `json:"things"`
	Size   int `json:"size"`
	Count  int `json:"count"`
}

func newGroups(things, most int) groups {
	size := 1 // a power of two, so that an axis has round numbers
	for size*most < things {
		size *= 2
	}
	return groups{things, size, (things + size - 1) / size}
}

func (g groups) of(r des.Rank) int { return int(r) / g.Size }

// members returns the first thing in a group, and the one after its last.
func (g groups) members(group int) (first, end int) {
	return group * g.Size, min((group+1)*g.Size, g.Things)
}
