package network

// LocalTime returns how long a message alone takes within a processor.
func (n *Network) LocalTime(size Bytes) Time {
	if n.LocalCurve != nil {
		return n.LocalCurve.For(size)
	}
	return n.Local.For(size)
}
