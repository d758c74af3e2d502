package scale

import (
	"context"
	"math/bits"
	"math/rand/v2"
	"slices"

	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/tracelog"
)

type (
	entry = tracelog.Entry
	rank  = tracelog.Rank
)

const microsecond = tracelog.Microsecond

// A source is a run that can be logged.
type source interface {
	Log(context.Context) (*tracelog.Log, error)
}

// repeating is a program that takes a few steps, and computes its share of 64 ms before each.
func repeating(ranks int, step func(me, all rank, emit func(entry))) workload.Workload {
	return workload.Workload{Name: "steps", Ranks: ranks, Calls: func(me rank, emit func(entry)) {
		for range 3 {
			due := 64_000 * microsecond / tracelog.Time(ranks)
			step(me, rank(ranks), func(e entry) {
				e.Compute, due = e.Compute+due, 0
				emit(e)
			})
		}
	}}
}

func send(to rank, bytes tracelog.Bytes) entry {
	return entry{Call: tracelog.Send, To: to, Bytes: bytes}
}

func recv(from rank) entry { return entry{Call: tracelog.Recv, From: from} }

func ringAllgather(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		for range all - 1 {
			emit(entry{Call: tracelog.Sendrecv, To: (me + 1) % all, From: (me + all - 1) % all, Bytes: 1 << 20 / tracelog.Bytes(all)})
		}
		emit(entry{Call: tracelog.Barrier})
	})
}

func evenOddRing(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		calls := [2]entry{send((me+1)%all, 4000), recv((me + all - 1) % all)}
		emit(calls[me%2])
		emit(calls[1-me%2])
	})
}

func recursiveHalving(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		for bit := rank(1); bit < all; bit *= 2 {
			emit(entry{Call: tracelog.Sendrecv, To: me ^ bit, From: me ^ bit, Bytes: 1 << 20 / tracelog.Bytes(bit)})
		}
	})
}

func dissemination(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		for bit := rank(1); bit < all; bit *= 2 {
			emit(entry{Call: tracelog.Sendrecv, To: (me + bit) % all, From: (me + all - bit) % all, Bytes: 64})
		}
	})
}

func binomialUpAndDown(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		bit := rank(1)
		for ; bit < all && me&bit == 0; bit *= 2 {
			if me+bit < all {
				emit(recv(me + bit))
			}
		}
		if me > 0 {
			emit(send(me-bit, 8000))
			emit(recv(me - bit))
		}
		for bit /= 2; bit > 0; bit /= 2 {
			if me+bit < all {
				emit(send(me+bit, 100))
			}
		}
	})
}

func probingTree(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		bit := rank(1)
		for ; bit < all && me&bit == 0; bit *= 2 {
			emit(entry{Call: tracelog.Probe, From: me + bit})
			emit(recv(me + bit))
		}
		if me > 0 {
			emit(send(me-bit, 8000))
		}
		emit(entry{Call: tracelog.Allreduce, Bytes: 8})
	})
}

func heapReduce(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		for child := 2*me + 1; child <= 2*me+2 && child < all; child++ {
			emit(recv(child))
		}
		if me > 0 {
			emit(send((me-1)/2, 8000))
		}
		emit(entry{Call: tracelog.Bcast, Bytes: 8})
	})
}

func gatherByHand(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		emit(entry{Call: tracelog.Bcast, Bytes: 8})
		if me > 0 {
			emit(send(0, 1<<20/tracelog.Bytes(all)))
		}
		for other := rank(1); me == 0 && other < all; other++ {
			emit(entry{Compute: microsecond, Call: tracelog.Recv, From: other})
		}
	})
}

func alltoallInRankOrder(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		var open []tracelog.Request
		for _, call := range [...]func(rank) entry{recv, func(to rank) entry { return send(to, 1<<24/tracelog.Bytes(all*all)) }} {
			for other := range all {
				if other != me {
					e := call(other)
					e.Nonblocking, e.Request, e.Tag = true, tracelog.Request(len(open)), tracelog.Tag(me+other)
					open = append(open, e.Request)
					emit(e)
				}
			}
		}
		emit(entry{Call: tracelog.Wait, Requests: open})
	})
}

func alltoallvWithoutSelf(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		pieces := make([]tracelog.Bytes, all)
		for other := range all {
			if other != me {
				pieces[other] = 1 << 24 / tracelog.Bytes(all*all)
			}
		}
		emit(entry{Call: tracelog.Alltoallv, Pieces: pieces})
	})
}

// ninePoint swaps with eight neighbours on an open square, by a neighbourhood collective.
func ninePoint(side int) source {
	return repeating(side*side, func(me, _ rank, emit func(entry)) {
		var near []rank
		for i := range 9 {
			row, column := int(me)/side+i/3-1, int(me)%side+i%3-1
			if i != 4 && min(row, column) >= 0 && max(row, column) < side {
				near = append(near, rank(row*side+column))
			}
		}
		emit(entry{Call: tracelog.NeighborAllgather, Bytes: 96_000 / tracelog.Bytes(side), Detail: &tracelog.Detail{Targets: near, Sources: near}})
	})
}

// openShifts passes data along each axis of an open square. At an edge, a sendrecv is half of one.
func openShifts(side int) source {
	return repeating(side*side, func(me, _ rank, emit func(entry)) {
		n := rank(side)
		for _, stride := range [...]rank{1, n} {
			bytes := 8 * (1200/tracelog.Bytes(side) + 2)
			switch me / stride % n {
			case 0:
				emit(send(me+stride, bytes))
			case n - 1:
				emit(recv(me - stride))
			default:
				emit(entry{Call: tracelog.Sendrecv, To: me + stride, From: me - stride, Bytes: bytes})
			}
		}
		emit(entry{Call: tracelog.Sendrecv, To: me%n*n + me/n, From: me%n*n + me/n, Bytes: 800})
	})
}

