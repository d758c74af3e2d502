package des

import (
	"github.com/puppet-sim/puppet/internal/base/enum"
	"github.com/puppet-sim/puppet/tracelog"
)

// An Observer is told every event of a replay in order of time. At one instant,
// each rank's events keep their order and a cause comes before its effect.
type Observer interface {
	// Observe must not keep the event or its entry. An error ends the replay.
	Observe(*Event) error
}

// An Event is something that happens to a rank.
type Event struct {
	Kind EventKind
	Time Time
	Rank Rank // the sender for MessageSent; the receiver for a message's other events
	// Thread is the rank's thread that makes a call, started some work, or posted the
	// receive of a MessageReceived. It is 0 in other events, which are the whole rank's.
	Thread tracelog.Thread

	Entry   *tracelog.Entry  // of a call
	Message Message          // of a message, or of the receive that a request stands for
	Request tracelog.Request // of RequestCompleted
}

// An EventKind says what happened. A thread computes from its start to its first
// call, and from the end of each call to the start of the next. Thread 0 starts at
// 0, and any other when the call that forks it does.
type EventKind uint8

// The kinds of event.
const (
	CallStarted      EventKind = iota
	CallEnded                  // for finalize, the thread's end; thread 0's is the rank's exit
	MessageSent                // it leaves the sender
	MessageArrived             // it may then wait in a queue
	MessageReceived            // its receive completes; this never comes if there is none
	RequestCompleted           // what a non-blocking call started
	WorkStarted                // one share of a work call, which needs a core
	WorkEnded
)

func (k EventKind) String() string {
	return enum.Name(k, "call started", "call ended", "message sent", "message arrived", "message received", "request completed", "work started", "work ended")
}

// A Message is one message, of the program's own, of a collective or of a window.
type Message struct {
	ID         int64 // counts from 1, in order of leaving
	From, To   Rank
	Bytes      Bytes
	Tag        tracelog.Tag // 0 in a collective
	Comm       tracelog.CommID
	Collective bool
	OneSided   bool // an access, or a notice, lock or acknowledgement; it counts as received when it arrives
}
