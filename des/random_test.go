package des_test

import (
	"bytes"
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/tracelog"
)

type program struct {
	ranks  [][]tracelog.Entry
	comms  map[tracelog.CommID][]des.Rank
	forked map[des.Rank][]tracelog.Entry // thread 1 of some ranks
}

func (p program) log(t testing.TB) *tracelog.Log {
	var file bytes.Buffer
	w := must(tracelog.NewWriter(&file, tracelog.Header{Ranks: len(p.ranks)}))
	err := w.DeclareComm(1, p.comms[1])
	for rank, entries := range p.ranks {
		for _, e := range entries {
			err = errors.Join(err, w.Write(des.Rank(rank), &e))
		}
		for _, e := range p.forked[des.Rank(rank)] {
			err = errors.Join(err, w.WriteThread(des.Rank(rank), 1, &e))
		}
	}
	if err := errors.Join(err, w.Close()); err != nil {
		t.Fatal(err)
	}
	return must(tracelog.Read(t.Context(), &file, "log"))
}

func oneOf[T any](t *rapid.T, choices ...T) T { return rapid.SampledFrom(choices).Draw(t, "choice") }

// A programmer draws calls in one order for all ranks, so that none can deadlock.
type programmer struct {
	*rapid.T
	program
	open [][]tracelog.Request
	next tracelog.Request
}

type step func(*programmer, tracelog.CommID)

// thesisSteps make the calls that version 1 of the log has.
var thesisSteps = []step{
	(*programmer).message, (*programmer).message, (*programmer).shift, (*programmer).collective, (*programmer).collective, (*programmer).wait,
}

func drawProgram(t *rapid.T, steps []step) program {
	world := make([]des.Rank, rapid.IntRange(1, 7).Draw(t, "ranks"))
	for i := range world {
		world[i] = des.Rank(i)
	}
	group := rapid.Permutation(world).Draw(t, "group")[:rapid.IntRange(1, len(world)).Draw(t, "members")]
	p := &programmer{T: t, open: make([][]tracelog.Request, len(world))}
	p.program = program{make([][]tracelog.Entry, len(world)), map[tracelog.CommID][]des.Rank{0: world, 1: group}, map[des.Rank][]tracelog.Entry{}}
	for range rapid.IntRange(1, 25).Draw(t, "steps") {
		oneOf(t, steps...)(p, oneOf[tracelog.CommID](t, 0, 1))
	}
	for _, rank := range world {
		p.add(rank, tracelog.Entry{Call: tracelog.Wait, Requests: p.open[rank]})
		p.add(rank, tracelog.Entry{Call: tracelog.Finalize})
	}
	return p.program
}

func (p *programmer) size() des.Bytes { return oneOf[des.Bytes](p.T, 0, 8, 999, 1500, 1501, 40_000) }

func (p *programmer) add(rank des.Rank, e tracelog.Entry) {
	if e.Compute = oneOf(p.T, 0, 0, 7*us, 31*us, 500*us+1); e.Nonblocking {
		p.next += oneOf[tracelog.Request](p.T, 1, 1, 1000)
		e.Request, p.open[rank] = p.next, append(p.open[rank], p.next)
	}
	p.ranks[rank] = append(p.ranks[rank], e)
}

func (p *programmer) message(comm tracelog.CommID) {
	from, to, tag := oneOf(p.T, p.comms[comm]...), oneOf(p.T, p.comms[comm]...), oneOf[tracelog.Tag](p.T, 0, 1)
	p.add(from, tracelog.Entry{
		Call:        oneOf(p.T, tracelog.Send, tracelog.Bsend, tracelog.Ssend, tracelog.Rsend),
		Nonblocking: from == to || oneOf(p.T, false, true), To: to, Tag: tag, Comm: comm, Bytes: p.size(),
	})
	if oneOf(p.T, false, false, true) {
		p.add(to, tracelog.Entry{Call: tracelog.Probe, From: from, Tag: tag, Comm: comm})
	}
	p.add(to, tracelog.Entry{Call: tracelog.Recv, Nonblocking: oneOf(p.T, false, true), From: from, Tag: tag, Comm: comm})
}

func (p *programmer) shift(comm tracelog.CommID) {
	members := p.comms[comm]
	for i, rank := range members {
		to, from := members[(i+1)%len(members)], members[(i+len(members)-1)%len(members)]
		p.add(rank, tracelog.Entry{Call: tracelog.Sendrecv, To: to, From: from, Tag: 1, RecvTag: 1, Comm: comm, Bytes: p.size()})
	}
}

