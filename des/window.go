package des

import "github.com/puppet-sim/puppet/tracelog"

// windows has the rules of the one-sided calls, which docs/timing.md states. They
// need time order, since a target takes part without making a call.
type windows struct {
	origins map[side]*origin
	locks   locks

	channel     *channel
	status      *status
	scheduler   scheduler
	runner      *runner
	requests    *requests
	collectives *collectives
	errands     *errands
}

// A side is one rank's part of a window.
type side struct {
	window *communicator
	rank   Rank
}

// An origin is what one rank has under way on a window.
type origin struct {
	side
	accesses
	routes map[Rank]*route

	// active is set in the epoch of a fence or a win_start. Outside one, the target
	// acknowledges what it is sent, so that a flush can tell.
	active           bool
	started, exposed epoch

	unfenced int // accesses since the last fence that no lock or win_start covers

	lockedAll int      // calls of win_lock_all that are yet to be undone
	asksOnUse bool     // for those locks
	asked     []*route // so far
}

// An epoch lasts from a win_start to its win_complete, or a win_post to its win_wait.
type epoch struct {
	isOpen bool
	peers  []Rank
}

// A route is what an origin has under way with one target.
type route struct {
	envelope
	accesses
	posts, completions semaphore // notices: from the target, and to it
	isStarted          bool      // the target is in the epoch of a win_start

	held    []*claim   // by win_lock
	granted *countdown // the lock of a win_lock_all, once it is asked for
	onUse   *claim     // that lock
}

// accesses follows some accesses to their completion at the origin, and to their end.
type accesses struct{ local, remote series }

func (w *windows) origin(r Rank, window *communicator) *origin {
	key := side{window, r}
	if w.origins[key] == nil {
		w.origins[key] = &origin{side: key, routes: map[Rank]*route{}}
	}
	return w.origins[key]
}

func (o *origin) route(target Rank) *route {
	if o.routes[target] == nil {
		o.routes[target] = &route{envelope: envelope{from: o.rank, to: target, context: o.window.context(oneSided)}}
	}
	return o.routes[target]
}

// after returns a request that completes when a series is over.
func (w *windows) after(s *stream, accesses *series) *request {
	r, complete := w.requests.completion(s, onWindow)
	accesses.whenOver(s.clock, complete)
	return r
}

func (w *windows) flush(s *stream, e *tracelog.Entry, o *origin) *request {
	return w.after(s, &o.route(e.To).remote)
}

func (w *windows) flushLocal(s *stream, e *tracelog.Entry, o *origin) *request {
	return w.after(s, &o.route(e.To).local)
}

func (w *windows) flushAll(s *stream, _ *tracelog.Entry, o *origin) *request {
	return w.after(s, &o.remote)
}

func (w *windows) flushLocalAll(s *stream, _ *tracelog.Entry, o *origin) *request {
	return w.after(s, &o.local)
}
