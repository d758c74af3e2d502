package paraver

import (
	"context"
	"iter"
	"slices"

	"github.com/puppet-sim/puppet/internal/formats/assemble"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// A taskConverter goes through one rank's calls, and gives each the message ends that fall in it.
type taskConverter struct {
	*parser
	*task
	stream *assemble.Stream
	lossy  bool // so a call with no message may have lost it

	nextEnd func() (messageEnd, bool)
	end     messageEnd
	hasEnd  bool
	taken   []messageEnd

	receives map[int64]assemble.Request // by message
	open     []openRequest              // sends and collectives, oldest first
	ready    int32                      // how many of those collectives could be complete
}

// An openRequest is one whose wait the trace does not name.
type openRequest struct {
	assemble.Request
	collective bool
	posted     units.Time // when a send's receive was
}

// endTasks is for the end of the file, where a cut task may be in a call.
func (p *parser) endTasks() error {
	for i := range p.tasks {
		t := &p.tasks[i]
		if !t.finished {
			t.now = p.latest
		}
		if err := p.endCall(t); err != nil {
			return err
		}
		t.keepState()
	}
	return nil
}

func (p *parser) tieAll(ctx context.Context) error {
	lossy := slices.ContainsFunc(p.tasks, func(t task) bool { return !t.began || !t.finished || t.hasGaps })
	for i := range p.tasks {
		t := &p.tasks[i]
		(&taskConverter{parser: p, task: t, stream: p.trace.Stream(t.rank), lossy: lossy, receives: map[int64]assemble.Request{}}).tie(ctx)
		*t = task{}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	return p.store.Err()
}

func (t *taskConverter) tie(ctx context.Context) {
	var stop func()
	t.nextEnd, stop = iter.Pull(t.ends.Sorted(compareEnds))
	defer stop()
	t.end, t.hasEnd = t.nextEnd()
	if t.stream.Host = t.labels.node(t.nodes[t.rank]); !t.began {
		t.stream.BeginCut(0)
	}
	for i := int64(0); i < t.spans.Len() && (i%1024 != 0 || ctx.Err() == nil); i++ {
		s := t.spans.Get(i)
		t.tieStrays(s.start)
		switch s.kind {
		case absent:
			t.stream.Skip(s.start, s.end)
		case paused:
			t.stream.Pause(s.start, s.end)
		case off:
			t.stream.Gap(s.start, s.end)
		case blocked:
			t.stream.Enter(s.start, 0)
			t.stream.AddTimed(tracelog.Blocked, s.end-s.start)
			t.stream.Leave(s.end)
		case inCall:
			var next span
			if i+1 < t.spans.Len() {
				next = t.spans.Get(i + 1)
			}
			t.tieCall(&s, &next)
		}
	}
	t.tieStrays(units.Never)
	t.stream.Finish(t.now, !t.finished)
}

func (t *taskConverter) take() {
	t.taken = append(t.taken, t.end)
	t.end, t.hasEnd = t.nextEnd()
}

// tieStrays makes a call of each end before a time that lies in none, as at a cut.
func (t *taskConverter) tieStrays(before units.Time) {
	for t.hasEnd && t.end.at < before {
		at := t.end.at
		t.taken = t.taken[:0]
		t.take()
		t.stream.Enter(at, 0)
		t.exchange(&assemble.Function{}, at)
		t.stream.Leave(at)
	}
}

func (t *taskConverter) tieCall(call, next *span) {
	f := &t.parser.functions[call.function]
	t.taken = t.taken[:0]
	for t.hasEnd && t.end.at <= call.end && !t.belongsToNext(call, next) {
		t.take()
	}
	t.ready += call.mayComplete
	t.stream.Enter(call.start, call.site)
	t.exchange(f, call.end)
	t.addCall(f, call)
	if call.paused > 0 {
		t.stream.Pause(call.end-call.paused, call.end)
	}
	t.stream.Leave(call.end)
}

// belongsToNext decides for an end at the instant when one call ends and the next begins.
func (t *taskConverter) belongsToNext(call, next *span) bool {
	if next.kind != inCall || t.end.at != next.start {
		return false
	}
	f := &t.parser.functions[call.function]
	again := slices.ContainsFunc(t.taken, func(e messageEnd) bool { return e.kind == t.end.kind })
	return (!fits(f, t.end.kind) || again && !f.Several) && fits(&t.parser.functions[next.function], t.end.kind)
}

func fits(f *assemble.Function, end endKind) bool {
	switch f.Kind {
	case assemble.Send:
		return end == sending
	case assemble.Receive:
		return end == posting || end == completion && !f.Nonblocking
	case assemble.Sendrecv:
		return true
	case assemble.Start:
		return end != completion
	case assemble.Wait:
		return end == completion
	}
	return false
}

// exchange adds the messages of a call that ends at a time.
func (t *taskConverter) exchange(f *assemble.Function, end units.Time) {
	const endsOfSendrecv = 3
	blocking := !f.Nonblocking && (f.Kind == assemble.Send || f.Kind == assemble.Receive || f.Kind == assemble.Sendrecv)
	for _, e := range t.taken {
		if e.kind != sending {
			continue
		}
		switch op := e.op(f.Call); {
		case blocking && f.Kind != assemble.Receive:
			t.stream.Add(op)
		case fits(f, sending):
			t.open = append(t.open, openRequest{Request: t.stream.Start(op), posted: e.posted})
		default:
			t.stream.End(t.stream.Start(op), assemble.Op{Call: tracelog.Free}, end)
		}
	}
	wait := assemble.Op{Call: tracelog.Wait}
	if f.Any {
		wait.Flags = assemble.Any
	}
	for _, e := range t.taken {
		completes := func(other messageEnd) bool { return other.kind == completion && other.message == e.message }
		switch {
		case e.kind != posting:
		case blocking && len(t.taken) <= endsOfSendrecv && slices.ContainsFunc(t.taken, completes):
			t.stream.Add(e.op(tracelog.Recv))
		default:
			t.receives[e.message] = t.stream.Start(e.op(tracelog.Recv))
		}
	}
	received := false
	for _, e := range t.taken {
		if r, started := t.receives[e.message]; started && e.kind == completion {
			delete(t.receives, e.message)
			t.stream.End(r, wait, end)
			received = true
		}
	}
	if f.Kind == assemble.Wait && (f.Several || !received) || f.Kind == assemble.Free {
		t.endOpen(f, wait, end)
	}
}

// op returns the end as a receive, or as a send in the mode of the call that it lies in.
func (e *messageEnd) op(call tracelog.Call) assemble.Op {
	if e.kind == sending && !call.IsSend() {
		call = tracelog.Send
	}
	return assemble.Op{Call: call, Flags: assemble.Paired, Peer: e.peer, Tag: e.tag, Comm: e.comm, Bytes: e.bytes}
}

// endOpen guesses which sends and collectives a wait ended: the oldest, or all,
// of those whose partners had begun by then. So no guess can deadlock.
func (t *taskConverter) endOpen(f *assemble.Function, wait assemble.Op, end units.Time) {
	free := assemble.Op{Call: tracelog.Free}
	if f.Kind == assemble.Free {
		wait = free
	}
	const mostSearched = 4096
	searched := t.open[:min(len(t.open), mostSearched)]
	kept := 0
	for i, r := range searched {
		if r.collective && t.ready == 0 || !r.collective && r.posted > end {
			searched[kept] = r
			kept++
			continue
		}
		if r.collective {
			t.ready--
		}
		t.stream.End(r.Request, wait, end)
		t.trace.Note(lostWait, 1, 0)
		if !f.Several {
			searched = searched[:i+1]
			break
		}
	}
	ended := len(searched) - kept
	copy(searched[ended:], searched[:kept])
	t.open = t.open[ended:]
	// A wait that none of them fits was for a send small enough to need no receiver.
	if ended == 0 && !f.Several && !f.Any && len(t.open) > 0 && !t.open[0].collective {
		t.stream.End(t.open[0].Request, free, end)
		t.open = t.open[1:]
	}
}
