package des

import (
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// An envelope is what a send and its receive agree on.
type envelope struct {
	from, to Rank
	tag      tracelog.Tag // of a collective's messages, its number
	context  contextID
}

// A contextID stands for a communicator and a routine, so that a collective's
// messages never match point-to-point ones.
type contextID uint32

const routineBits = 4

// These travel as point-to-point messages do, but have contexts of their own.
const (
	amongNeighbors = collective.Routines + iota
	oneSided
)

func (c *communicator) context(r collective.Routine) contextID {
	return contextID(c.index)<<routineBits | contextID(r)
}

func (c contextID) routine() collective.Routine { return collective.Routine(c & (1<<routineBits - 1)) }
func (c contextID) commIndex() int              { return int(c >> routineBits) }

func (e envelope) isOneSided() bool { return e.context.routine() == oneSided }
func (e envelope) isCollective() bool {
	return e.context.routine() != collective.PointToPoint && !e.isOneSided()
}

// userTag returns the tag that the program gave, or 0 in a collective.
func (e envelope) userTag() tracelog.Tag {
	if e.isCollective() {
		return 0
	}
	return e.tag
}

// A postedSend is a send on its way to the matcher of its receiver.
type postedSend struct {
	envelope
	arrival Time     // if it has no message
	message *message // nil if it does nothing but arrive
	simply  Bytes    // its size, if it has yet to count in its receiver's demand
}

// A message is kept only for a send that does more than arrive: one that
// somebody waits for, pays for, traces or watches, or that shares a medium.
type message struct {
	envelope
	sendMode
	leg      leg
	bytes    Bytes
	overhead Time         // that its receiver pays
	factor   units.Factor // of its collective
	order    int64        // in which its worker started it, or its handshake's last leg
	ready    moment       // for its next leg; on a leg, when that began
	send     *request     // nil if it completes at once
	receive  *request     // which may yet lack its posting
	probe    *request     // that waits for it to arrive
	id       int64        // for observers
	place    *place       // for paths
}

// A sendMode says when a message leaves, and when its send completes.
type sendMode struct {
	completes  completion
	rendezvous bool // it leaves only once its receive is posted
}

type completion uint8

const (
	atOnce      completion = iota
	onDeparture            // the system has taken the data into its buffer
	onArrival
	onReceipt
)
