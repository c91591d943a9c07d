package figure

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"

	"karmasim/internal/analysis"
	"karmasim/internal/output"
	"karmasim/internal/store"
	"karmasim/pkg/events"
)

const mapReading = " Each direction is drawn to its right, and wider with more vehicles. " +
	"A network without coordinates gets a ranking instead."

// The figures of a city, of two runs in one city, and of a link.
var (
	OfCity = []Spec{
		{Name: "map", Title: "Map of the load",
			Caption: "Each link's vehicles against its capacity that day." + mapReading},
		{Name: "map-price", Title: "Map of the prices",
			Caption: "What each link charged." + mapReading},
		{Name: "map-optimum", Title: "Map of the difference from the optimum",
			Caption: "Each link's vehicles, less those of the optimum for the same travellers." + mapReading},
	}
	OfTwoCities = []Spec{
		{Name: "map-run", Title: "Map of the difference between the runs",
			Caption: "Each link's vehicles in the first run, less those in the second on the same day." + mapReading},
	}
	OfLink = []Spec{
		{Name: "link", Title: "Traffic, travel time and price",
			Caption: "One link's vehicles on each day against the optimum's, the time that it took, and its price " +
				"if it had one. The shading is for incidents anywhere in the network."},
	}
)

var (
	colouringOf  = map[string]string{"map": "load", "map-price": "price", "map-optimum": "optimum", "map-run": "run"}
	incidentHalo = rgb(0xd9c2f0)
)

// cityMap draws the last of the requested days, or the last that all its runs have.
func cityMap(ctx context.Context, db *store.Store, name string, r Request) (*Figure, error) {
	runs := r.Runs[:1]
	if name == "map-run" {
		runs = r.Runs
		if len(runs) != 2 {
			return nil, noData("A map of differences takes two runs.")
		}
	}
	var networks []*events.Network
	day := cmp.Or(r.Days.Last, math.MaxInt32)
	for _, run := range runs {
		n, err := analysis.Network(ctx, db, run)
		if err != nil {
			return nil, err
		}
		mark, err := db.Mark(ctx, run)
		if err != nil {
			return nil, err
		}
		networks, day = append(networks, n), min(day, mark.Day)
	}
	if len(runs) == 2 && !SameLinks(networks[0], networks[1]) {
		return nil, noData("These runs have different networks.")
	}
	var traffic [2]*analysis.Traffic
	for i, run := range runs {
		days, err := analysis.TrafficOn(ctx, db, run, max(day, 1), max(day, 1), nil)
		if err != nil {
			return nil, err
		}
		if len(days) == 0 || len(days[0].Links) != len(networks[i].Links) {
			return nil, noData("No day of run " + run + " has closed yet.")
		}
		traffic[i] = days[0]
	}
	for _, c := range Colourings(networks[0], traffic[0], runs[len(runs)-1], traffic[1]) {
		if c.Name == colouringOf[name] {
			return &Figure{panels: []panel{(&linkMap{networks[0], PlaneOf(networks[0]), traffic[0], c}).panel()}}, nil
		}
	}
	return nil, noData(fmt.Sprintf("No link had a price on day %d.", day))
}

// A linkMap is a panel's content in place of axes.
type linkMap struct {
	network *events.Network
	plane   *Plane
	traffic *analysis.Traffic
	Colouring
}

// panel returns the map, with layers that serve only as its legend, or else a ranking.
func (m *linkMap) panel() panel {
	p := panel{heading: fmt.Sprintf("%s, day %d", m.Title, m.traffic.Day)}
	if m.traffic.Date != "" {
		p.heading += " (" + m.traffic.Date + ")"
	}
	if m.plane == nil {
		return m.ranking(p)
	}
	key := func(l layer) {
		l.x, l.y = []float64{0}, []float64{0}
		p.layers = append(p.layers, l)
	}
	for _, class := range m.Classes {
		key(layer{label: class.Label, colour: class.shade, weight: 4})
	}
	if slices.ContainsFunc(m.traffic.Incidents, func(i events.Incident) bool { return !i.Closed }) {
		key(layer{label: "incident", colour: incidentHalo, weight: 9})
	}
	if slices.Contains(PerLink(m.traffic, closed), 1) {
		key(layer{label: "closed (×)", colour: ink, dashes: dotted, weight: 2})
	}
	p.links = m
	return p
}

