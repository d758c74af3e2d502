package placement

import (
	"cmp"
	"math"
	"slices"

	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// MaxNodePorts is the most ports that a processor can have each way.
const MaxNodePorts = 64

// CollectiveCosts are what a collective takes beside its messages.
type CollectiveCosts struct {
	Reducing units.PerByte // of data that a member receives and combines with its own
	Packing  units.Time    // of each piece that Bruck's all-to-all puts into a message
	Factors  Factors
}

// HasCollectiveCosts reports whether there is any.
func (c *CollectiveCosts) HasCollectiveCosts() bool {
	return c.Reducing > 0 || c.Packing > 0 || len(c.Factors) > 0
}

// MostFactor and its inverse bound a factor.
const MostFactor = 1000.0

// A SizedFactor multiplies the costs of a collective whose pieces have a size.
type SizedFactor struct {
	Size   units.Bytes
	Factor float64
}

// Factors are in order of size.
type Factors []SizedFactor

// For returns the factor for a piece. Between two sizes it runs straight on
// logarithmic axes, and beyond the ends it is level. A piece of unknown size has
// a factor only if all sizes have the same.
func (f Factors) For(piece units.Bytes) units.Factor {
	i, exact := slices.BinarySearchFunc(f, piece, func(p SizedFactor, size units.Bytes) int { return cmp.Compare(p.Size, size) })
	switch {
	case len(f) == 0 || piece < 0 && len(f) > 1:
		return 0
	case exact || i == 0:
		return units.Factor(f[i].Factor)
	case i == len(f):
		return units.Factor(f[i-1].Factor)
	}
	below, above := f[i-1], f[i]
	first := float64(max(1, below.Size))
	along := math.Log(float64(piece)/first) / math.Log(float64(above.Size)/first)
	return units.Factor(below.Factor * math.Pow(above.Factor/below.Factor, along))
}

// PortsOf returns the port that each rank uses. A processor's ranks take its ports in turn.
func (c *Channel) PortsOf(ranks int) []uint8 {
	ports, seated := make([]uint8, ranks), map[network.Node]int{}
	for rank := range ports {
		processor := c.Processor(rank)
		ports[rank] = uint8(seated[processor] % netrule.PortsEachWay(c.Network))
		seated[processor]++
	}
	return ports
}

// OnTwoProcessors returns the placement with so many ranks on each of the first two.
func (p *Placement) OnTwoProcessors(ranksEach int) *Placement {
	two := *p
	for r := range two.Channels {
		two.Channels[r].mapping = mapping{cores: ranksEach, processors: 2}
	}
	return &two
}
