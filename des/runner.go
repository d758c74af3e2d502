package des

// A scheduler decides which task runs next, and when a task must give way.
type scheduler interface {
	// next returns a task that can run, or nil.
	next() *task
	// wake lets a task run on, from its clock.
	wake(t *task)
	// spend takes processor time. If it returns false the task must stop, and
	// will be woken when the time is spent.
	spend(t *task, work Time) bool
	// compute is spend for the program's own work, as opposed to overhead.
	compute(t *task, work Time) bool
	// throttle is offered a task that has added to a full backlog. If it returns
	// true the task must stop, and will be woken when there is room.
	throttle(t *task) bool
}

// freeRunning is the part of a scheduler whose tasks each have a core, and so never
// stop to spend time.
type freeRunning struct{}

func (freeRunning) spend(t *task, work Time) bool {
	t.clock.at = t.clock.at.Plus(work)
	return true
}

func (f freeRunning) compute(t *task, work Time) bool { return f.spend(t, work) }

// A program gives a task its steps: the calls of a stream, the rounds of a
// collective, or an errand. Each method returns false if the task must stop.
type program interface {
	// begin starts the requests of the next step and awaits them. If it stops
	// part-way, the task's phase says where it goes on.
	begin(t *task) bool
	// end follows when the step's wait is over and paid for.
	end(t *task) bool
}

// A runner has the replay's one loop, which takes a task through its steps.
type runner struct {
	scheduler scheduler
	tally     *tally
	progress  *progress
}

// run returns when the task has finished, or must stop.
func (r *runner) run(t *task, p program) {
	for {
		switch t.phase {
		case fetching, calling, starting:
			if !p.begin(t) {
				return
			}
			if r.progress != nil && t.polls {
				r.progress.startPolling(t)
			}
			if t.awaited > 0 {
				t.block()
				return
			}
			fallthrough

		case waiting:
			overhead := t.takeReceipts()
			r.endWait(t)
			t.phase = returning
			// In time order, spending nothing still waits for the clock's time to come.
			if !r.scheduler.spend(t, overhead) {
				return
			}
			fallthrough

		case returning:
			t.phase = fetching
			if r.progress != nil && t.polls {
				r.progress.stopPolling(t)
			}
			if !p.end(t) {
				return
			}
		}
	}
}

// endWait moves a task's clock past all that it awaited.
func (r *runner) endWait(t *task) {
	if t.until.at > t.clock.at {
		if t.isStream() { // another's waiting is counted when a stream waits for it
			r.tally.waiting[t.cause].Add(t.until.at - t.clock.at)
		}
		t.clock = t.until
	}
}
