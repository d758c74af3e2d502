package placement

import (
	"fmt"
	"slices"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/network"
)

// Of puts ranks on the machine. It sizes the networks that have no size, and
// checks every option that names a processor or a link.
func Of(m Machine, ranks int) (*Placement, error) {
	if ranks < 1 {
		return nil, fmt.Errorf("%s: cannot place %d ranks", m.Name(), ranks)
	}
	s := m.unseal()
	p := &Placement{Cores: s.Cores, BarrierSize: s.BarrierSize, CollectiveSends: s.CollectiveSends, Progress: s.Progress, cpuSpeeds: s.CPUSpeeds}
	p.CoresPerRank, p.IOSpeed, p.Memory, p.MirrorAbove = s.CoresPerRank, s.IOSpeed, s.Memory, s.MirrorAbove
	if s.CoresPerRank > s.Cores {
		return nil, fmt.Errorf("%s: 'cores-per-rank %d' is more than a processor has; add 'cores %[2]d' or more", m.Name(), s.CoresPerRank)
	}
	for r := range collective.Routines {
		options := &s.Routines[r]
		channel := &p.Channels[r]
		if twin := slices.IndexFunc(s.Routines[:r], options.sameHardware); twin >= 0 {
			*channel = p.Channels[twin]
		} else if err := p.connect(m, r, ranks); err != nil {
			return nil, err
		}
		channel.Overhead, channel.EagerLimit, channel.algorithms = options.Overhead, options.EagerLimit, options.Algorithms
		channel.CollectiveCosts = options.CollectiveCosts
		channel.SendBuffer, channel.HandshakeJitter = options.SendBuffer, options.HandshakeJitter
	}
	topology := p.Channels[collective.PointToPoint].Network.Topology
	for _, speed := range s.CPUSpeeds {
		for _, span := range speed.On {
			if int(span.Last) >= topology.Processors() {
				return nil, speed.At.Errorf("cpu-speed %w", noSuchProcessor(span.Last, topology))
			}
		}
	}
	return p, nil
}

func noSuchProcessor(processor network.Node, topology network.Topology) error {
	return fmt.Errorf("names processor %d, but network %v has only %d, from 0 to %d",
		processor, topology, topology.Processors(), topology.Processors()-1)
}

// connect builds a routine's network and puts the ranks on it.
func (p *Placement) connect(m Machine, r collective.Routine, ranks int) error {
	options, channel, first := &m.unseal().Routines[r], &p.Channels[r], &p.Channels[collective.PointToPoint]
	channel.mapping = mapping{list: options.Mapping, cores: p.RanksAProcessor()}
	needed := (ranks + p.RanksAProcessor() - 1) / p.RanksAProcessor()
	inherits := options.Mapping == nil && r != collective.PointToPoint
	if inherits {
		channel.mapping = first.mapping
	}
	highest := channel.mapping.highest(ranks)

	net := options.Network
	var err error
	if net.Topology, err = options.Shape.Holding(max(needed, int(highest)+1), options.Protocol); err != nil {
		return fmt.Errorf("%s: for %d ranks: %w", m.Name(), ranks, err)
	}
	switch {
	case int(highest) < net.Topology.Processors():
	case inherits:
		return fmt.Errorf("%s: for %v, the ranks keep their processors, which %w; enlarge it", m.Name(), r, noSuchProcessor(highest, net.Topology))
	default:
		return options.MappedAt.Errorf("the map %w", noSuchProcessor(highest, net.Topology))
	}
	if !inherits {
		channel.mapping.processors = net.Topology.Processors()
	}
	if r != collective.PointToPoint && !inherits {
		if a, b, differs := sharingDiffers(&first.mapping, &channel.mapping, ranks); differs {
			return options.MappedAt.Errorf("ranks %d and %d share a processor for only one of %v and %v; they must in every network or in none",
				a, b, collective.PointToPoint, r)
		}
	}
	if net.Unusual, err = linkSpeeds(options.Unusual, net.Topology); err != nil {
		return err
	}
	channel.Network = &net
	channel.Medium = channel.mediumAmong(p.Channels[:r], ranks)
	return nil
}

// highest returns the highest processor that the mapping is known to name.
func (m *mapping) highest(ranks int) network.Node {
	if m.list != nil {
		return slices.Max(m.list)
	}
	return network.Node(min((ranks-1)/m.cores, max(m.processors-1, 0)))
}

// sharingDiffers looks for two ranks that only one of the mappings puts together.
func sharingDiffers(one, other *mapping, ranks int) (a, b int, differs bool) {
	firstInOne, firstInOther := map[network.Node]int{}, map[network.Node]int{}
	firstRank := func(seen map[network.Node]int, processor network.Node, rank int) int {
		if _, ok := seen[processor]; !ok {
			seen[processor] = rank
		}
		return seen[processor]
	}
	for rank := range ranks {
		a, b := firstRank(firstInOne, one.processor(rank), rank), firstRank(firstInOther, other.processor(rank), rank)
		if a != b {
			return min(a, b), rank, true
		}
	}
	return 0, 0, false
}

// linkSpeeds gives each line's speed to its link, and to the link back unless
// that has a line of its own.
func linkSpeeds(lines []UnusualLink, topology network.Topology) (map[network.Link]network.Speed, error) {
	speeds := map[network.Link]network.Speed{}
	for _, line := range lines {
		if !topology.HasLink(line.Link) {
			return nil, line.At.Errorf("network %v has no link from %d to %d", topology, line.Link.From, line.Link.To)
		}
		speeds[network.Link{From: line.Link.To, To: line.Link.From}] = line.Speed
	}
	for _, line := range lines {
		speeds[line.Link] = line.Speed
	}
	return speeds, nil
}
