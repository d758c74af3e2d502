package pattern

import (
	"fmt"
	"slices"
	"strings"
)

var relationNames = [...]string{
	offset: "neighbours at fixed offsets", fixed: "messages to or from a root", ring: "rings", butterfly: "butterflies",
	ahead: "chains", behind: "chains", diagonal: "diagonals", transposed: "a transpose",
	doublingChild: "trees", doublingParent: "trees", halvingChild: "trees", halvingParent: "trees", heapChild: "trees", heapParent: "trees",
}

// String says in a few words what was inferred.
func (p *Program) String() string {
	var parts, grids []string
	add := func(part string) {
		if part != "" && !slices.Contains(parts, part) {
			parts = append(parts, part)
		}
	}
	for _, s := range p.steps {
		switch {
		case s.kind.IsCollective() && s.comm.span(p.largest.grid) == p.largest.grid.whole():
			add("collectives of all ranks")
		case s.kind.IsCollective():
			add("collectives along the grid's axes")
		case s.rule.to.relation == offset && s.rule.crosses(p.periodic):
			add("periodic " + relationNames[offset])
		default:
			add(relationNames[s.rule.to.relation])
		}
		if s.pass.leader != nil {
			add("loops whose count depends on the ranks")
		}
	}
	for _, g := range p.Grids() {
		grids = append(grids, g.String())
	}
	if parts == nil {
		add("no messages")
	}
	return fmt.Sprintf("grids of %s, with %s", list(grids), list(parts))
}

// Assumptions returns where a generated log differs in kind from a recorded one.
func (p *Program) Assumptions() []string {
	var all []string
	if !p.keepsTags {
		all = append(all, "tags depend on the rank or the pass, so messages between two ranks are matched in order")
	}
	if !p.keepsProportions() {
		all = append(all, "the logs' grids differ in shape, so a larger one is taken to be as even as its count allows")
	}
	if p.largest.loose && p.largest.regions {
		all = append(all, "regions are left out, since the logs did not align as they were")
	}
	if p.largest.polls {
		all = append(all, "requests that were polled for, or taken as they came, are waited for together")
	}
	if p.largest.spends(workingBeside) {
		all = append(all, "threads that work beside a call are waited for when it ends")
	}
	return all
}

// list joins words as a sentence does.
func list(words []string) string {
	if last := len(words) - 1; last > 0 {
		return strings.Join(words[:last], ", ") + " and " + words[last]
	}
	return strings.Join(words, "")
}
