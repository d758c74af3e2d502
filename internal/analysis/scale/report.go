package scale

import (
	_ "embed"
	"html/template"
	"io"
	"strings"

	"github.com/puppet-sim/puppet/internal/analysis/report"
	"github.com/puppet-sim/puppet/internal/base/plot"
)

var (
	//go:embed page/scale.html
	pageText string
	//go:embed page/scale.css
	pageStyles string
)

// A page is what the template shows.
type page struct {
	Styles            template.CSS
	Logs, Machine     string
	Findings          []finding
	Warnings, Verdict []string
	Plot              template.HTML
	Runs, Sites       [][]string
	SitesHeading      string
}

// WriteReport writes one HTML page, which needs no network and no script.
func (s *Study) WriteReport(w io.Writer) error {
	var svg strings.Builder
	if err := s.figure().WriteSVG(&svg); err != nil {
		return err
	}
	p := page{
		Styles: template.CSS(report.Stylesheet() + pageStyles), Logs: strings.Join(s.names, ", "), Machine: s.machine,
		Findings: s.findings(), Warnings: s.Warnings, Runs: s.runTable(), Sites: s.Growth.table(), SitesHeading: growthHeading,
		Plot: template.HTML(svg.String()), // plot escapes all text
	}
	if s.Explanation != nil {
		p.Verdict = s.Explanation.Verdict
	}
	layout, err := template.New("scale").Parse(pageText)
	if err != nil {
		return err
	}
	return layout.Execute(w, p)
}

var seriesNames = map[Method]string{Recorded: "recorded", Generated: "generated log", Fitted: "fit (weaker)"}

func (s *Study) figure() plot.Figure {
	// Each function gives a run's figure if it took a certain time.
	return plot.Figure{Title: "Predicted scaling", Panels: []plot.Panel{
		s.panel("Time", plot.Axis{Unit: plot.Seconds, Log: true}, func(_ Run, seconds float64) float64 { return seconds }),
		s.panel("Speedup", plot.Axis{Log: true}, func(r Run, seconds float64) float64 { return r.Speedup * r.Seconds / seconds }),
		s.panel("Efficiency", plot.Axis{Unit: plot.Fraction}, Run.efficiencyAt),
	}}
}

func (s *Study) panel(title string, y plot.Axis, value func(r Run, seconds float64) float64) plot.Panel {
	ideal := plot.Series{Style: plot.Dashes}
	var series []plot.Series
	for _, r := range s.Runs() {
		if len(series) == 0 || series[len(series)-1].Name != seriesNames[r.Method] {
			series = append(series, plot.Series{Name: seriesNames[r.Method]})
		}
		x, early, late := float64(r.Ranks), value(r, r.Least), value(r, r.Most)
		points := &series[len(series)-1].Points
		*points = append(*points, plot.Point{X: x, Y: value(r, r.Seconds), Low: min(early, late), High: max(early, late)})
		ideal.Points = append(ideal.Points, plot.Point{X: x, Y: value(r, r.Seconds*r.Efficiency)})
	}
	return plot.Panel{Title: title, X: plot.Axis{Label: "ranks", Log: true}, Y: y, Series: append(series, ideal)}
}
