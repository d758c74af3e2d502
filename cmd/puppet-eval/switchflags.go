package main

import (
	"cmp"
	"fmt"
	"strings"

	"github.com/puppet-sim/puppet/des/packet"
	"github.com/puppet-sim/puppet/internal/analysis/traffic"
	"github.com/puppet-sim/puppet/internal/base/enum"
	"github.com/puppet-sim/puppet/internal/machine/netspec"
	"github.com/puppet-sim/puppet/network"
)

type switchFlags struct {
	Buffer      string `group:"Switches" default:"${buffer}" help:"Packets that a queue holds, or unlimited."`
	Protocol    string `group:"Switches" default:"des" help:"For a banyan: des (double-ended simplex), sefd (single-ended full duplex) or sehd (single-ended half duplex)."`
	Arbitration string `group:"Switches" default:"random" help:"For a banyan: random, fixed or round-robin."`
	OnConflict  string `group:"Switches" default:"stall" help:"For a direct network or a butterfly: stall, deflect or drop."`
	Multicast   int    `group:"Switches" default:"1" help:"For the switch: the outputs that each packet is copied to."`
	Queue       string `group:"Switches" default:"heap" help:"For the switch, the priority queue in each buffer: one of ${queues}."`
}

func (f switchFlags) network(spec string) (n traffic.Network, o packet.Options, err error) {
	var faults [5]error
	var protocol network.Protocol
	protocol, faults[0] = netspec.ParseProtocol(f.Protocol)
	o.Arbitration, faults[1] = netspec.ParseArbitration(f.Arbitration)
	o.OnConflict, faults[2] = enum.Parser("way to lose a conflict", packet.Stall, packet.Deflect, packet.Drop)(f.OnConflict)
	o.Buffer, faults[3] = netspec.ParseBuffer(f.Buffer)
	n, faults[4] = traffic.ParseNetwork(spec, protocol)
	if o.Multicast, o.Queue = f.Multicast, strings.ToLower(f.Queue); f.Multicast < 1 {
		return n, o, fmt.Errorf("--multicast is %d; give 1 output or more", f.Multicast)
	}
	return n, o, cmp.Or(faults[:]...)
}

func (f switchFlags) describe(kind traffic.Kind) string {
	return strings.ToLower(map[traffic.Kind]string{
		traffic.Banyan: fmt.Sprintf("protocol %s, arbitration %s", f.Protocol, f.Arbitration),
		traffic.Direct: "on conflict " + f.OnConflict,
		traffic.Switch: fmt.Sprintf("multicast %d, queue %s", f.Multicast, f.Queue),
	}[kind] + ", buffer " + f.Buffer)
}
