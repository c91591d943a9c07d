package figure

import (
	"fmt"
	"image/color"
	"math"
	"slices"

	"karmasim/internal/analysis"
	"karmasim/internal/output"
	"karmasim/internal/view"
	"karmasim/pkg/events"
)

// A Colouring sorts a network's links into classes by one measure. The dashboard's map and the figures share it.
type Colouring struct {
	Name    string    `json:"name"` // load, price, optimum or run
	Title   string    `json:"title"`
	Classes []Class   `json:"classes"` // in ascending order
	Neutral int       `json:"neutral"` // the class that is least worth a look
	Values  []float32 `json:"values"`  // by link
	Class   []int     `json:"class"`   // by link: a position in Classes
}

// A Class is a range of values.
type Class struct {
	Label  string `json:"label"`
	Colour string `json:"colour"` // as in CSS
	shade  color.NRGBA
}

// The first colour of load and of price, and the middle one of a difference, is a grey that stays in the
// background. The others are from ColorBrewer's YlOrRd, PuBu and RdBu, which suit colour-blind readers.
var (
	loadColours       = []uint32{0xbcc7cc, 0xfed976, 0xfd8d3c, 0xe31a1c, 0x800026}
	priceColours      = []uint32{0xd9dee0, 0xa6bddb, 0x3690c0, 0x045a8d, 0x023858}
	differenceColours = []uint32{0x2166ac, 0x4393c3, 0x92c5de, 0xcfd6d9, 0xf4a582, 0xd6604d, 0xb2182b}
)

// classify fills in the classes, of which there is one more than limits. A value at a limit is in the class above it.
func (c Colouring) classify(colours []uint32, limits []float64, labels ...string) Colouring {
	for i, label := range labels {
		c.Classes = append(c.Classes, Class{label, fmt.Sprintf("#%06x", colours[i]), rgb(colours[i])})
	}
	c.Class = make([]int, len(c.Values))
	for l, value := range c.Values {
		for _, limit := range limits {
			if value >= float32(limit) {
				c.Class[l]++
			}
		}
	}
	return c
}

// PerLink returns a measure of each of a day's links, in their order.
func PerLink(t *analysis.Traffic, measure func(analysis.LinkFlow) float64) []float32 {
	values := make([]float32, len(t.Links))
	for l := range values {
		values[l] = float32(max(-math.MaxFloat32, min(measure(t.Links[l+1]), math.MaxFloat32)))
	}
	return values
}

// high returns the value that nine in ten of those above 0 do not exceed, or 1 if there are none.
func high(values []float32) float64 {
	sorted := slices.DeleteFunc(slices.Sorted(slices.Values(values)), func(v float32) bool { return v <= 0 })
	if len(sorted) == 0 {
		return 1
	}
	return float64(sorted[len(sorted)*9/10])
}

// Colourings returns the ways to colour a day's links: by load, by price if the day had prices, by the
// difference from the optimum, and by the difference from another run on the same network unless other is nil.
func Colourings(n *events.Network, t *analysis.Traffic, otherRun string, other *analysis.Traffic) []Colouring {
	all := []Colouring{Colouring{
		Name: "load", Title: "Vehicles as a share of capacity",
		Values: PerLink(t, func(f analysis.LinkFlow) float64 { return f.Vehicles / t.Road(n, f.Link).Capacity }),
	}.classify(loadColours, []float64{0.5, 0.75, 1, 1.5},
		"under 50%", "50–75%", "75–100%", "100–150%", "150% or more")}

	if currency := view.CurrencyOf(t.Mechanism); currency.Charges {
		c := Colouring{Name: "price", Title: currency.PriceAxis}
		c.Values = PerLink(t, func(f analysis.LinkFlow) float64 { return float64(f.Price) })
		step := roundStep(max(2, float64(slices.Max(c.Values))/100)) // a few links are far dearer than the rest
		from := func(least, next float64) string { return plain(least) + "–" + plain(next-1) }
		all = append(all, c.classify(priceColours, []float64{1, step, 5 * step, 25 * step},
			"free", "under "+plain(step), from(step, 5*step), from(5*step, 25*step), plain(25*step)+" or more"))
	}

	// Differences are measured against a busy link's traffic, so that their scale hardly changes from day to day.
	step := roundStep(high(PerLink(t, func(f analysis.LinkFlow) float64 { return f.OptimalVehicles })) / 50)
	difference := func(name, from string, base func(analysis.LinkFlow) float64) Colouring {
		a, b, c := plain(step), plain(3*step), plain(10*step)
		return Colouring{
			Name: name, Title: "Vehicles more or fewer than " + from, Neutral: 3,
			Values: PerLink(t, func(f analysis.LinkFlow) float64 { return f.Vehicles - base(f) }),
		}.classify(differenceColours, []float64{-10 * step, -3 * step, -step, step, 3 * step, 10 * step},
			"over "+c+" fewer", b+"–"+c+" fewer", a+"–"+b+" fewer", "within "+a,
			a+"–"+b+" more", b+"–"+c+" more", "over "+c+" more")
	}
	all = append(all, difference("optimum", "at the optimum", func(f analysis.LinkFlow) float64 {
		return f.OptimalVehicles
	}))
	if other != nil {
		all = append(all, difference("run", "in "+otherRun, func(f analysis.LinkFlow) float64 {
			return other.Links[f.Link].Vehicles
		}))
	}
	return all
}

// plain writes a round number without needless zeros.
func plain(x float64) string {
	if x < 1 {
		return fmt.Sprintf("%.2g", x)
	}
	return output.Number(int(math.Round(x)))
}

// SameLinks reports whether two networks have the same links in the same order.
func SameLinks(a, b *events.Network) bool {
	return slices.EqualFunc(a.Links, b.Links, func(x, y events.Link) bool {
		return x.ID == y.ID && a.Nodes[x.From].ID == b.Nodes[y.From].ID && a.Nodes[x.To].ID == b.Nodes[y.To].ID
	})
}
