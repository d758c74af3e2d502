package tracelog

import "github.com/puppet-sim/puppet/internal/units"

type (
	// Time is a span of CPU time, in picoseconds. For a time.Duration d, write
	// Time(d) * Nanosecond.
	Time = units.Time
	// Bytes is the size of a message.
	Bytes = units.Bytes

	// Rank is a process's number in the world communicator.
	Rank int32
	// Tag is a message's tag. It is never negative.
	Tag int32
	// CommID names a communicator, the same on all its members. It is never negative.
	CommID int64
	// Request names a non-blocking call until it is waited for or freed. It is
	// never negative, and small numbers replay fastest.
	Request int64
)

// Spans of time. [Time] also has the methods Seconds and String.
const (
	Nanosecond  = units.Nanosecond
	Microsecond = units.Microsecond
	Millisecond = units.Millisecond
	Second      = units.Second
)

// World is the communicator of all ranks, which needs no declaration.
const World CommID = 0

// MaxRanks is the most ranks that a log can have.
const MaxRanks = 1 << 24

// An Entry is one call by one rank. Fields that its call does not use must be zero.
type Entry struct {
	Compute     Time // CPU time spent since the rank's previous call
	Call        Call
	Nonblocking bool // a send, receive or collective that only starts, as Request
	Any         bool // a receive, probe or wait whose outcome depended on timing

	To      Rank // sends and Sendrecv
	From    Rank // Recv, Probe and Sendrecv
	Root    Rank // rooted collectives
	Tag     Tag
	RecvTag Tag // Sendrecv
	Comm    CommID

	// Bytes is the size of the message, or of one piece of a collective. Where
	// the pieces differ, Pieces has one for each member instead.
	Bytes  Bytes
	Pieces []Bytes

	Request  Request   // what a non-blocking call starts
	Requests []Request // what Wait or Free ends
	Name     string    // Region
}

// Mnemonic returns the call as the text form spells it, such as "isend".
func (e *Entry) Mnemonic() string {
	if e.Nonblocking {
		return "i" + e.Call.String()
	}
	return e.Call.String()
}

// A Header describes the run that a log records.
type Header struct {
	Ranks   int
	Run     string // the same in every part of one run's log, and in no other's
	Command string // the program's command line
	Host    string // the processor that the compute was timed on
}

// A Note counts something that the program did and the log cannot show, such
// as "calls to MPI_Put". Notes with the same text add up.
type Note struct {
	Text  string
	Count int64
}
