package paraver

import (
	"github.com/puppet-sim/puppet/internal/formats/assemble"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// addCall adds what a call did besides its messages.
func (t *taskConverter) addCall(f *assemble.Function, call *span) {
	switch f.Kind {
	case assemble.Init:
		t.stream.Skip(call.start, call.end-call.paused)
		t.stream.Add(assemble.Op{Call: tracelog.Barrier})
	case assemble.Finalize:
		t.stream.Skip(call.start, call.end-call.paused)
	case assemble.Send, assemble.Receive, assemble.Sendrecv, assemble.Start:
		if len(t.taken) == 0 && t.lossy {
			t.trace.Note(lostMessage, 1, 0)
		}
	case assemble.Collective:
		t.addCollective(f, call)
	case assemble.OneSided:
		t.addOneSided(f, call)
	case assemble.FileIO:
		t.stream.AddTimed(tracelog.FileIO, call.end-call.start-call.paused)
	case assemble.Setup, assemble.Other:
		t.trace.NoteCall(f, call.end-call.start)
	}
}

func (t *taskConverter) addCollective(f *assemble.Function, call *span) {
	if !call.hasComm {
		t.trace.NoteCall(f, call.end-call.start)
		return
	}
	op := assemble.Op{Call: f.Call, Comm: call.comm, Bytes: call.sent}
	if call.root && f.Call.HasRoot() {
		op.Flags = assemble.Root
	}
	members := units.Bytes(len(t.trace.Members(call.comm)))
	switch f.Call {
	case tracelog.Barrier:
		op.Bytes = 0
	case tracelog.Bcast, tracelog.Reduce:
		op.Bytes = max(call.sent, call.received)
	case tracelog.Scatter, tracelog.Scatterv:
		op.Bytes = call.received
	case tracelog.Allgather, tracelog.Alltoall: // in place, nothing counts as sent
		op.Bytes = max(call.sent, call.received/members)
	case tracelog.ReduceScatter: // some give the total for their piece
		if op.Bytes = call.received; call.received == call.sent {
			op.Bytes = call.sent / members
		}
	case tracelog.Alltoallv:
		op.Received = call.received
	}
	if f.Nonblocking {
		t.open = append(t.open, openRequest{Request: t.stream.Start(op), collective: true})
	} else {
		t.stream.Add(op)
	}
}

// addOneSided makes do with what Extrae records: a size and a target, but no
// window, no kind of lock, and no group for a post or a start.
func (t *taskConverter) addOneSided(f *assemble.Function, call *span) {
	if t.window == assemble.World {
		t.window = t.trace.Duplicate(assemble.World)
	}
	op := assemble.Op{Call: f.Call, Comm: t.window}
	switch f.Call {
	case tracelog.WinPost, tracelog.WinStart, tracelog.WinWait:
		t.trace.NoteCall(f, call.end-call.start)
		return
	case tracelog.WinComplete:
		op.Call = tracelog.WinFlushLocalAll
	case tracelog.WinFence, tracelog.WinLockAll, tracelog.WinUnlockAll, tracelog.WinFlushAll, tracelog.WinFlushLocalAll:
	default:
		if !call.hasPeer {
			t.trace.NoteCall(f, call.end-call.start)
			return
		}
		op.Peer, op.Bytes = call.peer, accessBytes(f, call.sent)
	}
	t.trace.Note(lostWindow, 1, 0)
	t.stream.Add(op)
}

func accessBytes(f *assemble.Function, recorded units.Bytes) units.Bytes {
	switch {
	case f.Call > tracelog.GetAccumulate:
		return 0
	case f.Name == "MPI_Fetch_and_op", f.Name == "MPI_Compare_and_swap": // these record a displacement
		return 8
	case f.Call == tracelog.GetAccumulate: // both ways together
		return recorded / 2
	}
	return recorded
}
