package placement

import (
	"cmp"
	"reflect"
	"slices"

	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/machine/netspec"
	"github.com/puppet-sim/puppet/network"
)

// Networks are compared whole, less what is known not to matter. So a new option
// tells two networks apart until somebody decides here that it should not.

// sameHardware reports whether two routines' options are written alike, so that
// one network need not be built twice.
func (r *RoutineSettings) sameHardware(other RoutineSettings) bool {
	sameLink := func(a, b UnusualLink) bool { return a.Link == b.Link && a.Speed == b.Speed }
	rest := func(h Hardware) Hardware {
		h.Shape, h.Mapping, h.Unusual = netspec.Shape{}, nil, nil
		return h
	}
	return r.Shape.String() == other.Shape.String() && slices.Equal(r.Mapping, other.Mapping) &&
		slices.EqualFunc(r.Unusual, other.Unusual, sameLink) && reflect.DeepEqual(rest(r.Hardware), rest(other.Hardware))
}

// mediumAmong returns the physical network of the first of the channels whose
// own is no different from c's, or else c's. It goes by what options come to,
// so a line that changes nothing gives no routine a network to itself.
func (c *Channel) mediumAmong(channels []Channel, ranks int) *network.Network {
	for _, other := range channels {
		if sameTopology(c.Network.Topology, other.Network.Topology) &&
			reflect.DeepEqual(optionsInUse(c.Network), optionsInUse(other.Network)) && c.MapsLike(&other, ranks) {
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

// optionsInUse blanks the options that have no bearing on a message between
// processors, and fills in defaults. The topology is compared apart.
func optionsInUse(n *network.Network) network.Network {
	used := *n
	used.Topology, used.Local, used.LocalCurve = nil, network.Speed{}, nil
	used.NodePorts, used.MessageInterval = netrule.PortsEachWay(n), netrule.LeastWork(n)
	used.FlitSize = cmp.Or(n.FlitSize, n.PacketSize)
	if n.Contention == network.SharedQueues {
		used.Switching, used.QueuedHandshake = network.StoreAndForward, false
	} else {
		used.Buffer, used.Arbitration = 0, 0
		if n.Curve != nil {
			used.PacketSize = 0
		}
	}
	used.ChunkSize = cmp.Or(n.ChunkSize, netrule.DefaultChunkSize)
	if !n.ServesInOrder() {
		used.Sharing, used.Gap, used.PackedGap, used.Burst, used.ChunkSize, used.Acknowledgements = network.Fair, nil, nil, 0, 0, 0
	}
	if used.Switching != network.Wormhole {
		used.FlitSize = 0
	}
	if used.Switching != network.CutThrough && used.Switching != network.Circuit {
		used.HeaderSize, used.HeaderSpeed = 0, nil
	}
	if n.HeaderSpeed != nil && *n.HeaderSpeed == n.Speed && n.Curve == nil && len(n.Unusual) == 0 {
		used.HeaderSpeed = nil
	}
	return used
}

// MapsLike reports whether two channels put every rank on the same processor.
func (c *Channel) MapsLike(other *Channel, ranks int) bool {
	for rank := range ranks {
		if c.Processor(rank) != other.Processor(rank) {
			return false
		}
	}
	return true
}
