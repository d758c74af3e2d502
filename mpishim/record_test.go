package mpishim_test

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	mpi "github.com/puppet-sim/puppet/mpishim"
	"github.com/puppet-sim/puppet/tracelog"
)

func record(t testing.TB, ranks int, program func(*mpi.Comm)) *tracelog.Log {
	t.Helper()
	var file bytes.Buffer
	if err := mpi.Run(mpi.Options{Ranks: ranks, Log: &file}, program); err != nil {
		t.Fatal(err)
	}
	log, err := tracelog.Read(t.Context(), &file, "log")
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { log.Close() })
	return log
}

var entryLine = regexp.MustCompile(`^(\d\S*)\s+(.*)`)

// calls returns a rank's entries as text. Tests declare compute in whole hours,
// so whatever is measured beside it rounds away.
func calls(t *testing.T, log *tracelog.Log, rank tracelog.Rank) (lines []string) {
	t.Helper()
	var text strings.Builder
	if err := log.WriteText(&text); err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(text.String(), fmt.Sprintf("\nrank %d\n", rank))
	entries := strings.Split(section, "\n")
	for e, err := range log.Entries(rank) {
		if err != nil {
			t.Fatal(err)
		}
		line, _, _ := strings.Cut(entryLine.FindStringSubmatch(entries[len(lines)])[2], " site=")
		if hours := int(e.Compute.Seconds() / 3600); hours > 0 {
			line = fmt.Sprintf("%dh %s", hours, line)
		}
		lines = append(lines, line)
	}
	return lines
}

func totalCompute(t testing.TB, log *tracelog.Log) (seconds float64) {
	t.Helper()
	for rank := range tracelog.Rank(log.Header().Ranks) {
		for e, err := range log.Entries(rank) {
			if err != nil {
				t.Fatal(err)
			}
			seconds += e.Compute.Seconds()
		}
	}
	return seconds
}

