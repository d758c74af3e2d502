package placement

import (
	"errors"
	"fmt"
	"slices"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/netspec"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// Settings are the options in force after some lines of a model.
type Settings struct {
	Routines [collective.Routines]RoutineSettings

	BarrierSize     units.Bytes
	CollectiveSends SendType
	Progress        Progress
	Cores           int
	CoresPerRank    int
	IOSpeed         float64    // divides the recorded time of I/O and sleep
	CPUSpeeds       []CPUSpeed // a later one wins
	Memory          units.PerByte
	MirrorAbove     int

	CalibrationError *CalibrationError // nil if the model states none
}

// A CalibrationError is how much shorter and longer than the model's the real
// network's times may be, as fractions. It changes no replay.
type CalibrationError struct{ Below, Above float64 }

// RoutineSettings are the options that may end in "for".
type RoutineSettings struct {
	Hardware
	MappedAt        Origin
	Overhead        network.Speed
	EagerLimit      units.Bytes
	SendBuffer      units.Bytes
	HandshakeJitter units.Time
	Algorithms      []SizedAlgorithm // a later one wins
	CollectiveCosts
}

// Hardware is the options that make a network, and put the ranks on it.
type Hardware struct {
	Network  network.Network // all but its topology and unusual links
	HasSpeed bool
	Shape    netspec.Shape
	Protocol network.Protocol // of a banyan
	Mapping  []network.Node
	Unusual  []UnusualLink
}

// An UnusualLink has a speed of its own.
type UnusualLink struct {
	Link  network.Link
	Speed network.Speed
	At    Origin
}

// A CPUSpeed divides the recorded compute.
type CPUSpeed struct {
	Factor float64
	On     []Span // all processors, if there are none
	At     Origin
}

// A Span is the processors from First to Last.
type Span struct{ First, Last network.Node }

// An Origin says where an option was given, for faults that show only later.
type Origin string

// Errorf puts the origin in front of an error.
func (o Origin) Errorf(format string, args ...any) error {
	return fmt.Errorf("%s: %w", o, fmt.Errorf(format, args...))
}

// Defaults returns the settings of an empty model. The zero value of each other
// option is its default.
func Defaults() Settings {
	s := Settings{Cores: 1, CoresPerRank: 1, IOSpeed: 1, MirrorAbove: 1024}
	for r := range s.Routines {
		s.Routines[r].EagerLimit = units.Unlimited
		s.Routines[r].Network.Buffer = netspec.DefaultBuffer
	}
	return s
}

// Detach lets further options change a copy without touching the original.
// Options replace lists or append to them, and never write into one.
func (s *Settings) Detach() {
	s.CPUSpeeds = slices.Clip(s.CPUSpeeds)
	for r := range s.Routines {
		routine := &s.Routines[r]
		routine.Unusual, routine.Algorithms = slices.Clip(routine.Unusual), slices.Clip(routine.Algorithms)
	}
}

// Check reports what is missing once every line has been read.
func (s *Settings) Check() error {
	for r := range collective.Routines {
		if err := s.Routines[r].check(); err != nil {
			if r != collective.PointToPoint {
				err = fmt.Errorf("for %v: %w", r, err)
			}
			return err
		}
	}
	return nil
}

func (h *Hardware) check() error {
	switch {
	case h.Shape == netspec.Shape{}:
		return errors.New("the model has no network; add a line such as 'network complete'")
	case !h.HasSpeed:
		return errors.New("the model has no link speed; add a line such as 'link-speed 1us 12.5GB/s'")
	case h.Network.Switching == network.Wormhole && h.Network.FlitSize == 0 && h.Network.PacketSize == 0:
		return errors.New("wormhole switching needs a 'flit-size' or a 'packet-size'")
	case h.Network.Contention == network.SharedQueues:
		return h.checkPackets()
	}
	return nil
}

// checkPackets reports what keeps a network from being run packet by packet.
func (h *Hardware) checkPackets() error {
	topology, err := h.Shape.Holding(1, h.Protocol)
	if err != nil {
		return err
	}
	_, isBanyan := topology.(*network.Banyan)
	_, isDirect := topology.(network.Direct)
	switch {
	case !isBanyan && !isDirect:
		return fmt.Errorf("'contention packets' cannot run network %v; use 'contention links', or a banyan, hypercube, mesh, torus, ring, tree or complete network", h.Shape)
	case h.Network.PacketSize == 0:
		return errors.New("'contention packets' needs a 'packet-size', such as 'packet-size 1KiB'")
	case len(h.Unusual) > 0:
		return errors.New("under 'contention packets' all links keep one clock, so none can have its own speed; drop the 'link' lines or use 'contention links'")
	}
	return nil
}
