package network

import (
	"slices"
	"strings"
	"testing"
)

func must(t Topology, err error) Topology {
	if err != nil {
		panic(err)
	}
	return t
}

// shortest is the distance from a node to each other, by the links alone.
func shortest(t Topology, nodes int, from Node) map[Node]int {
	distance := map[Node]int{from: 0}
	for queue := []Node{from}; len(queue) > 0; queue = queue[1:] {
		for next := range Node(nodes) {
			if _, seen := distance[next]; !seen && t.HasLink(Link{queue[0], next}) {
				distance[next] = distance[queue[0]] + 1
				queue = append(queue, next)
			}
		}
	}
	return distance
}

func TestRoutesFollowLinksAndAreShortest(t *testing.T) {
	for _, c := range []struct {
		topology                 Topology
		processors, nodes, links int // counted by hand; links are one-way
		detours                  bool
	}{
		{must(Complete(5)), 5, 5, 20, false},
		{must(Ring(6)), 6, 6, 12, false},
		{must(Ring(2)), 2, 2, 2, false},
		{must(Hypercube(4)), 16, 16, 64, false},
		{must(Mesh(3, 1, 4)), 12, 12, 34, false},
		{must(Torus(3, 4, 2)), 24, 24, 120, false},
		{must(Tree(3, 2)), 13, 13, 24, false},
		{must(Tree(1, 3)), 4, 4, 6, false},
		{must(FatTree(4, 1, 1)), 4, 5, 8, false},
		{must(FatTree(2, 3, 1)), 8, 20, 48, false},
		{must(FatTree(4, 3, 2)), 64, 96, 256, false},
		{must(Dragonfly(1, 1, 2)), 3, 6, 12, false},
		{must(Dragonfly(2, 3, 2)), 42, 63, 168, true},
		{must(ReadGraph(strings.NewReader("0: 1\n1: 2-3 # two\n\n2 : 0\n3:4\n4: 0\n3: 1"), "g")), 5, 5, 7, false},
	} {
		t.Run(c.topology.String(), func(t *testing.T) {
			net, links, diameter := c.topology, 0, 0
			for from := Node(-1); from < Node(c.nodes+2); from++ {
				for to := Node(-1); to < Node(c.nodes+2); to++ {
					if net.HasLink(Link{from, to}) {
						links++
					}
				}
			}
			if net.Processors() != c.processors || links != c.links {
				t.Errorf("%d processors and %d links, want %d and %d", net.Processors(), links, c.processors, c.links)
			}
			for from := range Node(c.processors) {
				best := shortest(net, c.nodes, from)
				for to := range Node(c.processors) {
					if to == from {
						continue
					}
					route := net.AppendRoute([]Node{from}, from, to)
					hops := len(route) - 1
					if route[hops] != to || hops != net.Distance(from, to) || hops != best[to] && !c.detours {
						t.Fatalf("route %v to %d: distance %d, shortest %d", route, to, net.Distance(from, to), best[to])
					}
					for i := range hops {
						if !net.HasLink(Link{route[i], route[i+1]}) {
							t.Fatalf("route %v leaves the links", route)
						}
					}
					diameter = max(diameter, hops)
				}
			}
			if _, isCustom := net.(*graph); isCustom {
				diameter = NoRoute // it is never searched for
			}
			if got := net.Diameter(); got != diameter {
				t.Errorf("diameter %d, want %d", got, diameter)
			}
		})
	}
}

func TestDocumentedRoutes(t *testing.T) {
	for _, c := range []struct {
		topology Topology
		want     []Node
	}{
		{must(Mesh(2, 3)), []Node{0, 1, 2, 5}},
		{must(Ring(4)), []Node{3, 0, 1}},
		{must(Hypercube(3)), []Node{0, 1, 5}},
		{must(FatTree(2, 2, 1)), []Node{0, 4, 7, 5, 3}},
		{must(Dragonfly(1, 2, 1)), []Node{0, 6, 7, 10, 11, 5}},
	} {
		from, to := c.want[0], c.want[len(c.want)-1]
		if got := c.topology.AppendRoute([]Node{from}, from, to); !slices.Equal(got, c.want) {
			t.Errorf("%v: route %v, want %v", c.topology, got, c.want)
		}
	}
}

func TestAFullFatTreeCarriesAnyShiftWithoutSharing(t *testing.T) {
	net := must(FatTree(4, 3, 1))
	for shift := Node(1); shift < 64; shift++ {
		used := map[Link]bool{}
		for from := range Node(64) {
			route := net.AppendRoute([]Node{from}, from, (from+shift)%64)
			for i := range route[1:] {
				link := Link{route[i], route[i+1]}
				if used[link] {
					t.Fatalf("shift %d uses link %v twice", shift, link)
				}
				used[link] = true
			}
		}
	}
}

func TestALargeDragonflyNeedsNoTable(t *testing.T) {
	var net Topology
	allocations := testing.AllocsPerRun(1, func() {
		net = must(Dragonfly(13, 26, 13))
		net.Distance(0, 100_000)
	})
	if net.Processors() != 114_582 || allocations > 2 {
		t.Errorf("%d processors took %g allocations", net.Processors(), allocations)
	}
}

func errorOf(_ Topology, err error) error { return err }

func TestBadTopologies(t *testing.T) {
	graph := func(text string) error { return errorOf(ReadGraph(strings.NewReader(text), "g")) }
	for _, c := range []struct {
		err  error
		want string
	}{
		{errorOf(Complete(0)), "no processors"},
		{errorOf(Hypercube(25)), "limit of 16777216"},
		{errorOf(Torus(1<<24, 1<<24, 1<<24)), "limit"},
		{errorOf(Mesh()), "length of each side"},
		{errorOf(Tree(2, 24)), "limit"},
		{errorOf(FatTree(16, 7, 1)), "limit"},
		{errorOf(FatTree(16, 2, 3)), "must divide"},
		{errorOf(Dragonfly(100, 100, 100)), "limit"},
		{graph(""), "g: the graph is empty"},
		{graph("0: 1\n1 0"), "g:2: a line is a processor, a colon"},
		{graph("0: 1,2"), "g:1: processor \"1,2\" has a comma"},
		{graph("0: 99999999"), "limit"},
	} {
		if c.err == nil || !strings.Contains(c.err.Error(), c.want) {
			t.Errorf("got %v, want %s", c.err, c.want)
		}
	}
}

func FuzzReadGraph(f *testing.F) {
	f.Add("0: 1\n1: 2-3 # two\n3:0\n")
	f.Fuzz(func(t *testing.T, text string) {
		g, err := ReadGraph(strings.NewReader(text), "g")
		if err != nil || g.Processors() < 2 || g.Processors() > 1000 {
			return
		}
		if d, route := g.Distance(0, 1), g.AppendRoute(nil, 0, 1); max(d, 0) != len(route) {
			t.Errorf("distance %d, route %v", d, route)
		}
	})
}
