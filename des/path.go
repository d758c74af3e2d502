package des

import (
	"slices"

	"github.com/puppet-sim/puppet/internal/base/enum"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// A Step is a stretch of the critical path: the chain of work and messages,
// with no slack in it, from the start of the run to the last exit.
type Step struct {
	Kind       StepKind
	Start, End Time
	Rank       Rank            // that did the work, or sent the message
	Region     string          // that the rank was in
	Site       tracelog.SiteID // of the call that it was in, or computed towards

	// The rest describes a message. Latency is what an empty one would take,
	// Bandwidth what its size adds, and Contention what other traffic adds.
	To                             Rank
	Bytes                          Bytes
	Collective                     bool
	Latency, Bandwidth, Contention Time
}

// A StepKind says what the time of a step went on.
type StepKind uint8

// The kinds of step.
const (
	Computing      StepKind = iota // as stretched by multitasking
	PayingOverhead                 // to send or receive
	Travelling                     // a message
	WaitingForIO                   // or asleep
)

func (k StepKind) String() string {
	return enum.Name(k, "computing", "paying overhead", "travelling", "waiting for I/O")
}

// A moment is a time and, when paths are traced, the chain of steps that made it
// no earlier. Every rule takes the later of two moments, so the last exit's
// chain is the critical path, and the collector frees those that lose.
type moment struct {
	at   Time
	path *path
}

// A path is a step and those before it. Nearly all of them lose, so it is kept small,
// and says only what a [Step] can be worked out from.
type path struct {
	before *path
	ends   Time
	place  *place
	trip   *trip // nil unless it is Travelling
	rank   Rank
	kind   StepKind
}

// A trip is a message on a path.
type trip struct {
	envelope
	bytes  Bytes
	factor units.Factor
	given  *Step // if it stands for a whole collective
}

func later(a, b moment) moment {
	if b.at > a.at {
		return b
	}
	return a
}

func (p *path) end() Time {
	if p == nil {
		return 0
	}
	return p.ends
}

// A tracer adds the steps to moments. It is nil unless paths are traced, which is
// done on one thread, and then its methods do nothing.
type tracer struct {
	places []*place // by rank
	known  map[place]*place
	sites  map[siteKey]*SiteResult
	// The last of each that was looked up, by its site, spares most calls the maps.
	recentPlaces [recentSites]*place
	recentSums   [recentSites]*SiteResult
}

const recentSites = 256

func newTracer(ranks int) *tracer {
	nowhere := new(place)
	return &tracer{places: slices.Repeat([]*place{nowhere}, ranks), known: map[place]*place{{}: nowhere}, sites: map[siteKey]*SiteResult{}}
}

// mark accounts for the time that a task has spent since its path ended.
func (x *tracer) mark(t *task, kind StepKind) {
	if x != nil {
		t.clock = x.spent(t.rank, t.clock, kind)
	}
}

// spent extends a moment's path up to its time.
func (x *tracer) spent(r Rank, m moment, kind StepKind) moment {
	if x == nil || m.at == m.path.end() {
		return m
	}
	next := &path{before: m.path, ends: m.at, place: x.places[r], rank: r, kind: kind}
	if last := m.path; last != nil && last.kind == kind && last.rank == r && last.place == next.place {
		next.before = last.before
	}
	return moment{m.at, next}
}

// travel returns the moment at which a message arrives, given the time.
func (x *tracer) travel(t trip, leaves moment, arrives Time) moment {
	if x == nil {
		return moment{at: arrives}
	}
	return moment{arrives, x.travelled(t, leaves.path, arrives)}
}

func (x *tracer) travelled(t trip, before *path, arrives Time) *path {
	both := &struct {
		path
		trip
	}{path{before: before, ends: arrives, place: x.places[t.from], rank: t.from, kind: Travelling}, t}
	both.path.trip = &both.trip
	return &both.path
}

// stepsOf spells out a path.
func (x *channels) stepsOf(p *path) (steps []Step) {
	for ; p != nil; p = p.before {
		var step Step
		if p.trip != nil {
			step = x.splitTrip(p.trip, p.ends-p.before.end())
		}
		step.Kind, step.Start, step.End, step.Rank, step.Region, step.Site = p.kind, p.before.end(), p.ends, p.rank, p.place.region, p.place.site
		steps = append(steps, step)
	}
	slices.Reverse(steps)
	return steps
}

// splitTrip says what a message's time went on.
func (x *channels) splitTrip(t *trip, took Time) Step {
	if t.given != nil {
		return *t.given
	}
	alone, _ := x.timeAlone(t.envelope, t.bytes)
	empty, _ := x.timeAlone(t.envelope, 0)
	alone = min(t.factor.Time(alone), took)
	latency := min(t.factor.Time(empty), alone)
	return Step{To: t.to, Bytes: t.bytes, Collective: t.isCollective(), Latency: latency, Bandwidth: alone - latency, Contention: took - alone}
}
