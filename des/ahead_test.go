package des_test

import (
	"errors"
	"strings"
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

// fanIn has senders that never block, so that they get far enough ahead to be held back.
var fanIn = workload.Workload{Name: "fan-in", Ranks: 9, Calls: func(me des.Rank, emit func(tracelog.Entry)) {
	for range 5000 {
		if me > 0 {
			emit(tracelog.Entry{Call: tracelog.Send, Compute: des.Time(me%3) * us, Bytes: 3000})
			continue
		}
		for from := des.Rank(1); from < 9; from++ {
			emit(tracelog.Entry{Call: tracelog.Recv, From: from})
		}
	}
}}

func TestRunningAheadNeverChangesALongReplay(t *testing.T) {
	edr := must(model.Load("infiniband-edr"))
	for _, w := range []workload.Workload{workload.UnevenHalo(8, 40), workload.Halo(8, 40), workload.UnevenAlltoall(70), workload.Bcast(5000), fanIn} {
		log := must(w.Log(t.Context()))
		for _, lines := range [][]string{nil, {"cores 4", "network fat-tree", "contention links"}} {
			if diff := differenceFromTimeOrder(t, log, must(edr.With(lines...)), des.Options{}); diff != "" {
				t.Errorf("%s with %q: %s", w.Name, lines, diff)
			}
		}
	}
}

func TestAMemberThatNeverJoinsAFloodIsNamed(t *testing.T) {
	_, err := des.Simulate(t.Context(), logOf(t, "0 alltoall bytes=8", "0 alltoall bytes=8", "0 recv from=0"), machineOf(inOrderPorts...), des.Options{})
	if _, isDeadlock := errors.AsType[*des.DeadlockError](err); !isDeadlock || !strings.Contains(err.Error(), "from rank 2") {
		t.Errorf("the error is %v, want a deadlock that names rank 2", err)
	}
}
