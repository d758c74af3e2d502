package des

import (
	"cmp"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/tracelog"
)

// mostListed caps each list of faults, so that a report fits a screen.
const mostListed = 8

// A traffic is an envelope as users know it.
type traffic struct {
	from, to Rank
	tag      tracelog.Tag
	comm     tracelog.CommID
	routine  collective.Routine
}

func (all *communicators) trafficOf(e envelope) traffic {
	return traffic{e.from, e.to, e.userTag(), all.idOf(e.context), e.context.routine()}
}

func (t traffic) compare(u traffic) int {
	return cmp.Or(cmp.Compare(t.from, u.from), cmp.Compare(t.to, u.to), cmp.Compare(t.tag, u.tag),
		cmp.Compare(t.comm, u.comm), cmp.Compare(t.routine, u.routine))
}

// label gives all but the two ranks.
func (t traffic) label() string {
	switch t.routine {
	case collective.PointToPoint:
		return fmt.Sprintf("tag %d, communicator %d", t.tag, t.comm)
	case amongNeighbors:
		return fmt.Sprintf("in a neighbourhood collective, communicator %d", t.comm)
	case oneSided:
		return fmt.Sprintf("window %d", t.comm)
	}
	return fmt.Sprintf("in %v, communicator %d", t.routine, t.comm)
}

// notes lists what the log leaves out.
func (r *replay) notes() (notes []string) {
	for _, note := range r.log.TimedNotes() {
		amount := fmt.Sprint(note.Count)
		if note.Time > 0 {
			amount += fmt.Sprintf(", taking %v over all ranks", note.Time)
		}
		notes = append(notes, fmt.Sprintf("%s (%s)", suggest.Printable(note.Text), amount))
	}
	return notes
}

// withNotes adds the notes to a replay's fault, since what the log lacks may be its cause.
func (r *replay) withNotes(fault error) error {
	notes, events := r.notes(), r.workers[0].calls.timeline
	if len(notes) == 0 || events != nil && events.failure != nil {
		return fault
	}
	text := "\nThe log leaves these out, which may be the cause:\n  " + strings.Join(notes, "\n  ")
	if deadlock, ok := errors.AsType[*DeadlockError](fault); ok {
		deadlock.notes = text
		return deadlock
	}
	return fmt.Errorf("%w%s", fault, text)
}

// coreWarning says if threads were short of cores, since a model has only one a
// processor unless it says otherwise.
func (r *replay) coreWarning(compute Total) []string {
	const notable = 0.01
	queued := r.workers[0].tally.queued
	if queued.Seconds() <= notable*compute.Seconds() {
		return nil
	}
	return []string{fmt.Sprintf("threads wait %v in all for a core, with 'cores %d'; the model's 'cores' and 'cores-per-rank' can give them more",
		queued, r.placement.Cores)}
}

// warnings lists what the log leaves out, and what was left over at the end.
func (r *replay) warnings() (warnings []string) {
	for _, note := range r.notes() {
		warnings = append(warnings, "not in the prediction: "+note)
	}
	unreceived, unsent := map[traffic]int{}, map[traffic]int{}
	for _, w := range r.workers {
		for m := range w.requests.matcher.unmatched() {
			if m.lacks&itsSend != 0 {
				unsent[r.communicators.trafficOf(m.envelope)]++
			} else {
				unreceived[r.communicators.trafficOf(m.envelope)]++
			}
		}
	}
	warnings = appendLeftovers(warnings, unreceived, "sent but never received")
	warnings = appendLeftovers(warnings, unsent, "expected but never sent")
	for _, id := range slices.Sorted(maps.Keys(r.communicators.byID)) {
		if open := r.communicators.byID[id].open; len(open) > 0 {
			op := open[slices.Min(slices.Collect(maps.Keys(open)))]
			warnings = append(warnings, fmt.Sprintf("rank %d never joins the %v of communicator %d that is its collective number %d",
				op.absentee(), op.first.call, id, op.sequence+1))
			break
		}
	}
	return append(warnings, r.workers[0].windows.leftovers()...)
}

// leftovers lists the epochs that were not used as MPI requires.
func (w *windows) leftovers() (warnings []string) {
	bySide := func(a, b *origin) int {
		return cmp.Or(cmp.Compare(a.rank, b.rank), cmp.Compare(a.window.id, b.window.id))
	}
	count := 0
	for _, o := range slices.SortedFunc(maps.Values(w.origins), bySide) {
		fault := o.leftover()
		if fault == "" {
			continue
		}
		count++
		if count <= mostListed {
			warnings = append(warnings, fmt.Sprintf("on window %d, rank %d %s", o.window.id, o.rank, fault))
		}
	}
	if count > mostListed {
		warnings = append(warnings, fmt.Sprintf("and %d more such faults on windows", count-mostListed))
	}
	return warnings
}

// leftover returns the first thing that a rank has left undone, or "".
func (o *origin) leftover() string {
	holdsLock, missesPost := false, false
	for _, r := range o.routes {
		holdsLock, missesPost = holdsLock || len(r.held) > 0, missesPost || r.posts.unclaimed > 0
	}
	switch {
	case o.started.isOpen:
		return "has a win_start with no win_complete after it"
	case o.exposed.isOpen:
		return "has a win_post with no win_wait after it"
	case holdsLock:
		return "has a win_lock with no win_unlock after it"
	case o.lockedAll > 0:
		return "has a win_lock_all with no win_unlock_all after it"
	case missesPost:
		return "is sent a win_post's notice that no win_start waits for"
	case o.unfenced > 0:
		return fmt.Sprintf("makes accesses that no lock or win_start covers, and no win_fence follows (%d)", o.unfenced)
	}
	return ""
}

func appendLeftovers(warnings []string, counts map[traffic]int, fate string) []string {
	for i, t := range slices.SortedFunc(maps.Keys(counts), traffic.compare) {
		if i == mostListed {
			return append(warnings, fmt.Sprintf("and %d more kinds of message %s", len(counts)-i, fate))
		}
		messages := "1 message"
		if counts[t] > 1 {
			messages = fmt.Sprintf("%d messages", counts[t])
		}
		warnings = append(warnings, fmt.Sprintf("%s from rank %d to rank %d (%s) %s", messages, t.from, t.to, t.label(), fate))
	}
	return warnings
}
