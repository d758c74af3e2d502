package mpishim_test

import (
	"slices"

	mpi "github.com/puppet-sim/puppet/mpishim"
)

// readOwn reads the caller's part after passive accesses, once all ranks have made theirs.
func readOwn[T any](c *mpi.Comm, w *mpi.Window[T]) []T {
	c.Barrier()
	w.LockShared(c.Rank())
	defer w.Unlock(c.Rank())
	w.Sync()
	return slices.Clone(w.Local())
}

var windowCases = []conformanceCase{
	{"fence", func(c *mpi.Comm) {
		type pair struct{ A, B int16 }
		left, right := neighbours(c)
		w := mpi.NewWindow[pair](c, 2+c.Rank())
		defer w.Free()
		w.Local()[0] = pair{int16(c.Rank()), 1}
		got := make([]pair, 1)
		w.Fence()
		w.Put([]pair{{int16(c.Rank()), 2}}, right, 1+right)
		w.Put(got, mpi.ProcNull, 99)
		w.Put(nil, right, 0)
		w.Get(got, right, 0)
		w.Fence()
		expect(c, got[0], pair{int16(right), 1})
		expect(c, w.Local()[1:], append(make([]pair, c.Rank()), pair{int16(left), 2}))
	}},
	{"post and start", func(c *mpi.Comm) {
		reversed := c.Split(0, -c.Rank())
		left, right := neighbours(reversed)
		w := mpi.NewWindow[float64](reversed, 1)
		defer w.Free()
		for step := range 3 {
			w.Post(left, mpi.ProcNull, left)
			w.Start(right)
			w.Accumulate([]float64{float64(reversed.Rank())}, right, 0, mpi.Sum)
			w.Complete()
			w.Wait()
			expect(c, w.Local()[0], float64((step+1)*left))
		}
		w.Post()
		w.Start()
		w.Complete()
		w.Wait()
	}},
	{"a lock excludes", func(c *mpi.Comm) {
		w, count := mpi.NewWindow[int](c, 1), []int{0}
		defer w.Free()
		for range 5 {
			w.Lock(0)
			w.Get(count, 0, 0)
			w.Flush(0)
			count[0]++
			w.Put(count, 0, 0)
			w.FlushLocal(0)
			w.Unlock(0)
		}
		if got := readOwn(c, w); c.Rank() == 0 {
			expect(c, got[0], 5*c.Size())
		}
	}},
	{"atomics", func(c *mpi.Comm) {
		w, old := mpi.NewWindow[uint64](c, 3), make([]uint64, 2)
		defer w.Free()
		w.LockAll()
		w.GetAccumulate([]uint64{1}, old[:1], 0, 0, mpi.Sum)
		mpi.CompareAndSwap(w, 0, uint64(c.Rank()+1), old[1:], 0, 1)
		w.Accumulate([]uint64{1 << (63 - c.Rank())}, 0, 2, mpi.BitXor)
		w.FlushLocalAll()
		w.FlushAll()
		tickets, seen := make([]uint64, c.Size()), make([]uint64, c.Size())
		mpi.Allgather(c, old[:1], tickets)
		mpi.Allgather(c, old[1:], seen)
		final := make([]uint64, 3)
		w.GetAccumulate(make([]uint64, 3), final, 0, 0, mpi.NoOp)
		w.UnlockAll()
		slices.Sort(tickets)
		expect(c, tickets, table(c.Size(), func(i int) uint64 { return uint64(i) }))
		expect(c, final, []uint64{uint64(c.Size()), uint64(slices.Index(seen, 0) + 1), ^uint64(0) << (64 - c.Size())})
	}},
	{"accesses with requests, on a window that is never freed", func(c *mpi.Comm) {
		left, right := neighbours(c)
		w, got := mpi.NewWindow[int32](c, 3), make([]int32, 2)
		w.LockShared(right)
		mine := []int32{int32(c.Rank()) + 1}
		mpi.Waitall(w.Rput(mine, right, 0), w.Raccumulate(mine, right, 1, mpi.Max), w.Rput(mine, mpi.ProcNull, 0))
		w.Flush(right)
		mpi.Waitall(w.Rget(got[:1], right, 0), w.RgetAccumulate([]int32{-7}, got[1:], right, 1, mpi.Replace))
		expect(c, got, []int32{mine[0], mine[0]})
		w.Unlock(right)
		expect(c, readOwn(c, w), []int32{int32(left) + 1, -7, 0})
	}},
	{"polling a flag", func(c *mpi.Comm) {
		w, flag, last := mpi.NewWindow[int](c, 1), []int{0}, c.Size()-1
		defer w.Free()
		w.LockAll()
		if c.Rank() == last {
			w.Accumulate([]int{1}, 0, 0, mpi.Replace)
			w.Flush(0)
		}
		for c.Rank() == 0 && flag[0] == 0 {
			w.GetAccumulate([]int{0}, flag, 0, 0, mpi.NoOp)
			w.Flush(0)
		}
		w.UnlockAll()
	}},
}

var graphCases = []conformanceCase{
	{"neighbours on a grid", func(c *mpi.Comm) {
		// The ring wraps round, even on one rank or two, and the other dimension has no neighbours.
		left, right := neighbours(c)
		g := c.Cart([]int{c.Size(), 1}, []bool{true, false}).Neighbors()
		defer g.Free()
		expect(c, g.Sources(), []int{left, right, mpi.ProcNull, mpi.ProcNull})
		got := []int{-1, -1, -1, -1}
		mpi.NeighborAllgather(g, []int{c.Rank()}, got)
		expect(c, got, []int{left, right, -1, -1})
		got = table(4, func(i int) int { return 10*c.Rank() + i })
		mpi.NeighborAlltoall(g, got, got)
		expect(c, got, []int{10*left + 1, 10 * right, 10*c.Rank() + 2, 10*c.Rank() + 3})
	}},
	{"neighbours in a graph", func(c *mpi.Comm) {
		left, right := neighbours(c)
		g := c.Graph([]int{left, left}, []int{right, right})
		expect(c, g.Targets(), []int{right, right})
		mine := slices.Repeat([]int{c.Rank()}, c.Rank())
		all, uneven, pair, same := make([]int, 2*left), make([]int, 3), make([]int, 2), make([]int, 2)
		requests := []*mpi.Request{
			mpi.IneighborAllgatherv(g, mine, all, []int{left, left}),
			mpi.IneighborAlltoallv(g, []int{c.Rank(), 8, 9}, []int{1, 2}, uneven, []int{1, 2}),
			mpi.IneighborAlltoall(g, []int{1, 2}, pair),
			mpi.IneighborAllgather(g, []int{c.Rank()}, same),
		}
		for range requests {
			expect(c, mpi.Waitany(requests...) >= 0, true)
		}
		expect(c, slices.Concat(all, uneven, pair, same), append(slices.Repeat([]int{left}, 2*left+1), 8, 9, 1, 2, left, left))

		// Only rank 0 receives, and it sends nothing.
		sources, targets := table(c.Size()-1, func(i int) int { return i + 1 }), []int(nil)
		if c.Rank() > 0 {
			sources, targets = nil, []int{0}
		}
		star, got := c.Graph(sources, targets), make([]int, len(sources))
		ones := slices.Repeat([]int{1}, len(sources))
		mpi.NeighborAllgatherv(star, []int{c.Rank()}, got, ones)
		expect(c, slices.Equal(got, sources), true)
		mpi.NeighborAlltoallv(star, []int{1}, slices.Repeat([]int{1}, len(targets)), got, ones)
		expect(c, got, ones)
	}},
}
