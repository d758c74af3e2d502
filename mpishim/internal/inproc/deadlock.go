package inproc

import (
	"errors"
	"fmt"
	"strings"
)

// deadlock lists what the stuck ranks wait for, a cycle among them first.
func (w *world) deadlock(stuck []*process) error {
	const listed = 10
	cycle := findCycle(stuck[0])
	shown := make(map[*process]bool)
	var text strings.Builder
	fmt.Fprintf(&text, "deadlock: %d of %d ranks can never finish", len(stuck), len(w.processes))
	for _, p := range append(cycle, stuck...) {
		if !shown[p] && len(shown) < listed {
			shown[p] = true
			fmt.Fprintf(&text, "\n  %v", p.err)
		}
	}
	if more := len(stuck) - len(shown); more > 0 {
		fmt.Fprintf(&text, "\n  and %d more", more)
	}
	return errors.New(text.String())
}

// findCycle follows who waits for whom from p. If the chain ends instead of
// closing, its last stuck rank is nearest to the cause.
func findCycle(p *process) []*process {
	var chain []*process
	place := make(map[*process]int)
	for ; p != nil && p.state != finished; p = p.blocker {
		if i, seen := place[p]; seen {
			return chain[i:]
		}
		place[p] = len(chain)
		chain = append(chain, p)
	}
	return chain[len(chain)-1:]
}
