package des

import (
	"fmt"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
	"github.com/puppet-sim/puppet/tracelog"
)

// An allgather or all-to-all on 16,384 ranks can have 268 million messages. But if it
// fills its processors evenly, all of them do the same. So a large one is replayed
// apart, on two processors that mirror each other, and starts when its last member
// joins. docs/nodes.md says when that is done, and what it leaves out.

// mirrors replays those collectives, each kind once. It is used only on one worker.
type mirrors struct {
	// within is set in the replay on two processors.
	within *collective.Mirror
	// replay is a field, or the table of rules could not be initialised: it would refer to itself.
	replay func(*collectives, mirrored) (*reflection, error)

	regular map[*communicator]int // members on each processor; 0 if it cannot be mirrored
	known   map[mirrored]*reflection
	count   int64 // collectives so far
}

// A mirrored is all that such a collective's time depends on.
type mirrored struct {
	call          tracelog.Call
	piece         Bytes
	members, each int // in all, and on each processor
}

// A reflection is what the two processors did.
type reflection struct {
	*Result
	path Step // the sums of their critical path
}

func newMirrors() mirrors {
	return mirrors{replay: (*collectives).replayMirrored, regular: map[*communicator]int{}, known: map[mirrored]*reflection{}}
}

// canMirror gives the same answer to all the members of a collective.
func (x *collectives) canMirror(comm *communicator, call *collectiveCall) bool {
	if comm.size <= x.placement.MirrorAbove || call.nonblocking || call.call != tracelog.Allgather && call.call != tracelog.Alltoall {
		return false
	}
	net := x.channels.byRoutine[call.routine].Network
	if !net.ServesInOrder() || net.Contention != network.SharedPorts || net.Topology.Diameter() != 1 || len(net.Unusual) > 0 {
		return false
	}
	each, known := x.mirrors.regular[comm]
	if !known {
		each = x.membersOnWholeProcessors(comm)
		x.mirrors.regular[comm] = each
	}
	return each > 0 && call.plan.IsSymmetric(comm.size, each)
}

// membersOnWholeProcessors returns how many members each of three or more processors
// has, if they are regular, have a core each, and share them with no other rank.
func (x *collectives) membersOnWholeProcessors(comm *communicator) int {
	layout, seats := x.layouts.of(comm), x.layouts.seating
	each, regular := layout.Regular()
	hasOthers := func(members []int32) bool {
		return seats.processors[seats.indexOf(comm.rankOf(int(members[0])))].Ranks > each
	}
	if !regular || len(layout.Nodes) < 3 || each > seats.cores || slices.ContainsFunc(layout.Nodes, hasOthers) {
		return 0
	}
	return each
}

// mirror completes a collective whose last member has just joined.
func (x *collectives) mirror(op *operation) {
	comm, each := op.comm, x.mirrors.regular[op.comm]
	kind := mirrored{op.first.call, op.largestPiece(), comm.size, each}
	if x.mirrors.known[kind] == nil {
		image, err := x.mirrors.replay(x, kind)
		if err != nil {
			x.status.fail(err)
			return
		}
		x.mirrors.known[kind] = image
	}
	image, processors := x.mirrors.known[kind], int64(comm.size/each)
	x.mirrors.count++
	last := op.lastToJoin()
	x.tally.count(image.Messages/2*processors, (image.Bytes / 2).Times(processors))
	for member, e := range op.exchangers {
		r := comm.rankOf(member)
		if member%each == 0 {
			x.channels.chargeLike(image.Loads, op.first.routine, r)
		}
		x.requests.completeFor(r, e.finished, x.tracer.mirrored(op.exchangers[last].joined, comm.rankOf(last), r, image, image.Ranks[member%each].Exit))
	}
	op.leave(comm.size)
}

// lastToJoin returns that member, by simulated time.
func (op *operation) lastToJoin() (last int) {
	for member, e := range op.exchangers {
		if e.joined.at > op.exchangers[last].joined.at {
			last = member
		}
	}
	return last
}

