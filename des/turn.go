package des

import (
	"github.com/puppet-sim/puppet/des/lockstep"
	"github.com/puppet-sim/puppet/internal/units"
)

// stepsATurn is long enough to hide the barrier between turns, and short enough
// to keep mail moving and to notice Ctrl-C.
const stepsATurn = 1 << 15

// Mail goes to another worker. It is a send for one of that worker's ranks or, if
// completed is set, word that this request of its own completes at the arrival time.
type mail struct {
	postedSend
	completed *request
}

// An outbox takes a worker's mail for the others.
type outbox struct {
	own          block
	ranksAWorker int
	turn         *lockstep.Turn[mail]
	used         bool // in this turn
}

func (o *outbox) send(to Rank, m mail) {
	o.used = true
	o.turn.Send(int(to)/o.ranksAWorker, m)
}

// A report is how a worker stood at the end of a turn.
type report struct {
	busy      bool // it has more to run, or has mailed work to another
	unstarted bool // some of its ranks
	backlog   int
	earliest  Time // of its ranks that are throttled; Never if there are none
	consumed  Bytes
	steps     int
}

// takeTurn is one cycle of a worker. All take a turn in every cycle until all
// are idle, so the reports of the cycle before are always whole.
func (r *replay) takeTurn(turn *lockstep.Turn[mail]) error {
	w, cycle := r.workers[turn.Entity()], turn.Now()
	before, after := (cycle+1)%2, cycle%2
	all, earliest := r.sumReports(before)
	stalled := cycle > 0 && !all.busy
	if stalled && !all.unstarted && all.earliest == units.Never {
		return nil
	}
	if turn.Entity() == 0 {
		if err := r.review(cycle, all); err != nil {
			return err
		}
	}
	w.byRank.startsAll = w.byRank.startsAll || stalled
	w.backlog.setLimit(all.backlog, len(r.outcomes), stalled && earliest == w)

	w.outbox.turn, w.outbox.used, w.status.stepsLeft = turn, false, stepsATurn
	w.readMail(turn.Mail())
	more := w.work()
	w.reports[after] = report{
		busy: more || w.outbox.used, unstarted: w.roster.hasUnstarted(), backlog: w.backlog.messages, earliest: w.byRank.throttled.earliest(),
		consumed: w.entries.consumed(), steps: w.reports[before].steps + stepsATurn - w.status.stepsLeft,
	}
	turn.WakeAt(cycle + 1)
	return w.status.err
}

func (w *worker) readMail(batches [][]mail) {
	for _, batch := range batches {
		for _, m := range batch {
			if m.completed != nil {
				w.requests.complete(m.completed, moment{at: m.arrival})
			} else {
				w.transport.post(m.postedSend)
			}
		}
	}
}

// sumReports also finds the worker that throttles the earliest rank.
func (r *replay) sumReports(parity lockstep.Cycle) (all report, earliest *worker) {
	all.earliest = units.Never
	for _, w := range r.workers {
		one := &w.reports[parity]
		all.busy = all.busy || one.busy
		all.unstarted = all.unstarted || one.unstarted
		all.backlog += one.backlog
		all.consumed += one.consumed
		all.steps += one.steps
		if one.earliest < all.earliest {
			all.earliest, earliest = one.earliest, w
		}
	}
	return all, earliest
}

// review looks at the replay as a whole, once a cycle.
func (r *replay) review(cycle lockstep.Cycle, all report) error {
	if r.options.Progress != nil {
		r.options.Progress(float64(all.consumed) / float64(r.log.Size()))
	}
	const trialCycles, leastStepsACycle = 2000, 200
	if cycle == trialCycles && len(r.workers) > 1 && r.options.Threads == 0 && all.steps < trialCycles*leastStepsACycle {
		return errStartAgainAlone // the ranks take turns, so the threads only wait
	}
	return nil
}
