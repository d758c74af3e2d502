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

const ms = tracelog.Millisecond

// checkTime allows for what a program does besides: starting threads, and sleeping longer than it asked to.
func checkTime(t *testing.T, what string, got, want tracelog.Time) {
	t.Helper()
	if got < want*95/100 || got > want*115/100+10*ms {
		t.Errorf("%s is %v, want %v", what, got, want)
	}
}

// The times follow from the programs' sources, however few cores the recording had.
func TestAllOfAProgramsTimeIsPredicted(t *testing.T) {
	oneCore := []string{testenv.Need(t, "taskset"), "--cpu-list", firstCore(t)}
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
			r := mustRecord(t, append(oneCore, openMPI.launch(t, c.ranks, openMPI.build(t, "time.c", "-fopenmp"), c.program)...)...)
			for line, want := range c.want {
				checkTime(t, "the time with "+line, replayOn(t, r.Log, "default", line), want)
			}
		})
	}
}

func TestMPICHsFinalizeAndThreads(t *testing.T) {
	for program, want := range map[string]tracelog.Time{"at-finalize": 150 * ms, "reducing-threads": 100 * ms} {
		r := mustRecord(t, mpich.launch(t, 2, mpich.build(t, "time.c", "-fopenmp"), program)...)
		checkTime(t, program, replayOn(t, r.Log, "default", "cores 4"), want)
	}
}

func TestAMatchedProbeDoesNotWaitForThePayload(t *testing.T) {
	r := mustRecord(t, openMPI.launch(t, 2, openMPI.build(t, "time.c", "-fopenmp"), "matched-probe")...)
	checkTime(t, "the time", replayOn(t, r.Log, "ethernet-1g", "eager-limit 64KiB"), 100*ms)
}

func TestFileCallsAreTimedWithoutTheWaitForLateRanks(t *testing.T) {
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

func TestTimeBeforeAndAfterMPIIsNamed(t *testing.T) {
	r := mustRecord(t, openMPI.launch(t, 1, openMPI.build(t, "time.c", "-fopenmp"), "outside")...)
	times := map[string]tracelog.Time{}
	for _, note := range r.TimedNotes() {
		times[note.Text] = note.Time
	}
	checkTime(t, "the time before", times["ranks' time before MPI_Init"], 150*ms)
	checkTime(t, "the time after", times["ranks' time after MPI_Finalize"], 200*ms)
}

func TestTheRealRunIsDescribed(t *testing.T) {
	r := mustRecord(t, openMPI.launch(t, 2, openMPI.build(t, "time.c", "-fopenmp"), "sleeping")...)
	host, _ := os.Hostname()
	if m := r.Measurement(1); m.Host != host || m.Cores < 1 || m.Wall < 190*ms || m.Queued > m.Wall {
		t.Errorf("rank 1 is measured as %+v", m)
	}
	if library := r.Property(property.MPI); !strings.HasPrefix(library, "Open MPI v") {
		t.Errorf("the MPI is %q", library)
	}
}
