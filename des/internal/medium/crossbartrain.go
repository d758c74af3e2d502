package medium

import (
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// A side is one of a station's two ports.
type side struct {
	station network.Node
	way     way
}

type way uint8

const (
	wayOut way = iota
	wayIn
)

// A transitTrain is a train of a [crossbar], which knows it by both its ports.
type transitTrain[M any] struct {
	train
	of *transit[M]
}

// isAlone reports whether a message has its ports to itself, and those of its acknowledgements.
func (x *crossbar[M]) isAlone(m *transit[M]) bool {
	from, to := &x.stations[m.out], &x.stations[m.in]
	return from.senders == 1 && to.receivers == 1 && (x.options.Acknowledgements == 0 || from.receivers+to.senders == 0)
}

// startTrain makes the chunk that has just had its turn stand for all but the last of
// its message, and returns when the last of those leaves.
func (x *crossbar[M]) startTrain(m *transit[M]) units.Time {
	t := &transitTrain[M]{train{length: m.left, work: m.work, began: x.now, ready: x.stations[m.out].out.free}, m}
	x.trains[side{m.out, wayOut}], x.trains[side{m.in, wayIn}] = t, t
	return t.leaves(t.length - 1)
}

// breakTrainsAt makes room for a new connection.
func (x *crossbar[M]) breakTrainsAt(out, in network.Node) {
	needed := []side{{out, wayOut}, {in, wayIn}, {out, wayIn}, {in, wayOut}}
	if x.options.Acknowledgements == 0 {
		needed = needed[:2]
	}
	for _, port := range needed {
		if t := x.trains[port]; t != nil {
			s := &x.stations[t.of.out]
			s.leaves = x.endTrain(port)
			x.departures.Add(s.leaves, t.of.out)
		}
	}
}

// endTrain charges for the chunks that have gone by, if a port has a train. It returns
// when the chunk that is now being served leaves.
func (x *crossbar[M]) endTrain(port side) units.Time {
	t := x.trains[port]
	if t == nil {
		return x.now
	}
	m, gone := t.of, t.gone(x.now)
	delete(x.trains, side{m.out, wayOut})
	delete(x.trains, side{m.in, wayIn})
	if gone == 0 {
		return t.ready
	}
	from, to := &x.stations[m.out], &x.stations[m.in]
	from.out.serve(longAgo, t.work.Times(gone))
	t.chargeLater(&to.in, gone, x.burst)
	if x.options.Acknowledgements > 0 {
		t.chargeOpposite(&from.in, gone, x.burst, x.acknowledging(t.work))
		t.chargeOpposite(&to.out, gone, x.burst, x.acknowledging(t.work))
	}
	m.left -= gone
	return t.leaves(gone)
}
