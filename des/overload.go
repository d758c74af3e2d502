package des

import (
	"fmt"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/network"
)

// Without contention a port carries any number of messages at once, and a prediction
// can beat the wire many times over. A demand counts what is asked of each rank's
// port, so that the result can say so. Its sums do not depend on the order of events.
type demand struct {
	ranks      int
	own        block
	sentSimply []Bytes // by the worker's own ranks, on the fast path; nil until there is any
	byRank     []flux  // all else; nil until there is any
	// crowded is what each rank sent in collectives at the same time as a larger
	// message. It is nil until there is any.
	crowded []Bytes
}

type flux struct{ sent, received Bytes }

func (d *demand) of(r Rank) *flux {
	if d.byRank == nil {
		d.byRank = make([]flux, d.ranks)
	}
	return &d.byRank[r]
}

func (d *demand) noteExit(r *rank) {
	if d == nil || r.sentSimply == 0 {
		return
	}
	if d.sentSimply == nil {
		d.sentSimply = make([]Bytes, d.own.size())
	}
	d.sentSimply[r.main.rank-d.own.first] = r.sentSimply
}

// demandOf returns what a worker has counted for a rank.
func (w *worker) demandOf(r Rank) (total portDemand) {
	d := w.channels.pointToPoint().demand
	if d.byRank != nil {
		total.flux = d.byRank[r]
	}
	if d.crowded != nil {
		total.crowded = d.crowded[r]
	}
	if d.own.has(r) {
		total.received += w.requests.matcher.inboxOf(r).receivedSimply
		if d.sentSimply != nil {
			total.sent += d.sentSimply[r-d.own.first]
		}
	}
	return total
}

// watchPorts has the channels count their demand, if they use the main network and share nothing.
func (x *channels) watchPorts(own block, ranks int) {
	main := x.pointToPoint()
	if main.Network.Contention != network.NoContention || waysOut(main.Network) == 0 {
		return
	}
	d := &demand{own: own, ranks: ranks}
	for routine := range collective.Routines {
		if c := &x.byRoutine[routine]; c.Medium == main.Medium {
			c.demand = d
		}
	}
}

// waysOut returns how many links a processor can use at once, or 0 if their pace
// cannot be told. A complete network stands for a switch.
func waysOut(n *network.Network) int {
	direct, isDirect := n.Topology.(network.Direct)
	switch hops := n.Topology.Diameter(); {
	case hops == network.NoRoute || len(n.Unusual) > 0 || n.PerByte(network.Link{}) == 0:
		return 0
	case isDirect && hops > 1:
		return direct.Ports()
	}
	return 1
}

// leavesProcessor reports whether a message between two different ranks passes ports.
func (c *channel) leavesProcessor(from, to Rank) bool {
	return c.oneRankEach || c.Processor(int(from)) != c.Processor(int(to))
}

// ask counts a message between two different ranks. A sum that overflows ends the
// replay with an error elsewhere.
func (c *channel) ask(from, to Rank, size Bytes) {
	if c.demand != nil && c.leavesProcessor(from, to) {
		c.demand.count(from, to, size)
	}
}

func (d *demand) count(from, to Rank, size Bytes) {
	d.of(from).sent += size
	d.of(to).received += size
}

// A volley is the messages that a member sends at once.
type volley struct{ total, largest Bytes }

func (v *volley) add(size Bytes, count int64) {
	if count > 0 {
		v.total, v.largest = v.total.Plus(size.Times(count)), max(v.largest, size)
	}
}

func (d *demand) noteVolley(from Rank, v volley) {
	if v.total == v.largest {
		return
	}
	if d.crowded == nil {
		d.crowded = make([]Bytes, d.ranks)
	}
	d.crowded[from] += v.total - v.largest
}

// noteRound looks at a round whose sends have been counted one by one.
func (c *channel) noteRound(m *member) {
	if c.demand == nil || len(m.round.Transfers) < 2 {
		return
	}
	var v volley
	for i := range m.round.Transfers {
		if t := &m.round.Transfers[i]; t.Send && c.leavesProcessor(m.rank, m.operation.comm.rankOf(t.Peer)) {
			v.add(t.Bytes, 1)
		}
	}
	c.demand.noteVolley(m.rank, v)
}

