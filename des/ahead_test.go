package des_test

import (
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"
	"pgregory.net/rapid"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// differenceFromTimeOrder uses an observer, which forces time order.
func differenceFromTimeOrder(t *testing.T, log *tracelog.Log, machine *model.Machine, options des.Options) string {
	want := must(des.Simulate(t.Context(), log, machine, des.Options{Observers: []des.Observer{observerFunc(func(*des.Event) error { return nil })}}))
	got := must(des.Simulate(t.Context(), log, machine, options))
	return cmp.Diff(want, got, cmpopts.EquateComparable(des.Total{}), cmpopts.IgnoreFields(des.Result{}, "CriticalPath", "Sites"))
}

// These programs and machines are the ones that let ranks run ahead of the media.
func TestRunningAheadNeverChangesTheResult(t *testing.T) {
	steps := []step{(*programmer).message, (*programmer).message, (*programmer).shift, (*programmer).blockingCollective, (*programmer).wait}
	testenv.Property(t, 1000, func(r *rapid.T) {
		p, lines := drawProgram(r, steps), append(drawModernModel(r), drawSharing(r)...)
		lines = append(lines, "contention "+oneOf(r, "bus", "ports", "links"), "sharing in-order", "progress background", "handshake free",
			oneOf(r, "map 0-7", "map 0-7", "map 0 0 1 1 2 2 3 3"), "cores 2")
		if diff := differenceFromTimeOrder(t, p.log(t), machineOf(lines...), des.Options{CriticalPath: oneOf(r, false, false, true)}); diff != "" {
			r.Fatalf("%s\n%s", diff, describe(p, lines))
		}
	})
}

func TestRunningAheadNeverChangesALongReplay(t *testing.T) {
	edr := must(model.Load("infiniband-edr"))
	for _, w := range []workload.Workload{workload.UnevenHalo(8, 40), workload.Halo(8, 40), workload.UnevenAlltoall(70), workload.Alltoall(250), workload.Bcast(5000)} {
		log := must(w.Log(t.Context()))
		for _, lines := range [][]string{nil, {"cores 4", "network fat-tree", "contention links"}} {
			if diff := differenceFromTimeOrder(t, log, must(edr.With(lines...)), des.Options{}); diff != "" {
				t.Errorf("%s with %q: %s", w.Name, lines, diff)
			}
		}
	}
}
