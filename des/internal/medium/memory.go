package medium

import (
	"github.com/puppet-sim/puppet/des/internal/multitask"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// memory carries the messages within processors, by the rules in docs/nodes.md. A
// processor's copies share its bandwidth equally, and a rank receives one at a time.
type memory[M any] struct {
	plan[M]
	perByte  units.PerByte
	sharing  *multitask.Processors[copying[M]]
	busy     []units.Time // by processor
	free     []units.Time // by rank: when it has copied all that it has been sent
	finished []copying[M]
}

type copying[M any] struct {
	message  M
	earliest units.Time // that its receiver allows
	tail     units.Time // from being served to arriving
}

// NewMemory returns the medium for transfers that stay within a processor.
func NewMemory[M any](perByte units.PerByte, processors, ranks int) Medium[M] {
	return &memory[M]{
		perByte: perByte, sharing: multitask.New[copying[M]](processors, 1),
		busy: make([]units.Time, processors), free: make([]units.Time, ranks),
	}
}

func (m *memory[M]) Carry(at units.Time, t *Transfer[M], arrivals []Arrival[M]) ([]Arrival[M], error) {
	m.add(at, t)
	return arrivals, nil
}

func (m *memory[M]) Start(now units.Time, arrivals []Arrival[M]) []Arrival[M] {
	for _, t := range m.takeFirst() {
		arrivals = m.start(now, t, arrivals)
	}
	return arrivals
}

func (m *memory[M]) start(now units.Time, t *Transfer[M], arrivals []Arrival[M]) []Arrival[M] {
	latency, work := min(t.Latency, t.Alone), min(m.perByte.For(t.Bytes), t.Alone)
	copied := max(now, m.free[t.Receiver]).Plus(t.Alone - latency)
	m.free[t.Receiver] = copied
	if work == 0 {
		return append(arrivals, Arrival[M]{t.Message, copied.Plus(latency)})
	}
	m.busy[t.From] = m.busy[t.From].Plus(work)
	m.sharing.Start(now, int(t.From), copying[M]{t.Message, copied.Plus(latency), min(latency, t.Alone-work)}, work)
	return arrivals
}

func (m *memory[M]) Next() (units.Time, bool) { return m.sharing.Next() }

func (m *memory[M]) Advance(now units.Time, arrivals []Arrival[M]) ([]Arrival[M], error) {
	m.finished = m.sharing.Advance(now, m.finished[:0])
	for _, c := range m.finished {
		arrivals = append(arrivals, Arrival[M]{c.message, max(c.earliest, now.Plus(c.tail))})
	}
	return arrivals, nil
}

// Loads gives a processor's memory as a link from it to itself.
func (m *memory[M]) Loads() (loads []Load) {
	for processor, busy := range m.busy {
		if n := network.Node(processor); busy > 0 {
			loads = append(loads, Load{network.Link{From: n, To: n}, busy})
		}
	}
	return loads
}
