// Package logpipe makes a log from other logs, without holding it in memory.
package logpipe

import (
	"cmp"
	"context"
	"io"

	"github.com/puppet-sim/puppet/internal/base/scratch"
	"github.com/puppet-sim/puppet/tracelog"
)

// Build opens the log that write produces. Errors call it name, and the caller closes it.
func Build(ctx context.Context, name string, header tracelog.Header, write func(*tracelog.Writer) error) (*tracelog.Log, error) {
	in, out := io.Pipe()
	written := make(chan struct{})
	go func() {
		defer close(written)
		w, err := tracelog.NewWriter(scratch.Writer{Writer: out}, header)
		if err == nil {
			err = cmp.Or(write(w), w.Close())
		}
		out.CloseWithError(err)
	}()
	log, err := tracelog.Read(ctx, in, name)
	in.Close() // stops a writer that is not done
	<-written
	return log, err
}

// EachStream visits every thread of every rank, in an order fit for writing them.
func EachStream(log *tracelog.Log, visit func(tracelog.Rank, tracelog.Thread) error) error {
	for rank := range tracelog.Rank(log.Header().Ranks) {
		for _, thread := range append([]tracelog.Thread{0}, log.Forked(rank)...) {
			if err := visit(rank, thread); err != nil {
				return err
			}
		}
	}
	return nil
}

// CopyEntries writes all of a log's entries.
func CopyEntries(w *tracelog.Writer, log *tracelog.Log) error {
	return EachStream(log, func(rank tracelog.Rank, thread tracelog.Thread) error {
		for e, err := range log.ThreadEntries(rank, thread) {
			if err == nil {
				err = w.WriteThread(rank, thread, e)
			}
			if err != nil {
				return err
			}
		}
		return nil
	})
}
