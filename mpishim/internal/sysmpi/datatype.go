//go:build mpi

//nolint:gocritic // it takes the pointer checks that cgo generates for ours
package sysmpi

// #include "calls.h"
import "C"

import (
	"reflect"
	"strconv"
	"sync"
	"unsafe"

	"github.com/puppet-sim/puppet/mpishim/internal/backend"
)

// nativeTypes are the types that MPI reduces as Go would. Unsigned integers are
// left out because MPICH 4.0 compares them as signed, and narrow ones because
// Go's sums wrap and C's need not.
var nativeTypes = map[reflect.Kind]C.MPI_Datatype{
	reflect.Bool:       C.MPI_C_BOOL,
	reflect.Int:        map[int]C.MPI_Datatype{32: C.MPI_INT32_T, 64: C.MPI_INT64_T}[strconv.IntSize],
	reflect.Int32:      C.MPI_INT32_T,
	reflect.Int64:      C.MPI_INT64_T,
	reflect.Float32:    C.MPI_FLOAT,
	reflect.Float64:    C.MPI_DOUBLE,
	reflect.Complex64:  C.MPI_C_FLOAT_COMPLEX,
	reflect.Complex128: C.MPI_C_DOUBLE_COMPLEX,
}

var nativeOps = map[backend.ReductionKind]C.MPI_Op{
	backend.Sum: C.MPI_SUM, backend.Prod: C.MPI_PROD, backend.Min: C.MPI_MIN, backend.Max: C.MPI_MAX,
	backend.And: C.MPI_LAND, backend.Or: C.MPI_LOR,
	backend.BitAnd: C.MPI_BAND, backend.BitOr: C.MPI_BOR, backend.BitXor: C.MPI_BXOR,
}

// datatype returns the type that moves an element.
func (p *Process) datatype(element *backend.Element) C.MPI_Datatype {
	if element.Size == 1 {
		return C.MPI_BYTE
	}
	if native, ok := nativeTypes[element.Type.Kind()]; ok {
		return native
	}
	datatype, ok := p.types[element.Size]
	if !ok {
		datatype = newOpaqueType(element.Size)
		p.types[element.Size] = datatype
	}
	return datatype
}

func newOpaqueType(size int) (datatype C.MPI_Datatype) {
	C.PMPI_Type_contiguous(C.int(size), C.MPI_BYTE, &datatype)
	C.PMPI_Type_commit(&datatype)
	return datatype
}

// combiners finds the Go function of a reduction in progress. All that MPI tells
// a callback is the datatype, so each such reduction has one of its own.
var combiners sync.Map // C.MPI_Datatype to combiner

type combiner struct {
	elementSize int
	combine     func(left, right []byte)
}

// operation returns the datatype and the operation for a collective, and what to
// call when it is done, if anything.
func (p *Process) operation(element *backend.Element, reduction backend.Reduction) (C.MPI_Datatype, C.MPI_Op, func()) {
	if reduction.Kind == backend.NoReduction {
		return p.datatype(element), C.MPI_OP_NULL, nil
	}
	datatype, knownType := nativeTypes[element.Type.Kind()]
	if op, knownOp := nativeOps[reduction.Kind]; knownType && knownOp {
		return datatype, op, nil
	}
	own := newOpaqueType(element.Size)
	combiners.Store(own, combiner{element.Size, reduction.Combine})
	release := func() {
		combiners.Delete(own)
		C.PMPI_Type_free(&own)
	}
	if reduction.Kind == backend.Ordered || reduction.Kind == backend.Replace || reduction.Kind == backend.NoOp {
		return own, p.orderedOp, release
	}
	return own, p.commutativeOp, release
}

func newCallbackOp(commutative C.int) (op C.MPI_Op) {
	C.puppet_create_op(commutative, &op)
	return op
}

//export puppetCombine
func puppetCombine(left, right unsafe.Pointer, count C.int, datatype *C.MPI_Datatype) {
	found, _ := combiners.Load(*datatype)
	c := found.(combiner)
	size := int(count) * c.elementSize
	c.combine(unsafe.Slice((*byte)(left), size), unsafe.Slice((*byte)(right), size))
}
