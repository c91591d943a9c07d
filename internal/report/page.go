package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"encoding/json"
	"html/template"
	"strings"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
	"karmasim/internal/output"
	"karmasim/internal/view"
)

//go:embed page.html
var pageSource string

var pageTemplate = template.Must(template.New("page").Funcs(template.FuncMap{
	"findings": func(o *outcome) []string { return analysis.Findings(o.Run, o.Summary) },
	"gap":      output.Gap,
	"change":   output.Change,
	"amount":   output.Amount,
	"total":    output.Total,
	"count":    output.Count,
	"capital":  output.Capital,
	"share":    output.Share,
	"colour":   figure.RouteColour,
	"last":     func(days view.Days) view.Day { return days[len(days)-1] },
	"image":    image,
	// As a URL, its comma would be escaped.
	"srcset": func(url template.URL) template.Srcset { return template.Srcset(url) },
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
