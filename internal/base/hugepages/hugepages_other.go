//go:build !linux

package hugepages

// Enable does nothing on this system.
func Enable() {}

// Expect does nothing on this system.
func Expect() {}
