package medium

import (
	"github.com/puppet-sim/puppet/des/flow"
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// fair shares a bus, ports or links max-min fairly. A message of s bytes needs
// W = s·T1 of them at full rate, and arrives N − W after its last byte is served,
// so that alone it takes exactly N.
type fair[M any] struct {
	network   *network.Network
	system    flow.System[flowing[M]]
	resources map[network.Link]*flow.Resource[flowing[M]]

	sending map[network.Link]*direction[M] // only with a queued handshake

	route  []network.Node
	shared []*flow.Resource[flowing[M]]
}

type flowing[M any] struct {
	message M
	tail    units.Time   // N − W
	ends    network.Link // its first and last processor
}

// A direction is the traffic from one processor to another. Its bytes keep their
// order, so the go-ahead for a message the other way waits behind them.
type direction[M any] struct {
	flows    int
	opposing []Transfer[M] // that wait for their go-ahead
}

func newFair[M any](n *network.Network) *fair[M] {
	return &fair[M]{network: n, sending: map[network.Link]*direction[M]{}, resources: map[network.Link]*flow.Resource[flowing[M]]{}}
}

func (f *fair[M]) Carry(now units.Time, t *Transfer[M], arrivals []Arrival[M]) ([]Arrival[M], error) {
	return f.start(now, t, arrivals), nil
}

func (f *fair[M]) start(now units.Time, t *Transfer[M], arrivals []Arrival[M]) []Arrival[M] {
	if back := f.sending[network.Link{From: t.To, To: t.From}]; back != nil && t.Rendezvous {
		back.opposing = append(back.opposing, *t)
		return arrivals
	}
	f.shared = f.shared[:0]
	slowest := f.network.PerByte(network.Link{})
	if f.network.Contention == network.SharedLinks || len(f.network.Unusual) > 0 {
		slowest = f.walk(t.From, t.To)
	}
	serving := min(max(slowest.For(t.Bytes), t.Factor.Time(netrule.LeastWork(f.network))), t.Alone)
	if serving == 0 {
		return append(arrivals, Arrival[M]{t.Message, now.Plus(t.Alone)})
	}
	// A port or a bus is shared by time. Links may differ in speed, so they are
	// shared by bytes.
	work := flow.Work(serving)
	switch f.network.Contention {
	case network.SharedBus:
		f.use(bus, 1)
	case network.SharedPorts:
		out, in := t.ports(f.network)
		f.use(portOutOf(out), 1)
		f.use(portInto(in), 1)
	default:
		work /= flow.Work(slowest)
	}
	ends := network.Link{From: t.From, To: t.To}
	f.system.Start(now, work, f.shared, flowing[M]{t.Message, t.Alone - serving, ends})
	if f.network.QueuedHandshake && !f.network.HandshakeMessages {
		if f.sending[ends] == nil {
			f.sending[ends] = new(direction[M])
		}
		f.sending[ends].flows++
	}
	return arrivals
}

// walk returns the time a byte of a route's slowest link, and uses the links if
// they are what is shared.
func (f *fair[M]) walk(from, to network.Node) (slowest network.PerByte) {
	f.route = f.network.Topology.AppendRoute(f.route[:0], from, to)
	for _, next := range f.route {
		link := network.Link{From: from, To: next}
		perByte := f.network.PerByte(link)
		if perByte > 0 && f.network.Contention == network.SharedLinks {
			f.use(link, flow.Rate(1/perByte))
		}
		slowest, from = max(slowest, perByte), next
	}
	return slowest
}

func (f *fair[M]) use(link network.Link, capacity flow.Rate) {
	resource := f.resources[link]
	if resource == nil {
		resource = flow.NewResource[flowing[M]](capacity)
		f.resources[link] = resource
	}
	f.shared = append(f.shared, resource)
}

func (f *fair[M]) Next() (units.Time, bool) { return f.system.Next() }

func (f *fair[M]) Advance(now units.Time, arrivals []Arrival[M]) ([]Arrival[M], error) {
	for done, ok := f.system.Finish(now); ok; done, ok = f.system.Finish(now) {
		arrivals = append(arrivals, Arrival[M]{done.message, now.Plus(done.tail)})
		d := f.sending[done.ends]
		if d == nil {
			continue
		}
		d.flows--
		if d.flows == 0 {
			delete(f.sending, done.ends)
			for i := range d.opposing {
				arrivals = f.start(now, &d.opposing[i], arrivals)
			}
		}
	}
	return arrivals, nil
}

func (f *fair[M]) Loads() []Load {
	loads := make([]Load, 0, len(f.resources))
	for link, resource := range f.resources {
		if busy := resource.Busy(); busy > 0 {
			loads = append(loads, Load{link, busy})
		}
	}
	return loads
}
