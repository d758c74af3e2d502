package medium

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"testing"

	"pgregory.net/rapid"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// A send is a transfer and its time. Its message is its place in the list.
type send struct {
	at units.Time
	Transfer[int]
}

// play returns when each message arrives.
func play(t interface{ Fatal(...any) }, m Planner[int], sends []send) []units.Time {
	var arrivals []Arrival[int]
	var err error
	// A send is planned only when it or a later one of the list is due, so records are reused.
	due := make([]units.Time, len(sends)+1)
	due[len(sends)] = units.Never
	for i, s := range slices.Backward(sends) {
		due[i] = min(s.at, due[i+1])
	}
	for planned := 0; err == nil; {
		event, hasEvent := m.Next()
		switch start, hasStart := m.NextStart(); {
		case planned < len(sends) && (!hasEvent || due[planned] <= event) && (!hasStart || due[planned] <= start):
			arrivals, err = m.Carry(sends[planned].at, &sends[planned].Transfer, arrivals)
			planned++
		case hasStart && (!hasEvent || start < event):
			arrivals = m.Start(start, arrivals)
		case hasEvent:
			arrivals, err = m.Advance(event, arrivals)
		default:
			times := slices.Repeat([]units.Time{-1}, len(sends))
			for _, a := range arrivals {
				times[a.Message] = a.At
			}
			return times
		}
	}
	t.Fatal(err)
	return nil
}

func oneOf[T any](t *rapid.T, choices ...T) T { return rapid.SampledFrom(choices).Draw(t, "choice") }

// Times a byte are whole picoseconds, so that the reference need not round.
func drawNetwork(t *rapid.T) *network.Network {
	ring, _ := network.Torus(7)
	complete, _ := network.Complete(7)
	return &network.Network{
		Topology: oneOf(t, ring, complete), Switching: oneOf(t, network.StoreAndForward, network.CutThrough),
		Contention: oneOf(t, network.SharedBus, network.SharedPorts, network.SharedPorts, network.SharedLinks, network.SharedLinks),
		Speed:      network.Speed{Startup: oneOf[units.Time](t, 0, 3000), PerByte: 10},
		Sharing:    network.InOrder, ChunkSize: oneOf[units.Bytes](t, 100, 256), Burst: oneOf[units.Bytes](t, 0, 0, 50, 700),
		Gap:              oneOf(t, nil, &network.Speed{Startup: 400, PerByte: 10}, &network.Speed{Startup: 5000, PerByte: 20}, &network.Speed{}),
		Acknowledgements: oneOf(t, 0, 0, 0.1),
	}
}

func drawSends(t *rapid.T, n *network.Network, most int) []send {
	sends := make([]send, rapid.IntRange(1, most).Draw(t, "messages"))
	var now units.Time
	for i := range sends {
		now += oneOf[units.Time](t, 0, 0, 1, 1000, 7300, 40_000)
		from := rapid.IntRange(0, 3).Draw(t, "from")
		to := (from + rapid.IntRange(1, 6).Draw(t, "step")) % 7
		s := send{now, Transfer[int]{
			Message: i, Order: int64(i), From: network.Node(from), To: network.Node(to), Sender: int32(2*from) + oneOf[int32](t, 0, 0, 1), Receiver: int32(2 * to),
			Bytes: oneOf[units.Bytes](t, 0, 1, 100, 101, 950, 4000, 20_000),
		}}
		s.Alone, _ = n.Time(s.From, s.To, s.Bytes)
		sends[i] = s
	}
	return sends
}

// A reference follows the rules as written, chunk by chunk, with lists and maps.
type reference struct {
	*network.Network
	gap      network.Speed
	burst    units.Time
	now      units.Time
	free     map[network.Link]units.Time
	turns    map[network.Link][]rankPair
	serving  map[network.Link]bool
	waiting  map[rankPair][]*piece
	inTurn   map[rankPair]bool
	inPorts  []*piece
	arrivals []units.Time
}

type piece struct {
	send
	route        []network.Link
	work, leaves units.Time
	isLast       bool
	hop          int
}

func (p *piece) pair() rankPair { return rankPair{p.Sender, p.Receiver} }

