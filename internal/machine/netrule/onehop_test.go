package netrule

import (
	"math/rand/v2"
	"testing"

	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

func TestCostOfOneHopIsTheNetworks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	anySize := func() units.Bytes { return units.Bytes(random.Int64N(1 << random.IntN(30))) }
	pair, err := network.Complete(2)
	if err != nil {
		t.Fatal(err)
	}
	for range 300 {
		n := &network.Network{
			Topology: pair, Speed: network.Speed{Startup: units.Microsecond, PerByte: 80},
			Switching: []network.Switching{network.StoreAndForward, network.StoreAndForward, network.CutThrough, network.Wormhole}[random.IntN(4)],
		}
		if random.IntN(3) == 0 {
			n.PacketSize = 1 + anySize()
		}
		sizes := []units.Bytes{0, units.Unlimited}
		if random.IntN(4) > 0 {
			point := network.Point{Size: anySize() % 3}
			for range 2 + random.IntN(12) {
				n.Curve, sizes = append(n.Curve, point), append(sizes, point.Size, point.Size+1, max(point.Size-1, 0))
				point = network.Point{Size: point.Size + 1 + anySize(), Time: point.Time + units.Time(random.Int64N(1e9))}
			}
		}
		for range 100 {
			sizes = append(sizes, anySize())
		}
		cost := CostOfOneHop(n)
		for _, size := range sizes {
			if want, _ := n.Time(0, 1, size); cost.For(size) != want {
				t.Fatalf("%v, curve %v: %d bytes take %d ps, want %d", n, n.Curve, size, cost.For(size), want)
			}
		}
	}
}