func (p *programmer) collective(comm tracelog.CommID) { p.anyRoutine(comm, oneOf(p.T, false, true)) }

func (p *programmer) blockingCollective(comm tracelog.CommID) { p.anyRoutine(comm, false) }

func (p *programmer) anyRoutine(comm tracelog.CommID, nonblocking bool) {
	members := p.comms[comm]
	e := tracelog.Entry{Comm: comm, Nonblocking: nonblocking, Bytes: p.size()}
	if e.Call = tracelog.Call(rapid.IntRange(int(tracelog.Barrier), int(tracelog.Alltoallv)).Draw(p.T, "call")); e.Call.HasRoot() {
		e.Root = oneOf(p.T, members...)
	}
	if e.Call == tracelog.Barrier {
		e.Bytes = 0
	}
	for i, rank := range members {
		if e.Call == tracelog.Alltoallv || i == 0 && (e.Call >= tracelog.Gatherv || e.Call == tracelog.ReduceScatter) {
			e.Bytes, e.Pieces = 0, nil
			for range members {
				e.Pieces = append(e.Pieces, p.size())
			}
		}
		p.add(rank, e)
	}
}

func (p *programmer) wait(comm tracelog.CommID) {
	rank := oneOf(p.T, p.comms[comm]...)
	open := rapid.Permutation(p.open[rank]).Draw(p.T, "order")
	some := rapid.IntRange(0, len(open)).Draw(p.T, "some")
	p.add(rank, tracelog.Entry{Call: tracelog.Wait, Requests: slices.Clone(open[:some])})
	p.open[rank] = open[some:]
}

// drawThesisModel draws from the thesis's options, and cores.
func drawThesisModel(t *rapid.T) []string {
	return []string{
		"network " + oneOf(t, "complete 8", "ring 9", "hypercube 3", "mesh 2 4", "torus 3 3", "tree 2 3"),
		"switching " + oneOf(t, "packet", "cut-through", "circuit", "wormhole"), "flit-size 64", "header-size 16",
		"link-speed " + oneOf(t, "0 0", "10us 3ns", "41us 0.7ns"),
		"coll-sendtype " + oneOf(t, "buffered", "synchronous", "nospace"),
		oneOf(t, "", "barrier-size 4"), oneOf(t, "", "packet-size 1500"),
		oneOf(t, "", "", "map 7 2 7", "map 3", "map 5-7 0-4"), oneOf(t, "", "", "cores 2"),
		oneOf(t, "", "link-speed 3us 2ns for MPI_Bcast MPI_Barrier", "network ring 20 for MPI_Alltoall MPI_Allreduce"),
	}
}

func drawCosts(t *rapid.T) []string {
	return []string{
		oneOf(t, "", "", "network fat-tree 4 2 taper 2", "network dragonfly 2 2 1"),
		oneOf(t, "", "overhead 2us 0.1ns", "overhead 90us 0"), oneOf(t, "", "eager-limit 1500", "eager-limit 0"),
		oneOf(t, "", "local-speed 1us 0.2ns"), oneOf(t, "", "cpu-speed 3 on 0-2"), oneOf(t, "", "", "link-curve 0:9us 1500:7us 9000:20us"),
	}
}

// drawModernModel adds the options that leave messages independent.
func drawModernModel(t *rapid.T) []string {
	lines := append(drawThesisModel(t), drawCosts(t)...)
	lines = append(lines, oneOf(t, "", "handshake messages"), oneOf(t, "", "send-buffer 2000"))
	lines = append(lines, drawNodeCosts(t)...)
	lines = append(lines, oneOf(t, "", "", "library openmpi-4", "library mpich-4"))
	if oneOf(t, false, true) {
		for routine := collective.Barrier; routine < collective.Routines; routine++ {
			if a := collective.Algorithm(rapid.IntRange(0, int(collective.Auto)).Draw(t, "algorithm")); collective.CheckSuits(a, routine) == nil {
				lines = append(lines, fmt.Sprint("algorithm ", a, " for ", routine))
			}
		}
	}
	return lines
}

func describe(p program, lines []string) string {
	text := strings.Join(lines, "\n") + fmt.Sprintln("\ncomm 1", p.comms[1])
	for rank, entries := range p.ranks {
		text += fmt.Sprintln("rank", rank)
		for _, e := range entries {
			text += e.String() + "\n"
		}
		for _, e := range p.forked[des.Rank(rank)] {
			text += "thread 1: " + e.String() + "\n"
		}
	}
	return text
}
