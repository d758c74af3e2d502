// Package benchmark defines the measurements that a model is fitted to, and replays
// them on a model.
package benchmark

import (
	"fmt"

	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
)

// A Kind is a pattern of communication that can be timed.
type Kind string

// The kinds. Ranks fill a node and then the next. In a pattern of pairs, each rank
// of the first half has a partner in the second.
const (
	// PingPong is the time one way, of a pair that sends a message back and forth.
	PingPong Kind = "pingpong"
	// Stream is the time for each message of one pair, while the first of every pair
	// sends Count messages at once, and gets an empty answer.
	Stream Kind = "stream"
	// Exchange is the same with both sending.
	Exchange Kind = "exchange"
	// Swap is the time of one exchange of a single message, which the second of the
	// pair begins only when it has probed the first's.
	Swap Kind = "swap"
	// Shift is the time for each message while every rank sends Count at once to the next,
	// round a ring, and gets an empty answer.
	Shift Kind = "shift"
	// FanOut is the time in which rank 0 asks rank 1 for a message and gets it, while
	// rank 1 goes on to send one to each of the others.
	FanOut Kind = "fanout"
	// Incast is the time in which rank 0 asks all others for a message, and gets them.
	Incast Kind = "incast"

	// These are the mean over the ranks of one call that all enter together.
	Allreduce Kind = "allreduce"
	Allgather Kind = "allgather"
	Alltoall  Kind = "alltoall"
)

// A Row is one measurement.
type Row struct {
	Kind                Kind
	Nodes, RanksPerNode int
	Bytes               units.Bytes // of a message, or of one piece of a collective
	Time                units.Time
	// Count is how many round trips, messages or calls were timed together, from an
	// idle network. It is 0 if that is not known.
	Count int
	// Spread is the range of the middle half of the timings, as a share of Time.
	Spread float64
}

// Ranks returns how many take part.
func (r Row) Ranks() int { return r.Nodes * r.RanksPerNode }

func (r Row) String() string {
	if r.Nodes == 1 {
		return fmt.Sprintf("%s of %v on %d ranks of one node", r.Kind, r.Bytes, r.RanksPerNode)
	}
	return fmt.Sprintf("%s of %v on %d × %d ranks", r.Kind, r.Bytes, r.Nodes, r.RanksPerNode)
}

// A Table is what has been measured of a machine.
type Table struct {
	Source string // where it comes from, for the model's comments
	Rows   []Row

	RanksPerNode int      // of a full node, if more than any row shows
	Assumed      []string // in reading the rows

	Library    string              // as it names itself; empty if not known
	EagerLimit *units.Bytes        // nil if not known; units.Unlimited if no send waited
	SendBuffer units.Bytes         // the largest message above that limit whose send ended early
	Overhead   units.Time          // of one end of a small message; 0 if not known
	Skew       units.Time          // how far apart two ranks usually leave a barrier; 0 if not known
	Progress   *placement.Progress // nil if not known
	Crowding   float64             // the share of its time that a measuring rank waited for a core
}

// Select returns the rows of a kind on so many nodes and ranks a node.
func (t *Table) Select(kind Kind, nodes, ranksPerNode int) (rows []Row) {
	for _, r := range t.Rows {
		if r.Kind == kind && r.Nodes == nodes && r.RanksPerNode == ranksPerNode {
			rows = append(rows, r)
		}
	}
	return rows
}
