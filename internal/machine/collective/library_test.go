package collective

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/internal/units"
)

var ranksFlag = flag.String("ranks", "", "compare with the real libraries on these `counts` of ranks, such as 2,5,16, at every size")

// A realCall is one collective for testdata/sends.c to make.
type realCall struct {
	Call
	nonblocking bool
}

func (c realCall) name() string {
	name := strings.ToLower(strings.TrimPrefix(c.Routine.String(), "MPI_"))
	switch {
	case c.Routine == ReduceScatter && c.Piece == nil:
		return name + "_block"
	case c.Routine != ReduceScatter && c.Piece != nil:
		return name + "v"
	}
	return name
}

func (c realCall) line() string {
	sizes := []int64{int64(c.Bytes)}
	if c.Piece != nil {
		sizes = nil
		for i := range c.Size * c.Size {
			sizes = append(sizes, int64(c.Piece(i/c.Size, i%c.Size)))
		}
	}
	nonblocking := map[bool]int{true: 1}[c.nonblocking]
	return fmt.Sprintln(c.name(), nonblocking, c.Root, len(sizes), strings.Trim(fmt.Sprint(sizes), "[]"))
}

type chooser func(Signature) Plan

// sends returns a member's plan, and its messages as testdata/sends.c writes them.
func (c realCall) sends(choose chooser, member int) (plan Plan, text string) {
	s := Signature{Routine: c.Routine, Members: c.Size, Nonblocking: c.nonblocking, Bytes: c.Bytes}
	s.Varying = c.Piece != nil && c.Routine != ReduceScatter
	if c.Piece != nil && c.Routine == ReduceScatter {
		for to := range c.Size {
			s.Pieces = append(s.Pieces, c.Piece(member, to))
		}
	}
	plan, c.Member = choose(s), member
	round := Round{Call: c.Call}
	for round.Begin(plan); round.Next(); {
		for _, t := range round.Transfers {
			if t.Send {
				text += fmt.Sprintf(" %d:%d", t.Peer, t.Bytes)
			}
		}
	}
	return plan, text
}

// realCalls lists every form of every collective at each size that fits in memory.
func realCalls(ranks int, sizes []units.Bytes) (calls []realCall) {
	for i, size := range sizes {
		for routine := Barrier; routine < Routines; routine++ {
			call, held := Call{Routine: routine, Size: ranks, Bytes: size}, size.Times(int64(ranks))
			if routine.hasPieces() {
				held = held.Times(int64(ranks))
			}
			if held > 32*units.MiB || routine == Barrier && size > 0 {
				continue
			}
			if routine.hasRoot() {
				call.Root = i % ranks
			}
			calls = append(calls, realCall{call, false}, realCall{call, true})
			if routine.hasPieces() {
				call.Piece = func(giver, member int) units.Bytes { return size * uneven(routine)(giver+i, member+i/2) / 5 }
				calls = append(calls, realCall{call, false}, realCall{call, true})
			}
		}
	}
	return calls
}

func grid(t *testing.T) (ranks []int, sizes []units.Bytes) {
	if *ranksFlag == "" {
		return []int{3, 4, 9}, []units.Bytes{0, 4, 104, 3000, 20_008, 140_000}
	}
	for text := range strings.SplitSeq(*ranksFlag, ",") {
		count, err := strconv.Atoi(text)
		if err != nil || count < 2 {
			t.Fatalf("-ranks has %q, which is no count of 2 or more", text)
		}
		ranks = append(ranks, count)
	}
	sizes = []units.Bytes{0, 1, 2, 4, 8, 12 * units.KiB, 12*units.KiB + 1, 256 + 8, 2*units.KiB + 8, 32*units.KiB + 8, 512*units.KiB + 8}
	for size := units.Bytes(16); size <= 2*units.MiB; size *= 2 {
		sizes = append(sizes, size-4, size)
	}
	return ranks, sizes
}

func run(t *testing.T, dir string, command ...string) {
	t.Helper()
	cmd := exec.CommandContext(t.Context(), command[0], command[1:]...)
	cmd.Dir = dir
	if output, err := cmd.CombinedOutput(); err != nil {
		t.Fatalf("%q: %v\n%s", command, err, output)
	}
}

// A realMPI is an installed library, and testdata/sends.c built for it.
type realMPI struct{ mpirun, program string }

