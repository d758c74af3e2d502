// Package medium has the networks in which messages get in each other's way,
// one for each kind of contention. They know nothing of MPI.
package medium

import (
	"context"

	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// A Medium carries messages of type M. Its caller keeps the clock, which never
// runs backwards and never passes the time that Next gave.
//
// Carry and Advance append to arrivals each message whose arrival they have
// settled. That may be well before it arrives.
type Medium[M any] interface {
	// Carry starts a transfer now, and does not keep t.
	Carry(now units.Time, t *Transfer[M], arrivals []Arrival[M]) ([]Arrival[M], error)
	// Next returns when its next event is, if it has one. It is asked only once
	// every transfer that starts now has been given to Carry.
	Next() (units.Time, bool)
	// Advance carries out its events at the time that Next gave.
	Advance(now units.Time, arrivals []Arrival[M]) ([]Arrival[M], error)
	// Loads returns how long each link, port or bus was busy.
	Loads() []Load
}

// A Planner is a medium whose Carry only notes a transfer, for now or any later time.
// Its caller starts those of an instant together, after the events of that instant.
// They go in the order of their ranks, so the order of the calls to Carry has no effect.
type Planner[M any] interface {
	Medium[M]
	// NextStart returns the earliest time that a transfer is planned for.
	NextStart() (units.Time, bool)
	// Start starts the transfers at the time that NextStart gave.
	Start(now units.Time, arrivals []Arrival[M]) []Arrival[M]
}

// A Sprinter is a planner that can keep the clock itself for a while.
type Sprinter[M any] interface {
	Planner[M]
	// Sprint carries out some of the starts and events that come before limit, in order.
	// It stops short of the earliest arrival that it settles, which may lead to more
	// transfers. It returns how many instants it has taken.
	Sprint(limit units.Time, arrivals []Arrival[M]) (_ []Arrival[M], instants int)
}

// A Transfer is a message between two different processors or, in memory, within one.
type Transfer[M any] struct {
	Message          M
	From, To         network.Node
	Sender, Receiver int32 // ranks
	Order            int64 // among those that its sender starts at the same instant
	Bytes            units.Bytes
	Alone            units.Time // what it would take with nothing in its way
	Rendezvous       bool       // it is above the eager limit
	Latency          units.Time // in memory, what an empty one would take
	// Factor has multiplied its bytes and times, and multiplies what a port spends on each message.
	Factor units.Factor
	// Where a processor has several ports each way, these say which.
	FromPort, ToPort uint8
}

// An Arrival says when a message reaches its processor.
type Arrival[M any] struct {
	Message M
	At      units.Time
}

// A Load is the time that the traffic of a link, port or bus takes at its full rate.
type Load struct {
	Link network.Link
	Busy units.Time
}

// Anywhere is the far end of a port, and both ends of a bus.
const Anywhere network.Node = -1

var bus = network.Link{From: Anywhere, To: Anywhere}

func portOutOf(n network.Node) network.Link { return network.Link{From: n, To: Anywhere} }
func portInto(n network.Node) network.Link  { return network.Link{From: Anywhere, To: n} }

// New returns the medium of a network that has contention.
func New[M any](ctx context.Context, n *network.Network) Medium[M] {
	switch {
	case n.Contention == network.SharedQueues:
		return newPackets[M](ctx, n)
	case n.ServesInOrder() && n.Contention == network.SharedPorts && len(n.Unusual) == 0:
		return newCrossbar[M](n)
	case n.ServesInOrder():
		return newInOrder[M](n)
	}
	return newFair[M](n)
}
