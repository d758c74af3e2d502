package scale

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"text/tabwriter"

	"github.com/puppet-sim/puppet/internal/analysis/noise"
	"github.com/puppet-sim/puppet/internal/analysis/summary"
	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/units"
)

// A finding is a labelled line of the answer, in the text and on the page.
type finding struct{ Label, Text string }

func (s *Study) findings() []finding {
	all := []finding{{"Scaling", "strong: the ranks divide one problem"}}
	if s.Weak {
		all[0].Text = "weak: the problem grows with the ranks"
	}
	add := func(label, format string, args ...any) {
		all = append(all, finding{label, fmt.Sprintf(format, args...)})
	}
	if s.uses(Generated) {
		add("Method", "log: each run's log is generated and replayed")
		add("Pattern", "%s", s.Pattern)
		add("Check", "%s", s.Check.describe(Generated))
	}
	if s.uses(Fitted) {
		add("Method", "fit, the weaker method: only total compute and the efficiency factors are extrapolated")
		add("Reason", "%s", s.Reason)
		add("Check", "%s", s.Check.describe(Fitted))
	}
	add("Efficiency", "%s", s.describeEfficiency())
	for _, assumption := range s.Assumptions {
		add("Assumed", "%s", assumption)
	}
	return all
}

func (s *Study) uses(method Method) bool {
	return slices.ContainsFunc(s.Predictions, func(r Run) bool { return r.Method == method })
}

func (c Check) describe(method Method) string {
	from := "the smaller logs"
	if c.Partial && method == Generated {
		from += "' sizes and compute"
	}
	return fmt.Sprintf("from %s, %d ranks are predicted at %s against %s: %+.1f%%",
		from, c.Ranks, units.FormatSeconds(c.Predicted[method]), units.FormatSeconds(c.Seconds), 100*c.Miss(method))
}

// runTable returns the cells of the runs' table, its head first.
func (s *Study) runTable() [][]string {
	rows := [][]string{{"ranks", "time", "range", "speedup", "efficiency", "method"}}
	for _, r := range s.Runs() {
		time, within := r.describeTime()
		rows = append(rows, []string{strconv.Itoa(r.Ranks), time, within, fmt.Sprintf("%.1f", r.Speedup), summary.Percent(r.Efficiency), string(r.Method)})
	}
	return rows
}

func (r Run) describeTime() (time, within string) {
	switch {
	case r.Method == Recorded:
		return units.FormatSeconds(r.Seconds), ""
	case units.Seconds(r.Most) == units.Never: // longer than any replay
		return units.FormatSeconds(r.Seconds), units.FormatSeconds(r.Least) + " to " + units.FormatSeconds(r.Most)
	}
	return (&noise.Estimate{Time: units.Seconds(r.Seconds), Low: units.Seconds(r.Least), High: units.Seconds(r.Most)}).Rounded()
}

// table returns the cells of the sites' table, its head first, or nil.
func (g Growth) table() [][]string {
	if len(g.Sites) == 0 {
		return nil
	}
	cell := func(c Cost) string {
		return fmt.Sprintf("%s, %s", units.FormatSeconds(c.Seconds), summary.Percent(c.Share))
	}
	rows := [][]string{{"on " + summary.Count(g.From, "rank"), "on " + summary.Count(g.To, "rank"), "site"}}
	for _, site := range g.Sites {
		rows = append(rows, []string{cell(site.From), cell(site.To), site.Name})
	}
	return rows
}

const growthHeading = "Costs that grow fastest: a rank's time, and its share of the run"

// WriteText writes the answer for a terminal.
func (s *Study) WriteText(w io.Writer) error {
	var text summary.Screen
	writeTable(&text, s.runTable())
	text.WriteByte('\n')
	for _, f := range s.findings() {
		text.Row(f.Label, "%s", suggest.Printable(f.Text))
	}
	if rows := s.Growth.table(); rows != nil {
		fmt.Fprintf(&text, "\n%s\n", growthHeading)
		writeTable(&text, rows)
	}
	if s.Explanation != nil {
		fmt.Fprintf(&text, "\nOn %d ranks:\n", s.Predictions[len(s.Predictions)-1].Ranks)
		if err := s.Explanation.WriteText(&text); err != nil {
			return err
		}
	}
	_, err := text.WriteTo(w)
	return err
}

// writeTable sets the last column to the left, and the others to the right.
func writeTable(text *summary.Screen, rows [][]string) {
	table := tabwriter.NewWriter(text, 0, 0, 3, ' ', tabwriter.AlignRight)
	for _, row := range rows {
		last := len(row) - 1
		fmt.Fprintf(table, "%s\t   %s\n", strings.Join(row[:last], "\t"), suggest.Printable(row[last]))
	}
	table.Flush()
}
