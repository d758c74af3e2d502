package pattern

import (
	"encoding/binary"
	"math"

	"github.com/puppet-sim/puppet/internal/analysis/scale/law"
	"github.com/puppet-sim/puppet/tracelog"
)

// quantities are the sizes and the times that the logs show.
type quantities struct {
	logs     int                   // how many of them are fitted
	sizes    map[*statement][]mean // by origin, and then by log
	expenses []*expense            // compute, and then any others that the largest log has
}

func measure(logs []*alignment) quantities {
	q := quantities{logs: len(logs), sizes: map[*statement][]mean{}}
	for n, a := range logs {
		for i := range a.steps {
			if s, size := &a.steps[i].step, a.meanSize(i); size.count > 0 {
				meanIn(q.sizes, s.origin(), n, len(logs)).add(size.value() / s.growth())
			}
		}
	}
	for kind := range expenseKinds {
		if e := measureExpense(kind, logs); e != nil {
			q.expenses = append(q.expenses, e)
		}
	}
	return q
}

func meanIn[K comparable](means map[K][]mean, key K, log, logs int) *mean {
	if means[key] == nil {
		means[key] = make([]mean, logs)
	}
	return &means[key][log]
}

func (s *step) growth() float64 {
	if s.pass.leader == nil {
		return 1
	}
	return s.pass.growth
}

// meanSize is over the ranks that give a size in a step.
func (a *alignment) meanSize(step int) (m mean) {
	for rank := range a.places {
		if c := a.call(step, rank); c != nil && c.kind != tracelog.Recv {
			m.add(c.size())
		}
	}
	return m
}

// tags are those of a statement's messages.
type tags struct{ send, receive tracelog.Tag }

// tags returns those of some steps, and whether all their callers give the same.
func (a *alignment) tags(steps ...int) (t tags, same bool) {
	const unset = -1
	t, same = tags{unset, unset}, true
	note := func(known *tracelog.Tag, peer int32, tag tracelog.Tag) {
		if peer != nobody {
			same, *known = same && (*known == unset || *known == tag), tag
		}
	}
	for _, step := range steps {
		for rank := range a.places {
			if c := a.call(step, rank); c != nil {
				note(&t.send, c.to, c.tag)
				note(&t.receive, c.from, c.recvTag)
			}
		}
	}
	return tags{max(t.send, 0), max(t.receive, 0)}, same
}

// A forecast evaluates the quantities' laws on one grid.
type forecast struct {
	*Program
	grid  Grid
	known map[string]float64 // sizes, by their samples, since most repeat
}

// samples returns what the logs that are fitted show, or failing that, the largest.
func (f forecast) samples(means []mean, value func(mean) float64) []law.Sample {
	var samples []law.Sample
	for n, m := range means {
		if m.count > 0 && (n < f.quantities.logs || samples == nil) {
			samples = append(samples, law.Sample{Point: law.Point{Sides: f.logs[n].grid, Calls: m.count}, Value: value(m)})
		}
	}
	return samples
}

// size returns the mean size in a step. A file call's time is noisy, as compute is.
func (f forecast) size(s *step) float64 {
	means := f.quantities.sizes[s.origin()]
	if means == nil {
		return 0
	}
	key := []byte{byte(s.kind)}
	for _, m := range means {
		key = binary.AppendUvarint(append(key, byte(min(m.count, 1))), math.Float64bits(m.value()))
	}
	size, ok := f.known[string(key)]
	if !ok {
		samples, fit := f.samples(means, mean.value), law.Size
		if s.kind == tracelog.FileIO {
			fit = law.Compute
		}
		for i := range samples {
			samples[i].Calls = 1
		}
		size = fit(samples)(law.Point{Sides: f.grid, Calls: 1})
		f.known[string(key)] = size
	}
	return size * s.growth()
}
