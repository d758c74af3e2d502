//go:build unix

package record_test

import (
	"bufio"
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
	"time"

	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/measure/record"
	"github.com/puppet-sim/puppet/internal/tests/testenv"
	"github.com/puppet-sim/puppet/tracelog"
)

func checkError(t *testing.T, err error, status int, says ...string) {
	t.Helper()
	if err == nil {
		t.Fatal("there was no error")
	}
	for _, words := range says {
		if !strings.Contains(err.Error(), words) {
			t.Errorf("the error does not say %q: %v", words, err)
		}
	}
	got := 0
	if statusError, ok := errors.AsType[cli.StatusError](err); ok {
		got = statusError.ExitStatus()
	}
	if got != status {
		t.Errorf("the exit status is %d, want %d: %v", got, status, err)
	}
}

func failure(t *testing.T, command ...string) error {
	t.Helper()
	return tryRecording(t, record.Options{Command: command}).err
}

func TestCommandsThatLeaveNoLog(t *testing.T) {
	t.Chdir(t.TempDir())
	write(t, "here", "")
	checkError(t, failure(t), 0, "no command")
	checkError(t, failure(t, "true"), 0, "true made no MPI call")
	checkError(t, failure(t, "sh", "-c", "exit 7"), 7, "exit status 7")
	checkError(t, failure(t, "sh", "-c", "kill -KILL $$"), 137, "crashed (killed)")
	checkError(t, failure(t, "no-such-program"), 127, "no-such-program: command not found")
	checkError(t, failure(t, "here"), 127, "write ./here")
	checkError(t, failure(t, "sh", "-c", `: >"$PUPPET_LOG_DIR/run-X.plog.partial"`), 0, "exited before all its ranks had returned")
	checkError(t, failure(t, t.TempDir()), 126, "cannot run")
}

func TestGoProgramsNeedNoCompiler(t *testing.T) {
	program := filepath.Join(t.TempDir(), "mergesort")
	mustRun(t, "go", "build", "-ldflags=-w", "-o", program, "../../../examples/mergesort")
	broken := t.TempDir()
	for _, compiler := range []string{"cc", "mpicc"} {
		write(t, filepath.Join(broken, compiler), "#!/bin/sh\necho broken >&2\nexit 1\n")
	}
	for name, path := range map[string]string{"none": t.TempDir(), "broken": broken} {
		t.Run(name, func(t *testing.T) {
			t.Setenv("PATH", path)
			t.Setenv("XDG_CACHE_HOME", t.TempDir())
			r := tryRecording(t, record.Options{Command: []string{program, "-n", "100"}, Ranks: 4})
			if r.err != nil || r.stderr != "" || len(r.warnings) > 0 || r.Header().Ranks != 4 {
				t.Errorf("got %+v", r)
			}
		})
	}
}

func TestInputAndOutputPassThrough(t *testing.T) {
	r := tryRecording(t, record.Options{Command: openMPI.habit(t, 2, "echo"), Ranks: 3, Stdin: strings.NewReader("hello\n")})
	if r.err != nil || r.stdout != "out hello\n" || r.stderr != "err hello\n" {
		t.Errorf("got %+v", r)
	}
	if len(r.warnings) != 1 || !strings.Contains(r.warnings[0], "ran on 2 ranks, not 3") {
		t.Errorf("the warnings are %q", r.warnings)
	}
}

func TestRunsThatAreNotWhole(t *testing.T) {
	program := mpich.build(t, "habits.c")
	t.Run("crash", func(t *testing.T) {
		checkError(t, failure(t, program, "crash"), 137, "rank 0 crashed")
	})
	t.Run("no finalize", func(t *testing.T) {
		checkError(t, failure(t, program, "leave-early"), 0, "rank 0", "before MPI_Finalize")
	})
	t.Run("two launches", func(t *testing.T) {
		checkError(t, failure(t, script(t, mpich.habit(t, 2, "echo"), mpich.habit(t, 2, "echo"))), 0, "2 times")
	})
	t.Run("another MPI's launcher", func(t *testing.T) {
		checkError(t, failure(t, openMPI.launch(t, 2, program, "echo")...), 0, "launcher belongs to another MPI")
	})
	t.Run("missing rank", func(t *testing.T) {
		command := append(mpich.habit(t, 2, "echo"), ":", "-n", "1", "env", "-u", "LD_PRELOAD", program, "echo")
		checkError(t, failure(t, command...), 0, "rank 2 of 3 left no log")
	})
}

