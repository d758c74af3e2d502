package placement

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/puppet-sim/puppet/network"
)

// sameHardware reports whether two routines' options are written alike, so that
// one network need not be built twice.
func (r *RoutineSettings) sameHardware(other RoutineSettings) bool {
	sameLink := func(a, b UnusualLink) bool { return a.Link == b.Link && a.Speed == b.Speed }
	return reflect.DeepEqual(r.Network, other.Network) && r.Shape.String() == other.Shape.String() && r.Protocol == other.Protocol &&
		slices.Equal(r.Mapping, other.Mapping) && slices.EqualFunc(r.Unusual, other.Unusual, sameLink)
}

// mediumAmong returns the physical network of the first of the channels whose
// own is no different from c's, or else c's. It goes by what options come to,
// so a line that changes nothing gives no routine a network to itself.
func (c *Channel) mediumAmong(channels []Channel, ranks int) *network.Network {
	for _, other := range channels {
		if sameTopology(c.Network.Topology, other.Network.Topology) &&
			reflect.DeepEqual(optionsInUse(c.Network), optionsInUse(other.Network)) && c.mapping.agreesWith(&other.mapping, ranks) {
			return other.Medium
		}
	}
	return c.Network
}

func sameTopology(a, b network.Topology) bool {
	one, _ := a.(*network.Banyan)
	other, _ := b.(*network.Banyan)
	return a.String() == b.String() && (one == nil || one.Protocol() == other.Protocol())
}

// optionsInUse returns the options that bear on a message between processors,
// with their defaults filled in.
func optionsInUse(n *network.Network) network.Network {
	used := network.Network{Contention: n.Contention, Speed: n.Speed, Curve: n.Curve, Unusual: n.Unusual, PacketSize: n.PacketSize}
	if n.Contention == network.SharedQueues {
		used.Buffer, used.Arbitration = n.Buffer, n.Arbitration
		return used
	}
	if n.Curve != nil {
		used.PacketSize = 0
	}
	used.Switching, used.QueuedHandshake = n.Switching, n.QueuedHandshake
	switch n.Switching {
	case network.CutThrough, network.Circuit:
		used.HeaderSize = n.HeaderSize
		if isOwn := n.HeaderSpeed != nil && *n.HeaderSpeed == n.Speed && n.Curve == nil && len(n.Unusual) == 0; !isOwn {
			used.HeaderSpeed = n.HeaderSpeed
		}
	case network.Wormhole:
		used.FlitSize = cmp.Or(n.FlitSize, n.PacketSize)
	case network.StoreAndForward:
	}
	return used
}

func (m *mapping) agreesWith(other *mapping, ranks int) bool {
	for rank := range ranks {
		if m.processor(rank) != other.processor(rank) {
			return false
		}
	}
	return true
}
