package units

import (
	"fmt"
	"strings"
	"unicode"

	"github.com/puppet-sim/puppet/internal/base/suggest"
)

// PerByte is the time that one byte takes, in picoseconds. It is fractional
// because a fast link moves a byte in a few of them.
type PerByte float64

// ParsePerByte reads a time a byte ("1ns"; seconds when bare) or a rate
// ("12.5GB/s", "100 Gbit/s", "100Gbps").
func ParsePerByte(text string) (PerByte, error) {
	n, name, err := splitQuantity(text, "time a byte or rate")
	var ps float64
	if bytesPerSecond, isRate := rateScale(name); isRate {
		if n.digits == 0 {
			return 0, fmt.Errorf("rate %s moves nothing; give a rate above zero", suggest.Quote(text))
		}
		ps = float64(Second) / n.float(bytesPerSecond)
	} else if scale, isTime := scaleOf(name, timeUnits, int64(Second)); isTime {
		ps = n.float(float64(scale))
	} else if _, isSize := scaleOf(name, sizeUnits, 0); isSize {
		return 0, fmt.Errorf("%s is a size; for a rate, write %s", suggest.Quote(text), suggest.Quote(text+"/s"))
	} else {
		return 0, unknownUnit(text, name, append(unitNames(timeUnits), "MB/s", "GB/s", "GiB/s", "Mbit/s", "Gbit/s", "Gbps"))
	}
	if err != nil {
		return 0, err
	}
	if ps >= float64(Never) {
		return 0, fmt.Errorf("at %s one byte takes longer than the limit of 106 days", suggest.Quote(text))
	}
	return PerByte(ps), nil
}

// IsRate reports whether text is a number with the unit of a rate.
func IsRate(text string) bool {
	_, name, err := splitQuantity(text, "rate")
	_, ok := rateScale(name)
	return err == nil && ok
}

// rateScale returns the bytes a second in one of a rate unit. In any letter
// case "bit/s" and "bps" count bits and "B/s" counts bytes, except in the mixed
// spellings "Gb/s" and "GBps", where the case of the b is plainly meant.
func rateScale(name string) (bytesPerSecond float64, ok bool) {
	for _, suffix := range []string{"bit/s", "bits/s", "bps", "b/s"} {
		cut := len(name) - len(suffix)
		if cut < 0 || !strings.EqualFold(name[cut:], suffix) {
			continue
		}
		scale, ok := scaleOf(name[:cut]+"B", sizeUnits, 0)
		inBits := suffix != "b/s"
		switch name[cut:] {
		case "Bps":
			inBits = false
		case "b/s":
			inBits = unicode.IsUpper(rune(name[0]))
		}
		if inBits {
			return float64(scale) / 8, ok
		}
		return float64(scale), ok
	}
	return 0, false
}

// For returns the time that size bytes take, stopping at Never.
func (p PerByte) For(size Bytes) Time {
	// The conversion forbids a fused multiply-add, which rounds differently.
	return Picoseconds(float64(float64(p) * float64(size)))
}

// String gives p as a rate, for people: "12.5 GB/s".
func (p PerByte) String() string {
	if p == 0 {
		return "unlimited bandwidth"
	}
	rate := float64(Second) / float64(p)
	for _, name := range []string{"B/s", "kB/s", "MB/s", "GB/s"} {
		if rate < 999.95 {
			return fmt.Sprintf("%.4g %s", rate, name)
		}
		rate /= 1000
	}
	return fmt.Sprintf("%.4g TB/s", rate)
}
