package calibrate

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/measure/benchmark"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// What a node is taken to have where a table does not show it: round figures for a
// server of today.
const (
	usualEagerLimit                 = 16 * units.KiB
	usualLocalLatency               = 400 * units.Nanosecond
	usualCopying      units.PerByte = 100  // 10 GB/s
	usualMemoryACore  units.PerByte = 1000 // 1 GB/s
	usualReducing     units.PerByte = 200  // 5 GB/s
)

const (
	// From bulkMessage up, a row's time is set by some bandwidth.
	bulkMessage = 64 * units.KiB
	// Up to tinyMessage, it is set by costs a message.
	tinyMessage = 32
)

func (f *nodeFit) fitCopies() {
	points, bothEnds := pointsOf(f.table.Select(benchmark.PingPong, 1, 2)), 2*f.overhead()
	if len(points) < 2 {
		f.assume(fmt.Sprintf("a message within a node takes %v and moves at %v. A ping-pong within a node would show it.", usualLocalLatency, usualCopying),
			fmt.Sprintf("local-speed %s %s", max(0, usualLocalLatency-bothEnds).Exact(), formatRate(usualCopying)))
		return
	}
	points, _ = splitOutliers(points, fitLine(points))
	for i, p := range points {
		points[i].Time = max(1, p.Time-bothEnds)
	}
	f.add("A ping-pong within a node.", "local"+strings.TrimPrefix(fitCurve(points).option(), "link"))
}

// leavingANode returns the bytes that any algorithm must send out of one node in a row's time.
func leavingANode(r benchmark.Row) float64 {
	size, mates, others := float64(r.Bytes), float64(r.RanksPerNode), float64(r.Ranks()-r.RanksPerNode)
	switch {
	case r.Nodes == 1:
		return 0
	case r.Kind == benchmark.Stream, r.Kind == benchmark.Exchange:
		return mates * size
	case r.Kind == benchmark.Alltoall:
		return mates * others * size
	case r.Kind == benchmark.Allgather:
		return others * size
	}
	return size
}

// copiedInANode returns the bytes that the usual algorithms copy within one node in a row's time.
func copiedInANode(r benchmark.Row) float64 {
	size, mates := float64(r.Bytes), float64(r.RanksPerNode)
	switch {
	case r.Kind == benchmark.Allreduce:
		return 2 * (mates - 1) * size
	case r.Kind == benchmark.Allgather:
		return (mates - 1) * float64(r.Ranks()) * size
	case r.Kind == benchmark.Alltoall:
		return (mates - 1) * mates * size
	case r.Kind == benchmark.Stream && r.Nodes == 1:
		return mates / 2 * size
	case r.Kind == benchmark.Exchange && r.Nodes == 1:
		return mates * size
	}
	return 0
}

// fastest returns the row that moves bytes at the highest rate. Only each series'
// largest size counts, as smaller ones gain from caches.
func fastest(rows []benchmark.Row, moved func(benchmark.Row) float64) (row benchmark.Row, perByte units.PerByte, found bool) {
	for _, r := range largestOfEachSeries(rows) {
		if each := units.PerByte(float64(r.Time) / moved(r)); r.Bytes >= bulkMessage && moved(r) > 0 && (!found || each < perByte) {
			row, perByte, found = r, each, true
		}
	}
	return row, perByte, found
}

// A series is the rows that differ only in size.
type series struct {
	kind                benchmark.Kind
	nodes, ranksPerNode int
}

func seriesOf(r benchmark.Row) series { return series{r.Kind, r.Nodes, r.RanksPerNode} }

// firstOfEachSeries returns a row of each, and the first that comes in the given order.
func firstOfEachSeries(rows []benchmark.Row, order func(a, b benchmark.Row) int) (firsts []benchmark.Row) {
	seen := map[series]bool{}
	for _, r := range slices.SortedStableFunc(slices.Values(rows), order) {
		if !seen[seriesOf(r)] {
			seen[seriesOf(r)], firsts = true, append(firsts, r)
		}
	}
	return firsts
}

func smallerFirst(a, b benchmark.Row) int { return cmp.Compare(a.Bytes, b.Bytes) }

