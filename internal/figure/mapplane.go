package figure

import (
	"math"
	"slices"

	"karmasim/pkg/events"
)

// A Plane has a network's nodes as a map shows them: x to the east and y to the north, both from 0 and
// on one scale, on which the longer side is 1. Nodes without links may lie outside it.
type Plane struct {
	X      []float32 `json:"x"`
	Y      []float32 `json:"y"`
	Width  float64   `json:"width"`
	Height float64   `json:"height"`
	// Spacing is the median length of a link, to which the widths of lines are fitted.
	Spacing float64 `json:"spacing"`
}

// widestCity is the most degrees that a network is taken to span. Small coordinates that span more are not degrees.
const widestCity = 15

// PlaneOf projects a network, or returns nil if it has no coordinates. Degrees get
// an equirectangular projection at the network's own latitude.
func PlaneOf(n *events.Network) *Plane {
	if !n.Located {
		return nil
	}
	extent := func(of func(events.Node) float64) (least, span float64) {
		least, most := math.Inf(1), math.Inf(-1)
		for _, l := range n.Links {
			from, to := of(n.Nodes[l.From]), of(n.Nodes[l.To])
			least, most = min(least, from, to), max(most, from, to)
		}
		return least, most - least
	}
	east := func(node events.Node) float64 { return node.X }
	west, width := extent(east)
	south, height := extent(func(node events.Node) float64 { return node.Y })
	onEarth := west >= -180 && west+width <= 180 && south >= -90 && south+height <= 90 && height < widestCity
	if onEarth && width > 360-widestCity { // it crosses the 180th meridian
		east = func(node events.Node) float64 { return math.Mod(node.X+360, 360) }
		west, width = extent(east)
	}
	squeeze := 1.0
	if onEarth && width < widestCity {
		squeeze = math.Cos((south + height/2) * math.Pi / 180)
	}
	side := max(width*squeeze, height)
	if side == 0 { // all nodes are in one place, as when a file has zeros for coordinates
		return nil
	}
	p := &Plane{Width: width * squeeze / side, Height: height / side}
	within := func(x float64) float32 { return float32(max(-1, min(x/side, 2))) }
	for _, node := range n.Nodes {
		p.X, p.Y = append(p.X, within((east(node)-west)*squeeze)), append(p.Y, within(node.Y-south))
	}
	var lengths []float64
	for _, l := range n.Links {
		lengths = append(lengths, math.Hypot(float64(p.X[l.To]-p.X[l.From]), float64(p.Y[l.To]-p.Y[l.From])))
	}
	slices.Sort(lengths)
	p.Spacing = lengths[len(lengths)/2]
	return p
}
