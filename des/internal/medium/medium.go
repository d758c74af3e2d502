// Package medium has the networks in which messages get in each other's way,
// one for each kind of contention. They know nothing of MPI.
package medium

import (
	"cmp"
	"context"
	"slices"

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
	// every transfer that starts now has started.
	Next() (units.Time, bool)
	// Advance carries out its events at the time that Next gave.
	Advance(now units.Time, arrivals []Arrival[M]) ([]Arrival[M], error)
	// Loads returns how long each link, port or bus was busy.
	Loads() []Load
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

	fromPort, toPort uint8
}

// starting holds the transfers that start at one instant.
type starting[M any] []Transfer[M]

// sort puts them in an order that does not depend on that of the calls to Carry.
func (s starting[M]) sort() {
	if len(s) > 1 {
		slices.SortStableFunc(s, func(a, b Transfer[M]) int {
			return cmp.Or(cmp.Compare(a.Sender, b.Sender), cmp.Compare(a.Order, b.Order))
		})
	}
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
	case n.ServesInOrder():
		return newInOrder[M](n)
	}
	return newFair[M](n)
}
