package network

import (
	"errors"
	"fmt"

	"github.com/puppet-sim/puppet/internal/units"
)

// A Speed is a cost that grows in a straight line with size.
type Speed struct {
	Startup Time
	PerByte PerByte
}

// For returns Startup + size·PerByte.
func (s Speed) For(size Bytes) Time { return s.Startup.Plus(s.PerByte.For(size)) }

// inPackets returns Startup·max(1, ⌈size/packet⌉) + size·PerByte.
func (s Speed) inPackets(size, packet Bytes) Time {
	if packet == 0 {
		return s.For(size)
	}
	return s.Startup.Times(pieces(size, packet)).Plus(s.PerByte.For(size))
}

// pieces returns max(1, ⌈size/piece⌉).
func pieces(size, piece Bytes) int64 { return int64(max(size-1, 0)/piece) + 1 }

func (s Speed) String() string { return fmt.Sprintf("%v + %v", s.Startup, s.PerByte) }

// A Curve is a cost that runs straight between measured points. It is level
// before the first, and keeps its last slope after the last.
type Curve []Point

// A Point is the time that one size takes.
type Point struct {
	Size Bytes
	Time Time
}

// Check reports why the points do not make a curve.
func (c Curve) Check() error {
	if len(c) < 2 {
		return errors.New("a curve needs two points or more")
	}
	for i, point := range c[1:] {
		if point.Size <= c[i].Size {
			return fmt.Errorf("sizes must rise, but %d follows %d", point.Size, c[i].Size)
		}
	}
	if c.lastSlope() < 0 {
		return errors.New("the last slope falls, so a large message would take less than no time; add a later point")
	}
	return nil
}

// For returns the time that size takes.
func (c Curve) For(size Bytes) Time {
	// Counting the points below has no branch to mispredict, and so beats a search.
	i := 0
	for _, p := range c {
		i += int(uint64(p.Size-size) >> 63)
	}
	switch {
	case i == 0 || i < len(c) && c[i].Size == size:
		return c[i].Time
	case i == len(c):
		return c[i-1].Time.Plus(c.lastSlope().For(size - c[i-1].Size))
	}
	return units.Picoseconds(float64(c[i-1].Time) + float64(c.slope(i)*PerByte(size-c[i-1].Size)))
}

// slope returns the slope that leads up to point i.
func (c Curve) slope(i int) PerByte {
	return PerByte(c[i].Time-c[i-1].Time) / PerByte(c[i].Size-c[i-1].Size)
}

func (c Curve) lastSlope() PerByte { return c.slope(len(c) - 1) }
