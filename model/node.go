package model

import (
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// This file reads the options of docs/nodes.md.

func (o *option) portCount() int {
	ports := o.Count("port count", placement.MaxNodePorts)
	if ports == 0 {
		o.Fail(errors.New("a processor needs 1 port or more"))
	}
	return ports
}

// messageInterval reads messages a second, such as 80M/s, and returns the time for each.
func (o *option) messageInterval() units.Time {
	if o.Keyword("unlimited") {
		return 0
	}
	text := o.Text()
	count := strings.TrimSuffix(strings.ToLower(text), "/s")
	number := strings.TrimRight(count, "kmg")
	scale := map[string]float64{"": 1, "k": 1e3, "m": 1e6, "g": 1e9}[count[len(number):]]
	rate, err := units.ParseNumber(number)
	if err != nil || rate*scale < 1 {
		o.Fail(fmt.Errorf("%s is not a rate of 1 message a second or more, such as 80M/s", suggest.Quote(text)))
		return 0
	}
	return units.Seconds(1 / (rate * scale))
}

// rate refuses a bare number, which as seconds a byte is never what a bandwidth was meant to be.
func (o *option) rate() units.PerByte {
	if o.Keyword("unlimited") {
		return 0
	}
	return take(o, func(text string) (units.PerByte, error) {
		if n, err := units.ParseNumber(text); err == nil && n > 0 {
			return 0, fmt.Errorf("%s has no unit; write a rate such as 20GB/s, or a time a byte such as 50ps", suggest.Quote(text))
		}
		return units.ParsePerByte(text)
	})
}

// factors reads one factor for all sizes, or a list of sizes with theirs.
func (o *option) factors() placement.Factors {
	if o.routines == nil || slices.Contains(o.routines, collective.PointToPoint) {
		o.Fail(errors.New("a factor is for collectives; name them with 'for'"))
	}
	o.splitAtColons()
	if len(o.Words) == 1 {
		return placement.Factors{{Factor: o.factor()}}
	}
	var factors placement.Factors
	for len(factors) == 0 || o.More() {
		size := o.size()
		if !o.Keyword(":") {
			o.Fail(fmt.Errorf("a size needs a colon and a factor; write '%s'", o.Usage))
		}
		if last := len(factors) - 1; last >= 0 && size <= factors[last].Size {
			o.Fail(fmt.Errorf("sizes must rise, but %d follows %d", size, factors[last].Size))
		}
		factors = append(factors, placement.SizedFactor{Size: size, Factor: o.factor()})
	}
	return factors
}

func (o *option) factor() float64 {
	factor := take(o, units.ParseNumber)
	if factor < 1/placement.MostFactor || factor > placement.MostFactor {
		o.Fail(fmt.Errorf("a factor must be from %v to %v", 1/placement.MostFactor, placement.MostFactor))
	}
	return factor
}

func readMirrorAbove(o *option, s *settings) {
	s.MirrorAbove = network.MaxProcessors
	if !o.Keyword("unlimited") {
		s.MirrorAbove = o.Count("rank count", network.MaxProcessors)
	}
}
