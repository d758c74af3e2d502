package medium

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

func sortedLoads(m Medium[int]) []Load {
	return slices.SortedFunc(slices.Values(m.Loads()), func(a, b Load) int {
		return cmp.Or(cmp.Compare(a.Link.From, b.Link.From), cmp.Compare(a.Link.To, b.Link.To))
	})
}

func TestCrossbarAgreesWithInOrder(t *testing.T) {
	testenv.Property(t, 2000, func(r *rapid.T) {
		n := drawNetwork(r)
		n.Contention, n.PackedGap = network.SharedPorts, oneOf(r, nil, new(units.Time(100)))
		n.Speed.PerByte, n.MessageInterval = oneOf[network.PerByte](r, 10, 0.3, 82.203), oneOf[units.Time](r, 0, 2000)
		n.Curve = oneOf(r, nil, nil, network.Curve{{Size: 0, Time: 500}, {Size: 5000, Time: 600}, {Size: 6000, Time: 90_000}})
		sends := drawSends(r, n, oneOf(r, 4, 12, 120))
		fast, general := newCrossbar[int](n), newInOrder[int](n)
		if got, want := play(r, fast, sends), play(r, general, sends); !slices.Equal(got, want) {
			r.Fatalf("arrivals are %d, want %d\n%+v with gap %v\n%+v", got, want, *n, n.Gap, sends)
		}
		if got, want := sortedLoads(fast), sortedLoads(general); !slices.Equal(got, want) {
			r.Fatalf("loads are %v, want %v\n%+v with gap %v\n%+v", got, want, *n, n.Gap, sends)
		}
	})
}

func TestAConnectionSetAgreesWithAMap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for _, stride := range []int32{1, 3, 1024} {
		var set connectionSet[int]
		want := map[int32]*int{}
		for range 20_000 {
			receiver := stride * random.Int32N(300)
			switch got := set.find(receiver); {
			case got != want[receiver]:
				t.Fatalf("with a stride of %d, receiver %d has %p, want %p", stride, receiver, got, want[receiver])
			case got == nil:
				want[receiver] = new(int)
				set.add(receiver, want[receiver])
			default:
				delete(want, receiver)
				set.remove(receiver)
			}
		}
	}
}

// BenchmarkCrossbar times the same uneven traffic with and without it.
func BenchmarkCrossbar(b *testing.B) {
	const ranks = 256
	complete, _ := network.Complete(ranks)
	n := &network.Network{Topology: complete, Contention: network.SharedPorts, Sharing: network.InOrder, Speed: network.Speed{Startup: units.Microsecond, PerByte: 80}}
	random, sends := rand.New(rand.NewPCG(1, 2)), make([]send, 10_000)
	for i := range sends {
		from, size := random.Int32N(ranks), units.Bytes(1000+random.IntN(16_000))
		to := (from + 1 + random.Int32N(4)) % ranks
		sends[i] = send{units.Time(i) * 5 * units.Nanosecond, Transfer[int]{
			Message: i, Order: int64(i), From: network.Node(from), To: network.Node(to), Sender: from, Receiver: to, Bytes: size, Alone: n.Speed.For(size),
		}}
	}
	for name, m := range map[string]func() Planner[int]{
		"crossbar": func() Planner[int] { return newCrossbar[int](n) }, "general": func() Planner[int] { return newInOrder[int](n) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				play(b, m(), sends)
			}
		})
	}
}
