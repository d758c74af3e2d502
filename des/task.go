package des

import (
	"cmp"
	"slices"

	"github.com/puppet-sim/puppet/tracelog"
)

// A task is something with a clock: a stream of calls, one member's part in a
// collective, or an errand. It starts requests, waits for them all, and goes on from the latest.
type task struct {
	clock    moment
	until    moment // the latest completion of what it awaits
	awaited  int32  // requests that have not completed
	rank     Rank
	thread   tracelog.Thread
	phase    phase
	cause    waitCause // of until
	blocked  bool
	isErrand bool
	lastCall tracelog.Call // of a stream; here it takes no room
	polls    bool          // while its present step waits; see [progress]

	member *member // nil unless it is one
	extra  *taskExtra
}

// taskExtra is what only some models need. Most tasks never have one.
type taskExtra struct {
	work       Time       // to be done on a shared core, from clock on
	receipts   []receipt  // messages whose overhead is still to be paid
	errand     *errand    // if it is one
	takesTurns bool       // it is one of several streams of its rank
	overtaken  bool       // it is on the agenda for a time that no longer holds
	room       [4]receipt // where receipts starts out
}

func (t *task) extras() *taskExtra {
	if t.extra == nil {
		t.extra = new(taskExtra)
	}
	return t.extra
}

func (t *task) isStream() bool { return t.member == nil && !t.isErrand }

// A phase is where a task goes on when it next runs.
type phase uint8

const (
	fetching  phase = iota // its next entry, or round
	calling                // it has computed
	starting               // it has paid to send
	waiting                // for what it started
	returning              // it has paid to receive
)

// block stops a task that awaits something, until the last of it completes.
func (t *task) block() { t.phase, t.blocked = waiting, true }

// owe notes the overhead, if any, of a message that the task has received.
func (t *task) owe(at, overhead Time) {
	if overhead > 0 {
		t.addReceipt(receipt{at, overhead})
	}
}

func (t *task) addReceipt(r receipt) {
	extra := t.extras()
	if extra.receipts == nil {
		extra.receipts = extra.room[:0]
	}
	extra.receipts = append(extra.receipts, r)
}

// takeReceipts returns the overhead that a task has yet to pay when its wait is
// over. The clock is still at the start of the wait.
func (t *task) takeReceipts() Time {
	if t.extra == nil || len(t.extra.receipts) == 0 {
		return 0
	}
	receipts := t.extra.receipts
	t.extra.receipts = receipts[:0]
	return max(0, paidFor(receipts, t.clock.at)-max(t.clock.at, t.until.at))
}

// A receipt is a received message that costs its receiver processor time.
type receipt struct{ at, overhead Time }

// paidFor returns when a task that waits from since has paid for its messages,
// taking each as it comes.
func paidFor(receipts []receipt, since Time) Time {
	sortReceipts(receipts)
	for _, r := range receipts {
		since = max(since, r.at).Plus(r.overhead)
	}
	return since
}

// sortReceipts spares the usual few, which are nearly in order, the calls of a general sort.
func sortReceipts(receipts []receipt) {
	const few = 12
	if len(receipts) > few {
		slices.SortFunc(receipts, func(a, b receipt) int { return cmp.Compare(a.at, b.at) })
		return
	}
	for i, r := range receipts {
		for ; i > 0 && receipts[i-1].at > r.at; i-- {
			receipts[i] = receipts[i-1]
		}
		receipts[i] = r
	}
}
