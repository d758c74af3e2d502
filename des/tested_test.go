package des_test

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/des"
)

// swap has two ranks each start a send of 1000 bytes, make some calls, and then receive.
func swap(send, calls string) []string {
	rank := func(peer int) string {
		return fmt.Sprintf("0 %s to=%d bytes=1000 req=1; %s; 5us recv from=%[2]d", send, peer, calls)
	}
	return []string{rank(1), rank(0)}
}

// completions gathers the requests that observers are told have completed.
func completions(told *[]string) des.Options {
	return des.Options{Observers: []des.Observer{observerFunc(func(e *des.Event) error {
		if e.Kind == des.RequestCompleted {
			*told = append(*told, fmt.Sprintf("rank %d at %s", e.Rank, e.Time.Exact()))
		}
		return nil
	})}}
}

func TestATestOfALargeSendIsNoDeadlock(t *testing.T) {
	log, machine := logOf(t, swap("isend", "1us wait req=1 any=1")...), machineOf("eager-limit 999")
	var told []string
	for _, options := range []des.Options{{}, {Threads: 2}, {CriticalPath: true}, completions(&told)} {
		r := must(des.Simulate(t.Context(), log, machine, options))
		if exits(r) != "8us 8us" || len(r.Warnings) != 1 || !strings.HasSuffix(r.Warnings[0], "it deadlocks on this machine (2)") {
			t.Errorf("with %+v the ranks exit at %s, and the warnings are %q", options, exits(r), r.Warnings)
		}
	}
	if want := []string{"rank 0 at 1us", "rank 1 at 1us"}; !slices.Equal(told, want) {
		t.Errorf("observers are told %q, want %q", told, want)
	}
}

func TestATestWaitsUnlessThatDeadlocks(t *testing.T) {
	log := logOf(t, "0 isend to=1 bytes=1000 req=1; 0 wait req=1 any=1", "5us recv from=0")
	if r := predict(t, log, "eager-limit 999"); exits(r) != "7us 7us" || len(r.Warnings) > 0 {
		t.Errorf("the ranks exit at %s, and the warnings are %q", exits(r), r.Warnings)
	}
}

func TestOnlyTestsOfStandardSendsArePassed(t *testing.T) {
	for _, c := range []struct {
		send, wait string
		onlyAbove  bool
	}{{"isend", "0 wait req=1", true}, {"issend", "0 wait req=1 any=1", false}} {
		_, err := des.Simulate(t.Context(), logOf(t, swap(c.send, c.wait)...), machineOf("eager-limit 999"), des.Options{})
		if deadlock, ok := errors.AsType[*des.DeadlockError](err); !ok || deadlock.OnlyAboveEagerLimit != c.onlyAbove {
			t.Errorf("%+v: got %v", c, err)
		}
	}
}

func TestAFreedRequestDoesNotCompleteTheNextOfItsNumber(t *testing.T) {
	log := logOf(t, "0 irecv from=1 req=1; 1us free req=1; 0 irecv from=1 req=1; 0 wait req=1", "0 send to=0 bytes=1000; 5us send to=0 bytes=0")
	var told []string
	must(des.Simulate(t.Context(), log, machineOf(), completions(&told)))
	if want := []string{"rank 0 at 6us"}; !slices.Equal(told, want) {
		t.Errorf("observers are told %q, want %q", told, want)
	}
}
