package figure

import (
	"math"
	"slices"
	"testing"

	"karmasim/pkg/events"
)

func TestPlanesKeepTheShapeOfDegreesAndOfProjectedCoordinates(t *testing.T) {
	for _, c := range []struct {
		name          string
		from, to      events.Node
		width, height float64
	}{
		{"degrees, which are half as wide at 60° north", events.Node{X: 10, Y: 59.9}, events.Node{X: 10.2, Y: 60.1},
			0.5, 1},
		{"degrees across the 180th meridian", events.Node{X: 179.9, Y: -0.05}, events.Node{X: -179.9, Y: 0.05}, 1, 0.5},
		{"metres", events.Node{X: 500_000, Y: 4_000_000}, events.Node{X: 504_000, Y: 4_001_000}, 1, 0.25},
		{"small numbers that span too much for degrees", events.Node{X: 0, Y: 40}, events.Node{X: 40, Y: 80}, 1, 1},
	} {
		stray := events.Node{X: 1e12} // it has no link, so it must not stretch the map
		p := PlaneOf(&events.Network{Located: true, Nodes: []events.Node{c.from, c.to, stray},
			Links: []events.Link{{From: 0, To: 1}}})
		if math.Abs(p.Width-c.width) > 1e-6 || math.Abs(p.Height-c.height) > 1e-6 {
			t.Errorf("%s: the plane is %v by %v, want %v by %v", c.name, p.Width, p.Height, c.width, c.height)
		}
		if p.X[1] <= p.X[0] || p.Y[1] <= p.Y[0] {
			t.Errorf("%s: the link leads from (%v, %v) to (%v, %v), want north-east", c.name, p.X[0], p.Y[0], p.X[1],
				p.Y[1])
		}
	}
	p := PlaneOf(&events.Network{Located: true, Nodes: make([]events.Node, 2), Links: []events.Link{{To: 1}}})
	if p != nil {
		t.Errorf("nodes that are all in one place have the plane %v, want none", p)
	}
}

func TestZoomingInOnALongRunShowsSingleDays(t *testing.T) {
	days := make([]float64, 1200)
	for i := range days {
		days[i] = float64((i + 1) % 2)
	}
	for shown, want := range map[int][]float64{0: {2.0 / 3, 1.0 / 3}, 6: {1, 0, 1, 0, 1, 0}} {
		line := timeline{days: len(days), shown: shown}
		p := line.stack(panel{layers: []layer{line.series(days, "odd", blue).within(600.5, 606.5)}}).panels[0]
		p.x.min, p.x.max = 600.5, 606.5
		var got []float64
		for _, value := range p.values().Series[0].Values {
			got = append(got, *value)
		}
		if !slices.Equal(got, want) {
			t.Errorf("with %d days shown, days 601 to 606 have %v, want %v", shown, got, want)
		}
	}
}
