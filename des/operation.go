package des

import (
	"fmt"
	"slices"
	"sync"
	"sync/atomic"

	"github.com/puppet-sim/puppet/des/internal/lookahead"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// An operation is one collective, as all its members see it: it checks that they
// agree, and knows the sizes that each gave.
type operation struct {
	comm       *communicator
	sequence   uint32
	first      collectiveCall // of the member that joined first
	joined     int
	exchangers []exchanger // by member, if it is evaluated without messages
	flooders   []flooder   // by member, if it is a flood

	uneven     atomic.Pointer[[]sizes] // by member; nil while all have given first.bytes
	piece      func(giver, member int) Bytes
	unfinished atomic.Int32 // members that still need it
}

// A collectiveCall is one member's call.
type collectiveCall struct {
	rank        Rank
	entry       int64
	call        tracelog.Call
	routine     collective.Routine
	nonblocking bool
	root        Rank
	plan        collective.Plan
	factor      units.Factor
	sizes
}

type sizes struct {
	bytes  Bytes
	pieces []Bytes
}

func (a *collectiveCall) signature(members int) collective.Signature {
	varying := a.call == tracelog.Gatherv || a.call == tracelog.Scatterv || a.call == tracelog.Allgatherv || a.call == tracelog.Alltoallv
	return collective.Signature{Routine: a.routine, Members: members, Varying: varying, Nonblocking: a.nonblocking, Bytes: a.bytes, Pieces: a.pieces}
}

// isGatherFromOthers tells a root that has no piece of its own, as on an
// intercommunicator. It must still choose its algorithm as the others do.
func (a *collectiveCall) isGatherFromOthers() bool {
	return a.call == tracelog.Gather && a.rank == a.root && a.bytes == 0 && len(a.pieces) == 0
}

// othersPiece returns the size that another member gives in the gather that one is about to join.
func (c *communicator) othersPiece(member int, ahead *lookahead.Finder) Bytes {
	c.mu.Lock()
	defer c.mu.Unlock()
	if len(c.open) > 0 {
		if op := c.open[c.joined[member]]; op != nil {
			return op.first.bytes
		}
	}
	piece, _, _ := ahead.Sizes(c.rankOf((member+1)%c.size), lookahead.Series{Comm: c.id, Call: tracelog.Gather}, c.made[tracelog.Gather])
	return piece
}

// spareOperations is shared because the worker that ends one is seldom the one that began it.
var spareOperations = sync.Pool{New: func() any {
	op := new(operation)
	op.piece = op.pieceOf
	return op
}}

func (op *operation) pieceOf(giver, member int) Bytes {
	uneven := op.uneven.Load()
	if uneven == nil {
		return op.first.bytes
	}
	if given := &(*uneven)[giver]; len(given.pieces) > 0 {
		return given.pieces[member]
	}
	return (*uneven)[giver].bytes
}

// join enters a member into its next collective. An exchanger is kept until the
// last has joined.
func (c *communicator) join(member int, a *collectiveCall, entrant *exchanger, ahead *lookahead.Finder) (op *operation, isLast bool, err error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	if c.joined == nil {
		c.joined, c.open, c.made = make([]uint32, c.size), map[uint32]*operation{}, map[tracelog.Call]int64{}
	}
	sequence := c.joined[member]
	op = c.open[sequence]
	if op == nil {
		op = spareOperations.Get().(*operation)
		op.comm, op.sequence, op.first, op.joined, op.exchangers = c, sequence, *a, 0, op.exchangers[:0]
		op.uneven.Store(nil)
		op.unfinished.Store(int32(c.size))
		c.open[sequence] = op
		if a.plan.NeedsAllSizes() {
			op.readAllSizes(ahead)
		}
		c.made[a.call]++
	} else if err := op.checkAgrees(a); err != nil {
		return nil, false, err
	}
	c.joined[member]++
	if !a.plan.NeedsAllSizes() {
		op.noteSizes(member, a.sizes)
	}
	if entrant != nil {
		if len(op.exchangers) == 0 {
			op.exchangers = append(op.exchangers, make([]exchanger, c.size)...)
		}
		op.exchangers[member] = *entrant
	}
	op.joined++
	if op.joined == c.size {
		delete(c.open, sequence)
	}
	return op, op.joined == c.size, nil
}

// readAllSizes notes what each member is going to give, before any but the first has joined.
func (op *operation) readAllSizes(ahead *lookahead.Finder) {
	comm, call := op.comm, op.first.call
	for member := range comm.size {
		bytes, pieces, found := ahead.Sizes(comm.rankOf(member), lookahead.Series{Comm: comm.id, Call: call}, comm.made[call])
		if !found || len(pieces) > 0 && len(pieces) != comm.size {
			// The others wait for this member, until the replay meets its fault.
			bytes, pieces = 1, nil
		}
		op.noteSizes(member, sizes{bytes, pieces})
	}
}

func (op *operation) noteSizes(member int, given sizes) {
	if len(given.pieces) == 0 && given.bytes == op.first.bytes {
		return
	}
	if op.uneven.Load() == nil {
		all := slices.Repeat([]sizes{{bytes: op.first.bytes}}, op.comm.size)
		op.uneven.Store(&all)
	}
	(*op.uneven.Load())[member] = sizes{given.bytes, slices.Clone(given.pieces)}
}

// leave says that some members are done with the operation.
func (op *operation) leave(members int) {
	if op.unfinished.Add(-int32(members)) == 0 {
		spareOperations.Put(op)
	}
}

// absentee returns the first member that has not joined.
func (op *operation) absentee() Rank {
	return op.comm.rankOf(slices.IndexFunc(op.comm.joined, func(count uint32) bool { return count <= op.sequence }))
}

func (op *operation) checkAgrees(a *collectiveCall) error {
	b := &op.first
	switch {
	case a.call != b.call || a.nonblocking != b.nonblocking || a.root != b.root:
		return fmt.Errorf("members of communicator %d disagree on their collective number %d: %v, but %v; all must make the same calls in the same order",
			op.comm.id, op.sequence+1, *b, *a)
	case a.plan != b.plan:
		return fmt.Errorf("members of communicator %d choose different algorithms by their sizes: %v with %v, but %v with %v; "+
			"give all the same bytes, or use the v form", op.comm.id, *b, b.plan, *a, a.plan)
	}
	return nil
}

func (a collectiveCall) String() string {
	e := tracelog.Entry{Call: a.call, Nonblocking: a.nonblocking}
	text := fmt.Sprintf("rank %d (entry %d) calls %s", a.rank, a.entry, e.Mnemonic())
	if a.call.HasRoot() {
		text += fmt.Sprintf(" root=%d", a.root)
	}
	return text
}
