package pattern

import (
	"cmp"
	"context"
	"fmt"
	"path"

	"github.com/puppet-sim/puppet/tracelog"
)

// A Recording is a log in memory, in the form that alignment needs.
type Recording struct {
	log   *tracelog.Log
	calls [][]call // by rank
	sites map[tracelog.SiteID]string

	wildcards bool // some receive matched whichever sender came first
	polls     bool // some wait or probe stands where a poll happened to succeed
	regions   bool
	loose     bool // the regions are left out, and the polls are put in a fixed order
}

// A call is an entry, and the time since the last. A collective's root is its to.
type call struct {
	compute      tracelog.Time
	amount       int64 // bytes, or a file call's picoseconds
	comm         tracelog.CommID
	site         tracelog.SiteID
	to, from     int32
	tag, recvTag tracelog.Tag
	kind         tracelog.Call
	nonblocking  bool
	any          bool
	*lists
}

// lists are the parts of a call that few have.
type lists struct {
	name   string
	ends   []int32 // the calls that a wait ends, by index, ascending
	pieces []tracelog.Bytes
	lock   *tracelog.Detail
	aside  *aside
}

var noLists lists

// mostCalls bounds the memory that one recording takes, to about 2 GB.
const mostCalls = 20_000_000

// Load reads a log. One that no pattern could describe gives an [Irregular].
func Load(ctx context.Context, log *tracelog.Log) (*Recording, error) { return load(ctx, log, false) }

func load(ctx context.Context, log *tracelog.Log, loose bool) (*Recording, error) {
	if log.Threaded() {
		return nil, irregular("in %s, several threads of a rank call MPI", log.Name())
	}
	r := &Recording{log: log, loose: loose, calls: make([][]call, log.Header().Ranks), sites: map[tracelog.SiteID]string{}}
	for id, site := range log.Sites() {
		r.sites[id] = SiteName(site)
	}
	total := 0
	for rank := range r.calls {
		if err := cmp.Or(ctx.Err(), r.loadRank(rank)); err != nil {
			return nil, err
		}
		if total += len(r.calls[rank]); total > mostCalls {
			return nil, irregular("%s has more than %d calls, too many to align; record fewer steps", log.Name(), mostCalls)
		}
	}
	return r, nil
}

// SiteName says where a site is, in the same words in every log of a program.
func SiteName(site tracelog.Site) string {
	switch {
	case site.File != "":
		return fmt.Sprintf("%s:%d", path.Base(site.File), site.Line)
	case site.Function != "":
		return site.Function
	case site.Library != "":
		return fmt.Sprintf("%s+%#x", path.Base(site.Library), site.Offset)
	}
	return ""
}

func (r *Recording) loadRank(rank int) error {
	t := transcript{loose: r.loose, started: map[tracelog.Request][]int32{}}
	for e, err := range r.log.Entries(tracelog.Rank(rank)) {
		if err != nil {
			return err
		}
		if e.Call >= tracelog.WinPost && e.Call <= tracelog.WinWait || e.Call == tracelog.Signal || e.Call == tracelog.Await {
			return irregular("%s has calls of %v, for which no pattern is known", r.log.Name(), e.Call)
		}
		isPoll := e.Any && (e.Call == tracelog.Wait || e.Call == tracelog.Probe)
		r.wildcards = r.wildcards || e.Any && !isPoll
		r.polls = r.polls || isPoll
		r.regions = r.regions || e.Call == tracelog.Region
		t.add(e)
	}
	r.calls[rank] = t.calls
	return nil
}

// piece returns what a collective gives for the member at a position.
func (c *call) piece(position int) tracelog.Bytes {
	if position < len(c.pieces) {
		return c.pieces[position]
	}
	return tracelog.Bytes(c.amount)
}

// size returns the call's amount, or the mean of its pieces that are not empty.
func (c *call) size() float64 {
	if len(c.pieces) == 0 {
		return float64(c.amount)
	}
	var m mean
	for _, piece := range c.pieces {
		if piece > 0 {
			m.add(float64(piece))
		}
	}
	return m.value()
}

func (c *call) String() string {
	text := (&tracelog.Entry{Call: c.kind, Nonblocking: c.nonblocking}).Mnemonic()
	switch {
	case c.kind.HasRoot():
		return fmt.Sprintf("%s with root %d", text, c.to)
	case c.to != nobody:
		return fmt.Sprintf("%s to rank %d", text, c.to)
	case c.from != nobody:
		return fmt.Sprintf("%s from rank %d", text, c.from)
	}
	return text
}

type mean struct{ sum, count float64 }

func (m *mean) add(x float64) { m.sum, m.count = m.sum+x, m.count+1 }

func (m mean) value() float64 { return m.sum / max(m.count, 1) }
