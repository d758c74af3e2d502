//go:build mpi

//nolint:gocritic // it takes the pointer checks that cgo generates for ours
package sysmpi

// #include "calls.h"
import "C"

import (
	"runtime"
	"slices"
	"unsafe"

	"github.com/puppet-sim/puppet/mpishim/internal/backend"
	"github.com/puppet-sim/puppet/tracelog"
)

type window struct {
	comm   *comm
	handle C.MPI_Win
	memory []byte // MPI's own
	sizes  []int64
	// MPI keeps an access's buffers until it is complete at the origin.
	pins map[int]*runtime.Pinner // by target
}

func (c *comm) NewWindow(_ *backend.Element, size int) (backend.Window, error) {
	// Parts may lie end to end, and this keeps each on cache lines of its own.
	const cacheLine = 64
	var base unsafe.Pointer
	var handle C.MPI_Win
	if err := check(C.PMPI_Win_allocate(C.MPI_Aint((size/cacheLine+1)*cacheLine), 1, C.MPI_INFO_NULL, c.handle, unsafe.Pointer(&base), &handle)); err != nil {
		return nil, err
	}
	C.PMPI_Win_set_errhandler(handle, C.MPI_ERRORS_RETURN)
	w := &window{c, handle, unsafe.Slice((*byte)(base), size), make([]int64, len(c.membership.Members)), map[int]*runtime.Pinner{}}
	c.process.windows = append(c.process.windows, w)
	clear(w.memory)
	// This also keeps any access from coming before the zeros.
	own := int64(size)
	return w, check(C.PMPI_Allgather(unsafe.Pointer(&own), 1, C.MPI_INT64_T, unsafe.Pointer(&w.sizes[0]), 1, C.MPI_INT64_T, c.handle))
}

func (w *window) Memory() []byte      { return w.memory }
func (w *window) Size(member int) int { return int(w.sizes[member]) }
func (w *window) Sync() error         { return check(C.PMPI_Win_sync(w.handle)) }

func (w *window) Free() error {
	p, handle := w.comm.process, w.handle
	p.windows = slices.DeleteFunc(p.windows, func(other *window) bool { return other == w })
	return check(C.PMPI_Win_free(&handle))
}

var accessKinds = [...]C.access_kind{
	tracelog.Put: C.PUT, tracelog.Get: C.GET, tracelog.Accumulate: C.ACCUMULATE, tracelog.GetAccumulate: C.GET_ACCUMULATE,
}

var windowOps = map[backend.ReductionKind]C.MPI_Op{backend.Replace: C.MPI_REPLACE, backend.NoOp: C.MPI_NO_OP}

func (w *window) Access(a backend.Access) error {
	if w.pins[a.Target] == nil {
		w.pins[a.Target] = new(runtime.Pinner)
	}
	return check(w.access(blocking, a, w.pins[a.Target]).error)
}

func (w *window) Iaccess(a backend.Access) (backend.Request, error) {
	r := &request{process: w.comm.process}
	return r.started(w.access(nonblocking, a, &r.pins))
}

func (w *window) access(form C.int, a backend.Access, pins *runtime.Pinner) C.outcome {
	if tooLong(a.Data, a.Element) || tooLong(a.Result, a.Element) {
		return C.outcome{error: C.MPI_ERR_COUNT}
	}
	for _, buffer := range [...][]byte{a.Data, a.Result, a.Expected} {
		if len(buffer) > 0 {
			pins.Pin(&buffer[0])
		}
	}
	kind, datatype := accessKinds[a.Call], w.comm.process.datatype(a.Element)
	op, isWindowOp := windowOps[a.Reduction.Kind]
	if a.Reduction.Kind != backend.NoReduction {
		atomic, _ := backend.AtomicKind(a.Element, a.Reduction.Kind)
		datatype = nativeTypes[atomic]
	}
	if !isWindowOp {
		op = nativeOps[a.Reduction.Kind]
	}
	if a.Expected != nil {
		kind = C.COMPARE_AND_SWAP
	}
	return C.puppet_access(kind, form, address(a.Data), address(a.Result), address(a.Expected), C.int(a.Bytes()/a.Element.Size), datatype,
		C.int(a.Target), C.MPI_Aint(a.Offset), op, w.handle)
}

func (w *window) Synchronize(s backend.Synchronization) error {
	err := check(w.synchronize(s))
	switch s.Call {
	case tracelog.WinUnlock, tracelog.WinFlush, tracelog.WinFlushLocal:
		w.unpin(s.Target)
	case tracelog.WinFence, tracelog.WinComplete, tracelog.WinUnlockAll, tracelog.WinFlushAll, tracelog.WinFlushLocalAll:
		for target := range w.pins {
			w.unpin(target)
		}
	}
	return err
}

func (w *window) unpin(target int) {
	if pins := w.pins[target]; pins != nil {
		pins.Unpin()
		delete(w.pins, target)
	}
}

func (w *window) synchronize(s backend.Synchronization) C.int {
	target := C.int(s.Target)
	switch s.Call {
	case tracelog.WinPost, tracelog.WinStart:
		return w.openTo(s)
	case tracelog.WinComplete:
		return C.PMPI_Win_complete(w.handle)
	case tracelog.WinWait:
		return C.PMPI_Win_wait(w.handle)
	case tracelog.WinLock:
		if s.Exclusive {
			return C.PMPI_Win_lock(C.MPI_LOCK_EXCLUSIVE, target, 0, w.handle)
		}
		return C.PMPI_Win_lock(C.MPI_LOCK_SHARED, target, 0, w.handle)
	case tracelog.WinUnlock:
		return C.PMPI_Win_unlock(target, w.handle)
	case tracelog.WinLockAll:
		return C.PMPI_Win_lock_all(0, w.handle)
	case tracelog.WinUnlockAll:
		return C.PMPI_Win_unlock_all(w.handle)
	case tracelog.WinFlush:
		return C.PMPI_Win_flush(target, w.handle)
	case tracelog.WinFlushAll:
		return C.PMPI_Win_flush_all(w.handle)
	case tracelog.WinFlushLocal:
		return C.PMPI_Win_flush_local(target, w.handle)
	case tracelog.WinFlushLocalAll:
		return C.PMPI_Win_flush_local_all(w.handle)
	}
	return C.PMPI_Win_fence(0, w.handle)
}

// openTo makes a post or a start.
func (w *window) openTo(s backend.Synchronization) C.int {
	ranks := make([]C.int, len(s.Group)+1) // MPI wants an address even for none
	for i, rank := range s.Group {
		ranks[i] = C.int(rank)
	}
	var all, group C.MPI_Group
	C.PMPI_Comm_group(w.comm.handle, &all)
	defer C.PMPI_Group_free(&all)
	C.PMPI_Group_incl(all, C.int(len(s.Group)), &ranks[0], &group)
	defer C.PMPI_Group_free(&group)
	if s.Call == tracelog.WinPost {
		return C.PMPI_Win_post(group, 0, w.handle)
	}
	return C.PMPI_Win_start(group, 0, w.handle)
}