// Only Open MPI's compiler works, and its recorder would crash a program on MPICH.
func TestProgramRunsWhenItsMPIHasNoCompiler(t *testing.T) {
	program := mpich.build(t, "habits.c")
	t.Setenv("MPICC", openMPI.tool(t, "mpicc"))
	t.Setenv("MPICH_CC", "false")
	t.Setenv("XDG_CACHE_HOME", t.TempDir())
	r := tryRecording(t, record.Options{Command: []string{program, "echo"}, Stdin: strings.NewReader("hello\n")})
	checkError(t, r.err, 0, "libmpich", "set MPICC", "mpicc.openmpi builds for another MPI")
	if r.stdout != "out hello\n" {
		t.Errorf("the program printed %q", r.stdout)
	}
}

// The other host is a loopback address, reached by an agent that passes on no environment, like ssh.
func TestRanksOnAnotherHost(t *testing.T) {
	if openMPI.isOpenMPI5(t) {
		t.Skip("skipped: Open MPI 5's daemons do not talk over loopback")
	}
	t.Chdir(t.TempDir())
	agent := script(t, []string{"shift"}, []string{`exec env -i PATH="$PATH" TMPDIR=` + t.TempDir(), `sh -c "$*"`})
	hosts := "--host localhost,127.0.0.2 --mca if_base_do_not_resolve 1 --mca oob_tcp_if_include lo " +
		"--mca btl tcp,self --mca btl_tcp_if_include lo --mca plm_rsh_agent " + agent
	write(t, "tune", "-x GREETING\n")
	write(t, "program", "#!/bin/sh\necho $GREETING\nexec "+openMPI.build(t, "habits.c")+" chatter 20\n")
	t.Setenv("GREETING", "hello")
	for name, c := range map[string]struct{ flags, list string }{
		"-x":              {flags: "-x GREETING -x LD_PRELOAD=libm.so.6"},
		"--tune":          {flags: "--tune tune"},
		"a list in flags": {flags: "--mca mca_base_env_list GREETING"},
		"a list":          {list: "GREETING"},
	} {
		t.Run(name, func(t *testing.T) {
			if c.list != "" {
				t.Setenv("OMPI_MCA_mca_base_env_list", c.list)
			}
			// mpirun also looks for the program in the working folder.
			r := mustRecord(t, openMPI.launch(t, 2, strings.Fields(hosts+" "+c.flags+" program")...)...)
			if strings.Count(r.stdout, "hello") != 2 {
				t.Errorf("the user's own variable did not reach both ranks: %q", r.stdout)
			}
			replay(t, r.Log)
		})
	}
}

func TestCancellingEndsEveryProcess(t *testing.T) {
	testenv.Need(t, "setsid")
	output, pipe, err := os.Pipe()
	if err != nil {
		t.Fatal(err)
	}
	defer output.Close()
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	ended := make(chan error)
	go func() {
		// An orphan in a session of its own, a child with no environment, and a plain one.
		const family = `(setsid sleep 300 &); env -i sleep 300 & echo started; sleep 300`
		_, err := record.Run(ctx, record.Options{Command: []string{"sh", "-c", family}, Stdout: pipe})
		pipe.Close()
		ended <- err
	}()
	if _, err := bufio.NewReader(output).ReadString('\n'); err != nil {
		t.Fatal(err)
	}
	cancel()
	if err := <-ended; !errors.Is(err, context.Canceled) {
		t.Errorf("Run returned %v", err)
	}
	if err := output.SetReadDeadline(time.Now().Add(time.Minute)); err != nil {
		t.Fatal(err)
	}
	if _, err := io.ReadAll(output); err != nil {
		t.Errorf("some process still holds the command's output open: %v", err)
	}
}

