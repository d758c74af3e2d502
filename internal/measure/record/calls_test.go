package record_test

import (
	"fmt"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

func TestEveryCallIsLogged(t *testing.T) {
	napWhenIdle(t)
	forEachMPI(t, func(t *testing.T, m mpi) {
		// The script hides which MPI it is.
		r := mustRecord(t, script(t, m.launch(t, 4, m.build(t, "calls.c"))))
		checkTranscript(t, r.Log, "calls.c")
		replay(t, r.Log)
		checkNotes(t, r.Log, map[string]int64{"stretches of the run that MPI_Pcontrol(0) turned off": 4})
		if header := r.Header(); header.Command != m.build(t, "calls.c") || header.Run == "" {
			t.Errorf("the header is %+v", header)
		}
	})
}

func TestFortran(t *testing.T) {
	napWhenIdle(t)
	forEachMPI(t, func(t *testing.T, m mpi) {
		for _, binding := range []string{"MPIF_H", "USE_MPI", "USE_MPI_F08"} {
			t.Run(binding, func(t *testing.T) {
				r := mustRecord(t, m.launch(t, 3, m.build(t, "ring.F90", "-D"+binding))...)
				checkTranscript(t, r.Log, "ring.F90")
				checkNotes(t, r.Log, nil)
				replay(t, r.Log)
			})
		}
	})
}

func TestMPILoadedPrivately(t *testing.T) {
	module := openMPI.build(t, "calls.c", "-shared", "-fPIC")
	interpreter := filepath.Join(t.TempDir(), "interpreter")
	mustRun(t, testenv.Need(t, "cc"), filepath.Join(testdata, "interpreter.c"), "-o", interpreter, "-ldl")
	checkTranscript(t, mustRecord(t, openMPI.launch(t, 4, interpreter, module)...).Log, "calls.c")
}

func TestWindowsAndTheRarerCollectives(t *testing.T) {
	napWhenIdle(t)
	forEachMPI(t, func(t *testing.T, m mpi) {
		for _, source := range []string{"windows.c", "collectives.c"} {
			r := mustRecord(t, m.launch(t, 4, m.build(t, source))...)
			checkTranscript(t, r.Log, source)
			checkNotes(t, r.Log, nil)
			replay(t, r.Log)
		}
	})
}

func TestMPI4sMessages(t *testing.T) {
	forEachMPI(t, func(t *testing.T, m mpi) {
		if m == openMPI && !m.isOpenMPI5(t) {
			t.Skip("skipped: Open MPI has them from version 5")
		}
		r := mustRecord(t, m.launch(t, 2, m.build(t, "mpi4.c"))...)
		if m == mpich { // Open MPI's wait for a partition comes later
			checkTranscript(t, r.Log, "mpi4.c")
		}
		var compute tracelog.Time
		visit(t, r.Log, 1, func(e *tracelog.Entry) { compute += e.Compute })
		if compute > 70*tracelog.Millisecond {
			t.Errorf("rank 1 computes for %v; it worked for 50ms, and spun on MPI_Parrived for as long", compute)
		}
		replay(t, r.Log)
	})
}

func TestARequestThatStartReplacesIsFollowed(t *testing.T) {
	r := mustRecord(t, openMPI.habit(t, 2, "restart")...)
	if sends := strings.Count(fmt.Sprint(transcript(t, r.Log, 0)), "ibsend"); sends != 5 {
		t.Errorf("the log has %d sends, want 5", sends)
	}
	replay(t, r.Log)
}

func TestWhatCannotBeModelledIsCountedAndTimed(t *testing.T) {
	forEachMPI(t, func(t *testing.T, m mpi) {
		const turnedOff = "stretches of the run that MPI_Pcontrol(0) turned off"
		r := mustRecord(t, m.habit(t, 2, "unmodelled")...)
		checkNotes(t, r.Log, map[string]int64{
			"MPI calls that returned an error": 1, "calls made by a callback inside another MPI call": 2, turnedOff: 2,
		})
		for _, note := range r.TimedNotes() {
			if note.Text == turnedOff && note.Time < 40*tracelog.Millisecond {
				t.Errorf("they took %v, want 20ms or more on each rank", note.Time)
			}
		}
	})
	t.Run("spawn", func(t *testing.T) {
		checkNotes(t, mustRecord(t, openMPI.habit(t, 1, "spawn")...).Log, map[string]int64{
			"calls to MPI_Comm_spawn": 1, "calls that involve processes outside MPI_COMM_WORLD": 1,
		})
	})
}

// notesOfLoad begin the notes that any run rightly gets if a busy machine holds it up.
var notesOfLoad = []string{
	"ranks' time ", "stretches off the processor", "sleeps that may be I/O", "calls to MPI_Comm_disconnect", "calls to MPI_Buffer_detach",
}

func checkNotes(t *testing.T, log *tracelog.Log, want map[string]int64) {
	t.Helper()
	got := map[string]int64{}
	for _, note := range log.Notes() {
		isOfLoad := slices.ContainsFunc(notesOfLoad, func(start string) bool { return strings.HasPrefix(note.Text, start) })
		if !isOfLoad || want[note.Text] > 0 {
			got[note.Text] = note.Count
		}
	}
	if len(got)+len(want) > 0 && !cmp.Equal(want, got) {
		t.Errorf("notes (-want +got):\n%s", cmp.Diff(want, got))
	}
}

// checkTranscript compares rank 1's entries with those that its source promises.
func checkTranscript(t *testing.T, log *tracelog.Log, source string) {
	t.Helper()
	var want []string
	for _, match := range regexp.MustCompile(`(?://|!)> (.*)`).FindAllStringSubmatch(read(t, filepath.Join(testdata, source)), -1) {
		want = append(want, strings.Split(match[1], "; ")...)
	}
	if diff := cmp.Diff(want, transcript(t, log, 1)); diff != "" {
		t.Errorf("rank 1's log (-want +got):\n%s", diff)
	}
}

var measuredTime = regexp.MustCompile(` time=\S+`)

// transcript returns a rank's entries in the form that calls.c describes.
func transcript(t *testing.T, log *tracelog.Log, rank int) (lines []string) {
	open, started := map[tracelog.Request]tracelog.Request{}, tracelog.Request(0)
	comms, namesakes := map[tracelog.CommID]string{}, map[string]int{}
	visit(t, log, rank, func(entry *tracelog.Entry) {
		e := entry.Clone()
		if e.Call == tracelog.Blocked { // any page fault may be
			return
		}
		if len(open) == 0 {
			started = 0
		}
		if e.Nonblocking {
			started++
			open[e.Request], e.Request = started, started
		}
		for i, request := range e.Requests {
			e.Requests[i] = open[request]
			delete(open, request)
		}
		if members := fmt.Sprint(log.Members(e.Comm)); comms[e.Comm] == "" {
			comms[e.Comm] = members + strings.Repeat("'", namesakes[members])
			namesakes[members]++
		}
		e.Site = 0
		_, line, _ := strings.Cut(e.String(), " ")
		line = measuredTime.ReplaceAllString(line, "")
		lines = append(lines, strings.Replace(line, fmt.Sprint("comm=", e.Comm), "comm="+comms[e.Comm], 1))
	})
	return lines
}