func closed(f analysis.LinkFlow) float64 {
	if f.Closed {
		return 1
	}
	return 0
}

// byInterest returns the links' positions, those with the largest values last.
func (m *linkMap) byInterest() []int {
	order := make([]int, len(m.Values))
	for l := range order {
		order[l] = l
	}
	slices.SortStableFunc(order, func(a, b int) int {
		return cmp.Compare(max(m.Values[a], -m.Values[a]), max(m.Values[b], -m.Values[b]))
	})
	return order
}

func (m *linkMap) ranking(p panel) panel {
	const most = 12
	order := m.byInterest()
	slices.Reverse(order)
	p.x, p.y = axis{percent: m.Name == "load", zero: true}, axis{max: 0.5}
	for i, l := range order[:min(len(order), most)] {
		link, bar := m.network.Links[l], layer{shape: boxes, colour: m.Classes[m.Class[l]].shade}
		bar.addBox(min(0, float64(m.Values[l])), max(0, float64(m.Values[l])), -float64(i)-0.3, -float64(i)+0.3)
		p.layers, p.y.min = append(p.layers, bar), -float64(i)-0.5
		ends := m.network.Nodes[link.From].ID + " to " + m.network.Nodes[link.To].ID
		p.y.names = append(p.y.names, output.Link(link.ID, cmp.Or(m.network.Label(l).Name, ends)))
	}
	return p
}

// height returns the height that suits a width.
func (m *linkMap) height(width vg.Length) vg.Length {
	return width * vg.Length(min(max(m.plane.Height/max(m.plane.Width, 0.01), 0.3), 1.1))
}

func (m *linkMap) draw(c draw.Canvas) {
	const inset = 12
	room := c.Size().Sub(vg.Point{X: 2 * inset, Y: 2 * inset})
	scale := min(room.X/vg.Length(m.plane.Width), room.Y/vg.Length(m.plane.Height))
	origin := c.Center().Sub(vg.Point{X: vg.Length(m.plane.Width), Y: vg.Length(m.plane.Height)}.Scale(scale / 2))
	at := func(node int32) vg.Point {
		return origin.Add(vg.Point{X: vg.Length(m.plane.X[node]), Y: vg.Length(m.plane.Y[node])}.Scale(scale))
	}
	usual := min(max(vg.Length(m.plane.Spacing)*scale/12, 1.2), 5)
	busy := high(PerLink(m.traffic, func(f analysis.LinkFlow) float64 { return f.Vehicles }))
	// place returns the ends of a link's line, which lies to the right of its nodes, and its width.
	place := func(l int) (ends []vg.Point, width vg.Length) {
		from, to := at(m.network.Links[l].From), at(m.network.Links[l].To)
		along := to.Sub(from)
		width = usual * vg.Length(0.35+0.75*math.Sqrt(min(m.traffic.Links[l+1].Vehicles/busy, 2)))
		length := max(vg.Length(math.Hypot(float64(along.X), float64(along.Y))), 1e-9)
		aside := vg.Point{X: along.Y, Y: -along.X}.Scale((width/2 + usual/8) / length)
		return []vg.Point{from.Add(aside), to.Add(aside)}, width
	}
	for _, incident := range m.traffic.Incidents {
		if ends, width := place(incident.Link - 1); !incident.Closed {
			c.StrokeLines(draw.LineStyle{Color: incidentHalo, Width: width + 8}, ends)
		}
	}
	var closures []int
	for _, l := range m.byInterest() {
		if m.traffic.Links[l+1].Closed {
			closures = append(closures, l)
			continue
		}
		ends, width := place(l)
		c.StrokeLines(draw.LineStyle{Color: m.Classes[m.Class[l]].shade,
			Width: vg.Length(math.Round(10*float64(width)) / 10)}, ends)
	}
	for _, l := range closures {
		ends, _ := place(l)
		c.StrokeLines(draw.LineStyle{Color: ink, Width: 1.5, Dashes: dotted}, ends)
		middle := ends[0].Add(ends[1]).Scale(0.5)
		for _, rise := range []vg.Length{-5, 5} {
			c.StrokeLine2(draw.LineStyle{Color: ink, Width: 2}, middle.X-5, middle.Y-rise, middle.X+5, middle.Y+rise)
		}
	}
}
