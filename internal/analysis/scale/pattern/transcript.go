package pattern

import (
	"slices"

	"github.com/puppet-sim/puppet/tracelog"
)

// A transcript turns one rank's entries into calls that other ranks and other runs make too.
// Entries that fall by chance are not calls: they become part of the next one.
type transcript struct {
	loose   bool
	calls   []call
	started map[tracelog.Request][]int32

	// What goes before the next call.
	owed   tracelog.Time // compute
	aside  *aside
	polled []int32 // the calls that a wait is yet to end
}

// An aside is a call's expenses other than compute, by kind and then by thread.
type aside [expenseKinds][]tracelog.Time

func (t *transcript) add(e *tracelog.Entry) {
	t.owed = t.owed.Plus(e.Compute)
	switch {
	case e.Call == tracelog.Blocked:
		t.spend(blocked, e.Detail.Time)
	case e.Call == tracelog.Work && e.Nonblocking:
		t.spend(workingBeside, e.Detail.CPU...)
	case e.Call == tracelog.Work:
		t.spend(working, e.Detail.CPU...)
	case t.loose && (e.Call == tracelog.Region || e.Call == tracelog.Probe && e.Any):
	case e.Call == tracelog.Wait || e.Call == tracelog.Free:
		t.addWait(e)
	case e.Call.IsNeighborhood():
		t.addNeighbourhood(e)
	default:
		t.addCall(e)
	}
}

func (t *transcript) spend(kind expenseKind, times ...tracelog.Time) {
	if t.aside == nil {
		t.aside = new(aside)
	}
	for thread, time := range times {
		if thread == len(t.aside[kind]) {
			t.aside[kind] = append(t.aside[kind], 0)
		}
		t.aside[kind][thread] = t.aside[kind][thread].Plus(time)
	}
}

// push adds a call, with all that went before it.
func (t *transcript) push(c call) {
	if t.aside != nil {
		if c.kind == tracelog.Finalize { // nothing can wait after it
			t.spend(working, t.aside[workingBeside]...)
			t.aside[workingBeside] = nil
		}
		own := *c.lists
		own.aside, c.lists = t.aside, &own
	}
	c.compute, t.owed, t.aside = t.owed, 0, nil
	t.calls = append(t.calls, c)
}

func (t *transcript) addCall(e *tracelog.Entry) {
	if len(t.polled) > 0 && (!e.Nonblocking || !e.Call.IsSend()) {
		t.pushWait(&tracelog.Entry{Call: tracelog.Wait, Any: true})
	}
	c := call{
		amount: int64(e.Bytes), comm: e.Comm, site: e.Site, to: nobody, from: nobody,
		tag: e.Tag, recvTag: e.RecvTag, kind: e.Call, nonblocking: e.Nonblocking, lists: &noLists,
	}
	switch kind := e.Call; {
	case kind == tracelog.Recv || kind == tracelog.Probe:
		c.from, c.amount, c.tag, c.recvTag = int32(e.From), 0, 0, e.Tag
	case kind == tracelog.Sendrecv:
		c.to, c.from = int32(e.To), int32(e.From)
	case kind.IsSend() || kind.HasTarget():
		c.to = int32(e.To)
	case kind.HasRoot():
		c.to = int32(e.Root)
	case kind == tracelog.Region:
		c.lists = &lists{name: e.Name}
	case kind == tracelog.FileIO:
		c.amount = int64(e.Detail.Time)
	}
	if e.Call == tracelog.WinLock || e.Call == tracelog.WinLockAll {
		c.lists = &lists{lock: e.Clone().Detail}
	}
	if len(e.Pieces) > 0 {
		c.lists = &lists{pieces: slices.Clone(e.Pieces)}
	}
	if e.Nonblocking {
		t.started[e.Request] = append(t.started[e.Request], int32(len(t.calls)))
	}
	t.push(c)
}

// addWait puts a loose transcript's poll off while requests are open and the rank only starts sends.
func (t *transcript) addWait(e *tracelog.Entry) {
	if e.Call == tracelog.Free && len(t.polled) > 0 {
		t.pushWait(&tracelog.Entry{Call: tracelog.Wait, Any: true})
	}
	before := len(t.polled)
	for _, request := range e.Requests {
		t.polled = append(t.polled, t.started[request]...)
		delete(t.started, request)
	}
	if len(t.polled) > before && (!t.loose || !e.Any || len(t.started) == 0) {
		t.pushWait(e)
	}
}

// pushWait joins a run of waits whose order was chance into one. In a loose transcript, any run may be.
func (t *transcript) pushWait(e *tracelog.Entry) {
	if last := &t.calls[len(t.calls)-1]; last.kind != e.Call || !t.loose && (!e.Any || !last.any) {
		t.push(call{site: e.Site, to: nobody, from: nobody, kind: e.Call, any: e.Any, lists: new(lists)})
	}
	wait := t.calls[len(t.calls)-1].lists
	wait.ends, t.polled = append(wait.ends, t.polled...), t.polled[:0]
	slices.Sort(wait.ends)
}

// addNeighbourhood writes out a collective among neighbours as its messages.
func (t *transcript) addNeighbourhood(e *tracelog.Entry) {
	const own, ownTag = -1, 1<<31 - 1 // that no call of the program's has
	message := tracelog.Entry{Nonblocking: true, Request: own, Tag: ownTag, Comm: e.Comm, Site: e.Site}
	if e.Nonblocking {
		message.Request = e.Request
	}
	message.Call = tracelog.Recv
	for _, message.From = range e.Detail.Sources {
		t.addCall(&message)
	}
	message.Call, message.Bytes = tracelog.Send, e.Bytes
	for i, target := range e.Detail.Targets {
		if message.To = target; len(e.Pieces) > 0 {
			message.Bytes = e.Pieces[i]
		}
		t.addCall(&message)
	}
	if !e.Nonblocking {
		t.addWait(&tracelog.Entry{Call: tracelog.Wait, Requests: []tracelog.Request{own}, Site: e.Site})
	}
}
