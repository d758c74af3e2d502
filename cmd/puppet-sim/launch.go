package main

import (
	"os"
	"strconv"
)

// A launch is how mpirun or its like started this process.
type launch struct {
	rank     int
	isShared bool // there may be other ranks
}

// findLaunch reads the variables that launchers set, the innermost launcher's first.
func findLaunch() launch {
	for _, names := range []struct{ rank, size string }{
		{"OMPI_COMM_WORLD_RANK", "OMPI_COMM_WORLD_SIZE"}, {"PMI_RANK", "PMI_SIZE"}, {"SLURM_PROCID", "SLURM_STEP_NUM_TASKS"},
	} {
		if size, err := strconv.Atoi(os.Getenv(names.size)); err == nil {
			rank, _ := strconv.Atoi(os.Getenv(names.rank)) // none is 0
			return launch{rank, size > 1}
		}
	}
	rank, err := strconv.Atoi(os.Getenv("PMIX_RANK")) // PMIx gives no size
	return launch{rank, err == nil}
}
