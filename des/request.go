package des

// A request is an operation that completes at some moment. A receive's also
// stands for its message from whichever of the two comes first, so that most
// messages need no other record. It fills one cache line.
type request struct {
	address        // of a receive
	done    moment // the latest so far of what it needs; in the end, its completion
	waiter  *task
	next    *request // in its inbox
	message *message // nil if nothing matters of it but its arrival

	lacks     parts
	cause     waitCause
	abandoned bool // nobody will wait for it
}

// parts are what a request may still lack. With none lacking, it is complete.
type parts uint8

const (
	itsSend parts = 1 << iota
	itsReceive
	itsTime // for a receive, the message's arrival

	allParts = itsSend | itsReceive | itsTime
)

type waitCause uint8

const (
	lateSender waitCause = iota
	lateReceiver
	inCollective
	waitCauses
)

// completedAtOnce stands for every request that never makes anyone wait.
var completedAtOnce = new(request)

// newRequest starts any request but a receive.
func (w *worker) newRequest(t *task, cause waitCause) *request {
	r := w.blankRequest()
	r.done, r.lacks, r.cause = t.clock, itsTime, cause
	return r
}

func (w *worker) recycle(r *request) {
	if r.message != nil {
		w.messages.put(r.message)
	}
	w.returnRequest(r)
}

// await adds a request to those that a task is about to wait for.
func (w *worker) await(t *task, r *request) {
	if r.lacks != 0 {
		r.waiter = t
		t.awaited++
	} else if r != completedAtOnce {
		w.collect(t, r)
	}
}

func (w *worker) abandon(r *request) {
	if r.lacks != 0 {
		r.abandoned = true
	} else {
		w.recycle(r)
	}
}

// completeFor completes a request of any rank, on this worker or another.
func (w *worker) completeFor(owner Rank, r *request, at moment) {
	if w.owns(owner) {
		w.complete(r, at)
	} else {
		w.mail(owner, letter{delivery{arrival: at.at}, r})
	}
}

// complete says when a request completes, which may be well ahead of any clock.
func (w *worker) complete(r *request, at moment) {
	r.done, r.lacks = at, 0
	if w.timeline != nil {
		w.timeline.completed(r)
	}
	t := r.waiter
	if t == nil {
		if r.abandoned {
			w.recycle(r)
		}
		return
	}
	w.collect(t, r)
	if t.awaited--; t.awaited == 0 && t.blocked {
		t.blocked = false
		w.wake(t)
	}
}

func (w *worker) collect(t *task, r *request) {
	// A tie goes the same way in whatever order the requests complete.
	if r.done.at > t.until.at || r.done.at == t.until.at && r.cause < t.cause {
		t.until, t.cause = r.done, r.cause
	}
	if r.message != nil {
		w.collectMessage(t, r)
		return
	}
	w.returnRequest(r)
}

func (w *worker) collectMessage(t *task, r *request) {
	if overhead := w.channelOf(r.address).Overhead.For(r.message.bytes); overhead > 0 {
		extra := t.extras()
		extra.receipts = append(extra.receipts, receipt{r.done.at, overhead})
	}
	w.recycle(r)
}
