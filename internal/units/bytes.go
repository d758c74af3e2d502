package units

import (
	"fmt"
	"math"
	"math/bits"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
)

// Bytes is a size.
type Bytes int64

// Common sizes.
const (
	KiB Bytes = 1 << 10
	MiB Bytes = 1 << 20
	GiB Bytes = 1 << 30

	// Unlimited is larger than any size. Arithmetic that overflows stops here.
	Unlimited Bytes = math.MaxInt64
)

var sizeUnits = []unit{
	{"B", 1}, {"kB", 1e3}, {"MB", 1e6}, {"GB", 1e9}, {"TB", 1e12},
	{"KiB", 1 << 10}, {"MiB", 1 << 20}, {"GiB", 1 << 30}, {"TiB", 1 << 40},
}

// ParseBytes reads a size such as "1500", "64kB" or "1.5 MiB".
func ParseBytes(text string) (Bytes, error) {
	if err := refuseThousands(text); err != nil {
		return 0, err
	}
	n, scale, err := parseQuantity(text, "size", sizeUnits, 1)
	if err != nil {
		return 0, err
	}
	size, exact, ok := n.times(scale)
	switch {
	case !ok || Bytes(size) == Unlimited:
		return 0, fmt.Errorf("size %s is past the limit of 63 bits", suggest.Quote(text))
	case !exact && scale == 1:
		return 0, fmt.Errorf("size %s is not a whole number of bytes", suggest.Quote(text))
	}
	return Bytes(size), nil
}

// refuseThousands refuses plain bytes such as "1,024" or "9.000". Bytes have no
// fraction, so the advice leaves out the decimal reading.
func refuseThousands(text string) error {
	whole, rest := leadingDigits(strings.TrimPrefix(strings.TrimSpace(text), "+"))
	if rest == "" || rest[0] != '.' && rest[0] != ',' {
		return nil
	}
	mark := "point"
	if rest[0] == ',' {
		mark = "comma"
	}
	fraction, name := leadingDigits(rest[1:])
	if scale, _ := scaleOf(strings.TrimSpace(name), sizeUnits, 1); scale != 1 || !couldBeThousands(whole, fraction) {
		return nil
	}
	return fmt.Errorf("the %s in size %s may mark thousands; write the bytes with no mark, as in %s%s", mark, suggest.Quote(text), whole, fraction)
}

// Plus adds two non-negative sizes, stopping at Unlimited.
func (b Bytes) Plus(other Bytes) Bytes {
	return Bytes(min(uint64(b)+uint64(other), uint64(Unlimited)))
}

// Times multiplies by a non-negative count, stopping at Unlimited.
func (b Bytes) Times(n int64) Bytes {
	hi, lo := bits.Mul64(uint64(b), uint64(n))
	if hi != 0 {
		return Unlimited
	}
	return Bytes(min(lo, uint64(Unlimited)))
}

// String gives b to at most four figures, for people: "1.5 KiB".
func (b Bytes) String() string {
	size := float64(b)
	for _, name := range []string{"B", "KiB", "MiB", "GiB", "TiB", "PiB"} {
		if size < 1024 {
			return fmt.Sprintf("%.4g %s", size, name)
		}
		size /= 1024
	}
	return fmt.Sprintf("%.4g EiB", size)
}
