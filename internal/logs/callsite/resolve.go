// Package callsite turns the stacks that a recorder logs into functions and lines,
// and names them for people.
package callsite

import (
	"cmp"
	"context"
	"os"
	"slices"
	"time"

	"github.com/puppet-sim/puppet/internal/logs/logpipe"
	"github.com/puppet-sim/puppet/tracelog"
)

// A recorder sets this property to unresolved.
const property, unresolved = "sites", "unresolved"

// Resolve returns a copy of a fresh recording whose sites have names and small
// numbers, and lie past MPI's bindings and the program's thin wrappers. Any other
// log is returned itself. The caller closes both.
func Resolve(ctx context.Context, log *tracelog.Log) (*tracelog.Log, error) {
	if log.Property(property) != unresolved {
		return log, nil
	}
	r := &resolver{log: log, recorded: recordedAt(log), binaries: map[string]*binary{}, frames: map[tracelog.SiteID][]frame{}}
	defer r.close()
	stacks, err := r.stacksInUse(ctx)
	if err != nil {
		return nil, err
	}
	trimWrappers(stacks)
	return logpipe.Build(ctx, log.Name(), log.Header(), func(w *tracelog.Writer) error {
		ids, err := declare(w, stacks)
		if err != nil {
			return err
		}
		if err := copyOtherDeclarations(w, log); err != nil {
			return err
		}
		return logpipe.EachStream(log, func(rank tracelog.Rank, thread tracelog.Thread) error {
			return renumber(w, log, rank, thread, ids)
		})
	})
}

// recordedAt returns when the log's files were last written, or else the present.
func recordedAt(log *tracelog.Log) time.Time {
	for _, path := range log.Files() {
		if info, err := os.Stat(path); err == nil {
			return info.ModTime()
		}
	}
	return time.Now()
}

// A frame is a place in one function, which may have been inlined in the next.
type frame struct {
	tracelog.Site      // without its caller
	isBare        bool // the function does little but make this call
}

// A stack is where some of the log's calls were made.
type stack struct {
	recorded tracelog.SiteID
	frames   []frame // the innermost first
}

type resolver struct {
	log      *tracelog.Log
	recorded time.Time
	binaries map[string]*binary
	sources  goSources
	frames   map[tracelog.SiteID][]frame
}

func (r *resolver) close() {
	for _, b := range r.binaries {
		b.close()
	}
}

// stacksInUse returns them in order of first use.
func (r *resolver) stacksInUse(ctx context.Context) (stacks []*stack, err error) {
	seen := map[tracelog.SiteID]bool{0: true}
	err = logpipe.EachStream(r.log, func(rank tracelog.Rank, thread tracelog.Thread) error {
		for e, err := range r.log.ThreadEntries(rank, thread) {
			if err != nil {
				return err
			}
			if !seen[e.Site] {
				seen[e.Site], stacks = true, append(stacks, r.stackAt(e.Site))
			}
		}
		return ctx.Err()
	})
	return stacks, err
}

func (r *resolver) stackAt(id tracelog.SiteID) *stack {
	s := &stack{recorded: id}
	for ; id != 0; id = r.log.Site(id).Caller {
		if r.frames[id] == nil {
			r.frames[id] = r.framesAt(r.log.Site(id))
		}
		s.frames = append(s.frames, r.frames[id]...)
	}
	s.frames = slices.DeleteFunc(s.frames, func(f frame) bool { return isBinding(f.Site) || isStartUp(f.Site) })
	return s
}

func (r *resolver) framesAt(site tracelog.Site) []frame {
	if site.Caller = 0; site.Function != "" {
		return []frame{{site, r.sources.isBare(site)}}
	}
	if isBinding(site) || isStartUp(site) { // spares reading the C library's debug information
		return []frame{{Site: site}}
	}
	if r.binaries[site.Library] == nil {
		r.binaries[site.Library] = openBinary(site.Library, r.callsIn(site.Library), r.recorded)
	}
	return r.binaries[site.Library].framesAt(site)
}

func (r *resolver) callsIn(library string) (calls []address) {
	for _, site := range r.log.Sites() {
		if site.Library == library {
			calls = append(calls, callOf(site))
		}
	}
	return calls
}

// declare writes the stacks as a tree, and returns the new number of each recorded site.
func declare(w *tracelog.Writer, stacks []*stack) (map[tracelog.SiteID]tracelog.SiteID, error) {
	renumbered, ids := map[tracelog.SiteID]tracelog.SiteID{}, map[tracelog.Site]tracelog.SiteID{}
	for _, s := range stacks {
		var id tracelog.SiteID
		for _, f := range slices.Backward(s.frames) {
			if f.Caller = id; ids[f.Site] == 0 {
				ids[f.Site] = tracelog.SiteID(len(ids) + 1)
				if err := w.DeclareSite(ids[f.Site], f.Site); err != nil {
					return nil, err
				}
			}
			id = ids[f.Site]
		}
		renumbered[s.recorded] = id
	}
	return renumbered, nil
}

func copyOtherDeclarations(w *tracelog.Writer, log *tracelog.Log) (err error) {
	for id, members := range log.Comms() {
		err = cmp.Or(err, w.DeclareComm(id, members))
	}
	for _, note := range log.TimedNotes() {
		err = cmp.Or(err, w.TimedNote(note))
	}
	for rank := range tracelog.Rank(log.Header().Ranks) {
		if m := log.Measurement(rank); m != (tracelog.Measurement{}) {
			err = cmp.Or(err, w.SetMeasurement(rank, m))
		}
	}
	for name, value := range log.Properties() {
		if name != property {
			err = cmp.Or(err, w.SetProperty(name, value))
		}
	}
	return err
}

// renumber copies a stream. An entry with no site, such as a sleep, is given that of
// the next call, since it is part of the time before that.
func renumber(w *tracelog.Writer, log *tracelog.Log, rank tracelog.Rank, thread tracelog.Thread, ids map[tracelog.SiteID]tracelog.SiteID) error {
	const mostHeld = 256
	var held []tracelog.Entry
	for e, err := range log.ThreadEntries(rank, thread) {
		if err != nil {
			return err
		}
		if e.Site == 0 && e.Call != tracelog.Finalize && len(held) < mostHeld {
			held = append(held, e.Clone())
			continue
		}
		held = append(held, *e)
		for i := range held {
			held[i].Site = ids[e.Site]
			if err := w.WriteThread(rank, thread, &held[i]); err != nil {
				return err
			}
		}
		held = held[:0]
	}
	return nil
}
