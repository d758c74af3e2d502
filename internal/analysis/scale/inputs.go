package scale

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/analysis/scale/pattern"
	"github.com/puppet-sim/puppet/internal/analysis/summary"
	"github.com/puppet-sim/puppet/internal/logs/property"
	"github.com/puppet-sim/puppet/tracelog"
)

// checkCounts refuses rank counts that allow no study.
func (p *predictor) checkCounts() error {
	for i, log := range p.logs {
		if from := log.Property(property.Extrapolated); from != "" {
			return fmt.Errorf("%s was itself extrapolated, from %s; give the logs that were recorded", log.Name(), from)
		}
		if i > 0 && ranksOf(log) == ranksOf(p.logs[i-1]) {
			return fmt.Errorf("%s and %s both have %s; give one log for each of three or more rank counts", p.logs[i-1].Name(), log.Name(), summary.Count(ranksOf(log), "rank"))
		}
	}
	if len(p.logs) < 3 {
		return fmt.Errorf("scaling needs logs of three or more rank counts, two to fit and one to check, and was given %d; record the program on more", len(p.logs))
	}
	for _, ranks := range p.Ranks {
		switch largest := ranksOf(p.largest()); {
		case ranks <= largest:
			return fmt.Errorf("cannot predict %s: a count must be above the largest log's, which is %d, and have no mark for thousands", summary.Count(ranks, "rank"), largest)
		case ranks > tracelog.MaxRanks:
			return fmt.Errorf("%d ranks are past the limit of %d", ranks, tracelog.MaxRanks)
		}
	}
	return nil
}

// checkProgram refuses logs of different programs. One pattern that gives them all is proof
// enough that they are not.
func (p *predictor) checkProgram(context.Context) error {
	largest, err := identify(p.largest())
	if err != nil {
		return err
	}
	for _, log := range p.logs[:len(p.logs)-1] {
		other, err := identify(log)
		if err != nil {
			return err
		}
		switch difference := other.difference(largest); {
		case difference != "" && p.program == nil:
			return fmt.Errorf("%s and %s are logs of different programs: %s; record one program on each rank count", log.Name(), p.largest().Name(), difference)
		case other.name != largest.name && difference != "":
			p.Warnings = append(p.Warnings, fmt.Sprintf("%s and %s make the same calls, but %s", log.Name(), p.largest().Name(), difference))
		}
	}
	return nil
}

// An identity is what tells a log's program from others.
type identity struct {
	name         string
	calls, sites map[string]bool
}

func identify(log *tracelog.Log) (identity, error) {
	// Some programs are built for each rank count or problem size, and named after it.
	id := identity{name: strings.TrimRight(summary.Program(log), "0123456789._-"), calls: map[string]bool{}, sites: map[string]bool{}}
	if ranksOf(log) == 1 { // a lone rank may take any other path through its program
		return id, nil
	}
	for _, site := range log.Sites() {
		if name := pattern.SiteName(site); name != "" {
			id.sites[name] = true
		}
	}
	for rank := range tracelog.Rank(ranksOf(log)) {
		for e, err := range log.Entries(rank) {
			if err != nil {
				return id, err
			}
			if e.Call != tracelog.Finalize && e.Call != tracelog.Blocked && e.Call != tracelog.Work {
				id.calls[e.Mnemonic()] = true
			}
		}
	}
	return id, nil
}

// difference says why two logs are of different programs, or is empty.
func (id identity) difference(other identity) string {
	names := func(set map[string]bool) string { return strings.Join(slices.Sorted(maps.Keys(set)), ", ") }
	switch {
	case id.name != "" && other.name != "" && id.name != other.name:
		return fmt.Sprintf("one ran %s and the other %s", id.name, other.name)
	case mostlyApart(id.sites, other.sites):
		return "most of their call sites differ"
	case mostlyApart(id.calls, other.calls):
		return fmt.Sprintf("one calls %s, and the other %s", names(id.calls), names(other.calls))
	}
	return ""
}

// mostlyApart reports whether no more than half of the smaller set is in the other.
func mostlyApart(a, b map[string]bool) bool {
	common := 0
	for name := range a {
		if b[name] {
			common++
		}
	}
	return len(a) > 0 && len(b) > 0 && 2*common <= min(len(a), len(b))
}
