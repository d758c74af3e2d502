package units

import (
	"fmt"
	"math"
	"math/bits"
	"strconv"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
)

type unit struct {
	name  string
	scale int64
}

// decimal is digits × 10^exponent. Unlike a float it holds every time exactly.
type decimal struct {
	digits   uint64
	exponent int
}

// ParseNumber reads a non-negative number with no unit, which may have a
// decimal comma.
func ParseNumber(text string) (float64, error) {
	n, name, err := splitQuantity(text, "number")
	if name != "" {
		return 0, fmt.Errorf("%s is not a plain number", suggest.Quote(text))
	}
	if err != nil {
		return 0, err
	}
	x := n.float(1)
	if math.IsInf(x, 0) {
		return 0, fmt.Errorf("number %s is too large", suggest.Quote(text))
	}
	return x, nil
}

// Join glues each unit that stands alone to the number before it, so that
// "1.5 us" counts as one field. It reuses the storage of fields.
func Join(fields []string) []string {
	joined := fields[:0]
	for _, field := range fields {
		if last := len(joined) - 1; last >= 0 && endsInDigit(joined[last]) && isUnit(field) {
			joined[last] += field
		} else {
			joined = append(joined, field)
		}
	}
	return joined
}

func endsInDigit(s string) bool { return s != "" && isDigit(s[len(s)-1]) }

func isDigit(c byte) bool { return '0' <= c && c <= '9' }

func isUnit(name string) bool {
	if name == "" || endsInDigit(name) {
		return false
	}
	if _, ok := scaleOf(name, timeUnits, 0); ok {
		return true
	}
	if _, ok := scaleOf(name, sizeUnits, 0); ok {
		return true
	}
	_, ok := rateScale(name)
	return ok
}

func parseQuantity(text, what string, known []unit, bare int64) (n decimal, scale int64, err error) {
	n, name, err := splitQuantity(text, what)
	scale, ok := scaleOf(name, known, bare)
	if !ok {
		return n, 0, unknownUnit(text, name, unitNames(known))
	}
	return n, scale, err
}

func scaleOf(name string, known []unit, bare int64) (scale int64, ok bool) {
	if name == "" {
		return bare, true
	}
	if strings.EqualFold(name, "µs") {
		name = "us"
	}
	for _, u := range known {
		if len(name) == len(u.name) && strings.EqualFold(name, u.name) {
			return u.scale, true
		}
	}
	return 0, false
}

func unitNames(known []unit) []string {
	names := make([]string, len(known))
	for i, u := range known {
		names[i] = u.name
	}
	return names
}

func unknownUnit(text, name string, known []string) error {
	return fmt.Errorf("in %s: %w", suggest.Quote(text), suggest.Unknown("unit", name, known))
}

// splitQuantity reads the number that starts text and returns what follows it. With an
// unclear comma it returns that beside the error, whose advice is no use if the unit is wrong too.
func splitQuantity(text, what string) (n decimal, unitName string, err error) {
	s := strings.TrimPrefix(strings.TrimSpace(text), "+")
	if strings.HasPrefix(s, "-") || strings.HasPrefix(s, "−") {
		return n, "", fmt.Errorf("%s %s is negative", what, suggest.Quote(text))
	}
	whole, s := leadingDigits(s)
	var fraction string
	comma := strings.HasPrefix(s, ",")
	if comma || strings.HasPrefix(s, ".") {
		fraction, s = leadingDigits(s[1:])
	}
	if whole == "" && fraction == "" {
		return n, "", fmt.Errorf("%s is not a %s", suggest.Quote(text), what)
	}
	if s != "" && (s[0] == '.' || s[0] == ',') {
		return n, "", fmt.Errorf("%s has more than one point or comma; write one number, with no mark for thousands", suggest.Quote(text))
	}
	if digits, _ := leadingDigits(strings.TrimSpace(s)); digits != "" {
		return n, "", fmt.Errorf("%s has a blank among its digits; write one number, with no mark for thousands", suggest.Quote(text))
	}
	if comma && couldBeThousands(whole, fraction) {
		err = fmt.Errorf("the comma in %s could be a decimal comma or mark thousands; write %s.%s%s or %[2]s%[3]s%[4]s",
			suggest.Quote(text), whole, fraction, s)
	}
	n.exponent, s = leadingExponent(s)
	n.append(whole)
	n.append(fraction)
	n.exponent -= len(fraction)
	return n, strings.TrimSpace(s), err
}

func couldBeThousands(whole, fraction string) bool {
	return len(fraction) == 3 && len(whole) <= 3 && strings.Trim(whole, "0") != ""
}

func leadingDigits(s string) (digits, rest string) {
	i := 0
	for i < len(s) && isDigit(s[i]) {
		i++
	}
	return s[:i], s[i:]
}

func leadingExponent(s string) (exponent int, rest string) {
	if len(s) < 2 || s[0] != 'e' && s[0] != 'E' {
		return 0, s
	}
	start := 1
	if s[1] == '-' || s[1] == '+' {
		start++
	}
	digits, rest := leadingDigits(s[start:])
	if digits == "" {
		return 0, s
	}
	// Out of range, ParseInt gives the nearest value, which is extreme enough.
	e, _ := strconv.ParseInt(s[1:start+len(digits)], 10, 16)
	return int(e), rest
}

// append adds digits on the right, keeping the first nineteen that matter.
func (n *decimal) append(digits string) {
	for i := range len(digits) {
		if n.digits < 1e18 {
			n.digits = n.digits*10 + uint64(digits[i]-'0')
		} else {
			n.exponent++
		}
	}
}

// times returns n × scale, rounded; ok is false if that is past 63 bits.
func (n decimal) times(scale int64) (product int64, exact, ok bool) {
	hi, lo := bits.Mul64(n.digits, uint64(scale))
	for e := n.exponent; e > 0 && hi == 0 && lo != 0; e-- {
		hi, lo = bits.Mul64(lo, 10)
	}
	exact = true
	var dropped uint64
	for e := n.exponent; e < 0 && hi|lo|dropped != 0; e++ {
		lo, dropped = bits.Div64(hi%10, lo, 10)
		hi /= 10
		exact = exact && dropped == 0
	}
	if hi != 0 || lo >= math.MaxInt64 {
		return 0, false, false
	}
	if dropped >= 5 {
		lo++
	}
	return int64(lo), exact, true
}

func (n decimal) float(scale float64) float64 {
	switch {
	case n.digits == 0:
		return 0
	case n.exponent < 0:
		return float64(n.digits) * scale / math.Pow10(-n.exponent)
	}
	return float64(n.digits) * scale * math.Pow10(n.exponent)
}
