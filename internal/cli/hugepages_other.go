//go:build !linux

package cli

func growOnHugePages() {}
