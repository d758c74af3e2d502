package calibrate

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"

	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/measure/benchmark"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// longestLoneTrip is the largest size of which the measuring program times a lone
// round trip, and so the largest burst that it can see.
const longestLoneTrip = 16 * units.KiB

// A linkFit is the options of the link between two nodes or, if only one node was
// measured, between two of its ranks.
type linkFit struct {
	*fitter
	nodes, ranksPerNode int

	protocol draft // all that is known without a search
	alone    curve // without overhead and handshake
	hasBurst bool  // lone round trips are faster than a run of them

	perByte          float64 // picoseconds, like the gaps
	gap, packedGap   float64
	chunkSize        units.Bytes
	acknowledgements float64
	contention       network.Contention
}

// fitLink settles the options one by one, each on the rows that show it.
func (f *fitter) fitLink() error {
	l := &linkFit{fitter: f, nodes: 2, ranksPerNode: 1, chunkSize: netrule.DefaultChunkSize, contention: network.SharedPorts}
	if len(l.of(benchmark.PingPong)) == 0 {
		l.nodes, l.ranksPerNode = 1, 2
		if slices.ContainsFunc(f.table.Rows, func(r benchmark.Row) bool { return r.Nodes > 1 }) {
			f.warnings = append(f.warnings, "the only ping-pong is within a node, so the model takes it for the network, and may be far too fast; add one on 2 nodes of 1 rank")
		}
	}
	if err := l.fitAlone(); err != nil {
		return err
	}
	l.fitPerByte()
	l.fitGaps()
	l.fitContention()
	l.fitChunkSize()
	l.fitAcknowledgements()
	f.draft = l.model()
	return f.err
}

func (l *linkFit) of(kind benchmark.Kind) []benchmark.Row {
	return l.table.Select(kind, l.nodes, l.ranksPerNode)
}

func pointsOf(rows []benchmark.Row) []Point {
	points := make([]Point, len(rows))
	for i, r := range rows {
		points[i] = Point{Size: r.Bytes, Time: r.Time}
	}
	return bySize(points)
}

// overhead is capped, since real ends overlap in time and a model's do not: both must
// fit into the fastest message, and leave it a tenth.
func (f *fitter) overhead() units.Time {
	overhead := f.table.Overhead
	for _, r := range f.table.Rows {
		if r.Kind == benchmark.PingPong && r.Count != 1 {
			overhead = min(overhead, r.Time*45/100)
		}
	}
	return overhead
}

// unhinderedTrips returns the ping-pong times that show a message alone. Behind a rate
// limiter those are the lone trips; elsewhere a run of trips is timed more exactly.
func (l *linkFit) unhinderedTrips() []Point {
	const clearlyFaster = 0.5
	trips := l.of(benchmark.PingPong)
	isLone := func(r benchmark.Row) bool { return r.Count == 1 && r.Bytes <= longestLoneTrip }
	lone := pointsOf(slices.DeleteFunc(slices.Clone(trips), func(r benchmark.Row) bool { return !isLone(r) }))
	runs := pointsOf(slices.DeleteFunc(slices.Clone(trips), isLone))
	if len(lone) < 2 || len(runs) < 2 {
		return pointsOf(trips)
	}
	faster := 0
	for _, p := range lone {
		if float64(p.Time) < clearlyFaster*curve(runs).at(p.Size) {
			faster++
		}
	}
	l.hasBurst = faster >= 2
	if l.hasBurst {
		for i, p := range lone {
			lone[i].Time = min(p.Time, network.Curve(runs).For(p.Size))
		}
		return bySize(append(lone, slices.DeleteFunc(runs, func(p Point) bool { return p.Size <= longestLoneTrip })...))
	}
	return bySize(append(runs, slices.DeleteFunc(lone, func(p Point) bool {
		return slices.ContainsFunc(runs, func(run Point) bool { return run.Size == p.Size })
	})...))
}

