package dashboard

import (
	"bytes"
	"encoding/json"
	"fmt"
	"html/template"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"karmasim/internal/figure"
	"karmasim/internal/output"
	"karmasim/internal/summary"
	"karmasim/internal/view"
	"karmasim/pkg/scenario"
)

// templates holds each page, within the layout.
type templates map[string]*template.Template

func parseTemplates(command string) templates {
	functions := template.FuncMap{
		"command":    func() string { return command },
		"currencies": func() []view.Currency { return view.Currencies },
		"add":        func(a, b int) int { return a + b },
		"subtract":   func(a, b int) int { return a - b },
		"colour":     func(route int) string { return figure.RouteColour(route - 1) },
		"gini":       func(x float64) string { return fmt.Sprintf("%.2f", x) },
		"share":      output.Share, "percent": output.Percent, "gap": output.Gap, "change": output.Change,
		"amount": output.Amount, "total": output.Total, "capital": output.Capital, "number": output.Number,
		"days": days, "decimal": decimal, "list": list, "bar": bar, "toml": asTOML,
	}
	pages := templates{}
	for _, name := range []string{"runs", "run", "user", "link", "compare", "study", "new", "fork", "resume", "sign-in",
		"error"} {
		pages[name] = template.Must(template.New("layout.html").Funcs(functions).ParseFS(files, "templates/layout.html",
			"templates/"+name+".html"))
	}
	return pages
}

func days(n int) string { return output.Count(n, "day") }

func decimal(value float64) string { return strconv.FormatFloat(value, 'f', 3, 64) }

func list(prices []int) string {
	return strings.ReplaceAll(strings.Trim(fmt.Sprint(prices), "[]"), " ", ", ")
}

// bar returns the length of a share's bar, where the longest nearly fills its cell.
func bar(s summary.Summary, share float64) string {
	return fmt.Sprintf("%.1f%%", 99*share/max(slices.Max(s.Shares), slices.Max(s.OptimalShares), 1e-9))
}

// keysOf returns a scenario's values by the keys of its file, which are those of its JSON.
func keysOf(sc scenario.Scenario) (keys map[string]any, err error) {
	text, err := json.Marshal(sc)
	if err != nil {
		return nil, err
	}
	in := json.NewDecoder(bytes.NewReader(text))
	in.UseNumber()
	err = in.Decode(&keys)
	return keys, err
}

func asTOML(sc scenario.Scenario) (string, error) {
	keys, err := keysOf(sc)
	if err != nil {
		return "", err
	}
	var out strings.Builder
	err = toml.NewEncoder(&out).SetMarshalJSONNumbers(true).Encode(keys)
	return out.String(), err
}
