package des

import (
	"fmt"
	"slices"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/network"
)

// A channel is how one routine's messages travel. Each worker has its own.
type channel struct {
	placement.Channel
	medium      *sharedMedium // nil if they share nothing
	memory      *sharedMedium // nil if those within a processor share nothing
	demand      *demand       // nil unless overloaded ports are looked for
	hasOverhead bool
	hasCosts    bool // its collectives pay for more than their messages
	oneRankEach bool // on every processor
	// bare means that an eager message needs no record, unless it has a collective's costs:
	// nobody watches it, and its receiver pays the same whatever its size.
	bare  bool
	plain bool // besides, it shares nothing and has no such costs

	// The next message is likely to be the same size, and to go as far.
	equidistant bool         // between any two ranks
	oneHop      netrule.Cost // what that takes
	last        struct {
		hops int
		size Bytes
		took Time
	}
}

// modeFor applies the eager limit to a send that otherwise completes as given.
func (c *channel) modeFor(size Bytes, completes completion) sendMode {
	switch {
	case size <= c.EagerLimit:
		return sendMode{completes: completes}
	case size <= c.SendBuffer:
		return sendMode{completes: max(completes, onDeparture), rendezvous: true}
	}
	return sendMode{completes: max(completes, onArrival), rendezvous: true}
}

func (c *channel) ends(e envelope) (from, to network.Node) {
	return c.Processor(int(e.from)), c.Processor(int(e.to))
}

// timeAcross is timeAlone between any two ranks of an equidistant channel.
func (c *channel) timeAcross(size Bytes) Time {
	if size != c.last.size {
		c.timeAcrossAnew(size)
	}
	return c.last.took
}

func (c *channel) timeAcrossAnew(size Bytes) {
	c.last.size, c.last.took = size, c.oneHop.For(size)
}

// channels says what a message costs with nothing in its way.
type channels struct {
	byRoutine [1 << routineBits]channel
	media     []*sharedMedium
	status    *status
	tracer    *tracer
}

func newChannels(r *replay, own block, s *status, paths *tracer) channels {
	all := channels{status: s, tracer: paths}
	watched, oneRankEach := len(r.options.Observers) > 0 || paths != nil, len(r.seating.processors) == len(r.outcomes)
	for routine, placed := range r.placement.Channels {
		c, net := &all.byRoutine[routine], placed.Network
		c.Channel, c.hasOverhead, c.last.size = placed, placed.Overhead != network.Speed{}, -1
		c.hasCosts, c.oneRankEach = placed.HasCollectiveCosts(), oneRankEach
		c.bare = !watched && placed.Overhead.PerByte == 0
		c.plain = c.bare && !c.hasCosts && net.Contention == network.NoContention
		c.equidistant = oneRankEach && net.Topology.Diameter() == 1 && len(net.Unusual) == 0
		c.oneHop = netrule.CostOfOneHop(net)
	}
	all.watchPorts(own, len(r.outcomes))
	return all
}

// addPseudoRoutines follows when the point-to-point channel is whole.
func (x *channels) addPseudoRoutines() {
	x.byRoutine[amongNeighbors], x.byRoutine[oneSided] = *x.pointToPoint(), *x.pointToPoint()
}

func (x *channels) of(e envelope) *channel { return &x.byRoutine[e.context.routine()] }
func (x *channels) pointToPoint() *channel { return &x.byRoutine[collective.PointToPoint] }

func (x *channels) haveHandshakes() bool {
	return slices.ContainsFunc(x.byRoutine[:collective.Routines], func(c channel) bool { return netrule.HasHandshakeMessages(c.Network) })
}

// timeAlone returns how long a message takes with nothing in its way. If it has
// no route, the replay fails.
func (x *channels) timeAlone(e envelope, size Bytes) (took Time, ok bool) {
	c := x.of(e)
	if c.equidistant && e.from != e.to {
		return c.timeAcross(size), true
	}
	from, to := c.Processor(int(e.from)), c.Processor(int(e.to))
	hops := network.NoRoute
	if from != to && len(c.Network.Unusual) == 0 {
		hops = c.Network.Topology.Distance(from, to)
		if hops == c.last.hops && size == c.last.size {
			return c.last.took, true
		}
	}
	took, ok = c.Network.Time(from, to, size)
	switch {
	case !ok:
		x.failNoRoute(c, e)
	case hops != network.NoRoute:
		c.last.hops, c.last.size, c.last.took = hops, size, took
	}
	return took, ok
}

func (x *channels) failNoRoute(c *channel, e envelope) {
	from, to := c.ends(e)
	x.status.fail(fmt.Errorf("network %v has no route from processor %d to processor %d, but rank %d sends to rank %d; add links, or change the map",
		c.Network.Topology, from, to, e.from, e.to))
}

// arrivalAlone returns when a message arrives with nothing in its way.
func (x *channels) arrivalAlone(e envelope, size Bytes, leaves moment) moment {
	alone, _ := x.timeAlone(e, size)
	return x.tracer.travel(trip{envelope: e, bytes: size}, leaves, leaves.at.Plus(alone))
}
