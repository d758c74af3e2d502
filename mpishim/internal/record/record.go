// Package record turns a rank's calls into log entries, and names and keeps the
// files that they go to.
package record

import (
	"slices"
	"time"

	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// A Recorder writes one rank's entries. After a failure it writes nothing, and
// Err says why.
type Recorder struct {
	writer *tracelog.Writer // nil if the run is not recorded
	rank   tracelog.Rank
	paused bool
	err    error
	sites  *Sites     // may be nil
	watch  *stopwatch // may be nil

	compute      tracelog.Time // since the latest entry
	region       string        // where the program is
	loggedRegion string        // where the log says that it is

	// A wildcard receive is logged where it was posted, but with what it
	// matched. So it waits here until then, and so does all that follows it.
	held []*heldEntry

	epoch    int // counts resets, which forget the requests in progress
	requests tracelog.Request
	spareIDs []tracelog.Request
}

type heldEntry struct {
	tracelog.Entry
	unmatched bool
}

// A Ticket stands for a non-blocking call in the log. The zero Ticket stands
// for one that was not logged.
type Ticket struct {
	id       tracelog.Request
	epoch    int
	wildcard *heldEntry
}

// New returns the recorder of one rank. With no writer it is always off.
func New(writer *tracelog.Writer, rank tracelog.Rank, sites *Sites) *Recorder {
	return &Recorder{writer: writer, rank: rank, sites: sites, epoch: 1}
}

// Measure starts timing a rank that is a process of its own. Without the time that it
// waits for a core its wall time would mislead, so then it does nothing.
func (r *Recorder) Measure() {
	if _, known := queuedTime(); known && r.writer != nil {
		r.watch = new(stopwatch)
		r.watch.start()
	}
}

// On reports whether calls are being logged.
func (r *Recorder) On() bool { return r.writer != nil && !r.paused }

// Err returns the first failure to write.
func (r *Recorder) Err() error { return r.err }

// Pause stops logging calls and compute.
func (r *Recorder) Pause() {
	r.paused = true
	r.watch.stop()
}

// Resume undoes Pause.
func (r *Recorder) Resume() {
	r.paused = false
	r.watch.start()
	r.Region(r.region)
}

// Flush writes out the entries so far, up to any unmatched wildcard receive.
func (r *Recorder) Flush() {
	if r.writer != nil && r.err == nil {
		r.err = r.writer.Flush(r.rank)
	}
}

// Reset forgets all that was logged.
func (r *Recorder) Reset() {
	if r.writer == nil || r.err != nil {
		return
	}
	*r = Recorder{writer: r.writer, rank: r.rank, paused: r.paused, region: r.region, epoch: r.epoch + 1, sites: r.sites, watch: r.watch}
	r.watch.reset()
	r.err = r.writer.Reset(r.rank)
	r.Region(r.region)
}

// Compute adds to the time that the next entry carries.
func (r *Recorder) Compute(d time.Duration) {
	if r.On() {
		r.compute = r.compute.Plus(units.Nanosecond.Times(int64(d)))
	}
}

// Region names the part of the program that follows.
func (r *Recorder) Region(name string) {
	r.region = name
	if r.On() && name != r.loggedRegion {
		r.loggedRegion = name
		r.Log(tracelog.Entry{Call: tracelog.Region, Name: name})
	}
}

// Declare lists the members of a new communicator. It does so even while
// paused, since logged calls may use it later.
func (r *Recorder) Declare(id tracelog.CommID, members []tracelog.Rank) {
	if r.writer != nil && r.err == nil {
		r.err = r.writer.DeclareComm(id, members)
	}
}

// Log adds a blocking call.
func (r *Recorder) Log(e tracelog.Entry) {
	if r.On() {
		r.add(&e)
	}
}

// Start adds a non-blocking call. If that is a wildcard receive, Match must follow.
func (r *Recorder) Start(e tracelog.Entry) Ticket {
	if !r.On() {
		return Ticket{}
	}
	ticket := Ticket{id: r.newID(), epoch: r.epoch}
	e.Nonblocking, e.Request = true, ticket.id
	if e.Any {
		r.stamp(&e)
		ticket.wildcard = &heldEntry{Entry: e, unmatched: true}
		r.held = append(r.held, ticket.wildcard)
	} else {
		r.add(&e)
	}
	return ticket
}

// Match says what a receive got.
func (r *Recorder) Match(t Ticket, from tracelog.Rank, tag tracelog.Tag, bytes tracelog.Bytes) {
	e := t.wildcard
	if e == nil {
		return
	}
	e.From, e.Tag, e.Bytes, e.unmatched = from, tag, bytes, false
	for len(r.held) > 0 && !r.held[0].unmatched {
		r.write(&r.held[0].Entry)
		r.held[0], r.held = nil, r.held[1:]
	}
}

// Wait adds a wait for those of the calls that were logged. It is timed if
// another run might have waited for others.
func (r *Recorder) Wait(tickets []Ticket, timed bool) {
	if r.paused {
		r.Free(tickets...) // the calls must end, but the wait is not to be seen
		return
	}
	r.end(tracelog.Entry{Call: tracelog.Wait, Any: timed}, tickets)
}

// Free ends calls without waiting for them.
func (r *Recorder) Free(tickets ...Ticket) { r.end(tracelog.Entry{Call: tracelog.Free}, tickets) }

// Finalize adds the rank's last entry.
func (r *Recorder) Finalize() {
	if r.watch != nil && r.err == nil {
		r.err = r.writer.SetMeasurement(r.rank, r.watch.measurement())
	}
	if r.writer != nil {
		r.add(&tracelog.Entry{Call: tracelog.Finalize})
	}
}

func (r *Recorder) end(e tracelog.Entry, tickets []Ticket) {
	first := len(r.spareIDs)
	for _, t := range tickets {
		if t.epoch == r.epoch {
			r.spareIDs = append(r.spareIDs, t.id)
		}
	}
	if e.Requests = r.spareIDs[first:]; len(e.Requests) > 0 {
		r.add(&e)
	}
}

func (r *Recorder) newID() tracelog.Request {
	if last := len(r.spareIDs) - 1; last >= 0 {
		id := r.spareIDs[last]
		r.spareIDs = r.spareIDs[:last]
		return id
	}
	r.requests++
	return r.requests - 1
}

// stamp gives an entry the compute before it, and its site.
func (r *Recorder) stamp(e *tracelog.Entry) {
	e.Compute, r.compute = r.compute, 0
	if r.err == nil && e.Call != tracelog.Finalize {
		e.Site, r.err = r.sites.here()
	}
}

func (r *Recorder) add(e *tracelog.Entry) {
	r.stamp(e)
	if len(r.held) == 0 {
		r.write(e)
		return
	}
	held := &heldEntry{Entry: *e}
	held.Requests = slices.Clone(e.Requests)
	r.held = append(r.held, held)
}

func (r *Recorder) write(e *tracelog.Entry) {
	if r.err == nil {
		r.err = r.writer.Write(r.rank, e)
	}
}
