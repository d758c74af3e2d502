package packet

import (
	"fmt"
	"math"
	"slices"

	"golang.org/x/sys/cpu"

	"github.com/puppet-sim/puppet/des/lockstep"
	"github.com/puppet-sim/puppet/network"
)

const (
	maxLinks = 1 << 29
	// sourcesPerEdge keeps the claims that an edge sorts within a core's cache.
	sourcesPerEdge = 1 << 14
)

// NewDirect returns the conflict-sorting model of Grammatikakis and Liesche,
// "Priority Queues and Sorting Methods for Parallel Simulation". A cycle costs
// time for the packets that there are, however large the network.
//
// In each cycle every packet claims a link. The claims alone are sorted, the
// longest delayed wins each link, a bit vector marks the winners, and the packets
// are updated where they lie. A lone packet takes a cycle a link.
func NewDirect(t network.Direct, o Options) (*Network, error) {
	return newDirect(&directModel{router: t, nodes: t.Processors()}, t.Processors(), o)
}

// A router is the part of a [network.Direct] that a butterfly has too.
type router interface {
	fmt.Stringer
	Distance(from, to network.Node) int
	Ports() int
	Port(from, to network.Node) int
	Neighbour(from network.Node, port int) (network.Node, bool)
}

// In a directModel an edge keeps its sources' packets wherever they travel, and
// judges the claims on the links of a range of nodes.
type directModel struct {
	router
	nodes       int
	doubleEnded bool // a source is not the sink of the same number
	onConflict  Conflict
	buffer      int

	ports                        uint32
	sourcesPerEdge, nodesPerEdge uint32
	underWay                     []int32 // by the first link; nil if the buffer has no limit
	shares                       []*directShare
}

type directShare struct {
	packets []traveller
	winners bitVector
	sorter  sorter
	losers  []claim // at the node in hand
	taken   []bool  // likewise, by port
	_       cpu.CacheLinePad
}

// A traveller is a packet in a direct network.
type traveller struct {
	tag            int64
	source, at, to network.Node
	delay          uint32
	port           int32 // that it takes next
	firstLink      uint32
}

// home is the port of a packet that is addressed to its own processor.
const home = -1

func newDirect(m *directModel, sources int, o Options) (*Network, error) {
	if err := o.check(); err != nil {
		return nil, err
	}
	ports := max(1, m.Ports())
	if links := int64(m.nodes) * int64(ports); links > maxLinks {
		return nil, fmt.Errorf("%v is too large to simulate packet by packet: it has %d links and the limit is %d", m.router, links, maxLinks)
	}
	m.ports, m.onConflict, m.buffer = uint32(ports), o.OnConflict, min(o.Buffer, maxInFlight)
	if m.buffer > 0 {
		m.underWay = make([]int32, sources*ports)
	}
	workers := o.workers()
	n := newNetwork(m, sources, sources, workers*max(1, min(sources/sourcesPerEdge, maxEdges)/workers))
	m.sourcesPerEdge, m.nodesPerEdge = uint32(n.perEdge), uint32((m.nodes+len(n.edges)-1)/len(n.edges))
	for range n.edges {
		m.shares = append(m.shares, &directShare{taken: make([]bool, ports, ports+64)})
	}
	return start(n, o.Engine, m.claim, m.judge, m.move), nil
}

func (m *directModel) firstPort(from, to network.Node) int32 {
	if from == to && !m.doubleEnded {
		return home
	}
	return int32(m.Port(from, to))
}

// lane returns the first link of a route.
func (m *directModel) lane(from, to int) int {
	return from*int(m.ports) + int(max(0, m.firstPort(network.Node(from), network.Node(to))))
}

// offer takes a packet unless too many that left by the same link are still
// under way. Without that, a busy link would draw in every packet bound for it.
func (m *directModel) offer(e *Edge, p Packet) bool {
	from, to := network.Node(p.From), network.Node(p.To)
	port := m.firstPort(from, to)
	link := uint32(from)*m.ports + uint32(max(0, port))
	if m.underWay != nil {
		if count := int(m.underWay[link]); count >= m.buffer && (port == home || count >= m.buffer+m.Distance(from, to)) {
			return false
		}
		m.underWay[link]++
	}
	share := m.shares[e.index]
	share.packets = append(share.packets, traveller{tag: p.Tag, source: from, at: from, to: to, port: port, firstLink: link})
	e.counts.Accepted++
	return true
}