// lopsided has every fourth rank compute for half as long again.
func lopsided(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		e := entry{Call: tracelog.Allreduce, Bytes: 8}
		if me%4 == 1 {
			e.Compute = 32_000 * microsecond / tracelog.Time(all)
		}
		emit(e)
	})
}

// serialOnRoot has rank 0 alone compute for 5 ms, on any number of ranks.
func serialOnRoot(ranks int) source {
	return repeating(ranks, func(me, _ rank, emit func(entry)) {
		emit(entry{Call: tracelog.Allreduce, Bytes: 8})
		e := entry{Call: tracelog.Bcast, Bytes: 8}
		if me == 0 {
			e.Compute = 5000 * microsecond
		}
		emit(e)
	})
}

// busyDiagonal has the ranks on a square's diagonal divide some work among themselves.
func busyDiagonal(side int) source {
	return repeating(side*side, func(me, _ rank, emit func(entry)) {
		n := rank(side)
		emit(entry{Call: tracelog.Sendrecv, To: me%n*n + me/n, From: me%n*n + me/n, Bytes: 800})
		e := entry{Call: tracelog.Allreduce, Bytes: 8}
		if me/n == me%n {
			e.Compute = 60_000 * microsecond / tracelog.Time(side)
		}
		emit(e)
	})
}

func sleep(time tracelog.Time) entry {
	return entry{Call: tracelog.Blocked, Detail: &tracelog.Detail{Time: time}}
}

// chance returns the same draws for one rank of one run each time, and others for any other.
func chance(me, all rank) *rand.Rand { return rand.New(rand.NewPCG(uint64(me), uint64(all))) }

// sleepy has rank 0 wait 2 ms for a file in each step, and any rank for a moment anywhere.
func sleepy(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		random := chance(me, all)
		for _, e := range [...]entry{{Call: tracelog.Allreduce, Bytes: 8}, {Call: tracelog.Bcast, Bytes: 8}} {
			if e.Call == tracelog.Bcast && me == 0 {
				emit(sleep(2000 * microsecond))
			}
			if random.IntN(3) == 0 {
				emit(sleep(microsecond))
			}
			emit(e)
		}
	})
}

// threaded has work on two threads, logged in one piece or two, and on some ranks a little beside a call.
func threaded(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		random := chance(me, all)
		pieces := 1 + random.IntN(2)
		cpu := 128_000 * microsecond / tracelog.Time(ranks*pieces)
		for range pieces {
			emit(entry{Call: tracelog.Work, Detail: &tracelog.Detail{CPU: []tracelog.Time{cpu, cpu / 2}}})
		}
		beside := random.IntN(2) == 0
		if beside {
			emit(entry{Call: tracelog.Work, Nonblocking: true, Detail: &tracelog.Detail{CPU: []tracelog.Time{microsecond}}})
		}
		emit(entry{Call: tracelog.Allreduce, Bytes: 8})
		if beside {
			emit(entry{Call: tracelog.Wait, Requests: []tracelog.Request{0}})
		}
	})
}

// polling swaps with both neighbours in a ring, and polls as it goes, with varying luck.
func polling(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		random, left, right := chance(me, all), (me+all-1)%all, (me+1)%all
		open := []tracelog.Request{0, 1, 2, 3}
		poll := func(request tracelog.Request) {
			if random.IntN(2) == 0 {
				emit(entry{Call: tracelog.Wait, Requests: []tracelog.Request{request}, Any: true})
				open = slices.DeleteFunc(open, func(r tracelog.Request) bool { return r == request })
			}
		}
		emit(entry{Call: tracelog.Recv, Nonblocking: true, Request: 0, From: left})
		emit(entry{Call: tracelog.Recv, Nonblocking: true, Request: 1, From: right})
		emit(entry{Call: tracelog.Send, Nonblocking: true, Request: 2, To: right, Bytes: 8})
		poll(0)
		emit(entry{Call: tracelog.Send, Nonblocking: true, Request: 3, To: left, Bytes: 8})
		poll(1)
		emit(entry{Call: tracelog.Wait, Requests: open})
		emit(entry{Call: tracelog.Allreduce, Bytes: 8})
	})
}

func unevenRegions(ranks int) source {
	return repeating(ranks, func(me, all rank, emit func(entry)) {
		if chance(me, all).IntN(3) == 0 {
			emit(entry{Call: tracelog.Region, Name: "refine"})
		}
		emit(entry{Call: tracelog.Allreduce, Bytes: 8})
	})
}

// randomPairs swaps with a partner that is drawn afresh in each step.
func randomPairs(ranks int) source {
	return workload.Workload{Name: "steps", Ranks: ranks, Calls: func(me rank, emit func(entry)) {
		random := rand.New(rand.NewPCG(1, uint64(bits.Len(uint(ranks)))))
		for range 10 {
			order := random.Perm(ranks)
			for i, other := range order {
				if partner := rank(order[i^1]); rank(other) == me {
					emit(entry{Compute: 6400*microsecond/tracelog.Time(ranks) + 5*microsecond, Call: tracelog.Sendrecv, To: partner, From: partner, Bytes: 8000})
				}
			}
		}
	}}
}
