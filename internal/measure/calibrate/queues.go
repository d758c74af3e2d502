package calibrate

import (
	"cmp"
	"slices"

	"github.com/puppet-sim/puppet/internal/measure/benchmark"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// Small messages show what a message costs a port, and large ones what a byte does.
const (
	smallMessage = 128
	largeMessage = 8 * units.KiB
)

// fitPerByte takes the slope of the largest streams. It may not make any large message
// alone slower than it was measured to be, as it would where caches speed up middling ones.
func (l *linkFit) fitPerByte() {
	n := len(l.alone)
	l.perByte = slope(l.alone[n-2], l.alone[n-1])
	if streams := pointsOf(l.of(benchmark.Stream)); len(streams) >= 2 {
		if s := slope(streams[len(streams)-2], streams[len(streams)-1]); s > 0 {
			l.perByte = s
		}
	}
	var credit float64
	if l.hasBurst {
		credit = l.perByte * float64(l.burst())
	}
	for _, p := range l.alone {
		if p.Size >= longestLoneTrip {
			l.perByte = min(l.perByte, (float64(p.Time)+credit)/float64(p.Size))
		}
	}
}

// fitGaps finds what a stream of small messages pays for each. TCP packs those together,
// so a message by itself can cost more. That shows where a rate limiter paces a ping-pong.
func (l *linkFit) fitGaps() {
	fit := func(kind benchmark.Kind, low float64, set func(gap float64)) {
		rows := slices.DeleteFunc(l.of(kind), func(r benchmark.Row) bool { return r.Bytes > smallMessage || r.Count == 1 })
		if len(rows) == 0 {
			return
		}
		slowest := slices.MaxFunc(rows, func(a, b benchmark.Row) int { return cmp.Compare(a.Time, b.Time) })
		set(minimize(low, max(low, 4*float64(slowest.Time)), func(gap float64) float64 {
			set(gap)
			return l.misfit(l.model(), rows)
		}))
	}
	fit(benchmark.Stream, 0, func(gap float64) { l.gap, l.packedGap = gap, gap })
	if l.hasBurst {
		fit(benchmark.PingPong, l.packedGap, func(gap float64) { l.gap = gap })
		fit(benchmark.Stream, 0, func(gap float64) { l.packedGap = min(gap, l.gap) })
	}
}

// betweenNodes returns the rows of large messages with one rank a node, on so many nodes or more.
func (l *linkFit) betweenNodes(nodes int, kinds ...benchmark.Kind) []benchmark.Row {
	return l.rows(func(r benchmark.Row) bool {
		return r.Nodes >= nodes && r.RanksPerNode == 1 && r.Bytes >= largeMessage && slices.Contains(kinds, r.Kind)
	})
}

// fitContention takes ports unless two pairs that have no node in common are clearly
// better explained by a bus. The two differ by a factor of two.
func (l *linkFit) fitContention() {
	pairs := l.betweenNodes(4, benchmark.Stream)
	ports := l.misfit(l.model(), pairs)
	l.contention = network.SharedBus
	if l.misfit(l.model(), pairs) >= ports/2 {
		l.contention = network.SharedPorts
	}
}

// fitChunkSize finds whether messages take turns packet by packet. If so, the later copies
// of a message that is shorter than the usual chunk delay the first, up to threefold. How
// many packets TCP sends in a turn changes from moment to moment, so that is not fitted,
// and some rows may show no delay.
func (l *linkFit) fitChunkSize() {
	const (
		ethernetPayload = 1448
		clearlyDelayed  = 1.3
	)
	rows := l.rows(func(r benchmark.Row) bool {
		return r.Kind == benchmark.FanOut && r.Bytes > 4*ethernetPayload && r.Bytes <= largeMessage
	})
	delayed := 0
	for i, whole := range l.predict(l.model(), rows) {
		if float64(rows[i].Time) > clearlyDelayed*float64(whole) {
			delayed++
		}
	}
	if 3*delayed > len(rows) {
		l.chunkSize = ethernetPayload
	}
}

// fitAcknowledgements finds how much traffic one way slows that the other way.
func (l *linkFit) fitAcknowledgements() {
	rows := l.betweenNodes(3, benchmark.Shift)
	if len(rows) == 0 {
		rows = l.betweenNodes(2, benchmark.Exchange)
	}
	if len(rows) == 0 || l.contention != network.SharedPorts {
		return
	}
	l.acknowledgements = minimize(0, 0.3, func(share float64) float64 {
		l.acknowledgements = share
		return l.misfit(l.model(), rows)
	})
}
