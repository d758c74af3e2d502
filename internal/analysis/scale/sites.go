package scale

import (
	"cmp"
	"context"
	"slices"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/scale/pattern"
	"github.com/puppet-sim/puppet/tracelog"
)

// Growth lists the sites whose share of the time grows most between two rank counts.
type Growth struct {
	From, To int
	Sites    []SiteGrowth
}

// A SiteGrowth is a call, or the compute before it, in both runs.
type SiteGrowth struct {
	Name     string
	From, To Cost
}

// A Cost is a rank's mean time at a site, and its share of all the ranks' time.
type Cost struct{ Seconds, Share float64 }

// findGrowth compares the largest log's ranks with the largest generated run that is quick
// to observe. Without one, it compares the smallest log with the largest.
func (p *predictor) findGrowth(ctx context.Context) error {
	logs := []*tracelog.Log{p.logs[0], p.largest()}
	if larger := p.runToObserve(); larger != nil {
		// Both are generated, since a generated log may spell a call otherwise than a recorded one.
		for i, run := range []*pattern.Run{p.program.On(p.Recorded[len(p.Recorded)-1].Grid), larger} {
			generated, err := p.generate(ctx, run, nil)
			if err != nil {
				return err
			}
			defer generated.Close()
			logs[i] = generated
		}
	}
	from, to := logs[0], logs[1]
	before, err := p.costs(ctx, from)
	if err != nil {
		return err
	}
	after, err := p.costs(ctx, to)
	if err != nil {
		return err
	}
	const noticeable, mostSites = 0.001, 5
	var sites []SiteGrowth
	for name, cost := range after {
		if cost.Share-before[name].Share >= noticeable {
			sites = append(sites, SiteGrowth{name, before[name], cost})
		}
	}
	slices.SortFunc(sites, func(a, b SiteGrowth) int {
		return cmp.Or(cmp.Compare(b.To.Share-b.From.Share, a.To.Share-a.From.Share), cmp.Compare(a.Name, b.Name))
	})
	p.Growth = Growth{From: ranksOf(from), To: ranksOf(to), Sites: sites[:min(len(sites), mostSites)]}
	return nil
}

func (p *predictor) runToObserve() *pattern.Run {
	if p.Reason != "" || len(p.Ranks) == 0 {
		return nil
	}
	for ranks := p.Ranks[len(p.Ranks)-1]; ranks > ranksOf(p.largest()); ranks /= 2 {
		grid := p.program.Nearest(ranks)
		if grid.Ranks() == ranksOf(p.largest()) {
			break
		}
		run := p.program.On(grid)
		if run.MostMessages() <= p.mostObserved {
			return run
		}
	}
	return nil
}

// costs returns them by the site's name.
func (p *predictor) costs(ctx context.Context, log *tracelog.Log) (map[string]Cost, error) {
	timer := &siteTimer{ranks: make([]rankClock, ranksOf(log)), seconds: map[siteKey]float64{}}
	if _, err := p.replay(ctx, log, des.Options{Observers: []des.Observer{timer}}); err != nil {
		return nil, err
	}
	byName, total := map[string]float64{}, 0.0
	for _, key := range timer.order {
		byName[key.name(log)] += timer.seconds[key]
		total += timer.seconds[key]
	}
	costs := map[string]Cost{}
	for name, seconds := range byName {
		costs[name] = Cost{seconds / float64(ranksOf(log)), seconds / total}
	}
	return costs, nil
}

// A siteTimer sums the time of each rank's main thread by where it went.
type siteTimer struct {
	ranks   []rankClock
	seconds map[siteKey]float64
	order   []siteKey // as first met, so that sums come out the same each time
}

type rankClock struct {
	since  des.Time
	region string
}

type siteKey struct {
	compute     bool
	call        tracelog.Call
	nonblocking bool
	site        tracelog.SiteID
	region      string
}

func (t *siteTimer) Observe(e *des.Event) error {
	if e.Kind != des.CallStarted && e.Kind != des.CallEnded || e.Thread != 0 {
		return nil
	}
	clock := &t.ranks[e.Rank]
	key := siteKey{e.Kind == des.CallStarted, e.Entry.Call, e.Entry.Nonblocking, e.Entry.Site, clock.region}
	if _, met := t.seconds[key]; !met {
		t.order = append(t.order, key)
	}
	t.seconds[key] += (e.Time - clock.since).Seconds()
	if clock.since = e.Time; e.Entry.Call == tracelog.Region {
		clock.region = e.Entry.Name
	}
	return nil
}

// name falls back on the kind of call and the region, in a log with no sites.
func (k siteKey) name(log *tracelog.Log) string {
	name := (&tracelog.Entry{Call: k.call, Nonblocking: k.nonblocking}).Mnemonic()
	site := pattern.SiteName(log.Site(k.site))
	switch {
	case k.compute && site != "":
		return "compute before " + name + " at " + site
	case site != "":
		return name + " at " + site
	case k.compute:
		name = "compute"
	}
	if k.region != "" {
		name += " in " + k.region
	}
	return name
}
