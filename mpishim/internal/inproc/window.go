package inproc

import (
	"bytes"
	"slices"
	"time"

	"github.com/puppet-sim/puppet/mpishim/internal/backend"
	"github.com/puppet-sim/puppet/tracelog"
)

// A window is what its members share. Every access takes effect at once.
type window struct {
	parts []*part // by member

	lockedAll, exclusives int // how many are held
	claims                []*claim
}

// A part is one member's memory, and its handle on the window.
type part struct {
	*member
	window *window
	memory []byte

	holders   int  // of its lock
	exclusive bool // how they hold it

	targets, origins   []int       // of its last start and post
	posts, completions map[int]int // notices that it has been sent and not yet taken, by sender
}

// A claim is a wait for a lock.
type claim struct {
	request
	backend.Synchronization
	overtaken int // by later claims that it conflicts with
}

// A claim is overtaken only so often, or ranks that poll under a shared lock would keep
// out for ever the one that they wait for.
const mostOvertaken = 1000

func (c *claim) conflictsWith(other *claim) bool {
	return (c.Exclusive || other.Exclusive) && (c.Target == other.Target || c.Call == tracelog.WinLockAll || other.Call == tracelog.WinLockAll)
}

// pollTime passes in each call that a rank may spin on, so that the others get a turn.
const pollTime = time.Microsecond

func (m *member) NewWindow(element *backend.Element, size int) (backend.Window, error) {
	if m.shared == nil {
		m.shared = &window{parts: make([]*part, len(m.members))}
	}
	p := &part{member: m, window: m.shared, memory: make([]byte, size), posts: map[int]int{}, completions: map[int]int{}}
	m.shared.parts[m.rank] = p
	return p, m.Collective(backend.Collective{Call: tracelog.Barrier, Element: element})
}

func (p *part) Memory() []byte      { return p.memory }
func (p *part) Size(member int) int { return len(p.window.parts[member].memory) }
func (p *part) Free() error         { return p.Collective(backend.Collective{Call: tracelog.Barrier}) }

func (p *part) Sync() error {
	p.process.clock += pollTime
	return p.process.act()
}

func (p *part) Access(a backend.Access) error {
	if err := p.process.act(); err != nil {
		return err
	}
	memory := p.window.parts[a.Target].memory[a.Offset:][:a.Bytes()]
	copy(a.Result, memory)
	switch {
	case a.Expected != nil && !bytes.Equal(a.Expected, memory):
	case a.Reduction.Combine != nil:
		combined := bytes.Clone(a.Data)
		a.Reduction.Combine(memory, combined)
		copy(memory, combined)
	default:
		copy(memory, a.Data)
	}
	return nil
}

func (p *part) Iaccess(a backend.Access) (backend.Request, error) {
	p.process.clock += pollTime
	return &request{owner: p.member, call: a.Call, done: true}, p.Access(a)
}

func (p *part) Synchronize(s backend.Synchronization) error {
	if s.Call == tracelog.WinFence {
		return p.Collective(backend.Collective{Call: s.Call})
	}
	if err := p.Sync(); err != nil {
		return err
	}
	parts := p.window.parts
	switch s.Call {
	case tracelog.WinPost:
		p.origins = s.Group
		for _, origin := range p.origins {
			parts[origin].posts[p.rank]++
			parts[origin].process.wake()
		}
	case tracelog.WinStart:
		p.targets = s.Group
		return p.take(p.posts, p.targets, tracelog.WinPost)
	case tracelog.WinComplete:
		for _, target := range p.targets {
			parts[target].completions[p.rank]++
			parts[target].process.wake()
		}
	case tracelog.WinWait:
		return p.take(p.completions, p.origins, tracelog.WinComplete)
	case tracelog.WinLock, tracelog.WinLockAll:
		return p.lock(s)
	case tracelog.WinUnlock, tracelog.WinUnlockAll:
		p.unlock(s)
	}
	return nil
}

// take waits for a notice from each of some members, which they send by a call.
func (p *part) take(notices map[int]int, senders []int, call tracelog.Call) error {
	for _, sender := range senders {
		cause := &request{owner: p.member, call: call, message: backend.Message{Peer: sender}}
		if err := p.process.sleepUntil(func() bool { return notices[sender] > 0 }, cause); err != nil {
			return err
		}
		notices[sender]--
	}
	return nil
}

func (p *part) lock(s backend.Synchronization) error {
	c := &claim{request: request{owner: p.member, call: s.Call, message: backend.Message{Peer: s.Target}}, Synchronization: s}
	p.window.ask(c)
	return p.process.sleepUntil(func() bool { return c.done }, &c.request)
}

// ask gives a claim its lock, or else a place at the end of the queue.
func (w *window) ask(c *claim) {
	target := w.parts[c.Target]
	held := target.exclusive || c.Exclusive && target.holders+w.lockedAll > 0 || c.Call == tracelog.WinLockAll && w.exclusives > 0
	if held || slices.ContainsFunc(w.claims, func(ahead *claim) bool { return ahead.overtaken >= mostOvertaken && ahead.conflictsWith(c) }) {
		w.claims = append(w.claims, c)
		return
	}
	for _, ahead := range w.claims {
		if ahead.conflictsWith(c) {
			ahead.overtaken++
		}
	}
	if c.Call == tracelog.WinLockAll {
		w.lockedAll++
	} else {
		target.holders, target.exclusive = target.holders+1, c.Exclusive
	}
	if c.Exclusive {
		w.exclusives++
	}
	c.complete()
}

func (p *part) unlock(s backend.Synchronization) {
	w := p.window
	if target := w.parts[s.Target]; s.Call == tracelog.WinUnlockAll {
		w.lockedAll--
	} else {
		if target.exclusive {
			w.exclusives--
		}
		target.holders, target.exclusive = target.holders-1, false
	}
	waiting := w.claims
	w.claims = w.claims[:0]
	for _, c := range waiting {
		w.ask(c)
	}
}
