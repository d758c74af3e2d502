package record

import (
	"context"
	"os"
	"slices"

	"github.com/puppet-sim/puppet/tracelog"
)

// A reading makes a log of a recording's files.
type reading func(ctx context.Context, paths []string) (*tracelog.Log, error)

// A headStart reads the log as soon as every rank has closed its file, while MPI and
// the launcher are still shutting down. That works only if all ranks are on this host.
type headStart struct {
	read     reading
	closings *closings // nil if the system does not tell of them
	cancel   context.CancelFunc

	waited, done chan struct{}
	paths        []string
	log          *tracelog.Log
}

func newHeadStart(ctx context.Context, dir folder, read reading) *headStart {
	h := &headStart{read: read, waited: make(chan struct{}), done: make(chan struct{})}
	h.closings, _ = watchClosings(dir.rankLogs()) // without it the log is only read later
	if h.closings == nil {
		return h
	}
	ctx, h.cancel = context.WithCancel(ctx)
	go func() {
		defer close(h.done)
		h.paths = h.awaitFiles(dir)
		close(h.waited)
		if len(h.paths) > 0 {
			h.log, _ = read(ctx, h.paths) // a second reading will meet the error too
		}
	}()
	return h
}

// awaitFiles returns those of a whole run, or none.
func (h *headStart) awaitFiles(dir folder) []string {
	names := h.closings.next()
	files, _ := os.ReadDir(dir.rankLogs())
	for closed := map[string]bool{}; len(names) > 0; names = h.closings.next() {
		for _, name := range names {
			closed[name] = true
		}
		if len(closed) >= len(files) {
			paths, err := dir.collect()
			if err != nil {
				return nil
			}
			return paths
		}
	}
	return nil
}

// finish returns the log of the files that the command has left. It reads them again if
// they have changed: a rank that works on after MPI_Finalize adds a note of that.
func (h *headStart) finish(ctx context.Context, paths []string) (log *tracelog.Log, err error) {
	if h.closings != nil {
		h.closings.interrupt()
		<-h.waited
		if slices.Equal(paths, h.paths) && !h.closings.pending() {
			<-h.done
			log, h.log = h.log, nil
		}
		h.cancel()
	}
	if log != nil {
		return log, nil
	}
	return h.read(ctx, paths)
}

// close drops whatever finish has not returned.
func (h *headStart) close() {
	if h.closings == nil {
		return
	}
	h.cancel()
	h.closings.close()
	<-h.done
	if h.log != nil {
		h.log.Close()
	}
}
