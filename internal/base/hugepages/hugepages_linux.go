package hugepages

import (
	"bytes"
	"math"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"

	"golang.org/x/sys/unix"

	"github.com/puppet-sim/puppet/internal/units"
)

var (
	restorePace = func() {}
	started     sync.Once
)

// Enable has the heap grow on huge pages, once it is large.
func Enable() {
	const large = 4 * units.MiB
	restorePace = sync.OnceFunc(putOffFirstCollection())
	whenHeapReaches(0, func(live units.Bytes) {
		restorePace()
		if live >= large {
			start(live)
		} else {
			whenHeapReaches(large, start)
		}
	})
}

// Expect has it do so from now on, for a job that is known to be large.
func Expect() {
	restorePace()
	start(0)
}

func start(live units.Bytes) { started.Do(func() { adviseAhead(live) }) }

// putOffFirstCollection moves it from 4 MiB to 8. The first costs hundreds of page
// faults, and most jobs then need none.
func putOffFirstCollection() (restore func()) {
	if os.Getenv("GOGC") != "" {
		return func() {}
	}
	usual := debug.SetGCPercent(200)
	return func() { debug.SetGCPercent(usual) }
}

// adviseAhead marks room for the heap to grow, and more before that is full.
func adviseAhead(live units.Bytes) {
	const worthwhile = 256 * units.MiB // beyond it, more memory is wasted than time is saved
	if live < worthwhile && needAdvice() && !memoryIsCapped() {
		room := max(256*units.MiB, 4*live)
		advise(room)
		whenHeapReaches(room/2, adviseAhead)
	}
}

// whenHeapReaches calls act after the first collection to find so much in use.
func whenHeapReaches(size units.Bytes, act func(live units.Bytes)) {
	runtime.AddCleanup(new([32]byte), func(struct{}) {
		sample := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		metrics.Read(sample)
		if live := units.Bytes(sample[0].Value.Uint64()); live >= size {
			act(live)
		} else {
			whenHeapReaches(size, act)
		}
	}, struct{}{})
}

// needAdvice reports whether the kernel gives them only when asked,
// which Go's runtime does not do.
func needAdvice() bool {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled") // if it is missing, there are none
	return bytes.Contains(mode, []byte("[madvise]"))
}

// memoryIsCapped reports whether addresses count against a limit, used or not.
func memoryIsCapped() bool {
	for _, resource := range []int{unix.RLIMIT_AS, unix.RLIMIT_DATA} {
		var limit unix.Rlimit
		if unix.Getrlimit(resource, &limit) != nil || limit.Cur != math.MaxUint64 {
			return true
		}
	}
	const strict = "2\n"
	policy, _ := os.ReadFile("/proc/sys/vm/overcommit_memory")
	return string(policy) == strict
}

// advise marks a stretch of the heap. The mark belongs to the addresses,
// so it outlasts the blocks, and memory that is never used is never taken.
func advise(stretch units.Bytes) {
	// One large block would be cleared whole if it began on a page that has been used.
	const block = 4 * units.MiB
	percent := debug.SetGCPercent(-1)
	for range stretch / block {
		_ = unix.Madvise(make([]byte, block), unix.MADV_HUGEPAGE) // it is only advice
	}
	debug.SetGCPercent(percent)
	runtime.GC()
}
