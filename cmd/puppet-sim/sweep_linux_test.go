//go:build !mpi

package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/google/go-cmp/cmp"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// What a shell script printed and left.
type effects struct {
	Out, Err, Page string
	Status         int
}

// interruptWhenBusy is a script that signals a process once it, or the child that it
// supervises, has had half a second of processor time. By the clock, it might not have started.
const interruptWhenBusy = `
until cat /proc/[0-9]*/stat 2>/dev/null | awk -v p=$1 '($1 == p || $4 == p) && $14 >= 50 { busy = 1 } END { exit !busy }'; do
	kill -0 $1 || exit
	sleep 0.1
done
kill $1`

// runScript runs a script in a new folder of logs, with the given command as $SWEEP.
func runScript(t *testing.T, sweep, script string) effects {
	t.Helper()
	dir := t.TempDir()
	everyRank := func(ranks int, entries string) string {
		return testenv.TextLog(slices.Repeat([]string{entries}, ranks)...)
	}
	for name, text := range map[string]string{
		"four": everyRank(4, "2ms alltoall bytes=9000"), "eight": everyRank(8, "1ms alltoall bytes=9000"),
		"unsafe": testenv.TextLog("0 send to=1 bytes=100; 0 recv from=1", "0 send to=0 bytes=100; 0 recv from=0"),
		"long":   everyRank(256, strings.Repeat("1us alltoall bytes=9000\n", 200)), "barrier": everyRank(2048, "1us barrier"),
		"other/four": everyRank(4, "3ms alltoall bytes=9000"), "interrupt": interruptWhenBusy,
	} {
		path := filepath.Join(dir, name)
		if os.MkdirAll(filepath.Dir(path), 0o777) != nil || os.WriteFile(path, []byte(text), 0o666) != nil {
			t.Fatal("cannot write", path)
		}
	}
	ctx, cancel := context.WithTimeout(t.Context(), 6*time.Minute) // past the launcher's own limit
	defer cancel()
	var out, errors strings.Builder
	cmd := exec.CommandContext(ctx, "sh", "-c", script)
	cmd.Dir, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = dir, &out, &errors, time.Second
	cmd.Env = append(os.Environ(), "SWEEP="+sweep, "PUPPET_RANKS=7", "PUPPET_LOG=four", "TMPDIR="+t.TempDir())
	if err := cmd.Run(); cmd.ProcessState == nil || ctx.Err() != nil {
		t.Fatalf("%s: %v", script, err)
	}
	page, _ := os.ReadFile(filepath.Join(dir, "page.html")) // most scripts write none
	return effects{out.String(), errors.String(), string(page), cmd.ProcessState.ExitCode()}
}

func TestSweepOnRealMPI(t *testing.T) {
	mpirun := testenv.Need(t, "mpirun.openmpi") + " --quiet "
	testenv.NeedLibrary(t, "mpi-c")
	testenv.UseMPI(t)
	binary := filepath.Join(testenv.Build(t, "mpi", "cmd/puppet-sim"), "puppet-sim")
	here, shared := "puppet-sim sweep", mpirun+"-n 3 "+binary+" sweep"
	values := make([]string, 150)
	for i := range values {
		values[i] = fmt.Sprint(i + 1)
	}
	many := " --vary latency-scale=" + strings.Join(values, ",")

	for name, script := range map[string]string{
		"table and page":  "$SWEEP eight four ethernet-1g default --vary network=ring,hypercube --vary latency-scale=1,2 --report page.html",
		"batches":         "$SWEEP four eight --csv --threads 2" + many,
		"some runs fail":  "$SWEEP unsafe four --json --vary eager-limit=0,50,200",
		"every run fails": "$SWEEP unsafe --set 'eager-limit 0'",
		"a bad model":     "$SWEEP four nowhere.model",
		"a bad flag":      "$SWEEP four --csv --json",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			want := runScript(t, here, script)
			if diff := cmp.Diff(want, runScript(t, shared, script)); diff != "" || want.Out+want.Err == "" {
				t.Errorf("on one machine (-) and on three ranks (+):\n%s", diff)
			}
		})
	}

	// In these rank 1 is unlike rank 0.
	withHelper := func(before, arguments string) string {
		return fmt.Sprintf(`%s-n 1 %s sweep %s : -n 1 sh -c "%s %[2]s sweep %[3]s"`, mpirun, binary, arguments, before)
	}
	for name, c := range map[string]struct{ script, alone, warning string }{
		"a pipe":       {"$SWEEP - --json <four", "$SWEEP - --json <four", "only one rank can read a pipe"},
		"another file": {withHelper("cd other;", "four"+many), "$SWEEP four" + many, "1 of the 2 ranks took no part; on rank 1, the files"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			got := runScript(t, shared, c.script)
			if got.Out != runScript(t, here, c.alone).Out || got.Status != 0 || strings.Count(got.Err, c.warning) != 1 {
				t.Errorf("got %+v, want the same results and %q", got, c.warning)
			}
		})
	}
	// Rank 0 alone would take many minutes over these, so they also show that rank 1 gets runs.
	const endless = "--set 'contention ports' --report page.html"
	for name, c := range map[string]struct{ script, want string }{
		"a rank is killed":      {withHelper("ulimit -t 1;", "long "+endless+many), ""},
		"a rank is interrupted": {withHelper(`sh interrupt \$\$ & exec`, "long "+endless+many), "puppet-sim: rank 1: interrupted\n"},
		"a rank lacks memory":   {withHelper("ulimit -d 150000; GOMAXPROCS=2", "barrier "+endless+many), "does not fit in memory"},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			if got := runScript(t, shared, c.script); got.Status == 0 || got.Out+got.Page != "" || !strings.Contains(got.Err, c.want) {
				t.Errorf("got %+v, want a failure with %q", got, c.want)
			}
		})
	}
}

func TestSweepWithoutMPISaysHowToShareIt(t *testing.T) {
	if got := runScript(t, "puppet-sim sweep", "PMI_RANK=1 PMI_SIZE=2 $SWEEP four"); got.Status != 0 || !strings.Contains(got.Err, "-tags mpi") {
		t.Errorf("got %+v", got)
	}
}