func TestRanksMayOutnumberCoresUnasked(t *testing.T) {
	t.Setenv("OMPI_MCA_rmaps_base_oversubscribe", "")
	t.Setenv("PRTE_MCA_rmaps_default_mapping_policy", "")
	ranks := runtime.NumCPU() + 1
	r := mustRecord(t, openMPI.launch(t, ranks, openMPI.build(t, "ring.F90", "-DUSE_MPI"))...)
	if got := r.Header().Ranks; got != ranks {
		t.Errorf("recorded %d ranks, want %d", got, ranks)
	}
}

// Only the name of the launcher matters here, so a script stands in for it.
func TestOpenMPI5IsToldToOversubscribeOnlyIfItMustBe(t *testing.T) {
	const policy = "PRTE_MCA_rmaps_default_mapping_policy"
	t.Chdir(t.TempDir())
	write(t, "mpirun", "#!/bin/sh\nprintf %s \"$"+policy+"\"\n")
	t.Setenv(policy, "")
	t.Setenv("SLURM_JOB_ID", "")
	for line, want := range map[string]bool{
		"./mpirun -n 9999 program":                  true,
		"./mpirun --bind-to none --np=9999 program": true,
		"./mpirun -n 1 first : -n 9999 second":      true,
		"./mpirun -n 1 program -n 9999":             false,
		"./mpirun -n 9999 --hostfile hosts program": false,
		"./mpirun program":                          false,
	} {
		if r := tryRecording(t, record.Options{Command: []string{"sh", "-c", line}}); (r.stdout == ":oversubscribe") != want {
			t.Errorf("%s got the policy %q", line, r.stdout)
		}
	}
	for _, name := range []string{"PRTE_MCA_mapby", "SLURM_JOB_ID"} {
		if t.Setenv(name, "1"); tryRecording(t, record.Options{Command: []string{"./mpirun", "-n", "9999"}}).stdout != "" {
			t.Errorf("the policy was set in spite of %s", name)
		}
		t.Setenv(name, "")
	}
}

// The program's library has the name of MPICH's, and one function more.
func TestTheCompilerOfAnEarlierReleaseIsRefused(t *testing.T) {
	t.Chdir(t.TempDir())
	cc := testenv.Need(t, "cc")
	t.Setenv("MPICC", mpich.tool(t, "mpicc"))
	write(t, "mpi.c", "void PMPI_Init(void) {}\nvoid PMPI_Comm_rank(void) {}\nvoid PMPI_Later(void) {}\n")
	write(t, "main.c", "void PMPI_Init(void);\nint main(void) { PMPI_Init(); }\n")
	mustRun(t, cc, "-shared", "-fPIC", "-Wl,-soname,libmpich.so.12", "mpi.c", "-o", "libmpich.so.12")
	mustRun(t, cc, "main.c", "libmpich.so.12", "-Wl,-rpath,$ORIGIN")
	checkError(t, failure(t, "./a.out"), 0, "another release, which lacks MPI_Later")
}

func TestThreadsThatCallAtOnce(t *testing.T) {
	napWhenIdle(t)
	r := mustRecord(t, openMPI.habit(t, 2, "threads")...)
	for _, thread := range []tracelog.Thread{0, 1} {
		sends := 0
		for e, err := range r.ThreadEntries(0, thread) {
			if err == nil && e.Call == tracelog.Send {
				sends++
			}
		}
		if sends != 1001 {
			t.Errorf("thread %d has %d sends, want 1001", thread, sends)
		}
	}
	replay(t, r.Log)
}

// The log is many times the recorder's buffer, and its first entry is completed last.
func TestAnEntryIsCompletedLongAfterItWasWritten(t *testing.T) {
	r := mustRecord(t, openMPI.habit(t, 1, "chatter", "100000")...)
	replay(t, r.Log)
	if first := transcript(t, r.Log, 0)[0]; first != "irecv from=0 tag=1 req=1 any=1" {
		t.Errorf("the first entry is %s; want a wildcard irecv", first)
	}
}
