package packet

import "math"

type bitVector []uint64

func (v bitVector) has(i int) bool { return v[i/64]>>(i%64)&1 != 0 }

func (v bitVector) clear(i int) { v[i/64] &^= 1 << (i % 64) }

// filled returns a vector of n set bits, in the same memory if it can.
func (v bitVector) filled(n int) bitVector {
	v = v[:0]
	for range (n + 63) / 64 {
		v = append(v, math.MaxUint64)
	}
	return v
}
