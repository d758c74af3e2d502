//go:build unix

package record_test

import (
	"os"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/logs/property"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

// The tests that hold recorded times to bounds are slow ones, which have the machine to themselves.

const ms = tracelog.Millisecond

// isTooLong allows for what a program does besides: starting threads, and sleeping longer than it asked to.
func isTooLong(got, want tracelog.Time) bool { return got > want*115/100+10*ms }

func checkTime(t *testing.T, what string, got, want tracelog.Time) {
	t.Helper()
	if got < want*95/100 || isTooLong(got, want) {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// checkPredictions compares a recording's times on a machine, by a further line for its
// model. A virtual machine charges a thread for the odd long pause, so a recording that
// is too long gets a second try.
func checkPredictions(t *testing.T, command []string, machine string, want map[string]tracelog.Time) {
	t.Helper()
	log := mustRecord(t, command...).Log
	for line, time := range want {
		if isTooLong(replayOn(t, log, machine, line), time) {
			log = mustRecord(t, command...).Log
			break
		}
	}
	for line, time := range want {
		checkTime(t, "the time with "+line, replayOn(t, log, machine, line), time)
	}
}

// timed returns the command that runs one of the programs in time.c.
func (m mpi) timed(t *testing.T, ranks int, program string) []string {
	t.Helper()
	return m.launch(t, ranks, m.build(t, "time.c", "-fopenmp"), program)
}

// The times follow from the programs' sources, however few cores the recording had.
func TestSlowAllOfAProgramsTimeIsPredicted(t *testing.T) {
	oneCore := testenv.OnOneCore(t)
	for _, c := range []struct {
		program string
		ranks   int
		want    map[string]tracelog.Time // by a line for the model
	}{
		{"eight-threads", 1, map[string]tracelog.Time{"cores 8": 20 * ms, "cores 4": 40 * ms, "cores 1": 160 * ms}},
		{"threads-in-turn", 1, map[string]tracelog.Time{"cores 8": 160 * ms, "cores 1": 160 * ms}},
		{"openmp", 1, map[string]tracelog.Time{"cores 2": 150 * ms, "cores 1": 200 * ms}},
		{"openmp-calls", 2, map[string]tracelog.Time{"cores 4": 100 * ms}},
		{"beside-a-call", 2, map[string]tracelog.Time{"cores 4": 100 * ms}},
		{"crossing-threads", 2, map[string]tracelog.Time{"cores 4": 140 * ms}},
		{"reducing-threads", 2, map[string]tracelog.Time{"cores 4": 100 * ms}},
		{"child", 2, map[string]tracelog.Time{"cores 2": 150 * ms}},
		{"sleeping", 2, map[string]tracelog.Time{"cores 1": 200 * ms}},
		{"at-finalize", 2, map[string]tracelog.Time{"cores 2": 150 * ms}},
		{"profiling-names", 2, map[string]tracelog.Time{"cores 2": 100 * ms}},
	} {
		t.Run(c.program, func(t *testing.T) {
			checkPredictions(t, append(oneCore, openMPI.timed(t, c.ranks, c.program)...), "default", c.want)
		})
	}
}

func TestSlowMPICHsFinalizeAndThreads(t *testing.T) {
	for program, want := range map[string]tracelog.Time{"at-finalize": 150 * ms, "reducing-threads": 100 * ms} {
		t.Run(program, func(t *testing.T) {
			checkPredictions(t, mpich.timed(t, 2, program), "default", map[string]tracelog.Time{"cores 4": want})
		})
	}
}

func TestSlowAMatchedProbeDoesNotWaitForThePayload(t *testing.T) {
	checkPredictions(t, openMPI.timed(t, 2, "matched-probe"), "ethernet-1g", map[string]tracelog.Time{"eager-limit 64KiB": 100 * ms})
}

func TestSlowFileCallsAreTimedWithoutTheWaitForLateRanks(t *testing.T) {
	forEachMPI(t, func(t *testing.T, m mpi) {
		t.Chdir(t.TempDir())
		r := mustRecord(t, m.launch(t, 2, m.build(t, "files.c"))...)
		checkTranscript(t, r.Log, "files.c")
		var inFiles tracelog.Time
		visit(t, r.Log, 1, func(e *tracelog.Entry) {
			if e.Call == tracelog.FileIO {
				inFiles += e.Detail.Time
			}
		})
		if inFiles <= 0 || inFiles > 150*ms {
			t.Errorf("rank 1 spent %v in file calls; it waited 200ms for rank 0 in two of them", inFiles)
		}
		replay(t, r.Log)
	})
}

// The recorder must not wait in a barrier for a rank that does not have it.
func TestFilesWorkWhenARankIsNotRecorded(t *testing.T) {
	t.Chdir(t.TempDir())
	program := mpich.build(t, "files.c")
	err := failure(t, append(mpich.launch(t, 1, program), ":", "-n", "1", "env", "-u", "LD_PRELOAD", program)...)
	checkError(t, err, 0, "rank 1 of 2 left no log")
}

func TestSlowTimeBeforeAndAfterMPIIsNamed(t *testing.T) {
	r := mustRecord(t, openMPI.timed(t, 1, "outside")...)
	times := map[string]tracelog.Time{}
	for _, note := range r.TimedNotes() {
		times[note.Text] = note.Time
	}
	checkTime(t, "the time before", times["ranks' time before MPI_Init"], 150*ms)
	checkTime(t, "the time after", times["ranks' time after MPI_Finalize"], 200*ms)
}

func TestTheRealRunIsDescribed(t *testing.T) {
	r := mustRecord(t, openMPI.timed(t, 2, "sleeping")...)
	host, _ := os.Hostname()
	if m := r.Measurement(1); m.Host != host || m.Cores < 1 || m.Wall < 190*ms || m.Queued > m.Wall {
		t.Errorf("rank 1 is measured as %+v", m)
	}
	if library := r.Property(property.MPI); !strings.HasPrefix(library, "Open MPI v") {
		t.Errorf("the MPI is %q", library)
	}
}
