package store

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strconv"
	"time"

	"karmasim/internal/view"
	"karmasim/pkg/events"
)

// orNull returns the value if it is given, and otherwise nil.
func orNull(given bool, value any) any {
	if given {
		return value
	}
	return nil
}

func textOrNull(text string) any { return orNull(text != "", text) }

func runRows(p *part, add addRow) {
	if p.whole == nil {
		return
	}
	e, sc := p.whole.started, p.scenario
	add(p.run, p.whole.status.Status, e.Scenario.Population.Users, p.whole.status.Days, p.whole.days, sc.Seed, e.Detail,
		textOrNull(e.Parent), orNull(e.Parent != "", e.ForkedAt), e.Created, sc, sc.Pricing())
}

func userRows(p *part, add addRow) {
	if p.Population == nil {
		return
	}
	users, groups := p.Population.Population, p.scenario.UserGroups()
	hasKarma := !view.CurrencyOf(p.scenario.Mechanism).Tolls
	for i, karma := range users.Karma {
		label := strconv.Itoa(i + 1)
		pair := int32(1)
		group := groups[0].Name
		if users.Labels != nil {
			label = users.Labels[i]
		}
		if users.Pair != nil {
			pair += users.Pair[i]
		}
		if users.Group != nil {
			group = groups[users.Group[i]].Name
		}
		add(i+1, label, orNull(hasKarma, karma), pair, group)
	}
}

// mechanismOn returns the value of days.mechanism. A stored day does not tell Karma without prices from no mechanism.
func mechanismOn(d view.Day) string {
	if d.Currency.Budgeted && !d.Priced {
		return view.Free.Mechanism
	}
	return d.Currency.Mechanism
}

func dayRows(p *part, add addRow) {
	run := view.Run{Scenario: p.scenario}
	run.Add(p.Days...)
	for i, d := range p.Days {
		date, err := time.Parse(time.DateOnly, d.Date) // part.check has refused a date that is wrong
		row := []any{
			d.Day, orNull(err == nil, date), d.Demand, d.Travellers, d.Stranded,
			d.Cost, d.OptimalCost, d.Gap, d.GapNominal, d.GapUnpriced,
			d.DiscomfortChange, d.UrgencyChange, d.MaxRegret, d.Tolerance, d.Converged,
			d.Digest, d.Felt(), mechanismOn(run.Days[i]), d.City,
		}
		for _, measure := range []any{d.KarmaTotal, d.KarmaMean, d.KarmaSD, d.KarmaMin, d.KarmaMax, d.KarmaGini} {
			row = append(row, orNull(!run.Days[i].Currency.Tolls, measure))
		}
		add(row...)
	}
}

func flowRows(p *part, add addRow) {
	for _, d := range p.Days {
		for j, f := range d.Flows {
			add(d.Day, j+1, p.scenario.Routes[j].Name, f.Travellers, f.Share, f.OptimalShare,
				f.Discomfort, f.DiscomfortJoined, f.Price, f.Closed, f.CapacityShare, f.CostWeight, f.Changed)
		}
	}
}

func groupRows(p *part, add addRow) {
	position := map[string]int{}
	for i, g := range p.scenario.UserGroups() { // a change of the scenario keeps their names
		position[g.Name] = i
	}
	for _, d := range p.Days {
		for _, name := range slices.Sorted(maps.Keys(position)) {
			g := p.groupsOn(d)[position[name]]
			if g.Travellers == 0 {
				add(d.Day, name, 0, nil, nil, nil)
				continue
			}
			add(d.Day, name, g.Travellers, g.Discomfort, g.Felt, float64(-g.Received)/float64(g.Travellers))
		}
	}
}

// groupsOn returns a day's trips by group. The days of model 1 do not list
// their one group, whose trips follow from the flows and measures.
func (p *part) groupsOn(d *events.DayClosed) []events.GroupDay {
	if d.Groups != nil {
		return d.Groups
	}
	all := events.GroupDay{Travellers: d.Travellers}
	if d.Travellers > 0 {
		for _, f := range d.Flows {
			all.Discomfort += float64(f.Travellers) * f.Discomfort
			all.Received -= int64(f.Travellers) * int64(f.Price)
		}
		all.Discomfort /= float64(d.Travellers)
		all.Felt = (1 + d.DiscomfortChange) * p.scenarioOn(d.Day).Population.Urgency.Expected() * all.Discomfort
	}
	return []events.GroupDay{all}
}

// acceptMigratedMean allows for the means of model 1, which a migration computed in SQL. They may be rounded
// differently, and felt may be NULL on a day that a fork took over from a run that was deleted.
func acceptMigratedMean(p *part, day int, column string, stored, logged any) bool {
	if p.Days[day-p.Days[0].Day].Groups != nil || column != "discomfort" && column != "felt" {
		return false
	}
	if stored == nil {
		return column == "felt" && day <= p.forkedAt
	}
	got, _ := stored.(float64)
	want, given := logged.(float64)
	return given && math.Abs(want-got) <= 1e-12*math.Abs(want)
}

func proposalRows(p *part, add addRow) {
	for _, e := range p.Proposals {
		cause := cmp.Or(e.Cause, events.CauseSchedule)
		add(e.Day, cause, e.Designer, e.Prices, e.GapBefore, e.PredictedGap, e.Accepted, e.Reason)
	}
}

