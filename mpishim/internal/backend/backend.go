// Package backend is the seam between mpishim's API and what moves the data.
//
// Above it, arguments are checked, time is measured and the log is written.
// Below it, ranks are those of the communicator, arguments are valid, there is
// no null peer, and a call's send and receive buffers do not overlap.
package backend

import (
	"time"

	"github.com/puppet-sim/puppet/tracelog"
)

// Any is the wildcard for a source or a tag.
const Any = -1

// A Process is one rank's end of a back end.
type Process interface {
	World() Comm

	// Now reads the rank's clock.
	Now() time.Duration
	// Advance reports compute. Only a simulated clock takes notice.
	Advance(compute time.Duration)

	// WaitAny blocks until one of the requests would pass its Test.
	WaitAny(requests []Request) error
	// Spin reports a poll that failed straight after another.
	Spin() error
}

// A Comm is one rank's handle on a communicator. Each call whose name starts
// with I is the non-blocking form of the one before it.
type Comm interface {
	Membership() Membership

	Send(mode tracelog.Call, m Message) error
	Isend(mode tracelog.Call, m Message) (Request, error)
	Recv(m Message) (Status, error)
	Irecv(m Message) (Request, error)
	Probe(source, tag int) (Status, error)
	Iprobe(source, tag int) (status Status, found bool, err error)
	Collective(c Collective) error
	Icollective(c Collective) (Request, error)

	// NewWindow gives the caller a part of so many bytes. It is collective, and the
	// communicator serves nothing else.
	NewWindow(element *Element, size int) (Window, error)

	// Split returns nil for a negative color.
	Split(color, key int) (Comm, error)
	Free() error
}

// A Request is a non-blocking call in progress. Once it is done, Test and Wait
// keep returning its outcome.
type Request interface {
	Test() (status Status, done bool, err error)
	Wait() (Status, error)
	// Free leaves a send to finish by itself.
	Free() error
}

// Membership places a rank in a communicator.
type Membership struct {
	ID      tracelog.CommID
	Rank    int
	Members []tracelog.Rank // their world ranks; may be shared between ranks
}

// NewCommID names a communicator after its first member's world rank and the
// number of communicators that this member has led, counting this one. So no
// rank needs to know about communicators that it is not in.
func NewCommID(leader tracelog.Rank, led, worldSize int) tracelog.CommID {
	return 1 + tracelog.CommID(led-1)*tracelog.CommID(worldSize) + tracelog.CommID(leader)
}

// A Message is one side of a point-to-point transfer.
type Message struct {
	Data      []byte
	Element   *Element
	Peer, Tag int
}

// Status describes a message that arrived.
type Status struct{ Source, Tag, Bytes int }

// A Collective is one member's part in a collective call. Buffers have exactly
// the length that is used, and are empty where the member has no use for them.
type Collective struct {
	Call       tracelog.Call
	Root       int
	Element    *Element
	Send, Recv []byte // a broadcast's root has Send, and the others Recv
	// The elements for and from each member, where the call takes such a list.
	SendCounts, RecvCounts []int
	Reduction              Reduction
}

// A Reduction combines vectors element by element.
type Reduction struct {
	Kind ReductionKind
	// Combine sets right[i] to left[i] op right[i].
	Combine func(left, right []byte)
}

// ReductionKind tells the reductions that MPI has from the user's own.
type ReductionKind uint8

// The kinds of reduction.
const (
	NoReduction ReductionKind = iota
	Ordered                   // the user's, applied in rank order
	Commutative               // the user's, applied in any order
	Sum
	Prod
	Min
	Max
	And
	Or
	BitAnd
	BitOr
	BitXor
	Replace
	NoOp
)
