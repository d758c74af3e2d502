package explain

import (
	"fmt"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// work is how the compute is spread. Where every rank has a core, even is mean
// and floor is greatest. Compute that a rank's threads do at once counts once.
type work struct {
	mean, greatest des.Time // of the ranks

	even    des.Time // what each core in use would have, if all had the same
	floor   des.Time // what the busiest rank or core has, which no network can shorten
	busiest string   // that rank or processor
	mapped  bool     // it is a processor, so another map would change it
	crowded bool     // some processor has more ranks than cores

	threaded   bool
	coresARank float64 // while it computes, on average
}

func measureWork(r *des.Result, cores int) work {
	computes := func(rank int) des.Time { return r.Ranks[rank].Compute - r.OverlappedCompute[des.Rank(rank)] }
	var all des.Total
	for rank := range r.Ranks {
		all.Add(computes(rank))
	}
	w := work{mean: units.Seconds(all.Seconds() / float64(len(r.Ranks))), threaded: r.OverlappedCompute != nil, coresARank: ratio(r.SerialTime.Seconds(), all.Seconds())}
	shared := map[network.Node]float64{} // seconds of compute
	coresInUse := 0
	for _, p := range r.Processors {
		if coresInUse += min(p.Ranks, cores); p.Ranks > cores {
			shared[p.Processor], w.crowded = 0, true
		}
	}
	greatest := 0
	for i, rank := range r.Ranks {
		if computes(i) > computes(greatest) {
			greatest = i
		}
		if _, ok := shared[rank.Processor]; ok {
			shared[rank.Processor] += computes(i).Seconds()
		}
	}
	w.greatest = computes(greatest)
	w.even = units.Seconds(all.Seconds() / float64(coresInUse))
	w.floor, w.busiest = w.greatest, fmt.Sprintf("rank %d", greatest)
	for _, p := range r.Processors {
		if load := units.Seconds(shared[p.Processor] / float64(cores)); load > w.floor {
			w.floor, w.busiest, w.mapped = load, fmt.Sprintf("processor %d", p.Processor), true
		}
	}
	return w
}
