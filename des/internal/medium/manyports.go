package medium

import (
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// manyPorts gives each processor of a medium several ports each way. The medium
// knows them as the ports of that many times more processors.
type manyPorts[M any] struct {
	Medium[M]
	ports  network.Node
	portOf []uint8 // by rank
}

// WithPorts makes each rank use its own port of the several that the network gives
// its processor.
func WithPorts[M any](m Medium[M], n *network.Network, portOf []uint8) Medium[M] {
	return &manyPorts[M]{m, network.Node(n.PortsEachWay()), portOf}
}

func (m *manyPorts[M]) Carry(now units.Time, t *Transfer[M], arrivals []Arrival[M]) ([]Arrival[M], error) {
	t.fromPort, t.toPort = m.portOf[t.Sender], m.portOf[t.Receiver]
	return m.Medium.Carry(now, t, arrivals)
}

// ports returns the numbers of the ports that a transfer leaves and enters by.
func (t *Transfer[M]) ports(n *network.Network) (out, in network.Node) {
	each := network.Node(n.PortsEachWay())
	return t.From*each + network.Node(t.fromPort), t.To*each + network.Node(t.toPort)
}

// Loads returns each processor's busiest port each way.
func (m *manyPorts[M]) Loads() (loads []Load) {
	busiest := map[network.Link]units.Time{}
	for _, load := range m.Medium.Loads() {
		port := portInto(load.Link.To / m.ports)
		if load.Link.To == Anywhere {
			port = portOutOf(load.Link.From / m.ports)
		}
		busiest[port] = max(busiest[port], load.Busy)
	}
	for port, busy := range busiest {
		loads = append(loads, Load{port, busy})
	}
	return loads
}
