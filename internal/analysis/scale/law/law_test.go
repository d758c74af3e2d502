package law

import (
	"math"
	"testing"
)

// squares samples a function of a square grid's side.
func squares(f func(side float64) float64, sides ...int) (samples []Sample) {
	for _, side := range sides {
		samples = append(samples, Sample{square(side), f(float64(side))})
	}
	return samples
}

func square(side int) Point { return Point{Sides: []int{side, side}, Calls: 1} }

func TestLawsReachFarBeyondTheirSamples(t *testing.T) {
	wobble := func(side float64) float64 { return 1 + 0.02*math.Cos(math.Pi*side) }
	for _, c := range []struct {
		name      string
		fit       func([]Sample) Law
		truth     func(side float64) float64
		noisy     bool
		tolerance float64
	}{
		{"a constant", Size, func(float64) float64 { return 8 }, false, 1e-9},
		{"nothing", Size, func(float64) float64 { return 0 }, false, 0},
		{"an edge", Size, func(s float64) float64 { return 9600 / s }, false, 1e-9},
		{"a tile with a margin", Size, func(s float64) float64 { return (1200/s + 2) * (1200/s + 2) }, false, 1e-6},
		{"a piece of a transpose", Size, func(s float64) float64 { return 1e9 / math.Pow(s, 4) }, false, 1e-9},
		{"a row's other members", Size, func(s float64) float64 { return s - 1 }, false, 1e-9},
		{"a noisy share", Compute, func(s float64) float64 { return 1e6 / (s * s) }, true, 0.02},
		{"a noisy constant", Compute, func(float64) float64 { return 1e6 }, true, 0.03},
		{"Amdahl's, with noise", Compute, func(s float64) float64 { return 1e5 + 1e6/(s*s) }, true, 0.05},
		{"a noisy square of a share", Compute, func(s float64) float64 { return 1e9 / math.Pow(s, 4) }, true, 0.02},
		{"a tree's loss", Loss, func(s float64) float64 { return 1 + 0.1*math.Log2(s*s) }, false, 1e-9},
		{"a root's loss", Loss, func(s float64) float64 { return 1 + 0.001*s*s }, false, 1e-9},
	} {
		samples := squares(c.truth, 2, 3, 4, 5)
		for i := range samples {
			if c.noisy {
				samples[i].Value *= wobble(float64(i))
			}
		}
		if got, want := c.fit(samples)(square(20)), c.truth(20); !(math.Abs(got-want) <= c.tolerance*want) {
			t.Errorf("%s: got %g, want %g", c.name, got, want)
		}
	}
}

func TestAnUnevenSizeGetsThePlainLaw(t *testing.T) {
	law := Size(squares(func(s float64) float64 { return math.Ceil(1000 / s) }, 3, 6, 7))
	if got := law(square(100)); math.Abs(got-10) > 0.05 {
		t.Errorf("got %g, want 10", got)
	}
}

func TestComputeCountsItsCalls(t *testing.T) {
	var samples []Sample
	for _, side := range []int{2, 3, 4} {
		samples = append(samples, Sample{Point{[]int{side, side}, float64(side)}, 7 * float64(side)})
	}
	if got := Compute(samples)(Point{[]int{50, 50}, 10}); math.Abs(got-70) > 1e-6 {
		t.Errorf("got %g, want 70", got)
	}
}

func TestALossIsNeverAGain(t *testing.T) {
	if got := Loss(squares(func(s float64) float64 { return 0.9 + 2/(s*s) }, 2, 3, 4))(square(100)); got != 1 {
		t.Errorf("got %g, want 1", got)
	}
}

func TestExponent(t *testing.T) {
	if got := Exponent(squares(func(s float64) float64 { return 5 / s }, 2, 3, 7)); math.Abs(got+0.5) > 1e-9 {
		t.Errorf("got %g, want -0.5", got)
	}
}
