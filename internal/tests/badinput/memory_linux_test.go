package badinput

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

const doesNotFit = "the job does not fit in memory"

// refusesForMemory wants one message, no dump, and the files as they were.
func (d desk) refusesForMemory(script string, want ...string) {
	d.Helper()
	d.changesNothing(script, func() {
		output := d.fails(script, doesNotFit)
		if strings.Count(output, doesNotFit) > 1 || strings.Contains(output, "goroutine") {
			d.Errorf("%s: %.500s", script, output)
		}
		for _, words := range want {
			if !strings.Contains(output, words) {
				d.Errorf("%s: want %q in %.500s", script, words, output)
			}
		}
	})
}

func TestSlowALegalBarrierUnderAnAddressLimit(t *testing.T) {
	d := newDesk(t, map[string]string{"barrier": textLog(2048, "1us barrier\n")})
	const command = "ulimit -v 2000000; puppet-sim barrier --set 'contention ports'"
	const advice = " --set 'algorithm dissemination for MPI_Barrier'"
	// Its four million messages take about as much as the limit leaves, so it may fit.
	output, status := d.run(command)
	isRefused := status == 1 && strings.Contains(output, "1.907 GiB that 'ulimit -v' allows") && strings.Contains(output, advice)
	if !isRefused && status != 0 || strings.Contains(output, "goroutine") {
		t.Errorf("status %d: %.500s", status, output)
	}
	d.succeeds(command + advice)
}

// The C library's room for threads would use up some of these limits before main.
func TestASmallJobRunsUnderAnyAddressLimit(t *testing.T) {
	d := newDesk(t, map[string]string{"log": textLog(4, "1us barrier\n")})
	for limit := 1_400_000; limit < 1_800_000; limit += 12_500 {
		d.succeeds(fmt.Sprintf("ulimit -v %d; GOMAXPROCS=16 puppet-sim log", limit))
	}
}

// tight leaves a command a few tens of megabytes, so that it is quick to run out.
const tight = "ulimit -d 110000; export GOMAXPROCS=2; "

func TestEveryCommandIsRefusedForMemory(t *testing.T) {
	const barrier = "1us barrier\n"
	files := map[string]string{
		"barrier": textLog(2048, barrier), "4": textLog(4, barrier), "8": textLog(8, barrier), "16": textLog(16, barrier),
		"ports": "network complete\nlink-speed 1us 1ns\ncontention ports\n", "old.html": "<!DOCTYPE html>\n",
	}
	const ranks = `awk 'BEGIN { print "puppet-log 1\nranks 4000000"; for (r = 0; r < 4000000; r++) print "rank " r "\n0 finalize" }' | `
	// Rank 0 sends all its messages before rank 1 receives any.
	const flood = `awk 'BEGIN { print "puppet-log 1\nranks 2\nrank 0"; for (i = 0; i < 1500000; i++) print "0 send to=1 bytes=0 tag=" i; ` +
		`print "0 finalize\nrank 1\n9s recv from=0\n0 finalize" }' | `
	for command, advice := range map[string]string{
		"puppet-sim barrier ports --explain":                                "leave out --explain",
		"puppet-sim barrier --report old.html":                              "--report",
		"puppet-sim barrier --trace t.json --trace t.otf2":                  "--trace",
		"puppet-sim sweep barrier default ports --report s.html":            "--threads 1",
		"puppet-sim balance barrier ports -o best.model":                    "--threads 1",
		"puppet-sim scale 4 8 16 ports --ranks 2048 -o large.plog":          "fewer --ranks",
		flood + "puppet-sim - ports":                                        "eager-limit",
		ranks + "puppet-sim -":                                              "fewer ranks",
		ranks + "combine-logs -o all.plog -":                                "fewer ranks",
		"puppet-eval traffic --network 'hypercube 16' --rate 1 --csv t.csv": "smaller --network",
	} {
		t.Run(strings.NewReplacer(ranks, "", flood, "").Replace(command), func(t *testing.T) {
			newDesk(t, files).refusesForMemory(tight+command, "'ulimit -d'", advice)
		})
	}
}

// These limits are made up, in a namespace, so only the watch can stop the job.
func TestMemoryOfAComputerOrContainerRunsOut(t *testing.T) {
	if exec.Command(testenv.Need(t, "unshare"), "-rm", "mount", "-t", "tmpfs", "none", "/sys/fs/cgroup").Run() != nil {
		t.Skip("skipped: needs user namespaces")
	}
	for source, setUp := range map[string]string{
		"this computer has": "mount --bind meminfo /proc/meminfo",
		"this container": "mount -t tmpfs none /sys/fs/cgroup && cd /sys/fs/cgroup && mkdir memory && " +
			"echo 104857600 | tee memory.max >memory/memory.limit_in_bytes && cd $OLDPWD",
	} {
		t.Run(source, func(t *testing.T) {
			d := newDesk(t, map[string]string{
				"barrier": textLog(2048, "1us barrier\n"), "meminfo": "MemTotal: 102400 kB\nMemAvailable: 102400 kB\n",
			})
			within := func(command string) string { return fmt.Sprintf("unshare -rm sh -c '%s && %s'", setUp, command) }
			d.refusesForMemory(within("puppet-sim barrier --trace t.paje"), "100 MiB that "+source)
			d.succeeds(within("puppet-sim barrier"))
		})
	}
}

func TestALimitChangesNothingForAJobThatFits(t *testing.T) {
	d := newDesk(t, map[string]string{"log": textLog(4, "1us alltoall bytes=8\n"), "model": "network ring\nlink-speed 1us 1ns\n"})
	for _, script := range []string{
		"puppet-sim - /dev/fd/3 --json <log 3<model", "puppet-sim missing", "puppet-sim log --report r.html && cat r.html",
		"puppet-sim log 2>&-", "puppet-sim run -- sh -c 'env | grep SUPERVISED; ls /proc/self/fd'",
	} {
		want, wantStatus := d.run(script)
		if got, status := d.run(capMemory + script); got != want || status != wantStatus {
			t.Errorf("%s: status %d: %.300s\nwant status %d: %.300s", script, status, got, wantStatus, want)
		}
	}
}
