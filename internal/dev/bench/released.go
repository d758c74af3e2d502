package main

import (
	"fmt"
	"time"

	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/internal/measure/calibrate"
)

// besideRelease checks that today's puppet-sim is no slower than the first release.
func besideRelease(b *bench) {
	if b.released == "" {
		b.console.Warn("the first release is left out: make compare builds it")
		return
	}
	for _, w := range []workload.Workload{halo, allreduce, alltoall, bcast, unevenHalo} {
		b.atMost(1, b.overRelease(w), "%s: CPU time over the first release's", w.Name)
	}
	for _, option := range []string{"contention ports", "overhead 200ns 0"} {
		b.atMost(1, b.overRelease(unevenHalo, "--set", option), "%s, %s: CPU time over the first release's", unevenHalo.Name, option)
	}
}

// overRelease returns the median ratio of CPU times. The two programs take turns,
// because a machine's speed drifts by more than the difference looked for.
func (b *bench) overRelease(w workload.Workload, flags ...string) float64 {
	const timeEach = 12 * time.Second
	ours, theirs := b.today(w, flags...), b.puppetTool("released", b.released, w, flags)
	fmt.Fprintf(b.console.Err, "%s: %s\n", w.Name, theirs.name)
	var ratios []float64
	for start := time.Now(); b.err == nil && time.Since(start) < timeEach; {
		var now, then measurement
		b.err = b.runOnce(ours, &now)
		if b.err == nil {
			b.err = b.runOnce(theirs, &then)
		}
		ratios = append(ratios, now.cpu.Seconds()/then.cpu.Seconds())
	}
	if b.err != nil {
		return 0
	}
	return calibrate.Median(ratios)
}
