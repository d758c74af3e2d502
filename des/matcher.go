package des

import (
	"iter"

	"github.com/puppet-sim/puppet/des/internal/hashtable"
	"github.com/puppet-sim/puppet/tracelog"
)

// A matcher pairs sends with receives, for a block of ranks, in constant
// expected time. Each rank's oldest few unmatched requests are in a list, which
// is near the rest of its state. Later ones overflow into a queue for each envelope.
type matcher struct {
	firstRank Rank
	inboxes   []inbox
	overflows []*overflow // nil until any rank has one
	spare     requestPool
}

type inbox struct {
	oldest *request
	// receivedSimply is the fast path's part of the rank's [demand]. Here it is in the cache.
	receivedSimply Bytes
}

const longestInbox = 8

func (x *matcher) inboxOf(r Rank) *inbox { return &x.inboxes[r-x.firstRank] }

// An overflow has the last request of each envelope's queue, which is a ring.
type overflow = hashtable.Table[sender, request]

// A sender is an envelope at a known rank.
type sender struct {
	from    Rank
	tag     tracelog.Tag
	context contextID
}

func (e envelope) sender() sender { return sender{e.from, e.tag, e.context} }

func (s sender) hash() uint32 {
	return uint32(s.from) + uint32(s.tag)*0x1f123bb5 + uint32(s.context)*0x2c1b3c6d
}

func newMatcher(ranks block) matcher {
	inboxes := make([]inbox, ranks.size())
	clear(inboxes) // a fresh page that is read before it is written faults twice
	return matcher{firstRank: ranks.first, inboxes: inboxes}
}

// pair gives a send or a receive its request: the oldest at the envelope that
// lacks that part or, failing that, a new one that lacks the other.
func (x *matcher) pair(e envelope, part parts) *request {
	index := e.to - x.firstRank
	link, length := &x.inboxes[index].oldest, 0
	for r := *link; r != nil; r = *link {
		if r.from == e.from && r.tag == e.tag && r.context == e.context && r.lacks&part != 0 {
			*link = r.next
			r.lacks &^= part
			return r
		}
		link, length = &r.next, length+1
	}
	if length == longestInbox || x.hasOverflowed(index) {
		return x.pairInOverflow(e, part)
	}
	r := x.spare.get()
	r.envelope, r.lacks, *link = e, allParts&^part, r
	return r
}

func (x *matcher) hasOverflowed(index Rank) bool {
	return x.overflows != nil && x.overflows[index] != nil && x.overflows[index].Len() > 0
}

func (x *matcher) pairInOverflow(e envelope, part parts) *request {
	if x.overflows == nil {
		x.overflows = make([]*overflow, len(x.inboxes))
	}
	queues := x.overflows[e.to-x.firstRank]
	if queues == nil {
		queues = new(overflow)
		x.overflows[e.to-x.firstRank] = queues
	}
	index, queue := queues.Find(e.sender(), e.sender().hash())
	last := queue.Value
	if last != nil && last.lacks&part != 0 {
		first := last.next
		last.next = first.next
		if first == last {
			queues.Remove(index)
		}
		first.lacks &^= part
		return first
	}
	r := x.spare.get()
	r.envelope, r.lacks, r.next = e, allParts&^part, r
	if last == nil {
		queues.Add(index, r)
	} else {
		r.next, last.next, queue.Value = last.next, r, r
	}
	return r
}

// oldestSend returns the message that a receive posted now would get, if any.
func (x *matcher) oldestSend(e envelope) *request {
	oldest := x.inboxOf(e.to).oldest
	for oldest != nil && oldest.envelope != e {
		oldest = oldest.next
	}
	if index := e.to - x.firstRank; oldest == nil && x.hasOverflowed(index) {
		if _, queue := x.overflows[index].Find(e.sender(), e.sender().hash()); queue.Value != nil {
			oldest = queue.Value.next
		}
	}
	if oldest == nil || oldest.lacks&itsReceive == 0 {
		return nil
	}
	return oldest
}

// unmatched yields every request that lacks its send or its receive.
func (x *matcher) unmatched() iter.Seq[*request] {
	return func(yield func(*request) bool) {
		for index, inbox := range x.inboxes {
			for r := inbox.oldest; r != nil; r = r.next {
				if !yield(r) {
					return
				}
			}
			if x.hasOverflowed(Rank(index)) && !eachQueued(x.overflows[index], yield) {
				return
			}
		}
	}
}

func eachQueued(o *overflow, yield func(*request) bool) bool {
	for _, last := range o.All() {
		for r, done := last.next, false; !done; r, done = r.next, r == last {
			if !yield(r) {
				return false
			}
		}
	}
	return true
}