// logCases give rank 0's entries, out of two ranks.
var logCases = []struct {
	name    string
	program func(c *mpi.Comm)
	want    []string
}{
	{"transfers", func(c *mpi.Comm) {
		data, other := make([]float64, 3), 1-c.Rank()
		c.Region("swap")
		c.Compute(2 * time.Hour)
		mpi.Sendrecv(c, data[:1], other, 4, data, other, mpi.AnyTag)
		c.Region("swap")
		mpi.Bsend(c, data, other, 5)
		mpi.Send(c, data, mpi.ProcNull, 5)
		c.Probe(other, 5)
		mpi.Recv(c, data, mpi.AnySource, 5)
		c.Compute(time.Hour)
	}, []string{
		`region name="swap"`, "2h sendrecv to=1 from=1 bytes=8 tag=4 recvtag=4 any=1", "bsend to=1 bytes=24 tag=5",
		"probe from=1 bytes=24 tag=5", "recv from=1 bytes=24 tag=5 any=1", "1h finalize",
	}},
	{"windows and neighbours", func(c *mpi.Comm) {
		reversed := c.Split(0, -c.Rank())
		w, data, other := mpi.NewWindow[int64](reversed, 4), make([]int64, 3), 1-reversed.Rank()
		w.Fence()
		w.Put(data, other, 1)
		w.Fence()
		w.Post(other)
		w.Start(other, mpi.ProcNull)
		w.Complete()
		w.Wait()
		w.Lock(other)
		w.Rget(data[:2], other, 0).Wait()
		w.Unlock(other)
		w.Free()
		g := reversed.Graph([]int{other, other}, []int{other, mpi.ProcNull, other})
		mpi.NeighborAlltoallv(g, make([]int64, 8), []int{1, 5, 2}, data, []int{1, 2})
	}, []string{
		"allgather bytes=8", "allgather bytes=8 comm=2", "win_fence comm=4", "put to=1 bytes=24 comm=4", "win_fence comm=4",
		"win_post from=1 comm=4", "win_start to=1 comm=4", "win_complete comm=4", "win_wait comm=4",
		"win_lock to=1 comm=4 exclusive=1", "iget to=1 bytes=16 comm=4 req=0", "wait req=0", "win_unlock to=1 comm=4", "barrier comm=4",
		"allreduce bytes=4 comm=2", "neighbor_alltoall to=1,1 from=1,1 bytes=8,16 comm=6", "finalize",
	}},
	{"a wildcard stays where it was posted", func(c *mpi.Comm) {
		c.Compute(time.Hour)
		wild := mpi.Irecv(c, make([]byte, 9), mpi.AnySource, mpi.AnyTag)
		mpi.Isend(c, make([]byte, 2), 1-c.Rank(), 7).Wait()
		barrier := c.Ibarrier()
		mpi.Waitall(wild, barrier)
	}, []string{
		"1h irecv from=1 bytes=2 tag=7 req=0 any=1", "isend to=1 bytes=2 tag=7 req=1", "wait req=1",
		"ibarrier req=1", "wait req=0,1", "finalize",
	}},
	{"a spin is one wait", func(c *mpi.Comm) {
		if c.Rank() == 1 {
			c.Compute(time.Second)
			mpi.Send[byte](c, nil, 0, 0)
			return
		}
		receive := mpi.Irecv[byte](c, nil, 1, 0)
		for done := false; !done; {
			_, done = receive.Test()
		}
	}, []string{"irecv from=1 req=0", "wait req=0 any=1", "finalize"}},
	{"work between polls is compute", func(c *mpi.Comm) {
		for range 3 {
			c.Iprobe(mpi.AnySource, 0)
			c.Compute(time.Hour)
		}
	}, []string{"3h finalize"}},
	{"world ranks and pieces", func(c *mpi.Comm) {
		reversed := c.Split(0, -c.Rank())
		counts := []int{1, 2}
		whole, mine := make([]int32, 3), make([]int32, counts[reversed.Rank()])
		mpi.Scatterv(reversed, whole, counts, mine, 1)
		mpi.Gatherv(reversed, mine, whole, counts, 0)
		mpi.Alltoall(reversed, whole[:2], whole)
	}, []string{
		"allgather bytes=8", "scatterv root=0 bytes=4,8 comm=2", "gatherv root=1 bytes=8 comm=2", "alltoall bytes=4 comm=2", "finalize",
	}},
	{"off and on", func(c *mpi.Comm) {
		before := c.Ibarrier()
		c.Compute(time.Hour)
		c.Pcontrol(mpi.Off)
		c.Compute(5 * time.Hour)
		c.Region("hidden")
		c.Region("shown")
		dup := c.Dup()
		during := c.Ibarrier()
		before.Wait()
		c.Pcontrol(mpi.On)
		during.Wait()
		dup.Barrier()
	}, []string{"ibarrier req=0", "1h free req=0", `region name="shown"`, "barrier comm=1", "finalize"}},
	{"reset", func(c *mpi.Comm) {
		c.Region("kept")
		dup := c.Dup()
		before := c.Ibarrier()
		c.Pcontrol(mpi.Flush)
		c.Compute(time.Hour)
		c.Pcontrol(mpi.Reset)
		mpi.Waitall(before, dup.Ibarrier())
	}, []string{`region name="kept"`, "ibarrier comm=1 req=0", "wait req=0", "finalize"}},
}

func TestLog(t *testing.T) {
	for _, test := range logCases {
		t.Run(test.name, func(t *testing.T) {
			if diff := cmp.Diff(test.want, calls(t, record(t, 2, test.program), 0)); diff != "" {
				t.Error(diff)
			}
		})
	}
}

func TestSleepingIsNotComputing(t *testing.T) {
	log := record(t, 2, func(*mpi.Comm) { time.Sleep(100 * time.Millisecond) })
	if got := totalCompute(t, log); got > 0.05 {
		t.Errorf("recorded %g s of compute", got)
	}
}

