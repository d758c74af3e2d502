package summary

import (
	"cmp"
	"fmt"
	"maps"
	"reflect"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// describeExceptions returns a line for each group of routines whose options differ from
// those of point-to-point messages. It names what differs, as a model file does.
func describeExceptions(p *placement.Placement, ranks int) (lines []string) {
	type exception struct {
		medium *network.Network
		text   string
	}
	var exceptions []exception
	routines := map[exception][]string{}
	main := &p.Channels[collective.PointToPoint]
	for r := range collective.Routines {
		own := &p.Channels[r]
		var parts remarks
		if own.Medium != main.Medium {
			parts.addNetwork(own.Network, main.Network)
			parts.addIf(!own.MapsLike(main, ranks), "another map")
		}
		parts.addCosts(own, main)
		if parts == nil {
			continue
		}
		e := exception{own.Medium, strings.Join(parts, ", ")}
		if routines[e] == nil {
			exceptions = append(exceptions, e)
		}
		routines[e] = append(routines[e], r.String())
	}
	for _, e := range exceptions {
		names := strings.Join(routines[e], ", ")
		if len(routines[e]) == int(collective.Routines)-1 {
			names = "all collectives"
		}
		lines = append(lines, fmt.Sprintf("for %s: %s", names, e.text))
	}
	return lines
}

// addNetwork describes a network that is apart from the main one.
func (r *remarks) addNetwork(n, main *network.Network) {
	looksAlike := n.String() == main.String()
	r.addIf(looksAlike, "a separate network")
	r.addIf(!looksAlike, "%v", n)
	r.addIf(looksAlike && (n.Speed != main.Speed || !slices.Equal(n.Curve, main.Curve)), "another link speed")
	r.addIf(!maps.Equal(n.Unusual, main.Unusual), "other speeds on some links")
	r.addIf(protocolOf(n) != protocolOf(main) && protocolOf(n) != "", "protocol %s", protocolOf(n))
	r.addIf(n.PacketSize != main.PacketSize, "packet-size %s", describeLimit(cmp.Or(n.PacketSize, units.Unlimited)))
	r.addIf(n.FlitSize != main.FlitSize, "flit-size %s", describeLimit(cmp.Or(n.FlitSize, n.PacketSize, units.Unlimited)))
	r.addIf(n.HeaderSize != main.HeaderSize, "header-size %v", n.HeaderSize)
	r.addIf(!reflect.DeepEqual(n.HeaderSpeed, main.HeaderSpeed), "%s", describeOptional("header-speed", n.HeaderSpeed))
	r.addIf(netrule.PortsEachWay(n) != netrule.PortsEachWay(main), "ports %d", netrule.PortsEachWay(n))
	r.addIf(n.MessageInterval != main.MessageInterval, "message-rate %s", describeMessageRate(n.MessageInterval))
	r.addIf(handshakeOf(n) != handshakeOf(main), "handshake %s", handshakeOf(n))
	r.addIf(!reflect.DeepEqual(n.Gap, main.Gap), "%s", describeOptional("gap", n.Gap))
	r.addIf(!reflect.DeepEqual(n.PackedGap, main.PackedGap), "%s", describeOptional("packed-gap", n.PackedGap))
	r.addIf(n.Burst != main.Burst, "burst %v", n.Burst)
	r.addIf(n.ChunkSize != main.ChunkSize, "chunk-size %v", cmp.Or(n.ChunkSize, netrule.DefaultChunkSize))
	r.addIf(n.Acknowledgements != main.Acknowledgements, "acknowledgements %s", Percent(n.Acknowledgements))
	r.addIf(n.Buffer != main.Buffer && n.Buffer > 0, "buffer %d", n.Buffer)
	r.addIf(n.Buffer != main.Buffer && n.Buffer == 0, "buffer unlimited")
	r.addIf(n.Arbitration != main.Arbitration, "arbitration %v", n.Arbitration)
}

// addCosts describes the options that make no network apart.
func (r *remarks) addCosts(c, main *placement.Channel) {
	r.addIf(c.Overhead != main.Overhead, "overhead %v", c.Overhead)
	r.addIf(c.EagerLimit != main.EagerLimit, "eager-limit %s", describeLimit(c.EagerLimit))
	r.addIf(c.SendBuffer != main.SendBuffer, "send-buffer %v", c.SendBuffer)
	r.addIf(c.HandshakeJitter != main.HandshakeJitter, "handshake-jitter %v", c.HandshakeJitter)
	r.addIf(c.Reducing != main.Reducing, "reduce-speed %v", c.Reducing)
	r.addIf(c.Packing != main.Packing, "pack-time %v", c.Packing)
	r.addIf(c.Network.Local != main.Network.Local || !slices.Equal(c.Network.LocalCurve, main.Network.LocalCurve), "another local speed")
}

func protocolOf(n *network.Network) string {
	if banyan, ok := n.Topology.(*network.Banyan); ok {
		return banyan.Protocol().String()
	}
	return ""
}

func handshakeOf(n *network.Network) string {
	switch {
	case n.HandshakeMessages:
		return "messages"
	case n.QueuedHandshake:
		return "queued"
	}
	return "free"
}

func describeLimit(size units.Bytes) string {
	if size == units.Unlimited {
		return "unlimited"
	}
	return size.String()
}

func describeMessageRate(interval units.Time) string {
	if interval == 0 {
		return "unlimited"
	}
	return fmt.Sprintf("%.4gM/s", 1e-6/interval.Seconds())
}

func describeOptional[T fmt.Stringer](option string, value *T) string {
	if value == nil {
		return "no " + option
	}
	return option + " " + (*value).String()
}
