package explain

import (
	"context"
	"fmt"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/noise"
	"github.com/puppet-sim/puppet/internal/analysis/summary"
	"github.com/puppet-sim/puppet/internal/logs/property"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/tracelog"
)

// An unevenness is the time that ranks lose to each other on an ideal network, by cause.
type unevenness struct {
	imbalance, serialization des.Time
	noise                    des.Time // what a recording's noise could explain, which is in neither

	recordings int
	steps      *steps // set if the imbalance moves from rank to rank
}

func unevennessOf(w work, ideal *des.Result) unevenness {
	return unevenness{imbalance: w.floor - w.even, serialization: ideal.Time - w.floor}
}

// weighUnevenness sets a recording's noise aside, and finds imbalance that moves, which a
// log generated from recordings has too. The times of any other log are taken as they are.
func (e *Explanation) weighUnevenness(ctx context.Context, log *tracelog.Log, ideal *model.Machine, cores int) error {
	u := &e.uneven
	*u = unevennessOf(e.work, e.unhindered)
	if log.Property(property.Extrapolated) != "" {
		return u.findMoving(ctx, log, e.work)
	}
	if !noise.IsRecording(log) {
		return nil
	}
	quietLog, err := noise.Quiet(ctx, log)
	if err != nil {
		return err
	}
	defer quietLog.Close()
	result, err := des.Simulate(ctx, quietLog, ideal, des.Options{})
	if err != nil {
		return err
	}
	quiet, most := unevennessOf(measureWork(result, cores), result), units.Picoseconds(noise.MostNoise(log)*float64(e.unhindered.Time))
	u.recordings = noise.Recordings(log)
	u.setAside(&u.serialization, quiet.serialization, most)
	u.setAside(&u.imbalance, quiet.imbalance, most)
	if u.recordings == 1 {
		log = quietLog
	}
	return u.findMoving(ctx, log, e.work)
}

// setAside brings a loss down towards what it is without noise, until the noise is the most that it can be.
func (u *unevenness) setAside(loss *des.Time, quiet, most des.Time) {
	part := max(min(*loss-quiet, most-u.noise), 0)
	*loss, u.noise = *loss-part, u.noise+part
}

// findMoving counts serialization as imbalance if uneven steps account for nearly all of it.
func (u *unevenness) findMoving(ctx context.Context, log *tracelog.Log, w work) error {
	if w.crowded || w.threaded || u.serialization <= u.imbalance {
		return nil
	}
	s, err := measureSteps(ctx, log)
	if err != nil {
		return err
	}
	const nearlyAll = 0.8
	if s.excess()*float64(w.mean) >= float64(u.imbalance)+nearlyAll*float64(u.serialization) {
		u.imbalance, u.serialization, u.steps = u.imbalance+u.serialization, 0, &s
	}
	return nil
}

// steps sum up the compute from one collective that holds up all ranks to the next.
type steps struct{ greatest, mean float64 }

// excess returns how much longer the busiest rank of a step computes than the mean, as a fraction.
func (s steps) excess() float64 { return ratio(s.greatest, s.mean) - 1 }

func measureSteps(ctx context.Context, log *tracelog.Log) (s steps, err error) {
	var greatest []des.Time
	ranks := log.Header().Ranks
	for rank := range tracelog.Rank(ranks) {
		step, compute := 0, des.Time(0)
		for e, err := range log.Entries(rank) {
			if err != nil {
				return s, err
			}
			if compute = compute.Plus(e.Compute); !endsStep(log, e) {
				continue
			}
			if step == len(greatest) {
				greatest = append(greatest, 0)
			}
			greatest[step], s.mean = max(greatest[step], compute), s.mean+float64(compute)/float64(ranks)
			step, compute = step+1, 0
		}
		if ctx.Err() != nil {
			return s, ctx.Err()
		}
	}
	for _, compute := range greatest {
		s.greatest += float64(compute)
	}
	return s, nil
}

func endsStep(log *tracelog.Log, e *tracelog.Entry) bool {
	switch e.Call {
	case tracelog.Barrier, tracelog.Allreduce, tracelog.Allgather, tracelog.Allgatherv, tracelog.Alltoall, tracelog.Alltoallv,
		tracelog.ReduceScatter, tracelog.WinFence:
		return !e.Nonblocking && (e.Comm == tracelog.World || len(log.Members(e.Comm)) == log.Header().Ranks)
	}
	return e.Call == tracelog.Finalize
}

// Noise returns the time that a recording's noise could explain.
func (e *Explanation) Noise() des.Time { return e.uneven.noise }

// blameNoise is the verdict on a single recording whose noise could outweigh any real loss.
func (e *Explanation) blameNoise(greatest loss) []string {
	sentences := []string{
		fmt.Sprintf("Noise in the recording may limit this run: it could explain %s of the time, which ranks spend waiting for the unluckiest.", summary.Percent(e.Share(e.Noise()))),
		"Record with 'puppet-sim run --repeat 3' before you change the program.",
	}
	if e.Share(greatest.time) < limiting {
		return sentences
	}
	return append(sentences, fmt.Sprintf("Beyond noise there is %s: %s.", greatest.cause.subject(), e.remedy(greatest)))
}

// noiseRemark is for a verdict that leaves a notable loss to noise.
func (e *Explanation) noiseRemark() string {
	advice := "'puppet-sim run --repeat 3' tells it from the program's own imbalance"
	if n := e.uneven.recordings; n > 1 {
		advice = fmt.Sprintf("more than %d recordings would tell", n)
	}
	return fmt.Sprintf("Ranks also wait for %s of the time that may be only noise in the recording; %s.", summary.Percent(e.Share(e.Noise())), advice)
}