// fitAlone finds the time of a message alone, and the library's protocol.
func (l *linkFit) fitAlone() error {
	points := l.unhinderedTrips()
	if len(points) < 2 {
		return errors.New("a fit needs a ping-pong of two or more sizes, between 2 nodes of 1 rank or within 1 node of 2")
	}
	limit := l.table.EagerLimit
	if limit == nil { // somebody else's table, whose times may hold outliers
		points, _ = splitOutliers(points, fitLine(points))
	}
	l.protocol = draft{l.eagerSection(points), librarySection(l.table.Library)}
	overhead := min(l.overhead(), rising(points)[0].Time*45/100)
	if overhead > 0 {
		l.protocol = l.protocol.with(sectionOf("Paid at each end of a message, and so taken off the link's time.", "overhead "+formatTime(float64(overhead))+" 0"))
	}
	if size := l.table.SendBuffer; size > 0 {
		l.protocol = l.protocol.with(sectionOf("Up to this size, a send ended long before its message arrived.", "send-buffer "+formatSize(size)))
	}
	if progress := l.table.Progress; progress != nil {
		l.protocol = l.protocol.with(sectionOf("Whether a large message got through while one end stayed outside MPI.", "progress "+progress.String()))
	}

	empty := max(1, rising(points)[0].Time-2*overhead)
	for i, p := range points {
		p.Time -= 2 * overhead
		if limit != nil && p.Size > *limit {
			p.Time -= 2 * empty
		}
		points[i].Time = max(empty, p.Time)
	}
	l.alone = fitCurve(points)
	if n := len(l.alone); slope(l.alone[n-2], l.alone[n-1]) <= 0 {
		return errNoBandwidth
	}
	return nil
}

func (l *linkFit) eagerSection(pingPong []Point) section {
	switch limit := l.table.EagerLimit; {
	case limit != nil && *limit == units.Unlimited:
		return sectionOf("No eager limit: every send finished before its receive was posted.")
	case limit != nil:
		return sectionOf("The largest send that finished before its receive was posted.", "eager-limit "+formatSize(*limit), "handshake messages")
	}
	return inferredEagerLimit(pingPong)
}

var libraries = []struct {
	name     string
	followed *regexp.Regexp // how the releases that the model follows name themselves
	kin      *regexp.Regexp // and their relatives
}{
	{"openmpi-4", regexp.MustCompile(`^Open MPI v4\.1`), regexp.MustCompile(`Open MPI|Spectrum`)},
	{"mpich-4", regexp.MustCompile(`^MPICH Version:\s*4\.0`), regexp.MustCompile(`(?i)MPICH|MVAPICH|Intel`)},
}

func librarySection(version string) section {
	for _, library := range libraries {
		switch {
		case library.followed.MatchString(version):
			return sectionOf(fmt.Sprintf("The library calls itself %q.", version), "library "+library.name)
		case library.kin.MatchString(version):
			return sectionOf(fmt.Sprintf("Assumed: the nearest to %q.", version), "library "+library.name)
		}
	}
	return sectionOf("Assumed: the algorithms that MPI libraries commonly choose.", "algorithm auto")
}

// model returns the options as they stand.
func (l *linkFit) model() draft {
	burst, alone := l.burst(), l.alone
	queues := []string{"contention " + l.contention.String(), "sharing in-order", "gap " + line{l.gap, l.perByte}.arguments()}
	if l.packedGap < l.gap {
		queues = append(queues, "packed-gap "+formatTime(l.packedGap))
	}
	if burst > 0 {
		queues = append(queues, "burst "+formatSize(burst))
	}
	if l.hasBurst {
		alone = alone.levelUpTo(burst - units.Bytes(l.gap/l.perByte))
	}
	if l.chunkSize != netrule.DefaultChunkSize {
		queues = append(queues, "chunk-size "+formatSize(l.chunkSize))
	}
	if l.acknowledgements > 0 {
		queues = append(queues, fmt.Sprintf("acknowledgements %.2f%%", 100*l.acknowledgements))
	}
	source := "From streams of messages, one way and both ways."
	if len(l.of(benchmark.Stream)) == 0 {
		source = "Assumed: no stream of messages was timed, so ports carry what a ping-pong does."
	}
	return draft{
		sectionOf("Assumed: a switch that never blocks.", "network complete"),
		sectionOf("A message alone, from a ping-pong.", alone.option()),
		sectionOf(source, queues...),
	}.with(l.protocol...)
}

// burst returns the least with which a small message alone takes no longer than measured.
func (l *linkFit) burst() units.Bytes {
	credit := l.gap + l.perByte*float64(longestLoneTrip) - l.alone.at(longestLoneTrip)
	for _, p := range l.alone {
		if p.Size < longestLoneTrip {
			credit = max(credit, l.gap+l.perByte*float64(p.Size)-float64(p.Time))
		}
	}
	return units.Bytes(math.Ceil(max(0, credit) / l.perByte))
}

// levelUpTo keeps the curve level between the point before a size and that size, where
// a burst runs out.
func (c curve) levelUpTo(size units.Bytes) curve {
	i := slices.IndexFunc(c, func(p Point) bool { return p.Size >= size })
	if i < 1 || i == len(c)-1 || c[i].Size == size {
		return c
	}
	return slices.Insert(slices.Clone(c), i, Point{Size: size, Time: c[i-1].Time})
}
