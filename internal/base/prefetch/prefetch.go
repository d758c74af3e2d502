// Package prefetch asks the processor to load memory into its cache, without waiting
// for it. A large replay's speed is set by its cache misses, and most can be seen coming.
package prefetch

import "unsafe"

// Start fetches the first cache line of what p points to. It may be nil.
func Start[T any](p *T) { line(uintptr(unsafe.Pointer(p))) }

// TwoLines fetches the line after that too, whatever is there.
func TwoLines[T any](p *T) { twoLines(uintptr(unsafe.Pointer(p))) }
