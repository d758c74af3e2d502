package network

import (
	"cmp"
	"fmt"

	"github.com/puppet-sim/puppet/internal/base/enum"
	"github.com/puppet-sim/puppet/internal/units"
)

// A Network is a topology with the speed of its links and the way that messages
// cross them. Once it is filled in, it is safe for concurrent use.
type Network struct {
	Topology   Topology
	Switching  Switching
	Contention Contention

	Speed      Speed
	Curve      Curve          // replaces Speed and PacketSize, if it has points
	Unusual    map[Link]Speed // the links that differ from the rest
	PacketSize Bytes          // 0 is unlimited

	HeaderSize  Bytes
	HeaderSpeed *Speed // nil is the link's own
	FlitSize    Bytes  // 0 is PacketSize

	Local      Speed // within a processor
	LocalCurve Curve // replaces Local, if it has points

	// These hold under SharedPorts.
	NodePorts       int  // of a processor, each way; 0 is 1
	MessageInterval Time // one over the most messages a second that a processor sends, or receives

	// QueuedHandshake makes a message above the eager limit wait for the bytes
	// that its receiver is sending to its sender, under a bus, ports or links.
	QueuedHandshake bool
	// HandshakeMessages sends a request and a go-ahead, as empty messages, before a
	// message above the eager limit. It takes the place of QueuedHandshake.
	HandshakeMessages bool

	// Sharing is how a bus, ports or links serve messages. The five fields after it
	// hold under InOrder.
	Sharing          Sharing
	Gap              *Speed  // how long a message keeps each busy; nil is the link's time a byte
	PackedGap        *Time   // replaces the gap's start-up for a message that waits behind another to the same rank
	Burst            Bytes   // what passes at once after idling
	ChunkSize        Bytes   // the unit in which messages take turns; 0 is 16 KiB
	Acknowledgements float64 // the share of a chunk's work that is charged the other way

	// The switches, under SharedQueues.
	Buffer      int // packets; 0 is unlimited
	Arbitration Arbitration
}

// Switching is how a message crosses several links.
type Switching uint8

// With t(k) the time of k bytes on one link, a message of s bytes takes this
// long over d links:
const (
	StoreAndForward Switching = iota // d·t(s)
	CutThrough                       // d·t₀(header) + t(s)
	Circuit                          // the same, when nothing is in the way
	Wormhole                         // (d − 1 + ⌈s/flit⌉)·t(flit)
)

func (s Switching) String() string {
	return enum.Name(s, "packet", "cut-through", "circuit", "wormhole")
}

// Contention is what messages share.
type Contention uint8

// The kinds of contention.
const (
	NoContention Contention = iota
	SharedBus               // one medium
	SharedPorts             // each processor's one way out and one way in
	SharedLinks             // each link of the route
	SharedQueues            // the switches' queues, packet by packet
)

func (c Contention) String() string { return enum.Name(c, "none", "bus", "ports", "links", "packets") }

// Time returns how long a message alone takes between two processors. It is
// false if there is no route.
func (n *Network) Time(from, to Node, size Bytes) (Time, bool) {
	if from == to {
		return n.LocalTime(size), true
	}
	hops := n.Topology.Distance(from, to)
	switch {
	case hops == NoRoute:
		return 0, false
	case len(n.Unusual) > 0:
		return n.overRoute(n.Topology.AppendRoute(make([]Node, 0, hops), from, to), from, size), true
	}
	return n.across(hops, size, nil), true
}

// Longest returns a time that no message of this size exceeds between different
// processors. It is false if that cannot be told without trying every pair.
func (n *Network) Longest(size Bytes) (Time, bool) {
	hops := n.Topology.Diameter()
	if hops == NoRoute || len(n.Unusual) > 0 {
		return 0, false
	}
	return n.across(max(hops, 1), size, nil), true
}

// Cycle returns the time of one packet on a link. Under SharedQueues a message's
// packets follow each other a cycle apart, whatever the Switching.
func (n *Network) Cycle() Time { return n.carry(n.PacketSize, nil) }

// Packets returns how many packets a message is cut into.
func (n *Network) Packets(size Bytes) int64 {
	return pieces(size, cmp.Or(n.PacketSize, units.Unlimited))
}

// PerByte returns the time a byte of a link: for a curve, its last slope.
func (n *Network) PerByte(link Link) PerByte {
	if speed, ok := n.Unusual[link]; ok {
		return speed.PerByte
	}
	if n.Curve != nil {
		return n.Curve.lastSlope()
	}
	return n.Speed.PerByte
}

func (n *Network) across(hops int, size Bytes, unusual *Speed) Time {
	each, once := n.stages(size, unusual)
	return each.Times(int64(hops)).Plus(once)
}

// overRoute is across for links that differ: the slowest sets the pace.
func (n *Network) overRoute(route []Node, from Node, size Bytes) Time {
	var sum, slowest Time
	for _, to := range route {
		var unusual *Speed
		if speed, ok := n.Unusual[Link{from, to}]; ok {
			unusual = &speed
		}
		each, once := n.stages(size, unusual)
		sum, slowest, from = sum.Plus(each), max(slowest, once), to
	}
	return sum.Plus(slowest)
}

// stages splits a transfer into the time paid at each link and the time paid
// once, by what streams through behind.
func (n *Network) stages(size Bytes, unusual *Speed) (each, once Time) {
	if n.Contention == SharedQueues {
		return n.Cycle(), n.Cycle().Times(n.Packets(size) - 1)
	}
	switch n.Switching {
	case CutThrough, Circuit:
		return n.carry(n.HeaderSize, cmp.Or(n.HeaderSpeed, unusual)), n.carry(size, unusual)
	case Wormhole:
		flit := cmp.Or(n.FlitSize, n.PacketSize, units.Unlimited)
		each = n.carry(flit, unusual)
		return each, each.Times(pieces(size, flit) - 1)
	}
	return n.carry(size, unusual), 0
}

// carry is t(size) at the given speed, or at the usual one if that is nil.
func (n *Network) carry(size Bytes, speed *Speed) Time {
	if speed == nil {
		if n.Curve != nil {
			return n.Curve.For(size)
		}
		speed = &n.Speed
	}
	return speed.inPackets(size, n.PacketSize)
}

// String describes the network in a line.
func (n *Network) String() string {
	speed := n.Speed
	var measured string
	if n.Curve != nil {
		speed, measured = Speed{n.Curve.For(0), n.Curve.lastSlope()}, " by a curve"
	}
	text := fmt.Sprintf("%v, links of %v%s, switching %v, contention %v", n.Topology, speed, measured, n.Switching, n.Contention)
	if n.ServesInOrder() {
		text += " in order"
	}
	return text
}