// claim mails each packet's claim to the edge that judges its link, which is
// the first step of the sort.
func (m *directModel) claim(e *Edge, turn *lockstep.Turn[claim]) {
	packets := m.shares[e.index].packets
	for i := range packets {
		if p := &packets[i]; p.port != home {
			turn.Send(int(uint32(p.at)/m.nodesPerEdge), claim{uint32(p.at)*m.ports + uint32(p.port), p.delay, uint32(p.source), uint32(i)})
		}
	}
}

// noLink is the link in the claim that goes back to a loser who gets no other.
const noLink = math.MaxUint32

// judge sorts the claims on an edge's links. Most packets win, so only the
// losers are told: each gets its claim back, with the link it may take instead.
func (m *directModel) judge(e *Edge, turn *lockstep.Turn[claim]) {
	share, links := m.shares[e.index], m.nodesPerEdge*m.ports
	claims := share.sorter.sort(turn.Mail(), uint32(e.index)*links, links)
	if m.onConflict == Deflect {
		for len(claims) > 0 {
			claims = m.deflect(share, turn, claims)
		}
		return
	}
	for first, i := 0, 1; i < len(claims); i++ {
		if claims[i].link != claims[first].link {
			first = i
			continue
		}
		if comparePriority(claims[i], claims[first]) < 0 {
			claims[first], claims[i] = claims[i], claims[first]
		}
		m.refuse(turn, claims[i], noLink)
	}
}

func (m *directModel) refuse(turn *lockstep.Turn[claim], loser claim, instead uint32) {
	loser.link = instead
	turn.Send(int(loser.source/m.sourcesPerEdge), loser)
}

// deflect judges the claims at one node, and returns those at later nodes. In
// order of priority, each loser gets the next free port after the one it wanted.
func (m *directModel) deflect(share *directShare, turn *lockstep.Turn[claim], claims []claim) []claim {
	node := claims[0].link / m.ports
	firstLink, count := node*m.ports, 1
	for count < len(claims) && claims[count].link < firstLink+m.ports {
		count++
	}
	if count == 1 {
		return claims[1:]
	}
	slices.SortFunc(claims[:count], comparePriority)
	clear(share.taken)
	share.losers = share.losers[:0]
	for _, c := range claims[:count] {
		if share.taken[c.link-firstLink] {
			share.losers = append(share.losers, c)
		}
		share.taken[c.link-firstLink] = true
	}
	for _, c := range share.losers {
		instead := uint32(noLink)
		for step := range m.ports {
			if port := (c.link + step) % m.ports; !share.taken[port] {
				if _, ok := m.Neighbour(network.Node(node), int(port)); ok {
					share.taken[port], instead = true, firstLink+port
					break
				}
			}
		}
		m.refuse(turn, c, instead)
	}
	return claims[count:]
}

// move updates an edge's packets in place.
func (m *directModel) move(e *Edge, turn *lockstep.Turn[claim]) {
	share := m.shares[e.index]
	share.winners = share.winners.filled(len(share.packets))
	for _, batch := range turn.Mail() {
		for _, c := range batch {
			if c.link == noLink {
				share.winners.clear(int(c.index))
			} else {
				share.packets[c.index].port = int32(c.link % m.ports)
				e.counts.Deflections++
			}
		}
	}
	kept := 0
	for i := range share.packets {
		if p := &share.packets[i]; m.advance(e, p, share.winners.has(i)) {
			share.packets[kept] = *p
			kept++
		} else if m.underWay != nil {
			m.underWay[p.firstLink]--
		}
	}
	share.packets = share.packets[:kept]
}

// advance takes a packet through a cycle, and reports whether it is still in
// the network.
func (m *directModel) advance(e *Edge, p *traveller, moves bool) bool {
	// Under deflection every cycle counts as a delay. The oldest packet then wins
	// every link, and two cannot turn each other away for ever.
	if !moves || m.onConflict == Deflect {
		p.delay++
	}
	if !moves {
		if m.onConflict == Drop {
			e.counts.Dropped++
		}
		return m.onConflict != Drop
	}
	if p.port != home {
		p.at, _ = m.Neighbour(p.at, int(p.port))
		e.counts.Moves++
	}
	if p.at == p.to {
		e.deliver(int(p.at), p.tag)
		return false
	}
	p.port = int32(m.Port(p.at, p.to))
	return true
}
