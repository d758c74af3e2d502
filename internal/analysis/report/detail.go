package report

import (
	"fmt"
	"math"
	"slices"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/explain"
	"github.com/puppet-sim/puppet/tracelog"
)

// What the detail may hold. These keep the file small and the page quick.
const (
	stretchSize   = 50_000 // spans and messages
	mostStretches = 40
	mostShown     = 10 // stretches at once
	aroundFocus   = 3  // stretches on each side, which are always kept
	mostRegions   = 4096
)

// detail is every span and message of the run, in stretches. If there are too many,
// it keeps some that are spread evenly, and those around a focus.
type detail struct {
	Stretches []packedStretch `json:"stretches"` // none if ranks are grouped
	MostShown int             `json:"mostShown"`
	Calls     []callKind      `json:"calls"` // the first is compute
	Regions   []string        `json:"regions"`

	clock       clock
	focus       ticks
	kept        []*stretch // the last is being filled
	size        int        // of that
	stride      int        // between those that are spread
	focusNumber int        // of the latest stretch that starts no later than the focus

	ranks    []rankSoFar
	sites    *siteRows
	calls    map[deed]int32
	regions  map[string]int32
	underWay map[int64]flight // by message
}

type rankSoFar struct {
	end    ticks // of its spans
	region int32
}

type callKind struct {
	Name  string `json:"name"`
	Peer  string `json:"peer"` // the word before the peer's number
	State state  `json:"state"`
}

func newDetail(rows groups, c clock, sites *siteRows, focus des.Time) *detail {
	d := &detail{
		MostShown: mostShown, Calls: []callKind{{Name: "compute"}}, Regions: []string{""}, clock: c, focus: c.ticks(focus), stride: 1, sites: sites,
		calls: map[deed]int32{{threads: 1}: 0}, regions: map[string]int32{"": 0}, underWay: map[int64]flight{},
	}
	if rows.Size == 1 {
		d.ranks = make([]rankSoFar, rows.Count)
		d.startStretch(0, 0)
	}
	return d
}

func (d *detail) startStretch(number int, now ticks) {
	if now <= d.focus {
		d.focusNumber = number
	}
	isNearFocus := func(s *stretch) bool { return max(s.number-d.focusNumber, d.focusNumber-s.number) <= aroundFocus }
	for d.kept = thin(d.kept, d.stride, isNearFocus); len(d.kept) >= mostStretches; d.kept = thin(d.kept, d.stride, isNearFocus) {
		d.stride *= 2
	}
	d.kept, d.size = append(d.kept, &stretch{Lanes: make([]lane, len(d.ranks)), number: number, from: now, to: math.MaxInt64}), 0
}

// isWhole reports whether no stretch was dropped.
func (d *detail) isWhole() bool { return d.ranks != nil && d.stride == 1 }

func (d *detail) Observe(e *des.Event) error {
	if d.ranks == nil {
		return nil
	}
	now := d.clock.ticks(e.Time)
	if last := d.kept[len(d.kept)-1]; d.size >= stretchSize && now > last.from {
		last.to = now
		d.startStretch(last.number+1, now)
	}
	switch f, isUnderWay := d.underWay[e.Message.ID]; {
	case e.Kind == des.MessageSent:
		d.underWay[e.Message.ID] = d.kept[len(d.kept)-1].Messages.add(e.Message, now)
		d.size++
	case e.Kind == des.MessageArrived && isUnderWay:
		f.in.Travel[f.index] = now - f.sent
	case e.Kind == des.MessageReceived && isUnderWay:
		f.in.Queued[f.index] = now - f.sent - f.in.Travel[f.index]
		delete(d.underWay, e.Message.ID)
	}
	return nil
}

// endSpan ends what a rank did up to an event. The span goes whole into each stretch that it touches.
func (d *detail) endSpan(e *des.Event, did openCall) {
	if d.ranks == nil {
		return
	}
	r, now := &d.ranks[e.Rank], d.clock.ticks(e.Time)
	if now > r.end {
		s := span{r.end, now, d.callOf(did.deed), r.region, d.sites.rowOf(did.site), did.peer, did.threads > 0}
		for _, in := range slices.Backward(d.kept) {
			if in.to <= s.start {
				break
			}
			if in.Lanes[e.Rank].add(s) && in.to > now {
				d.size++
			}
		}
		r.end = now
	}
	if e.Kind == des.CallEnded && e.Entry.Call == tracelog.Region {
		r.region = d.regionOf(e.Entry.Name)
	}
}

// finish gives each stretch its part of the critical path, and packs it.
func (d *detail) finish(path []des.Step) error {
	d.Stretches = []packedStretch{}
	for _, s := range d.kept {
		s.to = min(s.to, d.clock.ticks(d.clock.end)+1)
		s.Path = staysIn(path, d.clock, s.from, s.to)
		data, err := pack(s)
		if err != nil {
			return err
		}
		d.Stretches = append(d.Stretches, packedStretch{s.from, s.to, data})
	}
	return nil
}

func (d *detail) callOf(did deed) int32 {
	call, known := d.calls[did]
	if !known {
		name := (&tracelog.Entry{Call: did.call, Nonblocking: did.nonblocking}).Mnemonic()
		switch {
		case did.threads > 0:
			name = fmt.Sprintf("compute on %d threads", did.threads)
		case did.call == tracelog.Blocked: // the legend has that word for waits in MPI
			name = "I/O or asleep"
		}
		call = int32(len(d.Calls))
		d.calls[did], d.Calls = call, append(d.Calls, callKind{name, peerWord(did.call), did.state()})
	}
	return call
}

// regionOf numbers a region. Past the limit, new ones go unnamed.
func (d *detail) regionOf(name string) int32 {
	region, known := d.regions[name]
	if !known && len(d.Regions) < mostRegions {
		region = int32(len(d.Regions))
		d.regions[name], d.Regions = region, append(d.Regions, explain.RegionLabel(name))
	}
	return region
}