func installed(t *testing.T, library Library) realMPI {
	suffix, version, header := "openmpi", " 4.1.", "ompi/mca/pml/pml.h"
	if library == MPICH4 {
		suffix, version, header = "mpich", " 4.0.", "ucp/api/ucp.h"
	}
	mpicc := testenv.Need(t, "mpicc."+suffix)
	m := realMPI{testenv.Need(t, "mpirun."+suffix), filepath.Join(t.TempDir(), "sends")}
	banner, _ := exec.CommandContext(t.Context(), m.mpirun, "--version").Output()
	findHeader := exec.CommandContext(t.Context(), mpicc, "-E", "-include", header, "-xc", os.DevNull)
	if !strings.Contains(string(banner), version) || findHeader.Run() != nil {
		testenv.Missing(t, suffix+version+"x and "+header)
	}
	run(t, "testdata", mpicc, "-rdynamic", "sends.c", "-o", m.program)
	testenv.UseMPI(t)
	t.Setenv("OMPI_MCA_btl", "self,vader")
	t.Setenv("UCX_TLS", "self,sm")
	t.Setenv("MPIR_CVAR_NOLOCAL", "1") // one rank a node
	return m
}

func TestSlowLibrariesSendWhatTheRealOnesDo(t *testing.T) {
	counts, sizes := grid(t)
	for _, library := range []Library{OpenMPI4, MPICH4} {
		t.Run(library.String(), func(t *testing.T) {
			mpi := installed(t, library)
			for _, ranks := range counts {
				mpi.compareSends(t, library.Plan, realCalls(ranks, sizes))
			}
		})
	}
}

// Open MPI chooses these only on more ranks than a test can start, so it is told to.
func TestSlowOpenMPIsAlgorithmsForManyRanks(t *testing.T) {
	mpi := installed(t, OpenMPI4)
	t.Setenv("OMPI_MCA_coll_tuned_use_dynamic_rules", "1")
	for routine, number := range map[string]string{"barrier": "6", "bcast": "4", "reduce": "6", "allreduce": "2", "allgather": "5"} {
		t.Setenv("OMPI_MCA_coll_tuned_"+routine+"_algorithm", number)
	}
	plans := map[Routine]Plan{
		Barrier: Binomial.plain(), Bcast: SplitBinary.plain(), Reduce: InOrderBinary.plain(),
		Allreduce: inTwoSteps(InOrderBinary, SplitBinary, variant{}), Allgather: NeighborExchange.plain(),
	}
	for _, ranks := range []int{7, 10} {
		calls := slices.DeleteFunc(realCalls(ranks, []units.Bytes{0, 16, 800, 20_000}), func(c realCall) bool {
			_, forced := plans[c.Routine]
			return !forced || c.nonblocking || c.Piece != nil || c.Bytes == 0 && c.Routine != Barrier
		})
		mpi.compareSends(t, func(s Signature) Plan { return plans[s.Routine] }, calls)
	}
}

// compareSends checks the peer, size and order of every message that each rank sends.
func (m realMPI) compareSends(t *testing.T, choose chooser, calls []realCall) {
	dir, ranks := t.TempDir(), calls[0].Size
	var lines strings.Builder
	for _, c := range calls {
		lines.WriteString(c.line())
	}
	if err := os.WriteFile(filepath.Join(dir, "calls"), []byte(lines.String()), 0o600); err != nil {
		t.Fatal(err)
	}
	run(t, dir, m.mpirun, "-n", strconv.Itoa(ranks), m.program, "calls")

	messages, reported := 0, map[string]bool{}
	for rank := range ranks {
		text, err := os.ReadFile(filepath.Join(dir, fmt.Sprint("sends.", rank)))
		seen := slices.Collect(strings.Lines(string(text)))
		if err != nil || len(seen) != len(calls) {
			t.Fatalf("rank %d made %d calls of %d: %v", rank, len(seen), len(calls), err)
		}
		messages += strings.Count(string(text), ":")
		for i, c := range calls {
			plan, got := c.sends(choose, rank)
			if kind := fmt.Sprintf("%s (non-blocking: %t) by %v", c.name(), c.nonblocking, plan); got+"\n" != seen[i] && !reported[kind] {
				reported[kind] = true
				t.Errorf("%s, %d bytes, root %d: rank %d of %d sends\n%s\nbut the real one\n%s", kind, c.Bytes, c.Root, rank, ranks, got, seen[i])
			}
		}
	}
	t.Logf("%d ranks: %d calls, %d messages", ranks, len(calls), messages)
}