// noteDemand counts an exchange's messages. It goes through pairs only for members
// whose pieces vary.
func (x *exchange) noteDemand() {
	d := x.channel.demand
	if d == nil || x.first.bytes == 0 && x.uneven.Load() == nil {
		return
	}
	nodes := x.layouts.of(x.comm).Nodes
	var toEach Bytes // from all the members whose pieces do not vary
	for _, mates := range nodes {
		var fromMates Bytes
		for _, member := range mates {
			if from := int(member); x.sizesVary(from) {
				x.noteVaryingDemand(from)
			} else {
				var v volley
				v.add(x.size(from, from), int64(x.comm.size-len(mates)))
				d.of(x.comm.rankOf(from)).sent += v.total
				d.noteVolley(x.comm.rankOf(from), v)
				fromMates += x.size(from, from)
			}
		}
		for _, member := range mates {
			d.of(x.comm.rankOf(int(member))).received -= fromMates
		}
		toEach += fromMates
	}
	for member := range x.comm.size {
		d.of(x.comm.rankOf(member)).received += toEach
	}
}

func (x *exchange) noteVaryingDemand(member int) {
	var v volley
	from := x.comm.rankOf(member)
	for peer := range x.comm.size {
		if to := x.comm.rankOf(peer); to != from && x.channel.leavesProcessor(from, to) {
			x.channel.ask(from, to, x.size(member, peer))
			v.add(x.size(member, peer), 1)
		}
	}
	x.channel.demand.noteVolley(from, v)
}

// overloadWarnings names the port that is furthest from carrying what it was given, if
// it lacks over a quarter of the run's time, and more than a link's start-up time.
func (r *replay) overloadWarnings(run Time) []string {
	main := r.workers[0].channels.pointToPoint()
	if main.demand == nil {
		return nil
	}
	perByte := main.Network.PerByte(network.Link{}) / network.PerByte(waysOut(main.Network))
	startup, _ := main.Network.Longest(0)
	negligible := max(run/4, startup)
	var worst struct {
		Load
		bytes   Bytes
		lacking Time
	}
	consider := func(port network.Link, bytes, crowded Bytes) {
		if lacking := max(perByte.For(bytes)-run, perByte.For(crowded)); lacking > max(worst.lacking, negligible) {
			worst.Link, worst.bytes, worst.lacking = port, bytes, lacking
		}
	}
	// No port can lack that much with fewer bytes, and most runs end here.
	var all Bytes
	for _, w := range r.workers {
		all = all.Plus(w.tally.bytes)
	}
	if perByte.For(all) <= negligible {
		return nil
	}
	for processor, total := range r.demandByProcessor {
		consider(network.Link{From: processor, To: Anywhere}, total.sent, total.crowded)
		consider(network.Link{From: Anywhere, To: processor}, total.received, 0)
	}
	if worst.lacking == 0 {
		return nil
	}
	need := perByte.For(worst.bytes)
	return []string{fmt.Sprintf("the model has no contention, and asks more of %s than it can carry: its %v would take %v, but the prediction allows them %v at most; "+
		"use a machine such as infiniband-edr, or add 'contention ports' and 'sharing in-order'", worst.Name(), worst.bytes, need, need-worst.lacking)}
}

// A portDemand is what is asked of one processor's ports.
type portDemand struct {
	flux
	crowded Bytes
}

// demandByProcessor adds up all workers' counts. With a processor for each of
// millions of ranks, a list of them would cost more than the sums.
func (r *replay) demandByProcessor(yield func(network.Node, portDemand) bool) {
	add := func(total *portDemand, rank Rank) {
		for _, w := range r.workers {
			counted := w.demandOf(rank)
			total.sent += counted.sent
			total.received += counted.received
			total.crowded += counted.crowded
		}
	}
	if len(r.seating.processors) == len(r.outcomes) {
		for rank := range r.outcomes {
			var total portDemand
			add(&total, Rank(rank))
			if !yield(r.outcomes[rank].Processor, total) {
				return
			}
		}
		return
	}
	totals := make([]portDemand, len(r.seating.processors))
	for rank := range Rank(len(r.outcomes)) {
		add(&totals[r.seating.indexOf(rank)], rank)
	}
	for i, p := range r.seating.processors {
		if !yield(p.Processor, totals[i]) {
			return
		}
	}
}
