package main

import (
	"fmt"

	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/internal/units"
)

var suites = []struct {
	name string
	run  func(*bench)
}{
	{"uneven", uneven}, {"loggopsim", besideLogGOPSim}, {"simgrid", besideSimGrid}, {"scaling", scaling}, {"queues", queues}, {"huge", huge}, {"released", besideRelease},
}

var (
	halo      = named("halo", workload.Halo(32, 217))
	allreduce = named("allreduce", workload.Allreduce(1<<14, 10))
	alltoall  = named("alltoall", workload.Alltoall(512))
	bcast     = named("bcast", workload.Bcast(1<<20))

	unevenHalo = workload.UnevenHalo(32, 217)
)

func named(name string, w workload.Workload) workload.Workload {
	w.Name = name
	return w
}

// latencyOnly is a machine that LogGOPSim can describe too, so the two
// predictions must be equal. It is also the least work for LogGOPSim.
var latencyOnly = []string{"--set", "link-speed 1us 0"}

func besideLogGOPSim(b *bench) {
	for _, c := range []struct {
		workload.Workload
		cpu, wall float64
	}{{halo, 15, 30}, {allreduce, 15, 30}, {alltoall, 0, 0}, {bcast, 0, 10}} {
		peer := b.logGOP(c.Workload, "-L", "1000", "-o", "0", "-g", "0", "-G", "0")
		both := b.measureByTurns(c.Workload, append(peer, b.today(c.Workload, latencyOnly...))...)
		if peer == nil {
			continue
		}
		theirs, ours := both[0], both[1]
		if c.cpu > 0 {
			b.atLeast(c.cpu, theirs.cpu.Seconds()/ours.cpu.Seconds(), "%s: LogGOPSim's CPU time over ours", c.Name)
		}
		if c.wall > 0 {
			b.atLeast(c.wall, theirs.wall.Seconds()/ours.wall.Seconds(), "%s: LogGOPSim's wall time over ours", c.Name)
		}
		b.compareWithLogGOP(c.Name, ours, theirs)
	}
}

func (b *bench) compareWithLogGOP(name string, ours, theirs *measurement) {
	b.atLeast(1, float64(theirs.memory)/float64(ours.memory), "%s: LogGOPSim's memory over ours", name)
	if b.err == nil && ours.predicted.String() != theirs.predicted.String() {
		b.err = fmt.Errorf("%s: we predict %v and LogGOPSim %v, so the two did not do the same job", name, ours.predicted, theirs.predicted)
	}
}

func besideSimGrid(b *bench) {
	alone := b.puppet(halo)
	haloPeer, alltoallPeer := b.simGrid(halo), b.simGrid(named("alltoall, 128 ranks", workload.Alltoall(128)))
	b.simGrid(named("allreduce, 1,024 ranks", workload.Allreduce(1<<10, 10)))
	if haloPeer != nil {
		b.atLeast(250, haloPeer.cpu.Seconds()/alone.cpu.Seconds(), "halo: SimGrid's CPU time over ours")
	}
	for _, c := range []struct {
		name  string
		flags []string
	}{
		{"ports", []string{"--set", "contention ports"}},
		{"links of a fat tree", []string{"--set", "contention links", "--set", "network fat-tree"}},
	} {
		ourHalo, ourAlltoall := b.puppet(halo, c.flags...), b.puppet(alltoall, c.flags...)
		if haloPeer != nil {
			b.atLeast(20, haloPeer.cpu.Seconds()/ourHalo.cpu.Seconds(), "halo sharing %s: SimGrid's CPU time over ours", c.name)
			b.atLeast(1, alltoallPeer.wall.Seconds()/ourAlltoall.wall.Seconds(), "alltoall sharing %s: SimGrid's time on 128 ranks over ours on 512", c.name)
		}
	}
}

func scaling(b *bench) {
	for _, pair := range [][2]workload.Workload{
		{halo, named("halo, ten times as long", workload.Halo(32, 2170))},
		{allreduce, named("allreduce, ten times as long", workload.Allreduce(1<<14, 100))},
	} {
		short, long := b.puppet(pair[0], "--threads", "1"), b.puppet(pair[1], "--threads", "1")
		b.atMost(10, long.cpu.Seconds()/short.cpu.Seconds(), "%s: CPU time over the original's", pair[1].Name)
		b.atMost(1.2, float64(long.memory)/float64(short.memory), "%s: memory over the original's", pair[1].Name)
	}

	small := b.puppet(named("barrier, 100,000 ranks", workload.Barrier(100_000)), "--threads", "1")
	large := b.puppet(named("barrier, 1,000,000 ranks", workload.Barrier(1_000_000)), "--threads", "1")
	b.atMost(12, large.cpu.Seconds()/small.cpu.Seconds(), "direct barrier: CPU time on ten times the ranks")

	wide := named("halo, 4,096 ranks", workload.Halo(64, 217))
	one, two := b.puppet(wide, "--threads", "1"), b.puppet(wide, "--threads", "2")
	b.atLeast(1.4, one.wall.Seconds()/two.wall.Seconds(), "%s: one thread's wall time over two's", wide.Name)

	tiny := named("halo, 16 ranks", workload.Halo(4, 10))
	one, chosen := b.puppet(tiny, "--threads", "1"), b.puppet(tiny)
	b.atMost(1.1, chosen.wall.Seconds()/one.wall.Seconds(), "%s: wall time by default over one thread's", tiny.Name)
}

// queues checks that ports in order take a time in step with the messages, whatever their size.
func queues(b *bench) {
	inOrder := []string{"--set", "contention ports", "--set", "sharing in-order"}
	var smaller *measurement
	for ranks := 128; ranks <= 1024; ranks *= 2 {
		larger := b.puppet(unevenAlltoall(ranks), inOrder...)
		if smaller != nil {
			b.atMost(5, larger.cpu.Seconds()/smaller.cpu.Seconds(), "%s: CPU time over that of a quarter of the messages", larger.workload)
		}
		smaller = larger
	}
	megabyte := b.puppet(named("ping-pong of 1 MB", workload.PingPong(1e6, 100_000)), inOrder...)
	gigabyte := b.puppet(named("ping-pong of 1 GB", workload.PingPong(1e9, 100_000)), inOrder...)
	b.atMost(1.2, gigabyte.cpu.Seconds()/megabyte.cpu.Seconds(), "%s: CPU time over that of 1 MB", gigabyte.workload)
}

func huge(b *bench) {
	const gigabyte units.Bytes = 1e9
	long := b.puppet(named("halo, a billion operations", workload.Halo(32, 108_507)))
	b.atMost(1, float64(long.memory)/float64(gigabyte), "a billion operations: memory in GB")
	wide := b.puppet(named("bcast, 8 million ranks", workload.Bcast(1<<23)))
	b.atMost(4, float64(wide.memory)/float64(gigabyte), "a broadcast on 8 million ranks: memory in GB")
}
