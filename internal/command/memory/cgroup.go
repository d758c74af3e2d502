package memory

import (
	"io/fs"
	"path"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/units"
)

// A group is a cgroup's folder, with the names that its version of cgroups uses.
type group struct {
	dir                  string
	limitFile, usageFile string
	statPrefix           string // of the counts that include the groups below
}

// groupsOf returns the process's cgroups and all above them, since any may have a limit.
func groupsOf(root fs.FS) (groups []group) {
	for line := range strings.Lines(read(root, "proc/self/cgroup")) {
		_, line, _ = strings.Cut(strings.TrimSpace(line), ":")
		controllers, name, _ := strings.Cut(line, ":")
		var top group
		switch {
		case controllers == "":
			top = group{"sys/fs/cgroup", "memory.max", "memory.current", ""}
		case slices.Contains(strings.Split(controllers, ","), "memory"):
			top = group{"sys/fs/cgroup/memory", "memory.limit_in_bytes", "memory.usage_in_bytes", "total_"}
		default:
			continue
		}
		groups = append(groups, top)
		for name = path.Clean("/" + name); name != "/"; name = path.Dir(name) {
			below := top
			below.dir += name
			groups = append(groups, below)
		}
	}
	return groups
}

// used leaves out the caches of files and their names, which the kernel gives up when it must.
func (g group) used(root fs.FS) units.Bytes {
	stat := readSizes(root, path.Join(g.dir, "memory.stat"))
	cached := stat[g.statPrefix+"active_file"] + stat[g.statPrefix+"inactive_file"] + stat["slab_reclaimable"]
	return sizeAfter(read(root, path.Join(g.dir, g.usageFile)), "") - cached
}
