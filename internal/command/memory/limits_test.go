package memory

import (
	"maps"
	"strings"
	"testing"
	"testing/fstest"

	"github.com/puppet-sim/puppet/internal/units"
)

// computer has 16 GiB, of which 10 are available, and a process that holds 100 MiB.
var computer = map[string]string{
	"proc/meminfo": "MemTotal:       16777216 kB\nMemAvailable:   10485760 kB\nSwapTotal:             0 kB\nSwapFree:              0 kB\n" +
		"CommitLimit:     8388608 kB\nCommitted_AS:    7340032 kB\n",
	"proc/self/status":              "Name:\tpuppet-sim\nVmSize:\t 1536000 kB\nRssAnon:\t  102400 kB\nVmData:\t  204800 kB\n",
	"proc/self/limits":              ulimits("unlimited", "unlimited"),
	"proc/sys/vm/overcommit_memory": "0\n",
}

func ulimits(data, addresses string) string {
	return "Limit                     Soft Limit           Hard Limit           Units\n" +
		"Max data size             " + data + "            9999999999           bytes\n" +
		"Max stack size            8388608              unlimited            bytes\n" +
		"Max address space         " + addresses + "            unlimited            bytes\n"
}

func TestTheTightestLimitIsFound(t *testing.T) {
	const mib, idle = units.MiB, 10 * units.MiB
	for name, c := range map[string]struct {
		files map[string]string
		want  limit
	}{
		"none": {nil, limit{physical, 16384 * mib, 10240 * mib}},
		"swap": {
			map[string]string{"proc/meminfo": "MemTotal: 2097152 kB\nMemAvailable: 1048576 kB\nSwapTotal: 1048576 kB\nSwapFree: 524288 kB\n"},
			limit{physical, 3072 * mib, 1536 * mib},
		},
		"ulimit -v":     {map[string]string{"proc/self/limits": ulimits("unlimited", "2097152000")}, limit{addressSpace, 2000 * mib, 510 * mib}},
		"ulimit -d, -v": {map[string]string{"proc/self/limits": ulimits("524288000", "2097152000")}, limit{dataSize, 500 * mib, 310 * mib}},
		"no overcommit": {map[string]string{"proc/sys/vm/overcommit_memory": "2\n"}, limit{commitLimit, 8192 * mib, 1034 * mib}},
		"cgroup 2, on the job above the step": {map[string]string{
			"proc/self/cgroup":                  "0::/job/step\n",
			"sys/fs/cgroup/job/step/memory.max": "max\n",
			"sys/fs/cgroup/job/memory.max":      "1073741824\n",
			"sys/fs/cgroup/job/memory.current":  "943718400\n",
			"sys/fs/cgroup/job/memory.stat":     "anon 629145600\ninactive_file 209715200\nactive_file 104857600\n",
		}, limit{controlGroup, 1024 * mib, 424 * mib}},
		"cgroup 2, after a search of many files": {map[string]string{
			"proc/self/cgroup":             "0::/\n",
			"sys/fs/cgroup/memory.max":     "1073741824\n",
			"sys/fs/cgroup/memory.current": "1073741824\n",
			"sys/fs/cgroup/memory.stat":    "anon 209715200\nslab_reclaimable 864026624\n",
		}, limit{controlGroup, 1024 * mib, 824 * mib}},
		"cgroup 1, in a container that sees only its own": {map[string]string{
			"proc/self/cgroup":                           "5:cpu,cpuacct:/docker/1f\n4:memory:/docker/1f\n",
			"sys/fs/cgroup/memory/memory.limit_in_bytes": "1073741824\n",
			"sys/fs/cgroup/memory/memory.usage_in_bytes": "943718400\n",
			"sys/fs/cgroup/memory/memory.stat":           "inactive_file 1\ntotal_inactive_file 209715200\n",
		}, limit{controlGroup, 1024 * mib, 324 * mib}},
		"cgroup 1, unlimited": {map[string]string{
			"proc/self/cgroup": "4:memory:/\n", "sys/fs/cgroup/memory/memory.limit_in_bytes": "9223372036854771712\n",
		}, limit{physical, 16384 * mib, 10240 * mib}},
	} {
		files, root := maps.Clone(computer), fstest.MapFS{}
		maps.Copy(files, c.files)
		for path, text := range files {
			root[path] = &fstest.MapFile{Data: []byte(text)}
		}
		limits := takeSurvey(root, idle).limits
		if got := limits[0]; got != c.want {
			t.Errorf("%s: got %v of the %v that %s; want %v of %v", name, got.room, got.size, got.source, c.want.room, c.want.size)
		}
		if c.want.bound == physical && len(limits) > 1 {
			t.Errorf("%s: %d limits, so a plain run would be supervised", name, len(limits))
		}
		if message := (&Error{c.want}).Error(); !strings.Contains(message, c.want.size.String()) {
			t.Errorf("%s: the message lacks the size: %s", name, message)
		}
	}
}

func TestOtherSystemsShowNoLimits(t *testing.T) {
	if limits := takeSurvey(fstest.MapFS{}, 0).limits; len(limits) > 0 {
		t.Errorf("got %v", limits)
	}
}