// ledgerRows takes days that have their decisions.
func ledgerRows(p *part, add addRow) {
	for _, day := range p.Days {
		d := day.Decisions
		hasKarma := !view.CurrencyOf(day.Mechanism).Tolls
		for i, urgency := range d.Urgency {
			route, amount := d.RouteOf(i), d.AmountOf(i)
			add(day.Day, i+1, orNull(route != 0, route), urgency, orNull(hasKarma, d.Reserve[i]),
				orNull(hasKarma, d.Karma[i]), amount, orNull(hasKarma, d.Karma[i]+amount))
		}
	}
}

func nodeRows(p *part, add addRow) {
	net := p.network().Network
	for i, n := range net.Nodes {
		crs := orNull(net.Located, textOrNull(net.CRS))
		add(i+1, n.ID, orNull(net.Located, n.X), orNull(net.Located, n.Y), n.Centroid, crs)
	}
}

func linkRows(p *part, add addRow) {
	net := p.network().Network
	for i, l := range net.Links {
		label := net.Label(i)
		add(i+1, l.ID, net.Nodes[l.From].ID, net.Nodes[l.To].ID,
			l.FreeFlow, l.Capacity, l.Alpha, l.Beta, l.Length, l.Fixed,
			textOrNull(label.Name), textOrNull(label.Kind), textOrNull(label.Geometry.String()))
	}
	if p.whole == nil {
		return
	}
	for j, r := range p.scenario.Routes {
		capacity := cmp.Or(r.Capacity, r.CapacityShare*float64(p.scenario.Population.Users))
		add(j+1, r.Name, origin, destination, r.FreeFlow, capacity, r.Alpha, r.Beta, nil, 0.0, nil, nil, nil)
	}
}

func pairRows(p *part, add addRow) {
	net := p.network().Network
	users := map[int32]int{0: p.scenario.Population.Users} // a corridor's users are listed without a pair
	if p.Population != nil {
		clear(users)
		for _, pair := range p.Population.Population.Pair {
			users[pair]++
		}
	}
	for i, pair := range net.Pairs {
		add(i+1, net.Zones[pair.Origin].ID, net.Zones[pair.Destination].ID, users[int32(i)])
	}
}

// network returns the network that the part lists, which is empty for most. A corridor's follows
// from its last scenario, so only the whole run lists it. The SQL function list_corridor stores it.
func (p *part) network() *events.NetworkListed {
	net := &events.Network{}
	if p.whole != nil {
		net = p.routeEnds()
	}
	return cmp.Or(p.Network, &events.NetworkListed{Network: net, VehiclesPerUser: 1})
}

// The ids of the nodes and zones at the ends of a corridor.
const origin, destination = "origin", "destination"

// routeEnds returns the nodes, zones and pair that the scenario's routes connect, if it lists any.
func (p *part) routeEnds() *events.Network {
	if len(p.scenario.Routes) == 0 {
		return &events.Network{}
	}
	return &events.Network{
		Nodes: []events.Node{{ID: origin, Centroid: true}, {ID: destination, Centroid: true}},
		Zones: []events.Zone{{ID: origin}, {ID: destination}},
		Pairs: []events.Pair{{Destination: 1}},
	}
}

func linkFlowRows(p *part, add addRow) {
	for _, d := range p.Days {
		for j, f := range d.Flows {
			optimal := f.OptimalShare * float64(p.scenario.Population.Users)
			add(d.Day, j+1, p.scenario.Routes[j].Name, float64(f.Travellers), optimal,
				f.Discomfort, f.Discomfort, f.Price, f.Closed)
		}
	}
	for _, d := range p.Days {
		f := &view.CityOf(d).Links
		for i, travellers := range f.Travellers {
			add(d.Day, i+1, p.links[i].ID, float64(travellers)*p.vehiclesPerUser, float64(f.OptimalVehicles[i]),
				float64(f.Discomfort[i]), float64(f.Planned[i]), f.Price[i], f.Closed[i])
		}
	}
}

type pathKey struct {
	pair  int32
	route uint16
}

// pathRows leaves out a retired path that comes back, since it has its row already.
func pathRows(p *part, add addRow) {
	if p.Started != nil {
		for j := range p.scenario.Routes {
			add(1, 1, j+1, []int{j + 1})
		}
	}
	byNumber := func(a, b events.Path) int { return cmp.Or(cmp.Compare(a.Pair, b.Pair), cmp.Compare(a.Route, b.Route)) }
	for _, d := range p.Days {
		for _, path := range slices.SortedFunc(slices.Values(view.CityOf(d).Added), byNumber) {
			key := pathKey{path.Pair, path.Route}
			if !p.knownPaths[key] {
				p.knownPaths[key] = true
				add(d.Day, int(path.Pair)+1, int(path.Route), fromOne(path.Links))
			}
		}
	}
}

func creditRows(p *part, add addRow) {
	if p.Started != nil {
		for i := range p.routeEnds().Pairs {
			add(1, i+1, 0)
		}
	}
	for _, d := range p.Days {
		for i, credit := range view.CityOf(d).Credits {
			add(d.Day, i+1, credit)
		}
	}
}
