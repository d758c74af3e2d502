package pattern

import (
	"context"
	"encoding/binary"
	"slices"

	"github.com/puppet-sim/puppet/tracelog"
)

// A parser turns the largest log into one list of statements that all ranks follow.
// It looks at every rank's next call, and takes the rule that explains the most of them.
type parser struct {
	*alignment
	known map[string]*statement // by the calls that were next, since programs repeat
	peers map[[2]int][]peer     // the rules by which one rank has another
}

// parse stops early, with an [Irregular], if no rule on the grid fits some call.
func parse(ctx context.Context, r *Recording, g Grid) (*alignment, error) {
	p := parser{newAlignment(r, g), map[string]*statement{}, map[[2]int][]peer{}}
	for {
		if err := ctx.Err(); err != nil {
			return p.alignment, err
		}
		s := p.nextWait()
		if s == nil {
			s = p.nextCall()
		}
		if s == nil {
			return p.alignment, irregular("no grid, ring, tree or butterfly explains %s", p.describeNext())
		}
		s.index = len(p.steps)
		next := step{statement: s, rule: s.rules[0]}
		if !p.findReceivers(next) {
			return p.alignment, irregular("most pieces are empty, and no grid explains which, in %s", p.describeNext())
		}
		p.take(next)
		for rank := range p.places {
			if c := p.call(s.index, rank); c != nil && r.sites[c.site] != "" && !slices.Contains(s.sites, r.sites[c.site]) {
				s.sites = append(s.sites, r.sites[c.site])
			}
		}
		if s.kind == tracelog.Finalize {
			return p.alignment, nil
		}
	}
}

// nextWait returns a wait that all its ranks have reached, or nil.
func (p parser) nextWait() *statement {
	for rank := range p.places {
		s := shape{kind: p.head(rank).kind}
		if !s.waits() {
			continue
		}
		ended, ok := p.endedWith(rank)
		if !ok || !p.allWaitFor(ended, s.kind) {
			continue
		}
		for which := oldest; which < listed; which++ {
			if those, _ := (ending{which: which}).split(p.open(), p.kindOf); slices.Equal(those, ended) {
				return &statement{shape: s, rules: []rule{{}}, ends: ending{which: which}}
			}
		}
		e := ending{which: listed}
		for _, step := range ended {
			e.listed = append(e.listed, slices.Index(p.open(), step))
		}
		return &statement{shape: s, rules: []rule{{}}, ends: e}
	}
	return nil
}

// endedWith returns the steps that a rank's next call waits for, and all that other ranks
// wait for together with those. It fails if one of those ranks is not yet waiting.
func (p parser) endedWith(rank int) (ended []int, ok bool) {
	joined := make([]bool, len(p.places))
	joined[rank] = true
	left := slices.Clone(p.open())
	for queue := []int{rank}; len(queue) > 0; queue = queue[1:] {
		ends, before := p.head(queue[0]).ends, len(ended)
		if len(ends) == 0 {
			return nil, false
		}
		left = slices.DeleteFunc(left, func(step int) bool {
			_, waits := slices.BinarySearch(ends, p.steps[step].calls[queue[0]])
			if waits {
				ended = append(ended, step)
			}
			return waits
		})
		for _, step := range ended[before:] {
			for other, index := range p.steps[step].calls {
				if index != nobody && !joined[other] {
					joined[other], queue = true, append(queue, other)
				}
			}
		}
	}
	slices.Sort(ended)
	return ended, len(ended) > 0
}

// nextCall returns a statement that is not a wait, or nil.
func (p parser) nextCall() *statement {
	var key []byte
	for rank := range p.places {
		c := p.head(rank)
		for _, n := range [...]int64{int64(c.kind), int64(c.to), int64(c.from), int64(c.comm), int64(len(c.name))} {
			key = binary.AppendVarint(key, n)
		}
		if key = append(key, c.name...); c.nonblocking {
			key = append(key, 0xff)
		}
	}
	s, ok := p.known[string(key)]
	if !ok {
		s = p.choose()
		p.known[string(key)] = s
	}
	if s == nil {
		return nil
	}
	return &statement{shape: s.shape, rules: s.rules}
}

// choose takes the rule with the most callers, except that a tree gathers all its levels
// before any rank sends to its parent.
func (p parser) choose() *statement {
	unguarded, wanted := []guard{{who: everyone}}, func(*call) bool { return true }
	s, callers := p.search(unguarded, wanted)
	if callers == len(p.places) {
		return s
	}
	isReceive := func(c *call) bool { return c.kind == tracelog.Recv || c.kind == tracelog.Probe }
	level, _ := p.search(unguarded, isReceive)
	if level != nil && slices.ContainsFunc(level.rules, func(r rule) bool { return r.from.relation == halvingChild }) {
		wanted = isReceive
	}
	s, _ = p.search(guards(p.grid), wanted)
	return s
}

// search tries every rule that some rank's next call suggests, and counts the best's callers.
func (p parser) search(guards []guard, wanted func(*call) bool) (best *statement, most int) {
	type guess struct {
		shape
		to, from peer
	}
	tried := map[guess]bool{}
	for rank := range p.places {
		c, me := p.head(rank), &p.places[rank]
		comm, ok := p.communicator(c.comm, me)
		s := shape{c.kind, c.nonblocking, comm, c.name}
		if !ok || s.waits() || !wanted(c) {
			continue
		}
		usable, froms := guards, p.peersOf(rank, int(c.from))
		if s.kind == tracelog.Finalize {
			usable = guards[:1]
		}
		for _, to := range p.peersOf(rank, int(c.to)) {
			for _, from := range froms {
				if !to.pairsWith(from) || tried[guess{s, to, from}] {
					continue
				}
				tried[guess{s, to, from}] = true
				for _, guard := range usable {
					r := rule{guard, to, from}
					switch count, _ := p.callers(s, &r); {
					case count > most:
						best, most = &statement{shape: s, rules: []rule{r}}, count
					case count > 0 && count == most && s == best.shape && p.alike(&r, &best.rules[0]):
						best.rules = append(best.rules, r)
					}
				}
			}
		}
		if most == len(p.places) {
			break // any rule that is as good has been suggested by this rank too
		}
	}
	if best != nil {
		slices.SortStableFunc(best.rules, func(a, b rule) int { return a.rarity() - b.rarity() })
	}
	return best, most
}

func (p parser) peersOf(rank, other int) []peer {
	pair := [2]int{rank, other}
	if p.peers[pair] == nil {
		p.peers[pair] = peersGiving(p.grid, &p.places[rank], other)
	}
	return p.peers[pair]
}

// alike reports whether two rules give the same calls on this grid.
func (a *alignment) alike(r, other *rule) bool {
	for rank := range a.places {
		to, from, calls := r.on(a.grid, &a.places[rank])
		if otherTo, otherFrom, otherCalls := other.on(a.grid, &a.places[rank]); to != otherTo || from != otherFrom || calls != otherCalls {
			return false
		}
	}
	return true
}

// rarity orders the rules that the logs cannot tell apart.
func (r rule) rarity() int {
	const guarded = 100
	if r.guard.who == everyone {
		return int(r.to.relation + r.from.relation)
	}
	return int(r.to.relation+r.from.relation) + guarded
}
