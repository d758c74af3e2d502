//go:build !linux

package memory

// Supervise does nothing on this system.
func Supervise(func(*Error)) (isChild bool) { return false }
