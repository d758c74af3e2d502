package medium

import (
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// A processor may have several ports each way. A medium knows them as the ports of
// that many times more processors.

// ports returns the numbers of the ports that a transfer leaves and enters by.
func (t *Transfer[M]) ports(n *network.Network) (out, in network.Node) {
	each := network.Node(netrule.PortsEachWay(n))
	return t.From*each + network.Node(t.FromPort), t.To*each + network.Node(t.ToPort)
}

// ByProcessor turns the loads of such ports into those of each processor's busiest, each way.
func ByProcessor(ports []Load, n *network.Network) (loads []Load) {
	busiest, each := map[network.Link]units.Time{}, network.Node(netrule.PortsEachWay(n))
	for _, load := range ports {
		port := portInto(load.Link.To / each)
		if load.Link.To == Anywhere {
			port = portOutOf(load.Link.From / each)
		}
		busiest[port] = max(busiest[port], load.Busy)
	}
	for port, busy := range busiest {
		loads = append(loads, Load{port, busy})
	}
	return loads
}
