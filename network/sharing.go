package network

import (
	"github.com/puppet-sim/puppet/internal/base/enum"
)

// Sharing is how a bus, ports or links serve the messages that want them.
type Sharing uint8

// The kinds of sharing.
const (
	Fair    Sharing = iota // all at once, max-min fairly
	InOrder                // as queues, a chunk at a time
)

func (s Sharing) String() string { return enum.Name(s, "fair", "in-order") }

// ServesInOrder reports whether there is a bus, ports or links that are queues.
func (n *Network) ServesInOrder() bool {
	return n.Sharing == InOrder && n.Contention != NoContention && n.Contention != SharedQueues
}
