package des_test

import (
	"errors"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

// damage drops, repeats or swaps a few entries, and makes tests of some waits.
func damage(t *rapid.T, p program) {
	for range rapid.IntRange(1, 3).Draw(t, "faults") {
		rank := rapid.IntRange(0, len(p.ranks)-1).Draw(t, "rank")
		entries := p.ranks[rank]
		if len(entries) < 2 {
			continue
		}
		place := rapid.IntRange(0, len(entries)-2)
		i, j := place.Draw(t, "entry"), place.Draw(t, "other")
		switch fault := oneOf(t, "drop", "repeat", "swap", "test"); {
		case entries[i].Call == tracelog.Fork: // a log cannot be written without it
		case fault == "drop":
			p.ranks[rank] = slices.Delete(entries, i, i+1)
		case fault == "repeat":
			p.ranks[rank] = slices.Insert(entries, j, entries[i])
		case fault == "swap":
			entries[i], entries[j] = entries[j], entries[i]
		default:
			p.ranks[rank] = testEachSend(entries)
		}
	}
}

// testEachSend ends each non-blocking send with a test, straight after it.
func testEachSend(entries []tracelog.Entry) (tested []tracelog.Entry) {
	sends := map[tracelog.Request]bool{}
	for _, e := range entries {
		e.Requests = slices.DeleteFunc(slices.Clone(e.Requests), func(id tracelog.Request) bool { return sends[id] })
		tested = append(tested, e)
		if e.Call.IsSend() && e.Nonblocking {
			sends[e.Request] = true
			tested = append(tested, tracelog.Entry{Call: tracelog.Wait, Any: true, Requests: []tracelog.Request{e.Request}})
		}
	}
	return tested
}

func TestADamagedProgramFaresTheSameWithAnyOptions(t *testing.T) {
	testenv.Property(t, 500, func(r *rapid.T) {
		p, lines := drawAnyProgram(r), drawModernModel(r)
		damage(r, p)
		if oneOf(r, false, true) {
			lines = append(lines, drawSharing(r)...)
		}
		log, machine := p.log(t), machineOf(lines...)
		fate := func(options des.Options) string {
			result, err := des.Simulate(t.Context(), log, machine, options)
			if err == nil {
				return exits(result)
			}
			deadlock, ok := errors.AsType[*des.DeadlockError](err)
			if ok && (len(deadlock.Stuck) == 0 || strings.Contains(err.Error(), "in no MPI call") && len(p.forked) == 0) {
				r.Fatalf("unexplained: %v\n%s", err, describe(p, lines))
			}
			return "a fault" // which of several comes first depends on the order
		}
		want := fate(des.Options{Threads: 1})
		for _, options := range []des.Options{{Threads: 3}, {CriticalPath: true}, {Observers: []des.Observer{observerFunc(func(*des.Event) error { return nil })}}} {
			if got := fate(options); got != want {
				r.Fatalf("with %+v: %s, want %s\n%s", options, got, want, describe(p, lines))
			}
		}
	})
}
