package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// flopsPerSecond is the speed of the simulated hosts, by which a trace's compute becomes time again.
const flopsPerSecond = 1e9

// A trace is a log on its way to SimGrid's time-independent form. That has only one
// communicator, so collectives are written out as the messages that Open MPI sends,
// and each context gets tags of its own. Its counts are bytes.
type trace struct {
	log   *tracelog.Log
	calls map[memberCall]tracelog.Entry // every member's collectives
	tags  map[matchKey]int
}

type memberCall struct {
	comm     tracelog.CommID
	rank     tracelog.Rank
	sequence int
}

// A matchKey is what a send and its receive agree on, beside their ranks.
type matchKey struct {
	comm       tracelog.CommID
	tag        int
	collective bool
}

var errOneSided = errors.New("SimGrid's traces have no one-sided calls")

// translateLog returns the text of each rank's trace.
func translateLog(ctx context.Context, logFile string) (ranks [][]byte, err error) {
	log, err := tracelog.Open(ctx, logFile)
	if err != nil {
		return nil, err
	}
	defer log.Close()
	t := &trace{log: log, calls: map[memberCall]tracelog.Entry{}, tags: map[matchKey]int{}}
	if err := t.noteCollectives(); err != nil {
		return nil, err
	}
	for rank := range tracelog.Rank(log.Header().Ranks) {
		r := rankTrace{trace: t, rank: rank, requests: map[tracelog.Request]string{}, joined: map[tracelog.CommID]int{}}
		r.add("init")
		for entry, err := range log.Entries(rank) {
			if err == nil {
				err = r.translate(entry)
			}
			if err != nil {
				return nil, fmt.Errorf("%s: %w", logFile, err)
			}
		}
		ranks = append(ranks, r.text)
	}
	return ranks, nil
}

// writeTrace writes the ranks' traces in dir, and returns the path of their index.
func writeTrace(dir string, ranks [][]byte) (index string, err error) {
	var paths []byte
	for rank, text := range ranks {
		path := filepath.Join(dir, fmt.Sprintf("rank-%d.txt", rank))
		if err := os.WriteFile(path, text, 0o666); err != nil {
			return "", err
		}
		paths = fmt.Appendln(paths, path)
	}
	index = filepath.Join(dir, "index.txt")
	return index, os.WriteFile(index, paths, 0o666)
}

func (t *trace) noteCollectives() error {
	for rank := range tracelog.Rank(t.log.Header().Ranks) {
		joined := map[tracelog.CommID]int{}
		for e, err := range t.log.Entries(rank) {
			if err != nil {
				return err
			}
			if e.Call.IsCollective() {
				t.calls[memberCall{e.Comm, rank, joined[e.Comm]}] = tracelog.Entry{Bytes: e.Bytes, Pieces: slices.Clone(e.Pieces)}
				joined[e.Comm]++
			}
		}
	}
	return nil
}

func (t *trace) tag(key matchKey) int {
	if _, known := t.tags[key]; !known {
		t.tags[key] = len(t.tags)
	}
	return t.tags[key]
}

func (t *trace) members(comm tracelog.CommID) []tracelog.Rank {
	if comm != tracelog.World {
		return t.log.Members(comm)
	}
	world := make([]tracelog.Rank, t.log.Header().Ranks)
	for i := range world {
		world[i] = tracelog.Rank(i)
	}
	return world
}

type rankTrace struct {
	*trace
	rank     tracelog.Rank
	text     []byte
	requests map[tracelog.Request]string // SimGrid names one by "source destination tag"
	joined   map[tracelog.CommID]int
}

func (r *rankTrace) add(format string, args ...any) {
	r.text = fmt.Appendf(r.text, "%d %s\n", r.rank, fmt.Sprintf(format, args...))
}

func (r *rankTrace) send(to tracelog.Rank, size units.Bytes, key matchKey) (request string) {
	r.add("isend %d %d %d", to, r.tag(key), size)
	return fmt.Sprint(r.rank, to, r.tag(key))
}

func (r *rankTrace) receive(from tracelog.Rank, key matchKey) (request string) {
	r.add("irecv %d %d %d", from, r.tag(key), units.GiB) // room enough: a log need not give the size
	return fmt.Sprint(from, r.rank, r.tag(key))
}

// translate covers the calls that the suites' programs make.
func (r *rankTrace) translate(e *tracelog.Entry) error {
	if e.Compute > 0 {
		r.add("compute %g", e.Compute.Seconds()*flopsPerSecond)
	}
	key := matchKey{comm: e.Comm, tag: int(e.Tag)}
	var started []string
	switch {
	case e.Call.IsSend():
		started = append(started, r.send(e.To, e.Bytes, key))
	case e.Call == tracelog.Recv:
		started = append(started, r.receive(e.From, key))
	case e.Call == tracelog.Sendrecv:
		started = append(started, r.receive(e.From, matchKey{comm: e.Comm, tag: int(e.RecvTag)}), r.send(e.To, e.Bytes, key))
	case e.Call == tracelog.Wait:
		for _, request := range e.Requests {
			started = append(started, r.requests[request])
		}
	case e.Call.IsCollective() && !e.Nonblocking:
		r.collective(e)
	case e.Call.IsOneSided():
		return errOneSided
	case e.Call == tracelog.Blocked, e.Call == tracelog.FileIO:
		r.add("sleep %g", e.Detail.Time.Seconds())
	case e.Call == tracelog.Finalize:
		r.add("finalize")
	case e.Call != tracelog.Region && e.Call != tracelog.Free && e.Call != tracelog.Probe: // a probe's wait falls to its receive
		return fmt.Errorf("no translation of %s to a SimGrid trace", e.Mnemonic())
	}
	if e.Nonblocking {
		r.requests[e.Request] = started[0]
		return nil
	}
	r.wait(started)
	return nil
}

func (r *rankTrace) wait(requests []string) {
	for _, request := range requests {
		r.add("wait %s", request)
	}
}

// routineOf returns the routine of a collective call, which has the call's name without a final v.
func routineOf(call tracelog.Call) collective.Routine {
	routine := collective.Barrier
	for !strings.EqualFold(routine.String(), "MPI_"+strings.TrimSuffix(call.String(), "v")) {
		routine++
	}
	return routine
}

func (r *rankTrace) collective(e *tracelog.Entry) {
	members, sequence := r.members(e.Comm), r.joined[e.Comm]
	r.joined[e.Comm]++
	round := collective.Round{Call: collective.Call{
		Routine: routineOf(e.Call), Size: len(members), Member: slices.Index(members, r.rank), Bytes: e.Bytes,
		Piece: func(giver, member int) units.Bytes {
			given := r.calls[memberCall{e.Comm, members[giver], sequence}]
			if len(given.Pieces) > 0 {
				return given.Pieces[member]
			}
			return given.Bytes
		},
	}}
	if e.Call.HasRoot() {
		round.Root = slices.Index(members, e.Root)
	}
	round.Begin(collective.OpenMPI4.Plan(collective.Signature{
		Routine: round.Routine, Members: len(members), Varying: e.Call >= tracelog.Gatherv, Bytes: e.Bytes, Pieces: e.Pieces,
	}))
	for key := (matchKey{e.Comm, sequence, true}); round.Next(); {
		var started []string
		for _, transfer := range round.Transfers {
			if transfer.Send {
				started = append(started, r.send(members[transfer.Peer], transfer.Bytes, key))
			} else {
				started = append(started, r.receive(members[transfer.Peer], key))
			}
		}
		r.wait(started)
	}
}
