package sweep

import (
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/units"
)

var (
	trailingInteger = regexp.MustCompile(`(?:^|[\s:])(\d+)$`)
	thousands       = regexp.MustCompile(`^0\d\d(\D|$)`)        // nobody writes a value so
	leadingDigits   = regexp.MustCompile(`^\d+( ?[^\s\d.:-]*)`) // with any word that may be their unit
)

// checkCommas looks for decimal commas among those that part the values. It
// refuses one that makes no sense as a list, and warns of one that could be either.
func (v *Variation) checkCommas(valid func(value string) bool) (warnings []string, err error) {
	someLoose := slices.Contains(v.tight[1:], false)
	for i := 1; i < len(v.Values); i++ {
		left, right := v.Values[i-1], v.Values[i]
		whole, fraction := trailingInteger.FindStringSubmatch(left), leadingDigits.FindStringSubmatch(right)
		if v.tight[i] && whole != nil && thousands.MatchString(right) {
			advice := suggest.Quote(left + right)
			if valid(left + "." + right) {
				advice += " or " + suggest.Quote(left+"."+right)
			}
			return nil, v.fault(fmt.Errorf("%s seems to be one number, but commas part the values here; write %s", suggest.Quote(left+","+right), advice))
		}
		if !v.tight[i] || whole == nil || fraction == nil || !valid(left+"."+right) {
			continue
		}
		unit := strings.TrimSpace(fraction[1])
		_, notTime := units.ParseTime("1" + unit)
		_, notSize := units.ParseBytes("1" + unit)
		isTime, isSize := unit != "" && notTime == nil, unit != "" && notSize == nil
		asTyped, withPoint := suggest.Quote(left+","+right), suggest.Quote(left+"."+right)
		switch {
		// A bare time is in seconds, which nobody lists beside microseconds.
		case !valid(left) || !valid(right) || isTime && strings.Trim(whole[1], "0") != "":
			return nil, v.fault(fmt.Errorf("%s seems to have a decimal comma, but commas part the values here; write %s", asTyped, withPoint))
		case isTime || isSize || someLoose:
			warnings = append(warnings, fmt.Sprintf("%s is read as two values; if that is a decimal comma write %s, and if not, a blank after it says so",
				asTyped, withPoint))
		}
	}
	return warnings, nil
}

// checkRepeats refuses a value that is listed twice.
func (v *Variation) checkRepeats() error {
	seen := map[string]bool{}
	for _, value := range v.Values {
		if seen[value] {
			return v.fault(fmt.Errorf("%s is listed twice; commas part the values, and a number takes a decimal point", suggest.Quote(value)))
		}
		seen[value] = true
	}
	return nil
}

// hint names the likely cause of a bad setting, where the model's own error cannot.
func (s setting) hint() string {
	option := strings.ToLower(s.Option)
	switch {
	case strings.Contains(s.value, ";"):
		return " (commas part the values, not semicolons)"
	case strings.HasPrefix(strings.ToLower(s.value), "mpi_"):
		return " (commas part the values, so put only blanks between routines)"
	case s.scaling() == nil && (strings.HasPrefix(option, "lat") || strings.HasPrefix(option, "band")):
		return " (a sweep also has latency-scale and bandwidth-scale)"
	}
	return ""
}
