package agenda

import (
	"fmt"
	"maps"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/units"
)

func below(r *rand.Rand, limit units.Time) units.Time { return units.Time(r.Int64N(int64(limit))) }

// leads are ways to draw how far ahead a value is added.
var leads = map[string]func(*rand.Rand) units.Time{
	"near":     func(r *rand.Rand) units.Time { return below(r, units.Microsecond) },
	"far":      func(r *rand.Rand) units.Time { return 100*units.Microsecond + below(r, 20*units.Microsecond) },
	"ties":     func(r *rand.Rand) units.Time { return below(r, 3) },
	"clusters": func(r *rand.Rand) units.Time { return below(r, 4)*units.Microsecond + below(r, 5) },
	"any size": func(r *rand.Rand) units.Time { return below(r, 1<<r.IntN(44)) },
}

// The pace and the number of values change from spell to spell, so the calendar is refitted
// with entries in it.
func TestAgendaAgreesWithAHeap(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	var a Agenda[int]
	var reference queue.Heap[int]
	var now units.Time
	added, inCalendar := 0, 0
	add := func(at units.Time) {
		before := a.calendar.len
		a.Add(at, added)
		reference.Push(queue.Key(at), added)
		added, inCalendar = added+1, inCalendar+max(a.calendar.len-before, 0)
	}
	take := func() {
		first, _ := reference.Min()
		var want []int
		for at, ok := reference.Min(); ok && at == first; at, ok = reference.Min() {
			_, v, _ := reference.Pop()
			want = append(want, v)
		}
		now = units.Time(first)
		if next, ok := a.Next(); !ok || next != now || a.NextOrNever() != now {
			t.Fatalf("the next time is %d, want %d", next, now)
		}
		if got := slices.Sorted(slices.Values(a.TakeFirst())); !slices.Equal(got, slices.Sorted(slices.Values(want))) {
			t.Fatalf("at %d got %v, want %v", now, got, want)
		}
	}

	add(units.Never)
	names := slices.Sorted(maps.Keys(leads))
	for range 60 {
		lead, held := leads[names[random.IntN(len(names))]], 2+random.IntN(1<<random.IntN(12))
		for range 5000 {
			add(now + lead(random))
			for reference.Len() > held {
				take()
			}
		}
	}
	for reference.Len() > 0 {
		take()
	}
	if _, ok := a.Next(); ok || a.NextOrNever() != units.Never {
		t.Error("the agenda is not empty")
	}
	if inCalendar < added/5 {
		t.Errorf("only %d of %d values were in the calendar, so it was hardly tested", inCalendar, added)
	}
}

func TestPreviewShowsMostValuesOnceBeforeTheirTime(t *testing.T) {
	const held, values = 1000, 50_000
	random := rand.New(rand.NewPCG(3, 4))
	var a Agenda[int]
	shown, warm := make([]int, values), 0
	for v := range values {
		a.Add(a.now+leads["far"](random), v)
		if a.len <= held {
			continue
		}
		for _, due := range a.TakeFirst() {
			warm += shown[due]
		}
		for _, coming := range a.Preview() {
			shown[coming]++
		}
	}
	if warm < values*2/3 || warm > values {
		t.Errorf("%d values were shown %d times in advance", values, warm)
	}
}

func BenchmarkAgenda(b *testing.B) {
	for _, c := range []struct {
		lead string
		held int
	}{{"near", 32}, {"far", 4096}, {"any size", 4096}} {
		random, lead := rand.New(rand.NewPCG(5, 6)), leads[c.lead]
		b.Run(fmt.Sprint(c.lead, "/agenda"), func(b *testing.B) {
			var a Agenda[int]
			for b.Loop() {
				for a.Add(a.now+lead(random), 0); a.len > c.held; {
					a.TakeFirst()
				}
			}
		})
		b.Run(fmt.Sprint(c.lead, "/radix heap"), func(b *testing.B) {
			var heap queue.Radix[int]
			var now queue.Key
			for b.Loop() {
				for heap.Push(now+queue.Key(lead(random)), 0); heap.Len() > c.held; {
					now, _, _ = heap.Pop()
				}
			}
		})
	}
}