// largestPiece is every piece, in a correct program.
func (op *operation) largestPiece() Bytes {
	largest := op.first.bytes
	if uneven := op.uneven.Load(); uneven != nil {
		for _, given := range *uneven {
			largest = slices.Max(append([]Bytes{largest, given.bytes}, given.pieces...))
		}
	}
	return largest
}

func (x *collectives) replayMirrored(kind mirrored) (*reflection, error) {
	var text strings.Builder
	fmt.Fprintf(&text, "puppet-log 1\nranks %d\n", 2*kind.each)
	for rank := range 2 * kind.each {
		fmt.Fprintf(&text, "rank %d\n0 %v bytes=%d\n0 finalize\n", rank, kind.call, kind.piece)
	}
	log, err := tracelog.Read(x.ctx, strings.NewReader(text.String()), fmt.Sprintf("%s: its %v on %d ranks", x.status.logName, kind.call, kind.members))
	if err != nil {
		return nil, err
	}
	defer log.Close()
	r := newReplay(x.ctx, log, x.placement.OnTwoProcessors(kind.each), Options{Threads: 1, CriticalPath: x.tracer != nil}, approach{})
	r.workers[0].collectives.mirrors.within = collective.NewMirror(kind.members, kind.each)
	if err := r.run(); err != nil {
		return nil, err
	}
	result, err := r.result()
	if err != nil {
		return nil, err
	}
	image := &reflection{Result: result}
	for _, step := range result.CriticalPath {
		image.path.Bytes = image.path.Bytes.Plus(step.Bytes)
		image.path.Bandwidth += step.Bandwidth
		image.path.Contention += step.Contention
	}
	result.CriticalPath = nil
	return image, nil
}

// membersOf returns how many a collective has, which in a mirror is more than are replayed.
func (x *mirrors) membersOf(comm *communicator) int {
	if x.within != nil {
		return x.within.Members()
	}
	return comm.size
}

// chargeLike adds the loads of a mirror's first processor to those of a rank's.
func (x *channels) chargeLike(loads []Load, routine collective.Routine, r Rank) {
	c := &x.byRoutine[routine]
	for _, load := range loads {
		switch port, memory := c.Processor(int(r)), x.pointToPoint().Processor(int(r)); load.Link {
		case network.Link{}:
			c.memory.charge(network.Link{From: memory, To: memory}, load.Busy)
		case network.Link{To: Anywhere}:
			c.medium.charge(network.Link{From: port, To: Anywhere}, load.Busy)
		case network.Link{From: Anywhere}:
			c.medium.charge(network.Link{From: Anywhere, To: port}, load.Busy)
		}
	}
}

// mirrored returns when a member finishes. On a path, the whole collective is one
// message from the last that joined.
func (x *tracer) mirrored(joined moment, last, to Rank, image *reflection, took Time) moment {
	ends := joined.at.Plus(took)
	if x == nil || took == 0 {
		return moment{ends, joined.path}
	}
	part := func(t Time) Time { return min(took, units.Picoseconds(float64(t)*float64(took)/float64(image.Time))) }
	step := &Step{To: to, Bytes: image.path.Bytes, Collective: true}
	step.Contention = part(image.path.Contention)
	step.Bandwidth = min(part(image.path.Bandwidth), took-step.Contention)
	step.Latency = took - step.Contention - step.Bandwidth
	return x.travel(trip{envelope: envelope{from: last, to: to}, given: step}, joined, ends)
}

func (r *replay) mirrorWarnings() []string {
	count := r.workers[0].collectives.mirrors.count
	if count == 0 {
		return nil
	}
	return []string{fmt.Sprintf("collectives on over %d ranks were replayed on two processors that stand for all, from when the last member joined, "+
		"and apart from other traffic; 'mirror-above unlimited' replays every message (%d)", r.placement.MirrorAbove, count)}
}
