package pattern

import (
	"cmp"
	"context"
	"io"
	"math"
	"strconv"

	"github.com/puppet-sim/puppet/internal/logs/property"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// Extrapolation starts the note that tells a generated log's readers what it is.
const Extrapolation = "the error of extrapolating this log from "

// Write streams the run's log, marked as extrapolated, a rank at a time.
func (r *Run) Write(ctx context.Context, out io.Writer, progress func(done float64)) error {
	header := r.largest.log.Header()
	header.Ranks, header.Run = r.grid.Ranks(), ""
	log, err := tracelog.NewWriter(out, header)
	if err != nil {
		return err
	}
	if err := r.declare(log); err != nil {
		return err
	}
	w := rankWriter{Run: r, log: log, started: make([]bool, r.requests)}
	for rank := range header.Ranks {
		if rank%256 == 0 {
			progress(float64(rank) / float64(header.Ranks))
		}
		if err := cmp.Or(ctx.Err(), w.writeRank(rank)); err != nil {
			return err
		}
	}
	return log.Close()
}

func (r *Run) declare(log *tracelog.Writer) error {
	counts := make([]string, len(r.logs))
	for i, g := range r.Grids() {
		counts[i] = strconv.Itoa(g.Ranks())
	}
	from := list(counts) + " ranks"
	if err := log.SetProperty(property.Extrapolated, from); err != nil {
		return err
	}
	// Every prediction warns of a log's notes.
	if err := log.Note(tracelog.Note{Text: Extrapolation + from + " to ranks that never ran", Count: int64(r.Ranks())}); err != nil {
		return err
	}
	// Each new rank is taken to do as much of what the log cannot show.
	times := float64(r.Ranks()) / float64(r.largest.grid.Ranks())
	for _, note := range r.largest.log.TimedNotes() {
		note.Count, note.Time = int64(math.Round(float64(note.Count)*times)), units.Picoseconds(float64(note.Time)*times)
		if err := log.TimedNote(note); err != nil {
			return err
		}
	}
	for id, site := range r.largest.log.Sites() {
		if err := log.DeclareSite(id, site); err != nil {
			return err
		}
	}
	for _, c := range r.comms {
		members, across := make([]tracelog.Rank, r.grid.length(c.along)), r.grid.whole()&^c.along
		for line := range r.grid.length(across) {
			first := r.grid.place(r.grid.member(across, new(place), line))
			for position := range members {
				members[position] = tracelog.Rank(r.grid.member(c.along, &first, position))
			}
			if err := log.DeclareComm(r.firstComm(c)+tracelog.CommID(line), members); err != nil {
				return err
			}
		}
	}
	return nil
}

// A rankWriter writes one rank after another.
type rankWriter struct {
	*Run
	log       *tracelog.Writer
	me        place
	donor     *place
	owed      float64 // compute, in picoseconds
	started   []bool  // by request
	entry     tracelog.Entry
	detail    tracelog.Detail
	list      []tracelog.Bytes
	finishing []tracelog.Request
	err       error // set once a time or a size is too large for a log
}

func (w *rankWriter) time(picoseconds float64) tracelog.Time {
	time := units.Picoseconds(picoseconds)
	if time == units.Never {
		w.err = irregular("on %d ranks, a single time would be past a log's limit of 106 days", w.Ranks())
	}
	return time
}

func (w *rankWriter) size(bytes float64) tracelog.Bytes {
	if bytes >= float64(units.Unlimited) {
		w.err = irregular("on %d ranks, a single size would be past a log's limit of 63 bits", w.Ranks())
		return 0
	}
	return tracelog.Bytes(math.Round(bytes))
}

func (w *rankWriter) writeRank(rank int) error {
	w.me = w.grid.place(rank)
	w.donor = w.Run.donor(&w.me)
	clear(w.started)
	w.owed = 0
	compute := w.quantities.expenses[0]
	shares := compute.shares[w.donor.rank]
	for i := 0; i < len(w.plan); i++ {
		if rank != 0 {
			i = w.plan[i].nextShared
		}
		s := &w.plan[i]
		w.owed += compute.scaled(s.scalings[0], shares[s.scalings[0].step])
		if err := w.writeStep(s); err != nil {
			return err
		}
	}
	return nil
}

// writeStep writes the rank's call, if it has one, among what its donor did aside from calls.
func (w *rankWriter) writeStep(s *plannedStep) error {
	beside := false
	for n := 1; n < len(s.scalings); n++ {
		if e := w.aside(w.quantities.expenses[n], s.scalings[n]); e != nil {
			e.Site = s.sample.site
			if err := w.write(e); err != nil {
				return err
			}
			beside = e.Nonblocking
		}
	}
	if w.fill(s) {
		if err := w.write(&w.entry); err != nil {
			return err
		}
	}
	if beside {
		return w.write(&tracelog.Entry{Call: tracelog.Wait, Requests: []tracelog.Request{w.requests}, Site: s.sample.site})
	}
	return nil
}

// aside returns the entry for an expense other than compute, or nil if the donor had none.
func (w *rankWriter) aside(e *expense, s scaling) *tracelog.Entry {
	spent := e.shares[w.donor.rank][s.step]
	if spent == 0 {
		return nil
	}
	factor := e.scaled(s, spent) / spent
	w.detail = tracelog.Detail{CPU: w.detail.CPU[:0]}
	w.entry = tracelog.Entry{Call: tracelog.Work, Detail: &w.detail}
	times := w.largest.call(s.step, w.donor.rank).aside[e.kind]
	switch e.kind {
	case blocked:
		w.entry.Call, w.detail.Time = tracelog.Blocked, w.time(factor*spent)
		return &w.entry
	case workingBeside:
		w.entry.Nonblocking, w.entry.Request = true, w.requests
	}
	for _, cpu := range times {
		w.detail.CPU = append(w.detail.CPU, w.time(factor*float64(cpu)))
	}
	return &w.entry
}

// write gives an entry the compute that is owed. Whole nanoseconds make the smallest log, and
// what rounding drops goes to the next entry.
func (w *rankWriter) write(e *tracelog.Entry) error {
	e.Compute = w.time(max(w.owed, 0)) / units.Nanosecond * units.Nanosecond
	w.owed -= float64(e.Compute)
	return cmp.Or(w.err, w.log.Write(tracelog.Rank(w.me.rank), e))
}

// fill makes the rank's entry for a step, unless it has none.
func (w *rankWriter) fill(s *plannedStep) bool {
	e := &w.entry
	if s.waits() {
		w.finishing = w.finishing[:0]
		for _, request := range s.ended {
			if w.started[request] {
				w.finishing, w.started[request] = append(w.finishing, request), false
			}
		}
		*e = tracelog.Entry{Call: s.kind, Requests: w.finishing, Site: s.sample.site}
		return len(w.finishing) > 0
	}
	to, from, calls := s.rule.on(w.grid, &w.me)
	if !calls {
		return false
	}
	*e = tracelog.Entry{Call: s.kindWith(to, from), Nonblocking: s.nonblocking, Request: s.request, Name: s.region, Comm: s.firstComm, Site: s.sample.site}
	if s.nonblocking {
		w.started[s.request] = true
	}
	if s.comm.copy > 0 {
		e.Comm += tracelog.CommID(w.grid.lineIndex(s.comm.along, &w.me))
	}
	switch {
	case e.Call.HasRoot():
		e.Root = tracelog.Rank(to)
	case e.Call == tracelog.Sendrecv:
		e.To, e.Tag, e.From, e.RecvTag = tracelog.Rank(to), s.tags.send, tracelog.Rank(from), s.tags.receive
	case to != nobody:
		e.To, e.Tag = tracelog.Rank(to), s.tags.send
	case from != nobody:
		e.From, e.Tag = tracelog.Rank(from), s.tags.receive
		return true
	}
	w.fillAmount(s)
	return true
}

// fillAmount gives the entry its donor's size, scaled, or the mean if the donor gave none.
func (w *rankWriter) fillAmount(s *plannedStep) {
	e, amount := &w.entry, s.size
	donor := w.largest.call(s.index, w.donor.rank)
	if donor == nil || donor.kind == tracelog.Recv {
		donor = s.sample
	} else {
		amount = float64(donor.amount) * s.sizeFactor
	}
	switch {
	case len(donor.pieces) > 0:
		e.Pieces = w.pieces(s, donor)
	case e.Call == tracelog.FileIO:
		w.detail, e.Detail = tracelog.Detail{Time: w.time(amount)}, &w.detail
	case donor.lock != nil:
		e.Detail = donor.lock
	default:
		e.Bytes = w.size(amount)
	}
}