func largestOfEachSeries(rows []benchmark.Row) []benchmark.Row {
	return firstOfEachSeries(rows, func(a, b benchmark.Row) int { return smallerFirst(b, a) })
}

// fitPorts compares a full node's rate with one rank's.
func (f *nodeFit) fitPorts() {
	net, onePort := f.link().Network, f.leaving
	row, node, found := fastest(f.rows(func(r benchmark.Row) bool {
		return r.RanksPerNode > 1 && (r.Kind == benchmark.Stream || r.Kind == benchmark.Exchange || r.Kind == benchmark.Alltoall)
	}), leavingANode)
	if !found {
		f.assume("one port a node. Several pairs streaming between two nodes, or a large alltoall, would show more.")
		return
	}
	ports := min(max(1, int(math.Round(float64(onePort/node)))), placement.MaxNodePorts, f.cores)
	lines := []string{fmt.Sprint("ports ", ports)}
	const noise = 1.1
	if each := node * units.PerByte(ports); each*noise < onePort {
		// One rank cannot fill a port.
		lines = append(lines, fmt.Sprintf("gap %s %s", cmp.Or(net.Gap, &network.Speed{}).Startup.Exact(), formatRate(each)))
	}
	f.add(fmt.Sprintf("A node sent %v in the %v, where one rank sends %v.", node, row, onePort), lines...)
	f.leaving = min(node, onePort)
}

// portsLimit reports whether a row's time is mostly that of the wire, and so shows
// little of what happens within a node.
func (f *nodeFit) portsLimit(r benchmark.Row) bool {
	return leavingANode(r)*float64(f.leaving) > float64(r.Time)/2
}

// fitMemory looks at nodes that are half full or more.
func (f *nodeFit) fitMemory() {
	row, perByte, found := fastest(f.rows(func(r benchmark.Row) bool {
		return 2*r.RanksPerNode >= f.cores && !f.portsLimit(r)
	}), copiedInANode)
	if !found {
		perByte = min(usualCopying, usualMemoryACore/units.PerByte(f.cores))
		f.assume(fmt.Sprintf("a node copies %v for each core, and at least %v. A large allgather on a full node would show it.", usualMemoryACore, usualCopying),
			"memory-bandwidth "+formatRate(perByte))
		return
	}
	f.add(fmt.Sprintf("The fastest that a node copied: in the %v.", row), "memory-bandwidth "+formatRate(perByte))
}

// fitMessageRate compares small messages from the most pairs with those from one.
func (f *nodeFit) fitMessageRate() {
	pairs := 1
	for _, r := range f.rows(func(r benchmark.Row) bool {
		return r.Kind == benchmark.Stream && r.Nodes == 2 && r.Bytes <= tinyMessage
	}) {
		pairs = max(pairs, r.RanksPerNode)
	}
	link := f.link()
	gap := cmp.Or(link.Network.Gap, &network.Speed{})
	// withoutGap is for a gap that shows one pair's ranks' limit, and not their ports'.
	withoutGap := func(applies bool) []string {
		if !applies || gap.Startup == 0 {
			return nil
		}
		return []string{"gap 0 " + formatRate(gap.PerByte)}
	}
	if pairs == 1 {
		f.assume("a node has no limit on messages a second. Several pairs streaming small messages would show one.", withoutGap(gap.Startup < 2*link.Overhead.Startup)...)
		return
	}
	each := Median(f.smallStreams(pairs))
	rate := fmt.Sprintf("%.3gM/s", float64(pairs)/each.Seconds()/1e6)
	lines := withoutGap(gap.Startup.Times(int64(pairs)) > each.Times(int64(netrule.PortsEachWay(&link.Network))))
	const slowed = 1.5
	if alone := f.smallStreams(1); len(alone) > 0 && float64(each) < slowed*float64(Median(alone)) {
		f.add(fmt.Sprintf("No limit on small messages: %d pairs sent %s, and hardly slowed each other.", pairs, rate), lines...)
		return
	}
	f.add(fmt.Sprintf("The small messages that %d pairs sent between two nodes.", pairs), append(lines, "message-rate "+rate)...)
}

// formatRate keeps four figures.
func formatRate(perByte units.PerByte) string {
	if perByte == 0 {
		return "0"
	}
	return strings.ReplaceAll(perByte.String(), " ", "")
}
