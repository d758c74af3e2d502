package network

// LocalTime returns how long a message alone takes within a processor.
func (n *Network) LocalTime(size Bytes) Time {
	if n.LocalCurve != nil {
		return n.LocalCurve.For(size)
	}
	return n.Local.For(size)
}

// PortsEachWay returns how many ports lead out of a processor, and how many in.
func (n *Network) PortsEachWay() int {
	if n.Contention != SharedPorts {
		return 1
	}
	return max(1, n.NodePorts)
}

// LeastWork returns the shortest time for which a message keeps a port busy. A
// processor's ports each have an equal part of its limit on messages a second.
func (n *Network) LeastWork() Time {
	if n.Contention != SharedPorts {
		return 0
	}
	return n.MessageInterval.Times(int64(n.PortsEachWay()))
}