// A rank that waits an hour for a slow one gains no compute, and both clocks read an hour.
func TestWaitingMovesOnlyTheClock(t *testing.T) {
	log := record(t, 2, func(c *mpi.Comm) {
		c.Compute(time.Duration(c.Rank()) * time.Hour)
		c.Barrier()
		expect(c, int(c.Wtime()), 3600)
	})
	if got := int(totalCompute(t, log)); got != 3600 {
		t.Errorf("recorded %d s of compute, want 3600", got)
	}
}

// A worker that is n times as fast must get n times the tasks, however the master listens.
func TestWildcardsFollowTheLogicalClock(t *testing.T) {
	listeners := map[string]func(c *mpi.Comm) mpi.Status{
		"recv": func(c *mpi.Comm) mpi.Status { return mpi.Recv[byte](c, nil, mpi.AnySource, 0) },
		"iprobe": func(c *mpi.Comm) mpi.Status {
			for {
				if status, found := c.Iprobe(mpi.AnySource, 0); found {
					return mpi.Recv[byte](c, nil, status.Source, 0)
				}
			}
		},
	}
	for name, listen := range listeners {
		tasks := make([]int, 4)
		record(t, len(tasks), func(c *mpi.Comm) {
			if c.Rank() > 0 {
				for mpi.Sendrecv[byte](c, nil, 0, 0, nil, 0, mpi.AnyTag).Tag == 0 {
					tasks[c.Rank()]++
					c.Compute(600 * time.Millisecond / time.Duration(c.Rank()))
				}
				return
			}
			for i := range 24 + 3 {
				mpi.Send[byte](c, nil, listen(c).Source, i/24)
			}
		})
		if diff := cmp.Diff([]int{0, 4, 8, 12}, tasks); diff != "" {
			t.Errorf("%s: %s", name, diff)
		}
	}
}

func TestPollingUntilADeadlineEnds(t *testing.T) {
	record(t, 2, func(c *mpi.Comm) {
		for deadline := c.Wtime() + 0.5; c.Wtime() < deadline; {
			c.Iprobe(mpi.AnySource, mpi.AnyTag)
		}
	})
}

func TestPollersDoNotStarveAWriter(t *testing.T) {
	type window = *mpi.Window[int]
	for name, poll := range map[string]struct{ lock, unlock func(window) }{
		"LockShared": {func(w window) { w.LockShared(0) }, func(w window) { w.Unlock(0) }},
		"LockAll":    {window.LockAll, window.UnlockAll},
	} {
		err := mpi.Run(mpi.Options{Ranks: 16}, func(c *mpi.Comm) {
			w, flag := mpi.NewWindow[int](c, 1), []int{0}
			if c.Rank() == 0 {
				c.Compute(time.Millisecond)
				w.Lock(0)
				w.Put([]int{1}, 0, 0)
				w.Unlock(0)
			}
			for polls := 0; flag[0] == 0; polls++ {
				if polls == 2000 {
					panic("the flag is never set")
				}
				poll.lock(w)
				w.Get(flag, 0, 0)
				c.Compute(time.Duration(100+c.Rank()) * time.Microsecond)
				poll.unlock(w)
			}
		})
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestMoreRanksThanGoAllowsThreads(t *testing.T) {
	const ranks = 10_500
	if log := record(t, ranks, ring); log.Header().Ranks != ranks {
		t.Errorf("the log has %d ranks", log.Header().Ranks)
	}
}

func ring(c *mpi.Comm) {
	left, right := neighbours(c)
	token := []int{c.Rank()}
	mpi.Sendrecv(c, token, right, 0, token, left, 0)
	expect(c, token[0], left)
}

type fullDisk struct{ room int }

func (d *fullDisk) Write(p []byte) (int, error) {
	if d.room -= len(p); d.room < 0 {
		return 0, io.ErrShortWrite
	}
	return len(p), nil
}

func TestAFullDiskEndsTheRun(t *testing.T) {
	err := mpi.Run(mpi.Options{Log: &fullDisk{room: 5000}}, func(c *mpi.Comm) {
		for {
			c.Barrier()
			c.Pcontrol(mpi.Flush)
		}
	})
	if !errors.Is(err, io.ErrShortWrite) {
		t.Errorf("got %v", err)
	}
}
