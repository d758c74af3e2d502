package pattern

import (
	"cmp"
	"slices"
)

// An Excerpt is a run whose main loop is cut short, twice over. What the longer takes
// beyond the shorter is what that many typical passes take.
type Excerpt struct {
	Shorter, Longer *Run
	Kept, Passes    int // of the main loop: in the longer, and in the whole run
	typical         int // the passes that the longer adds
}

// Extend returns a total of the whole run from those of the shorter and the longer.
func (e *Excerpt) Extend(shorter, longer float64) float64 {
	return longer + (longer-shorter)*float64(e.Passes-e.Kept)/float64(e.typical)
}

// Excerpt returns one whose two runs together have about a given [Run.Size], or the least
// possible. It is nil if the run has no main loop with passes enough.
func (r *Run) Excerpt(size float64) *Excerpt {
	start, period, passes := r.mainLoop()
	// Both runs start with the same passes, since the first is seldom typical.
	opening := max(1, int(size/r.Size()*float64(passes)/3))
	typical := max(2, opening)
	if passes <= 2*opening+typical {
		return nil
	}
	middle, cut, end := start+opening*period, start+(opening+typical)*period, start+passes*period
	e := &Excerpt{Shorter: r.without(middle, end), Longer: r.without(cut, end), Kept: opening + typical, Passes: passes, typical: typical}
	for column := range period {
		var all, kept []*plannedStep
		for i := middle + column; i < end; i += period {
			if all = append(all, &r.plan[i]); i < cut {
				kept = append(kept, &e.Longer.plan[i])
			}
		}
		for n, expense := range r.quantities.expenses {
			expense.makeTypical(n, kept, all)
		}
	}
	return e
}

// makeTypical scales the nth expense of a few passes through a statement to the mean of all.
func (e *expense) makeTypical(n int, few, all []*plannedStep) {
	peak := func(s *plannedStep) float64 { return e.scaled(s.scalings[n], e.levels[s.scalings[n].step].peak) }
	meanPeak := func(steps []*plannedStep) float64 {
		var m mean
		for _, s := range steps {
			m.add(peak(s))
		}
		return m.value()
	}
	wanted := meanPeak(all)
	if wanted == 0 {
		return
	}
	if meanPeak(few) == 0 { // as when only some passes write a file
		few[0].scalings[n] = slices.MaxFunc(all, func(a, b *plannedStep) int { return cmp.Compare(peak(a), peak(b)) }).scalings[n]
	}
	factor := wanted / meanPeak(few)
	for _, s := range few {
		s.scalings[n].base *= factor
		s.scalings[n].excess *= factor
	}
}

// mainLoop returns the shortest period that most of the steps have.
func (r *Run) mainLoop() (start, period, passes int) {
	const most = 0.75
	same := func(i, j int) bool {
		return i >= 0 && j < len(r.plan) && r.plan[i].shape == r.plan[j].shape && r.plan[i].rule == r.plan[j].rule && len(r.plan[i].ended) == len(r.plan[j].ended)
	}
	for period := 1; period < len(r.plan)/4; period++ {
		start := len(r.plan) / 2
		end := start + period
		for same(start-1, start-1+period) {
			start--
		}
		for same(end-period, end) {
			end++
		}
		if float64(end-start) >= most*float64(len(r.plan)) {
			return start, period, (end - start) / period
		}
	}
	return 0, 0, 0
}

// without returns the run less some steps. It has no tags, which may count the passes.
func (r *Run) without(from, to int) *Run {
	shorter := *r
	shorter.plan = slices.Concat(r.plan[:from], r.plan[to:])
	for i := range shorter.plan {
		s := &shorter.plan[i]
		s.ended, s.tags, s.scalings = nil, tags{}, slices.Clone(s.scalings)
	}
	shorter.link()
	return &shorter
}
