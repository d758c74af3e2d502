package mpishim

import "github.com/puppet-sim/puppet/mpishim/internal/backend"

// An Op is how a reduction combines elements. Pass a built-in one by name, as
// in Allreduce(c, x, x, Sum), or make one with [NewOp].
type Op[T any] func() Reduction[T]

// A Reduction is what an [Op] stands for. That an Op is a function lets the
// compiler infer its element type, and refuse one that does not fit.
type Reduction[T any] struct {
	kind    backend.ReductionKind
	combine func(a, b T) T
}

// The element types that the built-in operations take.
type (
	integer interface {
		~int | ~int8 | ~int16 | ~int32 | ~int64 | ~uint | ~uint8 | ~uint16 | ~uint32 | ~uint64
	}
	ordered interface {
		integer | ~float32 | ~float64
	}
	number interface {
		ordered | ~complex64 | ~complex128
	}
)

// NewOp makes an Op of an associative function, which must make no calls of
// this package. Unless it is commutative, a always comes from lower ranks than b.
func NewOp[T any](combine func(a, b T) T, commutative bool) Op[T] {
	kind := backend.Ordered
	if commutative {
		kind = backend.Commutative
	}
	return func() Reduction[T] { return Reduction[T]{kind, combine} }
}

// Sum is the [Op] that adds.
func Sum[T number]() Reduction[T] { return Reduction[T]{backend.Sum, func(a, b T) T { return a + b }} }

// Prod is the [Op] that multiplies.
func Prod[T number]() Reduction[T] {
	return Reduction[T]{backend.Prod, func(a, b T) T { return a * b }}
}

// Min is the [Op] that keeps the least.
func Min[T ordered]() Reduction[T] {
	return Reduction[T]{backend.Min, func(a, b T) T { return min(a, b) }}
}

// Max is the [Op] that keeps the greatest.
func Max[T ordered]() Reduction[T] {
	return Reduction[T]{backend.Max, func(a, b T) T { return max(a, b) }}
}

// And is the [Op] that is true where all ranks are.
func And[T ~bool]() Reduction[T] { return Reduction[T]{backend.And, func(a, b T) T { return a && b }} }

// Or is the [Op] that is true where any rank is.
func Or[T ~bool]() Reduction[T] { return Reduction[T]{backend.Or, func(a, b T) T { return a || b }} }

// BitAnd is the [Op] for &.
func BitAnd[T integer]() Reduction[T] {
	return Reduction[T]{backend.BitAnd, func(a, b T) T { return a & b }}
}

// BitOr is the [Op] for |.
func BitOr[T integer]() Reduction[T] {
	return Reduction[T]{backend.BitOr, func(a, b T) T { return a | b }}
}

// BitXor is the [Op] for ^.
func BitXor[T integer]() Reduction[T] {
	return Reduction[T]{backend.BitXor, func(a, b T) T { return a ^ b }}
}

// Replace is the [Op] by which an accumulate overwrites the target, atomically.
func Replace[T any]() Reduction[T] { return Reduction[T]{backend.Replace, func(_, b T) T { return b }} }

// NoOp is the [Op] by which a GetAccumulate only reads the target, atomically.
func NoOp[T any]() Reduction[T] { return Reduction[T]{backend.NoOp, func(a, _ T) T { return a }} }

// Located is a value and where it was found, for [MinLoc] and [MaxLoc].
type Located[T ordered] struct {
	Value T
	Index int
}

// MinLoc is the [Op] that keeps the least value, and of equals the lowest index.
func MinLoc[T ordered]() Reduction[Located[T]] {
	return Reduction[Located[T]]{backend.Commutative, func(a, b Located[T]) Located[T] {
		if b.Value < a.Value || (b.Value == a.Value && b.Index < a.Index) {
			return b
		}
		return a
	}}
}

// MaxLoc is the [Op] that keeps the greatest value, and of equals the lowest index.
func MaxLoc[T ordered]() Reduction[Located[T]] {
	return Reduction[Located[T]]{backend.Commutative, func(a, b Located[T]) Located[T] {
		if b.Value > a.Value || (b.Value == a.Value && b.Index < a.Index) {
			return b
		}
		return a
	}}
}

// onBytes gives the operation in the form that back ends use.
func (op Op[T]) onBytes(r *rank) backend.Reduction {
	var reduction Reduction[T]
	if op != nil {
		reduction = op()
	}
	if reduction.combine == nil {
		r.failf("the operation is nil")
	}
	return backend.Reduction{Kind: reduction.kind, Combine: func(left, right []byte) {
		as, bs := backend.Values[T](left), backend.Values[T](right)
		for i, a := range as {
			bs[i] = reduction.combine(a, bs[i])
		}
	}}
}
