//go:build !linux

package record

import "errors"

type closings struct{}

func watchClosings(string) (*closings, error) { return nil, errors.ErrUnsupported }

func (*closings) next() []string { return nil }
func (*closings) interrupt()     {}
func (*closings) pending() bool  { return false }
func (*closings) close()         {}
