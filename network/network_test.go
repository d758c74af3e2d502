package network

import (
	"fmt"
	"testing"
)

const us, ns Time = 1e6, 1e3

func TestTimeByHand(t *testing.T) {
	link := Speed{10 * us, 1000} // a nanosecond a byte
	slowMiddle := map[Link]Speed{{1, 2}: {20 * us, 4000}}
	curve := Curve{{100, 2 * us}, {1100, 3 * us}, {2100, 7 * us}}
	for name, c := range map[string]struct {
		network Network
		size    Bytes
		want    Time
	}{
		"packet":             {Network{Speed: link}, 4000, 3 * 14 * us},
		"packets":            {Network{Speed: link, PacketSize: 1500}, 4000, 3 * 34 * us},
		"full packets":       {Network{Speed: link, PacketSize: 1000}, 4000, 3 * 44 * us},
		"empty":              {Network{Speed: link, PacketSize: 1500}, 0, 30 * us},
		"circuit":            {Network{Speed: link, Switching: Circuit, HeaderSize: 100}, 4000, 3*10100*ns + 14*us},
		"header speed":       {Network{Speed: link, Switching: CutThrough, HeaderSpeed: &Speed{Startup: 100 * ns}}, 4000, 300*ns + 14*us},
		"wormhole":           {Network{Speed: link, Switching: Wormhole, FlitSize: 1000}, 4001, (2 + 5) * 11 * us},
		"empty worm":         {Network{Speed: link, Switching: Wormhole, PacketSize: 1000}, 0, 3 * 11 * us},
		"before a curve":     {Network{Curve: curve}, 0, 3 * 2 * us},
		"on a curve":         {Network{Curve: curve}, 1600, 3 * 5 * us},
		"after a curve":      {Network{Curve: curve}, 3100, 3 * 11 * us},
		"a slow link":        {Network{Speed: link, Unusual: slowMiddle}, 4000, (14 + 36 + 14) * us},
		"a slow cut-through": {Network{Speed: link, Unusual: slowMiddle, Switching: CutThrough}, 4000, (40 + 36) * us},
		"a slow wormhole":    {Network{Speed: link, Unusual: slowMiddle, Switching: Wormhole, FlitSize: 1000}, 4000, (11 + 24 + 11 + 3*24) * us},
	} {
		c.network.Topology = must(Mesh(4))
		if got, ok := c.network.Time(0, 3, c.size); got != c.want || !ok {
			t.Errorf("%s: got %v, want %v", name, got, c.want)
		}
		if got, ok := c.network.Longest(c.size); ok != (c.network.Unusual == nil) || ok && got != c.want {
			t.Errorf("%s: the longest is %v, %v", name, got, ok)
		}
	}
}

func ExampleNetwork_Time() {
	cube, _ := Hypercube(3)
	net := Network{Topology: cube, Speed: Speed{Startup: 10 * Microsecond, PerByte: PerByte(Nanosecond)}}
	fmt.Println(&net)
	fmt.Println(net.Time(0, 7, 4000))
	// Output:
	// hypercube 3, links of 10.00 µs + 1 GB/s, switching packet, contention none
	// 42.00 µs true
}
