package report

import (
	"cmp"
	"fmt"
	"html/template"
	"io"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/des"
	"github.com/puppet-sim/puppet/internal/analysis/explain"
	"github.com/puppet-sim/puppet/internal/analysis/summary"
	"github.com/puppet-sim/puppet/internal/units"
)

// A page is what the template fills in.
type page struct {
	*Run
	Title                  string
	Headline, Reasons      string   // the verdict, before and after its colon
	Description            []string // of the machine
	PathByRank             []pathRow
	PathByRegion           []pathRow
	Sites                  []siteLine
	RoundedTime, TimeRange string
	Notes                  notes

	Policy, Data string
	Styles       template.CSS
	Script       template.JS
}

// A pathRow is a line of a table of the critical path.
type pathRow struct {
	Label string
	explain.Split
}

func (r *Run) render(w io.Writer, d *diagrams) error {
	description, err := summary.DescribeMachine(r.Machine, len(r.Result.Ranks))
	if err != nil {
		return err
	}
	data, err := pack(d)
	if err != nil {
		return err
	}
	layout, err := template.New("report.html").Funcs(template.FuncMap{
		"percent": summary.Percent, "seconds": units.FormatSeconds, "share": r.Explanation.Share,
		"ranks":      func() string { return summary.Count(len(r.Result.Ranks), "rank") },
		"processors": func() string { return summary.Count(len(r.Result.Processors), "processor") },
		"ofBlocked":  func(seconds float64) float64 { return seconds / cmp.Or(r.Result.Blocked.Seconds(), 1) },
		"grouped":    grouped, "measured": summary.DescribeMeasured,
	}).ParseFS(assets, "page/report.html")
	if err != nil {
		return err
	}
	script, path := join(scripts...), &r.Explanation.Path
	headline, reasons, _ := strings.Cut(strings.Join(r.Explanation.Verdict, " "), ": ")
	time, timeRange := r.Estimate.Rounded()
	rows := 4
	if len(path.Regions) > 0 {
		rows = 3
	}
	return layout.Execute(w, page{
		Run: r, Title: cmp.Or(summary.Command(r.Log), r.Log.Name()), Headline: headline, Reasons: reasons, Description: description, Notes: d.notes(),
		Sites: d.siteRows.lines(), RoundedTime: time, TimeRange: timeRange,
		PathByRank:   pathRows(path.Ranks, rows, func(r des.Rank) string { return fmt.Sprint("rank ", r) }),
		PathByRegion: pathRows(path.Regions, rows, explain.RegionLabel),
		Policy:       policy(script), Data: data, Styles: template.CSS(join("base.css", "report.css")), Script: template.JS(script),
	})
}

func pathRows[Owner any](parts []explain.Part[Owner], mostRows int, label func(Owner) string) (rows []pathRow) {
	longest, rest := explain.Longest(parts, mostRows)
	for _, part := range longest {
		rows = append(rows, pathRow{label(part.Owner), part.Split})
	}
	if others := len(parts) - len(longest); others > 0 {
		rows = append(rows, pathRow{fmt.Sprintf("%d others", others), rest})
	}
	return rows
}

// grouped puts commas between the thousands.
func grouped(n int64) string {
	digits := []byte(fmt.Sprint(n))
	for i := len(digits) - 3; i > 0; i -= 3 {
		digits = slices.Insert(digits, i, ',')
	}
	return string(digits)
}
