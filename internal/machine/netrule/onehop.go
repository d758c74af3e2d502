package netrule

import (
	"math/bits"

	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// This file is a fast path, since a replay asks for the cost of nearly every message.
// TestCostOfOneHopIsTheNetworks shows that it gives the same result.

// A Cost is a time that depends on a size.
type Cost interface{ For(units.Bytes) units.Time }

// CostOfOneHop returns what a message takes in a network whose processors are all one
// usual link apart. It skips the network's rules where they come to its curve or its line.
func CostOfOneHop(n *network.Network) Cost {
	switch {
	case n.Switching != network.StoreAndForward || n.Contention == network.SharedQueues:
	case n.Curve != nil:
		return indexCurve(n.Curve)
	case n.PacketSize == 0:
		return n.Speed
	}
	return longestWay{n}
}

type longestWay struct{ *network.Network }

func (n longestWay) For(size units.Bytes) units.Time {
	took, _ := n.Longest(size)
	return took
}

// An indexedCurve knows its slopes, and where to look for a size.
type indexedCurve struct {
	network.Curve
	slopes   []units.PerByte // from each point to the next
	byLength [65]int32       // the last point that is no larger than any size of so many bits
}

func indexCurve(c network.Curve) *indexedCurve {
	x := &indexedCurve{Curve: c}
	for i, from := range c[:len(c)-1] {
		x.slopes = append(x.slopes, units.PerByte(c[i+1].Time-from.Time)/units.PerByte(c[i+1].Size-from.Size))
		for length := range x.byLength {
			if least := uint64(1) << length >> 1; uint64(from.Size) <= least {
				x.byLength[length] = int32(i)
			}
		}
	}
	return x
}

func (x *indexedCurve) For(size units.Bytes) units.Time {
	c := x.Curve
	for i := int(x.byLength[bits.Len64(uint64(size))]); i < len(x.slopes) && c[i].Size < size; i++ {
		if size < c[i+1].Size {
			return units.Picoseconds(float64(c[i].Time) + float64(x.slopes[i]*units.PerByte(size-c[i].Size)))
		}
	}
	return c.For(size) // on a point, or beyond them
}
