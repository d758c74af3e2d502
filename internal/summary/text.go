package summary

import (
	"bytes"
	"fmt"
	"io"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/collective"
	"github.com/puppet-sim/puppet/internal/placement"
	"github.com/puppet-sim/puppet/internal/suggest"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/network"
)

// WriteText writes a summary that fits one screen at any number of ranks.
func WriteText(w io.Writer, r *des.Result, machine *model.Machine) error {
	description, err := DescribeMachine(machine, len(r.Ranks))
	if err != nil {
		return err
	}
	var text bytes.Buffer
	row := func(label, format string, args ...any) {
		fmt.Fprintf(&text, "%-16s%s\n", label, fmt.Sprintf(format, args...))
	}
	row("Predicted time", "%v", r.Time)
	row("Speedup", "%.2f on %s, from a serial time of %v", r.Speedup(), Count(len(r.Ranks), "rank"), r.SerialTime)
	row("Utilization", "%s of %s", Percent(r.Utilization()), Count(len(r.Processors), "processor"))
	row("Blocked", "%v over all ranks", r.Blocked)
	row("Messages", "%d, carrying %v", r.Messages, r.Bytes)
	if len(r.Loads) > 0 {
		row("Busiest", "%s, in use %s of the time", r.Loads[0].Name(), Percent(r.Loads[0].Utilization))
	}
	if r.TimingDependent > 0 {
		row("Caution", "%s depended on timing, and might choose otherwise on this machine", Count(r.TimingDependent, "call"))
	}
	row("Machine", "%s", strings.Join(description, "\n"+strings.Repeat(" ", 16)))
	text.WriteByte('\n')
	writeRanks(&text, r.Ranks)
	_, err = text.WriteTo(w)
	return err
}

// writeRanks lists every rank of a small run, and the telling ones of a large.
func writeRanks(text *bytes.Buffer, ranks []des.RankResult) {
	const mostRows = 9
	table := tabwriter.NewWriter(text, 0, 0, 3, ' ', tabwriter.AlignRight)
	defer table.Flush()
	fmt.Fprintln(table, "rank\tprocessor\tcompute\tblocked\texit\t")
	row := func(i int, remark string) {
		r := ranks[i]
		fmt.Fprintf(table, "%d\t%d\t%v\t%v\t%v\t%s\n", i, r.Processor, r.Compute, r.Blocked, r.Exit, remark)
	}
	if len(ranks) <= mostRows {
		for i := range ranks {
			row(i, "")
		}
		return
	}
	var shown []int
	remarks := map[int][]string{}
	for _, extreme := range []struct {
		remark string
		of     func(*des.RankResult) des.Time
	}{
		{"exits last", func(r *des.RankResult) des.Time { return r.Exit }},
		{"computes most", func(r *des.RankResult) des.Time { return r.Compute }},
		{"computes least", func(r *des.RankResult) des.Time { return -r.Compute }},
		{"is blocked longest", func(r *des.RankResult) des.Time { return r.Blocked }},
	} {
		best, greatest := 0, extreme.of(&ranks[0])
		for i := range ranks {
			if value := extreme.of(&ranks[i]); value > greatest {
				best, greatest = i, value
			}
		}
		if remarks[best] = append(remarks[best], extreme.remark); len(remarks[best]) == 1 {
			shown = append(shown, best)
		}
	}
	for _, i := range shown {
		row(i, "   "+strings.Join(remarks[i], ", "))
	}
}

// DescribeMachine states in a few lines the machine in force for some ranks.
func DescribeMachine(machine *model.Machine, ranks int) ([]string, error) {
	p, err := placement.Of(machine, ranks)
	if err != nil {
		return nil, err
	}
	main := &p.Channels[collective.PointToPoint]
	lines := []string{suggest.Printable(machine.Name()) + ": " + main.Network.String()}

	var others []*network.Network
	routines := map[*network.Network][]string{}
	for r := range collective.Routines {
		if n := p.Channels[r].Network; n != main.Network {
			if routines[n] = append(routines[n], r.String()); !slices.Contains(others, n) {
				others = append(others, n)
			}
		}
	}
	const mostOthers = 2
	for _, n := range others[:min(len(others), mostOthers)] {
		lines = append(lines, fmt.Sprintf("for %s: %v", strings.Join(routines[n], ", "), n))
	}

	var more []string
	note := func(applies bool, text string) {
		if applies {
			more = append(more, text)
		}
	}
	note(len(others) > mostOthers, Count(len(others)-mostOthers, "more network"))
	note(p.Cores > 1, fmt.Sprintf("%d cores a processor", p.Cores))
	note(p.HasCPUSpeeds(), "compute scaled by cpu-speed")
	note(len(main.Network.Unusual) > 0, "some links of other speeds")
	note(main.Overhead != network.Speed{}, fmt.Sprintf("overhead %v", main.Overhead.Startup))
	note(main.EagerLimit != units.Unlimited, fmt.Sprintf("eager limit %v", main.EagerLimit))
	note(p.CollectiveSends != placement.Buffered, fmt.Sprintf("%v sends in collectives", p.CollectiveSends))
	note(p.HasAlgorithms(), "collective algorithms chosen")
	if len(more) > 0 {
		lines = append(lines, strings.Join(more, ", "))
	}
	return lines, nil
}

// Percent formats a fraction of 1.
func Percent(fraction float64) string { return fmt.Sprintf("%.1f%%", 100*fraction) }

// Count puts a noun in the plural where its number asks for that.
func Count[N int | int64](n N, noun string) string {
	if n == 1 {
		return "1 " + noun
	}
	return fmt.Sprintf("%d %ss", n, noun)
}