func referenceArrivals(n *network.Network, sends []send) []units.Time {
	r := &reference{
		Network: n, gap: *cmp.Or(n.Gap, &network.Speed{PerByte: n.Speed.PerByte}), arrivals: make([]units.Time, len(sends)),
		free: map[network.Link]units.Time{}, turns: map[network.Link][]rankPair{}, serving: map[network.Link]bool{},
		waiting: map[rankPair][]*piece{}, inTurn: map[rankPair]bool{},
	}
	r.burst = r.gap.PerByte.For(n.Burst)
	sends = slices.Clone(sends)
	slices.SortStableFunc(sends, func(a, b send) int { return cmp.Or(cmp.Compare(a.at, b.at), cmp.Compare(a.Sender, b.Sender)) })
	for len(sends)+len(r.inPorts) > 0 {
		slices.SortStableFunc(r.inPorts, func(a, b *piece) int {
			return cmp.Or(cmp.Compare(a.leaves, b.leaves), cmp.Compare(a.Sender, b.Sender), cmp.Compare(a.Receiver, b.Receiver), b.hop-a.hop)
		})
		if len(r.inPorts) > 0 && (len(sends) == 0 || r.inPorts[0].leaves <= sends[0].at) {
			p := r.inPorts[0]
			r.now, r.inPorts = p.leaves, r.inPorts[1:]
			r.leave(p)
			continue
		}
		var firsts []network.Link
		for r.now = sends[0].at; len(sends) > 0 && sends[0].at == r.now; sends = sends[1:] {
			firsts = append(firsts, r.cut(sends[0]))
		}
		for _, first := range firsts {
			r.takeTurn(first)
		}
	}
	return r.arrivals
}

func (r *reference) route(s send) (links []network.Link) {
	switch r.Contention {
	case network.SharedBus:
		return []network.Link{bus}
	case network.SharedPorts:
		return []network.Link{portOutOf(s.From), portInto(s.To)}
	}
	from := s.From
	for _, to := range r.Topology.AppendRoute(nil, s.From, s.To) {
		links, from = append(links, network.Link{From: from, To: to}), to
	}
	return links
}

func (r *reference) cut(s send) (first network.Link) {
	route, pair := r.route(s), rankPair{s.Sender, s.Receiver}
	startup := r.gap.Startup
	if r.PackedGap != nil && len(r.waiting[pair]) > 0 {
		startup = *r.PackedGap
	}
	for left, extra := s.Bytes, startup; ; left, extra = left-r.ChunkSize, 0 {
		p := &piece{send: s, route: route, work: extra + r.gap.PerByte.For(min(left, r.ChunkSize)), isLast: left <= r.ChunkSize}
		r.waiting[pair] = append(r.waiting[pair], p)
		if p.isLast {
			break
		}
	}
	if !r.inTurn[pair] {
		r.inTurn[pair], r.turns[route[0]] = true, append(r.turns[route[0]], pair)
	}
	return route[0]
}

func (r *reference) takeTurn(first network.Link) {
	if r.serving[first] || len(r.turns[first]) == 0 {
		return
	}
	pair := r.turns[first][0]
	p := r.waiting[pair][0]
	r.serving[first], r.turns[first], r.waiting[pair] = true, r.turns[first][1:], r.waiting[pair][1:]
	r.reach(p, r.burst)
}

func (r *reference) charge(link network.Link, credit, work units.Time) {
	free, used := r.free[link]
	if !used {
		free = math.MinInt64
	}
	r.free[link] = max(free, r.now-credit) + work
}

func (r *reference) reach(p *piece, credit units.Time) {
	link := p.route[p.hop]
	r.charge(link, credit, p.work)
	if r.Acknowledgements > 0 && link != bus {
		r.charge(network.Link{From: link.To, To: link.From}, r.burst, p.work/10)
	}
	p.leaves = max(r.now, r.free[link])
	if p.leaves > r.now {
		r.inPorts = append(r.inPorts, p)
	} else {
		r.leave(p)
	}
}

