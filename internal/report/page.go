package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"fmt"
	"html/template"
	"strings"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
	"karmasim/internal/phrase"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
	"findings": analysis.Findings,
	"percent":  phrase.Percent,
	"count":    phrase.Count,
	"share":    func(fraction float64) string { return fmt.Sprintf("%.1f%%", 100*fraction) },
	"outcome":  outcomeOf,
	"image":    image,
	"srcset":   func(url template.URL) template.Srcset { return template.Srcset(url) }, // as a URL, its comma would be escaped
	"json": func(value any) (string, error) {
		var text strings.Builder
		out := json.NewEncoder(&text)
		out.SetIndent("", "  ")
		out.SetEscapeHTML(false) // the template does
		err := out.Encode(value)
		return text.String(), err
	},
}).Parse(pageSource))

func (r *Report) page() ([]byte, error) {
	var page bytes.Buffer
	err := pageTemplate.Execute(&page, r.sections)
	return page.Bytes(), err
}

// image returns a figure as a data URL. Within an img element an SVG can neither run nor load anything.
func image(it item, widthPx int) (template.URL, error) {
	var svg bytes.Buffer
	err := it.figure.Write(&svg, "svg", widthPx)
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), err
}

// An outcome is a run's last day, and its means over the last days.
type outcome struct {
	Days                               int
	Last                               analysis.Day
	Gap, GapUnpriced, DiscomfortChange float64
	Routes                             []routeOutcome
}

type routeOutcome struct {
	Name, Colour                  string
	Price                         int
	Share, OptimalShare, FreeFlow float64
}

// outcomeOf returns nil for a run without days.
func outcomeOf(r *analysis.Run) *outcome {
	days := r.Last(analysis.Window)
	if len(days) == 0 {
		return nil
	}
	o := &outcome{
		Days: len(days), Last: days[len(days)-1],
		Gap:              analysis.Mean(days, func(d analysis.Day) float64 { return d.Gap }),
		GapUnpriced:      analysis.Mean(days, func(d analysis.Day) float64 { return d.GapUnpriced }),
		DiscomfortChange: analysis.Mean(days, func(d analysis.Day) float64 { return d.DiscomfortChange }),
	}
	for j, route := range r.Scenario.Routes {
		o.Routes = append(o.Routes, routeOutcome{
			Name: route.Name, Colour: figure.RouteColour(j), Price: o.Last.Flows[j].Price, FreeFlow: route.FreeFlow,
			Share:        analysis.Mean(days, func(d analysis.Day) float64 { return d.Flows[j].Share }),
			OptimalShare: analysis.Mean(days, func(d analysis.Day) float64 { return d.Flows[j].OptimalShare }),
		})
	}
	return o
}
