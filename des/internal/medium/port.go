package medium

import (
	"math"

	"github.com/puppet-sim/puppet/des/internal/hashtable"
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// A port is a bus, a port or a one-way link that serves chunks in order.
type port[M any] struct {
	workload
	link     network.Link
	opposite *port[M] // that carries its acknowledgements; nil if none are charged

	train *connection[M] // its only user, if that is sending a train
	users int32          // connections that have something still to pass through it

	// As the first on their way, it serves connections in turn.
	serving bool
	turns   turns[M]
}

// A workload is what a port has been given to do.
type workload struct {
	// free is when it has served all of it. While that lies in the past, the port has
	// saved up for a burst.
	free units.Time
	busy units.Time
}

var idle = workload{free: longAgo}

// longAgo leaves room to add any time to it.
const longAgo = units.Time(math.MinInt64 / 2)

// serve takes on work that could have begun at a time, which may be below zero.
func (p *workload) serve(begins, work units.Time) {
	p.free = later(max(p.free, begins), work)
	p.busy = p.busy.Plus(work)
}

// later is Time.Plus for a time that may be below zero.
func later(t, by units.Time) units.Time {
	if t < 0 && by != units.Never {
		return t + by
	}
	return max(t, 0).Plus(by)
}

// turns is a queue of the connections that have a chunk waiting.
type turns[M any] struct{ first, last *connection[M] }

func (q *turns[M]) push(c *connection[M]) {
	c.nextTurn = nil
	if q.first == nil {
		q.first = c
	} else {
		q.last.nextTurn = c
	}
	q.last = c
}

func (q *turns[M]) pop() *connection[M] {
	c := q.first
	if c != nil {
		q.first = c.nextTurn
	}
	return c
}

// A hop is a port, as one connection uses it.
type hop[M any] struct {
	*port[M]
	perByte network.PerByte
	burst   units.Time
}

// ports makes a network's ports as they come into use, and finds routes through them.
type ports[M any] struct {
	network *network.Network
	usual   hop[M] // the pace of every port, unless links differ
	all     []*port[M]
	byNode  []*portPair[M]
	byLink  hashtable.Table[network.Link, port[M]]
	nodes   []network.Node
}

func newPorts[M any](n *network.Network) ports[M] {
	ps := ports[M]{network: n}
	ps.usual = ps.hopAt(netrule.GapPerByte(n, network.Link{}))
	return ps
}

// hopAt returns a hop that lacks only its port.
func (ps *ports[M]) hopAt(perByte network.PerByte) hop[M] {
	return hop[M]{perByte: perByte, burst: min(perByte.For(ps.network.Burst), -longAgo)}
}

func (h hop[M]) through(p *port[M]) hop[M] {
	h.port = p
	return h
}

// appendHops appends the ports on a transfer's way.
func (ps *ports[M]) appendHops(hops []hop[M], t *Transfer[M]) []hop[M] {
	n, slowest := ps.network, ps.usual
	if n.Contention == network.SharedLinks || len(n.Unusual) > 0 {
		ps.nodes, slowest = n.Topology.AppendRoute(ps.nodes[:0], t.From, t.To), hop[M]{}
		at := t.From
		for _, next := range ps.nodes {
			link, h := network.Link{From: at, To: next}, ps.usual
			if len(n.Unusual) > 0 {
				h = ps.hopAt(netrule.GapPerByte(n, link))
			}
			if n.Contention == network.SharedLinks {
				hops = append(hops, h.through(ps.ofLink(link)))
			}
			if h.perByte > slowest.perByte {
				slowest = h
			}
			at = next
		}
	}
	switch n.Contention {
	case network.SharedBus:
		return append(hops, slowest.through(ps.ofLink(bus)))
	case network.SharedPorts:
		out, in := t.ports(n)
		return append(hops, slowest.through(&ps.ofNode(out).out), slowest.through(&ps.ofNode(in).in))
	}
	return hops
}

// A portPair is a processor's way out and its way in.
type portPair[M any] struct{ out, in port[M] }

func (ps *ports[M]) ofNode(n network.Node) *portPair[M] {
	ps.byNode = withIndex(ps.byNode, n)
	if ps.byNode[n] == nil {
		p := &portPair[M]{port[M]{link: portOutOf(n), workload: idle}, port[M]{link: portInto(n), workload: idle}}
		if ps.network.Acknowledgements > 0 {
			p.out.opposite, p.in.opposite = &p.in, &p.out
		}
		ps.byNode[n], ps.all = p, append(ps.all, &p.out, &p.in)
	}
	return ps.byNode[n]
}

func (ps *ports[M]) ofLink(link network.Link) *port[M] {
	index, slot := ps.byLink.Find(link, uint32(link.From)*0x1f123bb5+uint32(link.To))
	p := slot.Value
	if p == nil {
		p = &port[M]{link: link, workload: idle}
		ps.byLink.Add(index, p)
		ps.all = append(ps.all, p)
		back := network.Link{From: link.To, To: link.From}
		if ps.network.Acknowledgements > 0 && link != bus && ps.network.Topology.HasLink(back) {
			p.opposite = ps.ofLink(back)
		}
	}
	return p
}

// Loads returns how long each port was busy.
func (ps *ports[M]) Loads() []Load {
	var loads []Load
	for _, p := range ps.all {
		if p.busy > 0 {
			loads = append(loads, Load{p.link, p.busy})
		}
	}
	return loads
}
