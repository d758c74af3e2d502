package des

import (
	"fmt"
	"testing"

	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/model"
)

// BenchmarkFastPath times the same replay with and without it.
func BenchmarkFastPath(b *testing.B) {
	log := generatedLog(workload.UnevenHalo(32, 100))(b)
	machine, err := model.Load(model.Default)
	if err != nil {
		b.Fatal(err)
	}
	placed, err := placement.Of(machine, log.Header().Ranks)
	if err != nil {
		b.Fatal(err)
	}
	for _, fast := range []bool{true, false} {
		b.Run(fmt.Sprint("fast=", fast), func(b *testing.B) {
			for b.Loop() {
				r := newReplay(b.Context(), log, placed, Options{Threads: 1}, approach{})
				r.workers[0].calls.hasFastPath = fast
				if err := r.run(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
