package assemble

import (
	"cmp"
	"fmt"
	"io"
	"maps"
	"math/bits"
	"slices"

	"github.com/puppet-sim/puppet/internal/logs/property"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

func (t *Trace) write(out io.Writer) error {
	log, err := tracelog.NewWriter(out, tracelog.Header{Ranks: len(t.streams)})
	if err != nil {
		return err
	}
	err = log.SetProperty(property.Source, t.format)
	for id := 1; id < len(t.comms) && err == nil; id++ {
		err = log.DeclareComm(tracelog.CommID(id), t.comms[id].members)
	}
	for i, site := range t.sites.Values {
		err = cmp.Or(err, log.DeclareSite(tracelog.SiteID(i+1), site))
	}
	for rank := 0; rank < len(t.streams) && err == nil; rank++ {
		err = t.writeRank(log, tracelog.Rank(rank))
	}
	for _, text := range slices.Sorted(maps.Keys(t.notes)) {
		err = cmp.Or(err, log.TimedNote(*t.notes[text]))
	}
	return cmp.Or(err, log.Close())
}

func (t *Trace) writeRank(log *tracelog.Writer, rank tracelog.Rank) error {
	first := &t.streams[rank]
	for _, s := range append([]*Stream{first}, first.forked...) {
		w := streamWriter{Trace: t, log: log, rank: rank, thread: s.thread, locks: map[lock]bool{}}
		if err := w.write(s); err != nil {
			return fmt.Errorf("rank %d: %w", rank, err)
		}
	}
	return log.SetMeasurement(rank, tracelog.Measurement{Wall: first.wall, Host: first.Host})
}

// A streamWriter turns one stream's ops into entries.
type streamWriter struct {
	*Trace
	log    *tracelog.Writer
	rank   tracelog.Rank
	thread tracelog.Thread
	err    error

	entry   tracelog.Entry // not yet written, as the next op may add to it
	detail  tracelog.Detail
	open    bool       // the entry is of the current call
	compute units.Time // for the next entry
	leftOut []bool     // by request
	locks   map[lock]bool
}

func (w *streamWriter) write(s *Stream) error {
	w.leftOut = make([]bool, s.requests)
	for i := int64(0); i < s.ops.Len() && w.err == nil; i++ {
		op := s.ops.Get(i)
		w.compute = w.compute.Plus(op.compute)
		w.open = w.open && op.is(sameCall)
		if w.keeps(&op) && !w.extend(&op) {
			w.begin(&op)
		}
	}
	w.flush()
	s.ops = nil
	return w.err
}

func endsRequests(c tracelog.Call) bool { return c == tracelog.Wait || c == tracelog.Free }

// keeps reports whether an op belongs in the log, and notes it if that is a loss.
func (w *streamWriter) keeps(op *Op) bool {
	if op.is(nonblocking) {
		w.leftOut[op.request] = op.is(unknown | void | unpaired)
	}
	switch {
	case op.is(void):
	case op.is(unknown):
		w.Note(lostCompletion, 1, 0)
	case op.is(unpaired) && op.Call.IsSend():
		w.Note(lostReceive, 1, 0)
	case op.is(unpaired) && op.Call == tracelog.Recv:
		w.Note(lostSend, 1, 0)
	case op.is(unpaired):
		w.Note(lostMembers, 1, 0)
	case op.Call == gap, op.Call == tracelog.Finalize:
		w.releaseLocks()
		return op.Call != gap
	case endsRequests(op.Call):
		return op.fields != 0 || !w.leftOut[op.request]
	case op.Call.IsOneSided() && !w.Exact:
		return w.mendWindowCall(op)
	default:
		return true
	}
	return false
}

// extend adds an op to the entry of its call, if the two make one.
func (w *streamWriter) extend(op *Op) bool {
	switch e := &w.entry; {
	case !w.open || e.Nonblocking || op.is(nonblocking):
		return false
	case op.Call == e.Call && endsRequests(op.Call):
		e.Requests = append(e.Requests, tracelog.Request(op.request))
	case op.Call == tracelog.Recv && e.Call == tracelog.Send && e.Comm == tracelog.CommID(op.Comm):
		e.Call, e.From, e.RecvTag, e.Any = tracelog.Sendrecv, op.Peer, op.Tag, op.is(Any)
	default:
		return false
	}
	return true
}

func (w *streamWriter) flush() {
	if w.entry.Call != gap && w.err == nil {
		w.err = w.log.WriteThread(w.rank, w.thread, &w.entry)
	}
}

// begin starts the entry of an op.
func (w *streamWriter) begin(op *Op) {
	w.flush()
	e := &w.entry
	*e = tracelog.Entry{
		Compute: w.compute, Call: op.Call, Site: tracelog.SiteID(op.site), Comm: tracelog.CommID(op.Comm), Tag: op.Tag, Bytes: op.Bytes,
		Any: op.is(Any), Pieces: e.Pieces[:0], Requests: e.Requests[:0],
	}
	w.compute, w.open = 0, true
	if op.is(nonblocking) {
		e.Nonblocking, e.Request = true, tracelog.Request(op.request)
	}
	switch call := op.Call; {
	case op.is(buffered):
		e.Call, e.To = tracelog.Bsend, op.Peer
	case call.IsSend(), call == tracelog.Sendrecv, call.IsOneSided():
		e.To = op.Peer
	case call == tracelog.Recv, call == tracelog.Probe:
		e.From = op.Peer
	case call.HasRoot():
		e.Root = op.Peer
	case endsRequests(call) && op.fields == 0:
		e.Requests = append(e.Requests, tracelog.Request(op.request))
	}
	if op.fields != 0 || op.is(Exclusive|NoCheck) {
		w.applyFields(op)
	}
}

func (w *streamWriter) applyFields(op *Op) {
	e, d := &w.entry, &w.detail
	*d = tracelog.Detail{Exclusive: op.is(Exclusive), NoCheck: op.is(NoCheck)}
	e.Detail = d
	estimated := false
	w.eachField(op.fields, func(f Field) {
		switch f.Key {
		case Piece, share:
			e.Pieces, e.Bytes, estimated = append(e.Pieces, units.Bytes(f.Value)), 0, f.Key == share
		case size:
			e.Bytes = units.Bytes(f.Value)
		case regionName:
			e.Name = w.regions.Values[f.Value]
		case Target:
			d.Targets = append(d.Targets, tracelog.Rank(f.Value))
		case Source:
			d.Sources = append(d.Sources, tracelog.Rank(f.Value))
		case From:
			e.From = tracelog.Rank(f.Value)
		case RecvTag:
			e.RecvTag = tracelog.Tag(f.Value)
		case Thread:
			d.Thread = tracelog.Thread(f.Value)
		case Count:
			d.Count = f.Value
		case RequestNumber:
			if endsRequests(e.Call) {
				e.Requests = append(e.Requests, tracelog.Request(f.Value))
			} else {
				e.Nonblocking, e.Request = true, tracelog.Request(f.Value)
			}
		case Time:
			d.Time = units.Time(f.Value)
		case CPU:
			d.CPU = append(d.CPU, units.Time(f.Value))
		}
	})
	if estimated {
		w.Note(lostPieces, 1, 0)
		apportion(op.Bytes, e.Pieces)
	}
}

// apportion replaces weights by their parts of a total, which add up to it exactly.
func apportion(total units.Bytes, weights []units.Bytes) {
	var sum, soFar, given units.Bytes
	for _, weight := range weights {
		sum = sum.Plus(weight)
	}
	if sum == 0 {
		return
	}
	for i, weight := range weights {
		soFar = soFar.Plus(weight)
		high, low := bits.Mul64(uint64(total), uint64(soFar))
		due, _ := bits.Div64(high, low, uint64(sum))
		weights[i], given = units.Bytes(due)-given, units.Bytes(due)
	}
}
