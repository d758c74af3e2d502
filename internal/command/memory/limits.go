// Package memory turns running out of memory into an error that says what to do.
//
// Go cannot recover from a failed allocation, nor from the kernel's kill, so there
// are two guards. [Watch] sees memory run low, and stops the command in good order.
// One large allocation can outrun that, so where a limit is set [Supervise] runs the
// command as a child process, and explains its death.
//
// All is read from Linux's /proc and /sys. Other systems show no limits.
package memory

import (
	"cmp"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strconv"
	"strings"

	"github.com/puppet-sim/puppet/internal/units"
)

// A bound is a kind of limit.
type bound struct {
	source string // completes "the 2 GiB that"
	remedy string
}

var (
	addressSpace = &bound{"'ulimit -v' allows (Go's runtime reserves 1.2 GiB of that)", "raise that limit"}
	dataSize     = &bound{"'ulimit -d' allows", "raise that limit"}
	controlGroup = &bound{"this container or batch job (its cgroup) allows", "ask for more memory"}
	commitLimit  = &bound{"this computer allows (vm.overcommit_memory is 2)", "stop other programs, or use a larger computer"}
	physical     = &bound{"this computer has", "stop other programs, or use a larger computer"}
)

// A limit is a bound as it stands at one moment.
type limit struct {
	*bound
	size units.Bytes
	room units.Bytes // how much more this process can take
}

// An Error says that a job does not fit.
type Error struct{ limit limit }

func (e *Error) Error() string {
	return fmt.Sprintf("the job does not fit in memory: it has run out of the %v that %s; %s", e.limit.size, e.limit.source, e.limit.remedy)
}

// A survey is the limits on this process, the tightest first, and what it holds.
type survey struct {
	limits   []limit
	resident units.Bytes
}

// takeSurvey reads the system's files under root. Idle is memory that Go has mapped
// but does not use, which it can reuse without asking the system.
func takeSurvey(root fs.FS, idle units.Bytes) survey {
	process, computer := readSizes(root, "proc/self/status"), readSizes(root, "proc/meminfo")
	s := survey{resident: process["RssAnon"]}
	add := func(b *bound, size, used units.Bytes) {
		if size > 0 {
			s.limits = append(s.limits, limit{b, size, size - used})
		}
	}
	ulimits := read(root, "proc/self/limits")
	add(addressSpace, sizeAfter(ulimits, "Max address space"), process["VmSize"]-idle)
	add(dataSize, sizeAfter(ulimits, "Max data size"), process["VmData"]-idle)
	if read(root, "proc/sys/vm/overcommit_memory") == "2\n" {
		add(commitLimit, computer["CommitLimit"], computer["Committed_AS"]-idle)
	}
	total := computer["MemTotal"] + computer["SwapTotal"]
	if available, ok := computer["MemAvailable"]; ok {
		add(physical, total, max(total-available-computer["SwapFree"], s.resident))
	}
	for _, g := range groupsOf(root) {
		if size := sizeAfter(read(root, path.Join(g.dir, g.limitFile)), ""); size > 0 && size < total {
			add(controlGroup, size, max(g.used(root), s.resident))
		}
	}
	slices.SortStableFunc(s.limits, func(a, b limit) int { return cmp.Compare(a.room, b.room) })
	return s
}

// read returns nothing for a file that is missing, since then so is its limit.
func read(root fs.FS, name string) string {
	text, _ := fs.ReadFile(root, name)
	return string(text)
}

// sizeAfter returns the number that follows a label, or 0 for a word such as "unlimited".
func sizeAfter(text, label string) units.Bytes {
	_, rest, _ := strings.Cut(text, label)
	for word := range strings.FieldsSeq(rest) {
		size, err := strconv.ParseInt(word, 10, 64)
		if err == nil {
			return units.Bytes(size)
		}
		break
	}
	return 0
}

// readSizes reads lines such as "VmSize: 1024 kB" and "active_file 4096".
func readSizes(root fs.FS, name string) map[string]units.Bytes {
	sizes := map[string]units.Bytes{}
	for line := range strings.Lines(strings.ReplaceAll(read(root, name), ":", " ")) {
		label, rest, _ := strings.Cut(line, " ")
		if sizes[label] = sizeAfter(rest, ""); strings.HasSuffix(rest, " kB\n") {
			sizes[label] *= units.KiB
		}
	}
	return sizes
}
