// Package netrule derives from a network's options what a replay needs of them.
package netrule

import (
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// DefaultChunkSize is the unit in which messages take turns, unless a network says otherwise.
const DefaultChunkSize = 16 * units.KiB

// HasHandshakeMessages reports whether a message above the eager limit follows a
// request and a go-ahead. Those are how a handshake queues when ports serve in order.
func HasHandshakeMessages(n *network.Network) bool {
	return n.HandshakeMessages || n.QueuedHandshake && n.ServesInOrder()
}

// GapPerByte returns how long each byte keeps a link busy, under InOrder.
func GapPerByte(n *network.Network, link network.Link) units.PerByte {
	if n.Gap == nil {
		return n.PerByte(link)
	}
	if speed, ok := n.Unusual[link]; ok {
		return speed.PerByte
	}
	return n.Gap.PerByte
}

// PortsEachWay returns how many ports lead out of a processor, and how many in.
func PortsEachWay(n *network.Network) int {
	if n.Contention != network.SharedPorts {
		return 1
	}
	return max(1, n.NodePorts)
}

// LeastWork returns the shortest time for which a message keeps a port busy. A
// processor's ports each have an equal part of its limit on messages a second.
func LeastWork(n *network.Network) units.Time {
	if n.Contention != network.SharedPorts {
		return 0
	}
	return n.MessageInterval.Times(int64(PortsEachWay(n)))
}