func (r *reference) leave(p *piece) {
	first, wasFirst := p.route[0], p.hop == 0
	if wasFirst {
		r.serving[first], r.inTurn[p.pair()] = false, len(r.waiting[p.pair()]) > 0
		if r.inTurn[p.pair()] {
			r.turns[first] = append(r.turns[first], p.pair())
		}
	}
	switch {
	case p.hop+1 < len(p.route):
		p.hop++
		r.reach(p, max(p.work, r.burst))
	case p.isLast:
		r.arrivals[p.Message] = r.now + max(0, p.Alone-max(0, r.gap.For(p.Bytes)-r.burst))
	}
	if wasFirst {
		r.takeTurn(first)
	}
}

func TestInOrderAgreesWithALiteralReference(t *testing.T) {
	testenv.Property(t, 3000, func(r *rapid.T) {
		n := drawNetwork(r)
		n.PackedGap = oneOf(r, nil, new(units.Time(100)))
		sends := drawSends(r, n, 12)
		if got, want := play(r, newInOrder[int](n), sends), referenceArrivals(n, sends); !slices.Equal(got, want) {
			r.Fatalf("arrivals are %d, want %d\n%+v with gap %v\n%+v", got, want, *n, n.Gap, sends)
		}
	})
}

func TestAMessageAloneTakesItsOwnTime(t *testing.T) {
	testenv.Property(t, 1000, func(r *rapid.T) {
		n := drawNetwork(r)
		n.Speed.PerByte, n.Gap = oneOf[network.PerByte](r, 0, 0.3, 82.203), nil
		switch oneOf(r, "line", "curve", "unusual", "gap") {
		case "curve":
			n.Curve = network.Curve{{Size: 0, Time: 500}, {Size: 5000, Time: 600}, {Size: 6000, Time: 90_000}}
		case "unusual":
			n.Unusual = map[network.Link]network.Speed{{From: 1, To: 2}: {Startup: 9, PerByte: 700}, {From: 2, To: 3}: {Startup: 9, PerByte: 1}}
		case "gap":
			n.Gap = &network.Speed{Startup: n.Speed.Startup, PerByte: n.Speed.PerByte / 2}
		}
		sends := drawSends(r, n, 1)
		// Each chunk's work is rounded to a picosecond.
		if got, want := play(r, newInOrder[int](n), sends)[0]-sends[0].at, sends[0].Alone; got < want || got > want+units.Time(sends[0].Bytes/n.ChunkSize) {
			r.Fatalf("it takes %d, want %d\n%+v\n%+v", got, want, *n, sends)
		}
	})
}

// The messages that start after any time, and share a port, cannot all arrive
// before that port has had the time for them.
func TestNoPortCarriesMoreThanItsRateAllows(t *testing.T) {
	testenv.Property(t, 1000, func(r *rapid.T) {
		n := drawNetwork(r)
		sends := drawSends(r, n, 30)
		arrivals, rules := play(r, newInOrder[int](n), sends), reference{Network: n, gap: *cmp.Or(n.Gap, &network.Speed{PerByte: n.Speed.PerByte})}
		work, end := map[network.Link]units.Time{}, map[network.Link]units.Time{}
		for i, s := range slices.Backward(sends) {
			for _, link := range rules.route(s) {
				work[link], end[link] = work[link]+rules.gap.For(s.Bytes), max(end[link], arrivals[i])
				if allowed := end[link] - s.at + rules.gap.PerByte.For(n.Burst); work[link] > allowed {
					r.Fatalf("%v does %d of work in %d\n%+v\n%+v", link, work[link], allowed, *n, sends)
				}
			}
		}
	})
}

func BenchmarkLongMessage(b *testing.B) {
	ring, _ := network.Torus(7)
	for _, contention := range []network.Contention{network.SharedPorts, network.SharedLinks} {
		n := &network.Network{Topology: ring, Contention: contention, Sharing: network.InOrder, Speed: network.Speed{Startup: units.Microsecond, PerByte: 80}}
		for _, size := range []units.Bytes{1e6, 1e9} {
			alone, _ := n.Time(0, 3, size)
			b.Run(fmt.Sprintf("%v/bytes=%d", contention, size), func(b *testing.B) {
				for b.Loop() {
					play(b, newInOrder[int](n), []send{{0, Transfer[int]{From: 0, To: 3, Receiver: 3, Bytes: size, Alone: alone}}})
				}
			})
		}
	}
}
