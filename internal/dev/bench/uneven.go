package main

import (
	"fmt"
	"os"
	"os/exec"
	"strconv"

	"github.com/puppet-sim/puppet/internal/dev/workload"
)

const realMachine = "infiniband-edr"

// everyCost turns on LogGOPSim's overhead, both gaps and rendezvous.
var everyCost = []string{"-L", "1000", "-o", "200", "-g", "100", "-G", "1", "-S", "8192"}

// uneven times what users have: logs that are not regular, on machines with contention.
func uneven(b *bench) {
	ours := []tool{b.today(unevenHalo, realMachine), b.today(unevenHalo, "default")}
	all := b.measureByTurns(unevenHalo, append(ours, b.logGOP(unevenHalo, everyCost...)...)...)
	contended, free := all[0], all[1]
	for _, theirs := range all[len(ours):] {
		b.atLeast(5, theirs.cpu.Seconds()/contended.cpu.Seconds(), "%s on %s: LogGOPSim's CPU time over ours", unevenHalo.Name, realMachine)
		b.atLeast(7, theirs.wall.Seconds()/contended.wall.Seconds(), "%s on %s: LogGOPSim's wall time over ours", unevenHalo.Name, realMachine)
		b.atLeast(12, theirs.cpu.Seconds()/free.cpu.Seconds(), "%s on default: LogGOPSim's CPU time over ours", unevenHalo.Name)
	}
	b.timeExplaining(realMachine)
	b.timeExplaining("default")

	everyone := b.puppet(unevenAlltoall(1024), realMachine)
	b.atMost(2, everyone.wall.Seconds(), "%s on %s: seconds", everyone.workload, realMachine)
	b.puppet(unevenHalo, realMachine, "--set", "cores 32", "--set", "network fat-tree", "--set", "contention links")
	if recorded, ok := b.recordLAMMPS(); ok {
		b.puppet(recorded, realMachine)
	}
}

func (b *bench) timeExplaining(machine string) {
	both := b.measureByTurns(unevenHalo, b.today(unevenHalo, machine), b.today(unevenHalo, machine, "--explain"))
	plain, explained := both[0], both[1]
	b.atMost(3, explained.cpu.Seconds()/plain.cpu.Seconds(), "%s on %s: CPU time of --explain over a prediction's", unevenHalo.Name, machine)
}

func unevenAlltoall(ranks int) workload.Workload {
	return named(fmt.Sprintf("uneven alltoall, %d ranks", ranks), workload.UnevenAlltoall(ranks))
}

// recordLAMMPS leaves a log where the bench looks for a workload's.
func (b *bench) recordLAMMPS() (w workload.Workload, ok bool) {
	const ranks = 27
	if _, err := exec.LookPath("lmp"); err != nil {
		b.console.Warn("LAMMPS is left out: lmp is not installed")
		return w, false
	}
	w = workload.Workload{Name: fmt.Sprintf("LAMMPS, %d ranks", ranks), Ranks: ranks}
	log := b.path(w.Name + ".plog")
	if _, err := os.Stat(log); err == nil || b.err != nil {
		return w, true
	}
	record := exec.CommandContext(b.ctx, b.path("puppet-sim"), "run", "--log", log, "--",
		"mpirun", "-n", strconv.Itoa(ranks), "--oversubscribe", "--mca", "mpi_yield_when_idle", "1",
		"lmp", "-in", "internal/dev/accuracy/inputs/lammps/melt.lmp", "-var", "cells", "12", "-var", "steps", "1000", "-log", "none", "-nocite")
	record.Env = append(record.Environ(), "OMPI_ALLOW_RUN_AS_ROOT=1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1", "OMP_NUM_THREADS=1")
	if output, err := record.CombinedOutput(); err != nil {
		b.err = fmt.Errorf("recording LAMMPS: %w\n%s", err, output)
	}
	return w, true
}
