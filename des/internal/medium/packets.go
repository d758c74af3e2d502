package medium

import (
	"context"
	"fmt"

	"github.com/puppet-sim/puppet/des/lockstep"
	"github.com/puppet-sim/puppet/des/packet"
	"github.com/puppet-sim/puppet/internal/machine/banyan"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// mostPackets in one message would already take hours to simulate.
const mostPackets = 1 << 32

// packets is the medium of contention packets. The network's clock runs only
// while it has a message: one that finds it idle starts a cycle at once, and so
// takes exactly N, and one that finds it busy waits for the next cycle.
type packets[M any] struct {
	ctx     context.Context
	network *network.Network
	courier *packet.Courier
	source  func(processor int) int
	cycle   units.Time
	began   units.Time // the cycle in progress

	sent     int64
	underWay map[int64]Arrival[M] // by tag, each as it would be with nothing in its way
	waiting  []packet.Message     // for the next cycle
	route    []network.Node
	busy     map[network.Link]units.Time
}

func newPackets[M any](ctx context.Context, n *network.Network) *packets[M] {
	return &packets[M]{ctx: ctx, network: n, cycle: n.Cycle(), underWay: map[int64]Arrival[M]{}, busy: map[network.Link]units.Time{}}
}

// open builds the network's switches, which can be large, for its first message.
func (p *packets[M]) open() (err error) {
	options := packet.Options{Buffer: p.network.Buffer, Arbitration: p.network.Arbitration, Engine: lockstep.Options{Workers: 1}}
	p.source = func(processor int) int { return processor }
	var switches *packet.Network
	switch t := p.network.Topology.(type) {
	case *network.Banyan:
		if t.Protocol() == network.DES {
			wiring, _ := banyan.New(banyan.Shape(t.Shape())) // the topology has checked its shape
			p.source = wiring.SourceOf
		}
		switches, err = packet.NewBanyan(t, options)
	case network.Direct:
		switches, err = packet.NewDirect(t, options)
	default:
		err = fmt.Errorf("there is no packet model of network %v", t)
	}
	if err == nil {
		p.courier = packet.NewCourier(switches)
	}
	return err
}

func (p *packets[M]) Carry(now units.Time, t *Transfer[M], arrivals []Arrival[M]) ([]Arrival[M], error) {
	count := p.network.Packets(t.Bytes)
	switch {
	case p.cycle == 0:
		return append(arrivals, Arrival[M]{t.Message, now}), nil
	case count > mostPackets:
		return arrivals, fmt.Errorf("rank %d sends %v to rank %d, which is past the limit of %d packets a message; raise the 'packet-size' or use 'contention links'",
			t.Sender, t.Bytes, t.Receiver, int64(mostPackets))
	case p.courier == nil:
		if err := p.open(); err != nil {
			return arrivals, fmt.Errorf("contention packets: %w", err)
		}
	}
	if len(p.underWay) == 0 {
		p.began = now
	}
	p.sent++
	p.underWay[p.sent] = Arrival[M]{t.Message, now.Plus(t.Alone)}
	p.waiting = append(p.waiting, packet.Message{From: p.source(int(t.From)), To: int(t.To), Packets: count, Tag: p.sent})
	p.route = p.network.Topology.AppendRoute(p.route[:0], t.From, t.To)
	from := t.From
	for _, next := range p.route {
		link := network.Link{From: from, To: next}
		p.busy[link], from = p.busy[link].Plus(p.cycle.Times(count)), next
	}
	if now == p.began {
		return arrivals, p.admit()
	}
	return arrivals, nil
}

// admit hands the waiting messages to the network, as a cycle begins.
func (p *packets[M]) admit() error {
	for _, m := range p.waiting {
		if err := p.courier.Send(m); err != nil {
			return err
		}
	}
	p.waiting = p.waiting[:0]
	return nil
}

func (p *packets[M]) Next() (units.Time, bool) { return p.began.Plus(p.cycle), len(p.underWay) > 0 }

func (p *packets[M]) Advance(now units.Time, arrivals []Arrival[M]) ([]Arrival[M], error) {
	tags, err := p.courier.Step(p.ctx)
	if err != nil {
		return arrivals, err
	}
	p.began = now
	for _, tag := range tags {
		alone := p.underWay[tag]
		delete(p.underWay, tag)
		// Only SEHD can be early, by the cycle that a packet saves where it turns.
		arrivals = append(arrivals, Arrival[M]{alone.Message, max(now, alone.At)})
	}
	return arrivals, p.admit()
}

func (p *packets[M]) Loads() []Load {
	loads := make([]Load, 0, len(p.busy))
	for link, busy := range p.busy {
		loads = append(loads, Load{link, busy})
	}
	return loads
}
