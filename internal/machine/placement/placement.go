package placement

import (
	"slices"

	"github.com/puppet-sim/puppet/internal/base/enum"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// SendType is when a collective's sends complete.
type SendType uint8

// The send types.
const (
	Buffered    SendType = iota // at once
	Synchronous                 // when the receive completes
	NoSpace                     // on arrival
)

func (t SendType) String() string { return enum.Name(t, "buffered", "synchronous", "nospace") }

// A Placement is a machine with some number of ranks on it: what a replay needs.
type Placement struct {
	Cores           int // of each processor
	CoresPerRank    int // that the default map sets aside
	IOSpeed         float64
	BarrierSize     network.Bytes
	CollectiveSends SendType
	Memory          network.PerByte // that the copies within a processor share; 0 is no limit
	MirrorAbove     int             // members, past which two processors may stand for all in a collective
	Progress        Progress
	// Channels has one for each routine, point-to-point traffic first. That one's
	// numbers for the processors are the ones that results use.
	Channels [collective.Routines]Channel

	cpuSpeeds []CPUSpeed
}

// A Channel is how the messages of one routine travel.
type Channel struct {
	Network    *network.Network
	Medium     *network.Network // the same for routines that share a physical network
	Overhead   network.Speed
	EagerLimit network.Bytes
	CollectiveCosts
	SendBuffer      network.Bytes
	HandshakeJitter network.Time

	mapping    mapping
	algorithms []SizedAlgorithm
}

// Processor returns where a rank runs, in the channel's network.
func (c *Channel) Processor(rank int) network.Node { return c.mapping.processor(rank) }

// RanksAProcessor returns how many ranks fill a processor.
func (p *Placement) RanksAProcessor() int { return p.Cores / p.CoresPerRank }

// IO returns how long recorded I/O or sleep takes.
func (p *Placement) IO(recorded network.Time) network.Time {
	if p.IOSpeed == 1 {
		return recorded
	}
	return units.Picoseconds(float64(recorded) / p.IOSpeed)
}

// HasCPUSpeeds reports whether [Placement.Compute] may change a time.
func (p *Placement) HasCPUSpeeds() bool { return len(p.cpuSpeeds) > 0 }

// Compute returns how long recorded compute takes on one core of a processor.
func (p *Placement) Compute(processor network.Node, recorded network.Time) network.Time {
	if len(p.cpuSpeeds) == 0 {
		return recorded
	}
	return p.scale(processor, recorded)
}

func (p *Placement) scale(processor network.Node, recorded network.Time) network.Time {
	for _, speed := range slices.Backward(p.cpuSpeeds) {
		if speed.On == nil || slices.ContainsFunc(speed.On, func(s Span) bool { return s.First <= processor && processor <= s.Last }) {
			return units.Picoseconds(float64(recorded) / speed.Factor)
		}
	}
	return recorded
}

// A mapping is the generalised wrap map. With no list, ranks fill the cores of
// each processor in turn.
type mapping struct {
	list              []network.Node
	cores, processors int
}

func (m *mapping) processor(rank int) network.Node {
	switch {
	case m.list != nil:
		return m.list[rank%len(m.list)]
	case m.cores == 1 && rank < m.processors:
		return network.Node(rank)
	}
	return network.Node(rank / m.cores % m.processors)
}
