package model

import (
	"errors"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/enum"
	"github.com/puppet-sim/puppet/internal/base/textin"
	"github.com/puppet-sim/puppet/internal/machine/netspec"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

type (
	settings        = placement.Settings
	routineSettings = placement.RoutineSettings
)

// An optionKind reads one option: either a global one, or one that may end in "for".
type optionKind struct {
	usage      string
	global     func(*option, *settings)
	perRoutine func(*option) change
}

// A change is what an option does to each routine that it holds for.
type change func(*routineSettings)

// setting is an option that reads one value and stores it.
func setting[T any](usage string, read func(*option) T, store func(*routineSettings, T)) optionKind {
	return optionKind{usage: usage, perRoutine: func(o *option) change {
		value := read(o)
		return func(r *routineSettings) { store(r, value) }
	}}
}

var options = map[string]optionKind{
	"network": setting("TOPOLOGY SIZE...", (*option).shape, func(r *routineSettings, s netspec.Shape) { r.Shape = s }),
	"map":     {usage: "PROCESSOR...", perRoutine: readMap},

	"switching":  setting("KIND", (*option).switching, func(r *routineSettings, s network.Switching) { r.Network.Switching = s }),
	"contention": setting("KIND", (*option).contention, func(r *routineSettings, c network.Contention) { r.Network.Contention = c }),

	"link-speed": setting(speedUsage, (*option).speed, func(r *routineSettings, s network.Speed) {
		r.Network.Speed, r.Network.Curve, r.HasSpeed = s, nil, true
	}),
	"link-curve": setting("SIZE:TIME SIZE:TIME...", (*option).curve, func(r *routineSettings, c network.Curve) {
		r.Network.Speed, r.Network.Curve, r.HasSpeed = network.Speed{}, c, true
	}),
	"link":         setting("A B "+speedUsage, (*option).link, func(r *routineSettings, l placement.UnusualLink) { r.Unusual = append(r.Unusual, l) }),
	"header-speed": setting(speedUsage, (*option).speed, func(r *routineSettings, s network.Speed) { r.Network.HeaderSpeed = &s }),
	"local-speed":  setting(speedUsage, (*option).speed, func(r *routineSettings, s network.Speed) { r.Network.Local, r.Network.LocalCurve = s, nil }),
	"overhead":     setting("TIME TIME-A-BYTE", (*option).speed, func(r *routineSettings, s network.Speed) { r.Overhead = s }),

	"packet-size": setting("SIZE", (*option).packetSize, func(r *routineSettings, b units.Bytes) { r.Network.PacketSize = b }),
	"flit-size":   setting("SIZE", (*option).positiveSize, func(r *routineSettings, b units.Bytes) { r.Network.FlitSize = b }),
	"header-size": setting("SIZE", (*option).size, func(r *routineSettings, b units.Bytes) { r.Network.HeaderSize = b }),
	"handshake": setting("KIND", (*option).handshake, func(r *routineSettings, h handshake) {
		r.Network.QueuedHandshake, r.Network.HandshakeMessages = h == queued, h == messages
	}),
	"send-buffer": setting("SIZE", (*option).size, func(r *routineSettings, b units.Bytes) { r.SendBuffer = b }),
	"eager-limit": setting("SIZE", (*option).eagerLimit, func(r *routineSettings, b units.Bytes) { r.EagerLimit = b }),

	"sharing":          setting("KIND", (*option).sharing, func(r *routineSettings, s network.Sharing) { r.Network.Sharing = s }),
	"gap":              setting("TIME TIME-A-BYTE", (*option).speed, func(r *routineSettings, s network.Speed) { r.Network.Gap = &s }),
	"packed-gap":       setting("TIME", word(units.ParseTime), func(r *routineSettings, t units.Time) { r.Network.PackedGap = &t }),
	"burst":            setting("SIZE", (*option).size, func(r *routineSettings, b units.Bytes) { r.Network.Burst = b }),
	"chunk-size":       setting("SIZE", (*option).positiveSize, func(r *routineSettings, b units.Bytes) { r.Network.ChunkSize = b }),
	"handshake-jitter": setting("TIME", word(units.ParseTime), func(r *routineSettings, t units.Time) { r.HandshakeJitter = t }),
	"acknowledgements": setting("PERCENT%", (*option).percentage, func(r *routineSettings, share float64) { r.Network.Acknowledgements = share }),

	"local-curve": setting("SIZE:TIME SIZE:TIME...", (*option).curve, func(r *routineSettings, c network.Curve) {
		r.Network.Local, r.Network.LocalCurve = network.Speed{}, c
	}),
	"ports":        setting("N", (*option).portCount, func(r *routineSettings, n int) { r.Network.NodePorts = n }),
	"message-rate": setting("MESSAGES/s", (*option).messageInterval, func(r *routineSettings, t units.Time) { r.Network.MessageInterval = t }),
	"reduce-speed": setting("RATE", (*option).rate, func(r *routineSettings, p units.PerByte) { r.Reducing = p }),
	"pack-time":    setting("TIME", word(units.ParseTime), func(r *routineSettings, t units.Time) { r.Packing = t }),
	"factor":       setting("SIZE:FACTOR... for ROUTINE...", (*option).factors, func(r *routineSettings, f placement.Factors) { r.Factors = f }),

	"memory-bandwidth": {usage: "RATE", global: func(o *option, s *settings) { s.Memory = o.rate() }},
	"mirror-above":     {usage: "RANKS", global: readMirrorAbove},

	"protocol":    setting("KIND", word(netspec.ParseProtocol), func(r *routineSettings, p network.Protocol) { r.Protocol = p }),
	"buffer":      setting("PACKETS", word(netspec.ParseBuffer), func(r *routineSettings, n int) { r.Network.Buffer = n }),
	"arbitration": setting("KIND", word(netspec.ParseArbitration), func(r *routineSettings, a network.Arbitration) { r.Network.Arbitration = a }),

	"algorithm": setting("NAME [above SIZE] for ROUTINE...", (*option).algorithm, addAlgorithm),
	"library":   setting("NAME [above SIZE]", (*option).library, addAlgorithm),

	"barrier-size": {usage: "SIZE", global: func(o *option, s *settings) { s.BarrierSize = o.size() }},
	"coll-sendtype": {usage: "TYPE", global: func(o *option, s *settings) {
		s.CollectiveSends = take(o, enum.Parser("send type", placement.Buffered, placement.Synchronous, placement.NoSpace))
	}},
	"progress": {usage: "KIND", global: func(o *option, s *settings) {
		s.Progress = take(o, enum.Parser("progress", placement.Background, placement.InReceiverCalls, placement.InCalls))
	}},
	"cores":             {usage: "N", global: readCores},
	"cpu-speed":         {usage: "FACTOR [on PROCESSOR...]", global: readCPUSpeed},
	"cores-per-rank":    {usage: "N", global: readCoresPerRank},
	"calibration-error": {usage: "BELOW% [ABOVE%]", global: readCalibrationError},
	"io-speed":          {usage: "FACTOR", global: readIOSpeed},
}

const speedUsage = "START-UP RATE"

func (o *option) shape() netspec.Shape {
	name := strings.ToLower(o.Text())
	if o.Usage = "network " + name + " "; name != "custom" {
		return netspec.ReadShape(name, &o.Args, "custom")
	}
	o.Usage += "FILE"
	topology, err := o.custom()
	o.Fail(err)
	return netspec.Shape{Fixed: topology}
}

func (o *option) custom() (network.Topology, error) {
	if o.graph = filepath.FromSlash(o.Text()); !filepath.IsAbs(o.graph) {
		o.graph = filepath.Join(o.dir, o.graph)
	}
	file, err := os.Open(o.graph)
	if err != nil {
		return nil, err
	}
	defer file.Close()
	return network.ReadGraph(file, o.graph)
}

func (o *option) switching() network.Switching {
	return take(o, enum.Parser("switching", network.StoreAndForward, network.CutThrough, network.Circuit, network.Wormhole))
}

func (o *option) contention() network.Contention {
	return take(o, enum.Parser("contention", network.NoContention, network.SharedBus, network.SharedPorts, network.SharedLinks, network.SharedQueues))
}

func (o *option) packetSize() units.Bytes {
	if o.Keyword("unlimited") {
		return 0
	}
	return o.positiveSize()
}

func (o *option) eagerLimit() units.Bytes {
	if o.Keyword("unlimited") {
		return units.Unlimited
	}
	return o.size()
}

func readMap(o *option) change {
	spans, places := o.spans(), 0
	for _, s := range spans {
		places += int(s.Last-s.First) + 1
		if places > network.MaxProcessors {
			o.Fail(fmt.Errorf("the map is past the limit of %d places", network.MaxProcessors))
			return nil
		}
	}
	o.places = places
	mapping := make([]network.Node, 0, places)
	for _, s := range spans {
		for processor := s.First; processor <= s.Last; processor++ {
			mapping = append(mapping, processor)
		}
	}
	return func(r *routineSettings) { r.Mapping, r.MappedAt = mapping, o.at }
}

func (o *option) link() placement.UnusualLink {
	node := func(text string) (network.Node, error) {
		n, err := textin.ParseInt(text, "node", math.MaxInt32)
		return network.Node(n), err
	}
	return placement.UnusualLink{Link: network.Link{From: take(o, node), To: take(o, node)}, Speed: o.speed(), At: o.at}
}

// splitAtColons makes each a word of its own, so blanks may stand around it and before units.
func (o *option) splitAtColons() {
	o.Words = units.Join(strings.Fields(strings.ReplaceAll(strings.Join(o.Words, " "), ":", " : ")))
}

func (o *option) curve() network.Curve {
	o.splitAtColons()
	var curve network.Curve
	for o.More() {
		size := o.size()
		if !o.Keyword(":") {
			o.Fail(fmt.Errorf("a point needs a colon and a time; write '%s'", o.Usage))
		}
		curve = append(curve, network.Point{Size: size, Time: take(o, units.ParseTime)})
	}
	o.Fail(curve.Check())
	return curve
}

func readCores(o *option, s *settings) {
	if s.Cores = o.Count("core count", network.MaxProcessors); s.Cores == 0 {
		o.Fail(errors.New("a processor needs 1 core or more"))
	}
}

func readCoresPerRank(o *option, s *settings) {
	if s.CoresPerRank = o.Count("core count", network.MaxProcessors); s.CoresPerRank == 0 {
		o.Fail(errors.New("a rank needs 1 core or more"))
	}
}

func readIOSpeed(o *option, s *settings) {
	if o.Keyword("unlimited") {
		s.IOSpeed = math.Inf(1)
	} else if s.IOSpeed = take(o, units.ParseNumber); s.IOSpeed == 0 {
		o.Fail(errors.New("the speed must be above zero"))
	}
}

func readCalibrationError(o *option, s *settings) {
	below := o.percentage()
	s.CalibrationError = &placement.CalibrationError{Below: below, Above: below}
	if o.More() {
		s.CalibrationError.Above = o.percentage()
	}
}

func readCPUSpeed(o *option, s *settings) {
	speed := placement.CPUSpeed{Factor: take(o, units.ParseNumber), At: o.at}
	if speed.Factor == 0 {
		o.Fail(errors.New("the speed must be above zero"))
	}
	if o.Keyword("on") {
		speed.On = o.spans()
	} else {
		s.CPUSpeeds = nil
	}
	s.CPUSpeeds = append(s.CPUSpeeds, speed)
}
