//go:build amd64 || arm64

package prefetch

// These never fault, whatever the address.

func line(address uintptr)
func twoLines(address uintptr)
