package record

import (
	"os"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
)

// oversubscription lets Open MPI start more ranks than there are cores, unless the user has
// settled that. Version 5 then binds no rank to a core, so it is told only if it must be.
func oversubscription(line command) (env []string) {
	if !anyIsSet("OMPI_MCA_rmaps_base_oversubscribe") {
		env = append(env, "OMPI_MCA_rmaps_base_oversubscribe=1")
	}
	hasPolicy := anyIsSet("PRTE_MCA_rmaps_default_mapping_policy", "PRTE_MCA_mapby", "PRTE_MCA_map_by")
	hasHosts := anyIsSet("SLURM_JOB_ID", "PBS_JOBID", "LSB_JOBID", "PE_HOSTFILE")
	if !hasPolicy && !hasHosts && localRanks(line) > physicalCores() {
		env = append(env, "PRTE_MCA_rmaps_default_mapping_policy=:oversubscribe")
	}
	return env
}

func anyIsSet(names ...string) bool {
	return slices.ContainsFunc(names, func(name string) bool { return os.Getenv(name) != "" })
}

// localRanks returns how many ranks a command asks mpirun for on this host, or 0 if it does not show.
func localRanks(line command) (ranks int) {
	words := strings.Fields(strings.ReplaceAll(strings.Join(line, " "), "=", " ")) // also those of sh -c
	expectsCount := false                                                          // a second -n is the program's own
	for i, word := range words {
		name, _, _ := strings.Cut(filepath.Base(word), ".")
		switch strings.Replace(name, "--", "-", 1) {
		case "mpirun", "mpiexec", "prterun", ":":
			expectsCount = true
		case "-H", "-host", "-hostfile", "-machinefile":
			return 0
		case "-n", "-np", "-c", "-N":
			if expectsCount && i+1 < len(words) {
				count, _ := strconv.Atoi(words[i+1])
				ranks, expectsCount = ranks+count, false
			}
		}
	}
	return ranks
}

// physicalCores counts as Open MPI does, which leaves out hardware threads.
func physicalCores() int {
	paths, _ := filepath.Glob("/sys/devices/system/cpu/cpu*/topology/thread_siblings_list")
	cores := map[string]bool{}
	for _, path := range paths {
		siblings, _ := os.ReadFile(path)
		cores[string(siblings)] = true
	}
	if len(cores) == 0 {
		return runtime.NumCPU()
	}
	return min(len(cores), runtime.NumCPU())
}
