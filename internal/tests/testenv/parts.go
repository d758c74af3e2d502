package testenv

import (
	"os"
	"os/exec"
	"strings"
	"testing"
)

// NeedLibrary checks for a C library's headers, by its name in pkg-config.
func NeedLibrary(t testing.TB, library string) {
	t.Helper()
	if exec.Command(Need(t, "pkg-config"), "--exists", library).Run() != nil {
		Missing(t, "the headers of "+library)
	}
}

// MPIEnvironment returns the variables under which an MPI launcher runs for any
// user, on any number of cores, and ends a run that hangs.
func MPIEnvironment() map[string]string {
	return map[string]string{
		"OMPI_ALLOW_RUN_AS_ROOT": "1", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM": "1",
		"OMPI_MCA_rmaps_base_oversubscribe": "1", "OMPI_MCA_mpi_yield_when_idle": "1", "OMPI_MCA_hwloc_base_binding_policy": "none",
		"OMPI_MCA_mtl": "^psm,psm2,ofi", "OMPI_MCA_odls_base_sigkill_timeout": "0", // these save waiting
		"PRTE_MCA_rmaps_default_mapping_policy": ":oversubscribe", // Open MPI 5
		"MPIEXEC_TIMEOUT":                       "300",
		"OMP_NUM_THREADS":                       "1", "OPENBLAS_NUM_THREADS": "1",
	}
}

// UseMPI sets those variables for one test.
func UseMPI(t *testing.T) {
	for name, value := range MPIEnvironment() {
		t.Setenv(name, value)
	}
}

// NoHosts is the host-resolver-rules that keep Chromium off the network. Its
// other flags do not stop it looking for updates.
const NoHosts = "MAP * ~NOTFOUND"

// OnOneCore returns the words that keep a command, and all that it starts, on one core.
func OnOneCore(t testing.TB) []string {
	t.Helper()
	taskset := Need(t, "taskset")
	status, err := os.ReadFile("/proc/self/status")
	if err != nil {
		t.Fatal(err)
	}
	_, list, _ := strings.Cut(string(status), "Cpus_allowed_list:\t")
	return []string{taskset, "--cpu-list", list[:strings.IndexAny(list, "-,\n")]}
}
