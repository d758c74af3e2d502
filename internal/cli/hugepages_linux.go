package cli

import (
	"bytes"
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"

	"golang.org/x/sys/unix"
)

// growOnHugePages spares a large job a page fault for every 4 KiB of its heap,
// which can be a third of its time. It waits for a collection to find the heap
// large, so a small job pays nothing.
func growOnHugePages() {
	const large = 4 << 20
	afterCollection := func(struct{}) {
		live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
		if metrics.Read(live); live[0].Value.Uint64() < large {
			growOnHugePages()
		} else if hugePagesNeedAdvice() {
			adviseHugePages()
		}
	}
	runtime.AddCleanup(new([32]byte), afterCollection, struct{}{})
}

// hugePagesNeedAdvice reports whether the kernel gives them only when asked,
// which Go's runtime does not do.
func hugePagesNeedAdvice() bool {
	mode, _ := os.ReadFile("/sys/kernel/mm/transparent_hugepage/enabled") // if it is missing, there are none
	return bytes.Contains(mode, []byte("[madvise]"))
}

// adviseHugePages marks a stretch of the heap. The mark belongs to the addresses,
// so it outlasts the blocks, and memory that is never used is never taken.
func adviseHugePages() {
	// One large block would be cleared whole if it began on a page that has been used.
	const blocks, blockSize = 64, 4 << 20
	percent := debug.SetGCPercent(-1)
	for range blocks {
		_ = unix.Madvise(make([]byte, blockSize), unix.MADV_HUGEPAGE) // it is only advice
	}
	debug.SetGCPercent(percent)
	runtime.GC()
}
