// Package law fits simple functions of a run's size to a few samples.
//
// With so few, many functions fit. So a law with an unusual term is taken only if it
// is exact and has a sample to spare, and noisy samples get the plainest laws.
package law

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// A Point is the size of a run.
type Point struct {
	Sides []int   // of its grid of ranks
	Calls float64 // how many calls a sum of compute is over; only [Compute] needs it
}

func (p Point) ranks() float64 {
	product := 1.0
	for _, side := range p.Sides {
		product *= float64(side)
	}
	return product
}

// A Sample is a quantity in one run. It is never negative. The functions here take
// at least one sample, in order of size.
type Sample struct {
	Point
	Value float64
}

// A Law gives a quantity at any size.
type Law func(Point) float64

// Misfit returns the root mean square of the law's relative errors.
func (l Law) Misfit(samples []Sample) float64 {
	var squares float64
	for _, s := range samples {
		miss := (l(s.Point) - s.Value) / yardstick(s, samples)
		squares += miss * miss
	}
	return math.Sqrt(squares / float64(len(samples)))
}

// exact returns the simplest law that meets every sample, but for rounding.
func exact(samples []Sample) (Law, bool) {
	const rounding = 2e-5
	axes := len(samples[0].Sides)
	forms := singles([]term{constant}, shrinking(axes), growing(axes))
	if len(samples) > 2 {
		forms = append(forms, shrinkingPairs(axes)...)
		if rises(samples) {
			forms = append(forms, growingPairs(axes)...)
		}
	}
	for _, f := range forms {
		if law, ok := f.fit(samples); ok && law.Misfit(samples) < rounding {
			return law, true
		}
	}
	return nil, false
}

// rises reports whether the samples grow, and never fall.
func rises(samples []Sample) bool {
	for i := 1; i < len(samples); i++ {
		if samples[i].Value < samples[i-1].Value {
			return false
		}
	}
	return samples[len(samples)-1].Value > samples[0].Value
}

// Size fits a quantity that has no noise, but may be uneven: bytes, or a loop's count.
func Size(samples []Sample) Law {
	if law, ok := exact(samples); ok {
		return law
	}
	axes := len(samples[0].Sides)
	one, two := singles([]term{constant}, shrinking(axes)), shrinkingPairs(axes)
	if rises(samples) {
		one, two = append(one, singles(growing(axes))...), growingPairs(axes)
	}
	simple, simpleMisfit := best(one, samples)
	const unevenness = 0.015 // of a problem that does not divide
	if finer, misfit := best(two, samples); simpleMisfit > unevenness && misfit < simpleMisfit/2 {
		return finer
	}
	return simple
}

// Compute fits a rank's measured time, summed over some calls. Its usual law is
// Amdahl's: a cost for each call, and a share of work that the ranks divide.
func Compute(samples []Sample) Law {
	each := slices.Clone(samples)
	for i := range each {
		each[i].Value /= each[i].Calls
	}
	if law, ok := exact(each); ok {
		return func(p Point) float64 { return p.Calls * law(p) }
	}
	if law, ok := exact(samples); ok {
		return law
	}
	amdahl, misfit := best([]form{sum(calls), sum(power(-1)), sum(calls, power(-1))}, samples)
	const noise = 0.1
	if misfit <= noise || len(samples) < 3 {
		return amdahl
	}
	// Work may grow with the ranks, or shrink faster than a share does, as a quadratic sort's.
	var others []form
	switch exponent := Exponent(samples); {
	case rises(samples):
		others = []form{sum(constant, logRanks), sum(power(min(exponent, 1)))}
	case exponent < -1:
		others = []form{sum(power(-2)), sum(calls, power(-2)), sum(power(-3.0 / 2))}
	}
	if law, finer := best(others, samples); finer < misfit/2 {
		return law
	}
	return amdahl
}

// Loss fits what an efficiency e costs, as 1/e: the time with the loss over the time without.
func Loss(samples []Sample) Law {
	forms := []form{sum(constant), sum(constant, power(-1))}
	for _, t := range []term{logRanks, power(1.0 / 2), power(1)} {
		forms = append(forms, form{terms: []term{constant, t}, degree: 1, signed: rises(samples)})
	}
	law, _ := best(forms, samples)
	return func(p Point) float64 { return max(law(p), 1) }
}

// Exponent returns the power of the rank count that the samples follow best, or 0
// if fewer than two are above zero.
func Exponent(samples []Sample) float64 {
	var x, y []float64
	for _, s := range samples {
		if s.Value > 0 {
			x, y = append(x, math.Log(s.ranks())), append(y, math.Log(s.Value))
		}
	}
	if len(x) < 2 {
		return 0
	}
	_, slope := stat.LinearRegression(x, y, nil, false)
	return slope
}
