// Package crew shares a sweep's runs among MPI ranks.
//
// Rank 0 is the leader, and the others are helpers. Each rank opens the inputs for
// itself, so only the numbers of runs and their outcomes travel. The leader orders the
// helpers to start, answers each report with a batch of runs while any are left, and
// replays some itself. In the end it dismisses them all, and each sends a last report.
// No rank ever blocks in a receive, so each can stop when it is interrupted.
package crew

import (
	"bytes"
	"cmp"
	"context"
	"crypto/sha256"
	"encoding/gob"
	"fmt"
	"io"
	"os"
	"time"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/sweep"
	"github.com/puppet-sim/puppet/mpishim"
)

const leader, tag = 0, 0

// A batch is the runs from First up to, but not including, End.
type batch struct{ First, End int }

// An order goes from the leader to a helper. It has one field set.
type order struct {
	Start   *digest // of the leader's job
	Batch   *batch
	Dismiss bool
}

// A report goes from a helper to the leader. Unless it is the last, it asks for a batch.
type report struct {
	First    int
	Outcomes []sweep.Outcome

	Last    bool
	Excuse  string // why the helper takes no part
	Failure string // why it left its runs undone
}

func (b batch) replay(ctx context.Context, job *sweep.Job) report {
	r := report{First: b.First}
	for number := b.First; number < b.End && ctx.Err() == nil; number++ {
		r.Outcomes = append(r.Outcomes, job.Replay(ctx, number, des.Options{Threads: 1}))
	}
	return r
}

// A digest tells whether two ranks have the same job.
type digest [sha256.Size]byte

// digestOf covers the command, which must say all else that the job depends on, and
// the contents of the files.
func digestOf(command string, job *sweep.Job) (digest, error) {
	hash := sha256.New()
	hash.Write([]byte(command))
	for _, path := range job.Files() {
		if info, err := os.Stat(path); err == nil && !info.Mode().IsRegular() {
			return digest{}, fmt.Errorf("%s is not a plain file", path)
		}
		file, err := os.Open(path)
		if err != nil {
			return digest{}, err
		}
		_, err = io.Copy(hash, file)
		if err := cmp.Or(err, file.Close()); err != nil {
			return digest{}, err
		}
	}
	return digest(hash.Sum(nil)), nil
}

func send[Message order | report](world *mpishim.Comm, to int, message Message) {
	var data bytes.Buffer
	if err := gob.NewEncoder(&data).Encode(message); err != nil {
		world.Abort(err)
	}
	mpishim.Send(world, data.Bytes(), to, tag)
}

// poll returns a message, if one has come.
func poll[Message order | report](world *mpishim.Comm) (message Message, from int, ok bool) {
	status, ok := world.Iprobe(mpishim.AnySource, tag)
	if !ok {
		return message, 0, false
	}
	data := make([]byte, status.Bytes)
	mpishim.Recv(world, data, status.Source, tag)
	if err := gob.NewDecoder(bytes.NewReader(data)).Decode(&message); err != nil {
		world.Abort(fmt.Errorf("cannot read rank %d's message; start the same puppet-sim on every rank: %w", status.Source, err))
	}
	return message, status.Source, true
}

// pause is the time between polls. MPI's own waits spin, and would take a core from a replay.
const pause = time.Millisecond
