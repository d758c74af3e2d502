//go:build !amd64 && !arm64

package prefetch

func line(uintptr)     {}
func twoLines(uintptr) {}
