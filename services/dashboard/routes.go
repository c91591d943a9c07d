package dashboard

import (
	"math"
	"net/url"
	"strconv"
	"strings"

	"karmasim/pkg/scenario"
)

// routeColumns are those of the route editor. Each row of it sends a field route_KEY for each.
var routeColumns = []struct{ Key, Heading string }{
	{"name", "Name"}, {"free_flow", "Free flow"}, {"capacity_share", "Capacity share"},
	{"alpha", "Alpha"}, {"beta", "Beta"}, {"cost_weight", "Cost weight"}, {"price", "Price"},
}

// offerRoutes fills the route editor with routes that have capacity shares and prices.
func offerRoutes(values url.Values, routes []scenario.Route) {
	for _, r := range routes {
		values.Add("route_name", r.Name)
		for i, x := range []float64{r.FreeFlow, r.CapacityShare, r.Alpha, r.Beta, r.CostWeight, float64(*r.Price)} {
			values.Add("route_"+routeColumns[i+1].Key, strconv.FormatFloat(x, 'g', -1, 64))
		}
	}
}

// A routeCell is a field of the route editor.
type routeCell struct{ Key, Heading, Text string }

// Routes returns the rows of the route editor, of which there is at least one.
func (f form) Routes() (rows [][]routeCell) {
	for j := range min(max(1, len(f.Values["route_name"])), maxSettings) {
		var row []routeCell
		for _, column := range routeColumns {
			cell := routeCell{Key: column.Key, Heading: column.Heading}
			if texts := f.Values["route_"+column.Key]; j < len(texts) {
				cell.Text = strings.TrimSpace(texts[j])
			}
			row = append(row, cell)
		}
		rows = append(rows, row)
	}
	return rows
}

// readRoutes reads the route editor. The scenario checks the values' ranges later.
func readRoutes(values url.Values) (routes []scenario.Route, err error) {
	for j, row := range (form{Values: values}).Routes() {
		r := scenario.Route{Name: row[0].Text}
		for i, to := range []*float64{&r.FreeFlow, &r.CapacityShare, &r.Alpha, &r.Beta, &r.CostWeight} {
			cell := row[i+1]
			*to, err = strconv.ParseFloat(cell.Text, 64)
			if err != nil || math.IsNaN(*to) || math.IsInf(*to, 0) {
				return nil, invalid("Route %d, %s: %.40q is not a number. Write it as in 0.5.", j+1,
					strings.ToLower(cell.Heading), cell.Text)
			}
		}
		if text := row[len(row)-1].Text; text != "" {
			price, err := strconv.Atoi(text)
			if err != nil {
				return nil, invalid("Route %d, price: %.40q is not a whole number. "+
					"Leave every price empty to have them designed.", j+1, text)
			}
			r.Price = &price
		}
		routes = append(routes, r)
	}
	return routes, nil
}
