package calibrate

import (
	"fmt"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/measure/benchmark"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/network"
)

// A nodeFit is the second stage of a fit. To the link between two nodes it adds what
// the table's other rows show: first the node's mechanisms, each from the rows that it
// limits, then the algorithms, and last the factors.
type nodeFit struct {
	*fitter
	cores   int
	leaving units.PerByte // through all of a node's ports
}

func (f *fitter) fitNodes() error {
	n := &nodeFit{fitter: f, cores: f.ranksPerNode()}
	n.leaving = netrule.GapPerByte(&n.link().Network, network.Link{})
	n.assumeEagerLimit()
	if n.cores > 1 {
		n.add("The ranks on a full node.", fmt.Sprint("cores ", n.cores))
		n.fitCopies()
		n.fitPorts()
		n.fitMemory()
		n.fitMessageRate()
	}
	n.fitCollectives()
	for _, assumed := range f.table.Assumed {
		n.assume(assumed)
	}
	return f.err
}

// ranksPerNode is 1 for a table with no link between nodes, since its ranks stand for nodes.
func (f *fitter) ranksPerNode() int {
	if len(f.table.Select(benchmark.PingPong, 2, 1)) == 0 {
		return 1
	}
	most := f.table.RanksPerNode
	for _, r := range f.table.Rows {
		most = max(most, r.RanksPerNode)
	}
	return most
}

// prepareTable leaves out the rows on so many ranks that trying models on them would
// take minutes, but keeps each benchmark's smallest run on several nodes, and replays
// fewer calls of a large collective than were timed. It also gives a table of full
// nodes an overhead, or one rank's limit would be taken for its port's.
func (f *fitter) prepareTable() error {
	const mostRanks, mostMessages = 512, 1 << 16
	smallest := map[benchmark.Kind]int{}
	for _, r := range f.table.Rows {
		if least, seen := smallest[r.Kind]; r.Nodes > 1 && (!seen || r.Ranks() < least) {
			smallest[r.Kind] = r.Ranks()
		}
	}
	table := *f.table
	table.Rows = f.rows(func(r benchmark.Row) bool { return r.Nodes == 1 || r.Ranks() <= max(mostRanks, smallest[r.Kind]) })
	for i, r := range table.Rows {
		if isCollective(r) && r.Count > 1 {
			table.Rows[i].Count = min(r.Count, max(1, mostMessages/r.Ranks()/r.Ranks()))
		}
	}
	if left := len(f.table.Rows) - len(table.Rows); left > 0 {
		f.warnings = append(f.warnings, fmt.Sprintf("%d measurements on over %d ranks are left out; the fit uses the smaller runs", left, mostRanks))
	}
	if each := f.smallStreams(1); table.Overhead == 0 && len(each) > 0 && f.ranksPerNode() > 1 {
		// A window of messages also takes a round trip.
		const window = 64
		table.Overhead = max(0, Median(each)-2*pointsOf(table.Select(benchmark.PingPong, 2, 1))[0].Time/window)
		table.Assumed = append(slices.Clip(table.Assumed), "the overhead is what each small message adds to one pair's stream.")
	}
	f.table = &table
	return nil
}

// smallStreams returns the times of small messages while so many pairs stream between two nodes.
func (f *fitter) smallStreams(pairs int) (times []units.Time) {
	for _, r := range f.table.Select(benchmark.Stream, 2, pairs) {
		if r.Bytes <= tinyMessage {
			times = append(times, r.Time)
		}
	}
	return times
}

// assumeEagerLimit keeps a large send from returning at once, which no library's does.
func (f *nodeFit) assumeEagerLimit() {
	if f.table.EagerLimit == nil && f.link().EagerLimit == units.Unlimited {
		f.withdraw(noHandshake)
		f.assume("a usual eager limit, as the times show no handshake.", "eager-limit "+formatSize(usualEagerLimit))
	}
}

func (f *nodeFit) add(comment string, lines ...string) {
	f.draft = f.draft.with(sectionOf(comment, lines...))
}

// assumedMark starts the comment on what a table does not show.
const assumedMark = "Assumed: "

func (f *nodeFit) assume(comment string, lines ...string) { f.add(assumedMark+comment, lines...) }

// withdraw takes back a section of the first stage.
func (f *nodeFit) withdraw(s section) {
	f.draft = slices.DeleteFunc(slices.Clone(f.draft), func(other section) bool { return other.comment == s.comment })
}

// Assumptions lists what the measurements do not show, as the model's comments do.
func (m *MachineFit) Assumptions() (all []string) {
	for _, s := range m.draft {
		if text, ok := strings.CutPrefix(s.comment, assumedMark); ok {
			all = append(all, text)
		}
	}
	return all
}

// link returns the options in force between two nodes.
func (f *nodeFit) link() *placement.RoutineSettings {
	machine, err := model.Parse(strings.NewReader(f.draft.String()), "the fitted model")
	if err != nil { // the next prediction reports it
		return new(placement.RoutineSettings)
	}
	return &placement.SettingsOf(machine).Routines[collective.PointToPoint]
}

// try returns each row's time with more lines. None is zero, so all have a logarithm.
func (f *nodeFit) try(rows []benchmark.Row, lines ...string) []units.Time {
	times := f.predict(f.draft.with(sectionOf("", lines...)), rows)
	for i := range times {
		times[i] = max(1, times[i])
	}
	return times
}
