package cli

import (
	"context"
	"errors"
	"io"
	"io/fs"
	"os"
	"os/signal"
	"syscall"
	"time"

	"github.com/puppet-sim/puppet/internal/base/wholefile"
)

var errInterrupted = errors.New("interrupted")

// catchInterrupts has Ctrl-C cancel the command. One that is stuck where it cannot
// notice, as in a read from a terminal, is ended soon after, or by a second Ctrl-C.
func catchInterrupts(cancel context.CancelCauseFunc, isSupervised bool) {
	const grace = 4 * time.Second
	// A write to a closed pipe is to fail, so that the command can clear up.
	signal.Notify(make(chan os.Signal, 1), syscall.SIGPIPE)
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, os.Interrupt, syscall.SIGTERM)
	if !signal.Ignored(syscall.SIGHUP) { // as it is under nohup
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		<-signals
		cancel(errInterrupted)
		if isSupervised { // the terminal and the supervisor may both deliver one Ctrl-C
			time.Sleep(time.Second / 4)
			for len(signals) > 0 {
				<-signals
			}
		}
		select {
		case <-signals:
		case <-time.After(grace):
		}
		wholefile.DiscardAll()
		os.Exit(statusInterrupted)
	}()
}

// ReaderLeft reports whether err is standard output closing, as 'head' makes it.
func ReaderLeft(err error) bool {
	write, ok := errors.AsType[*fs.PathError](err)
	return ok && write.Path == os.Stdout.Name() && errors.Is(write, syscall.EPIPE)
}

// Interruptible returns a writer that fails once ctx ends, so that Ctrl-C stops
// a long output.
func Interruptible(ctx context.Context, w io.Writer) io.Writer { return interruptibleWriter{ctx, w} }

type interruptibleWriter struct {
	ctx context.Context
	w   io.Writer
}

func (i interruptibleWriter) Write(p []byte) (int, error) {
	if err := i.ctx.Err(); err != nil {
		return 0, err
	}
	return i.w.Write(p)
}
