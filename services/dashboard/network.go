package dashboard

import (
	"cmp"
	"context"
	"math"
	"net/http"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
	"karmasim/internal/store"
	"karmasim/internal/view"
	"karmasim/pkg/events"
)

const (
	cachedNetworks = 4
	maxOthers      = 200 // runs that a map offers to compare with
)

// A city is a run on a road network, as far as it is recorded.
type city struct {
	*events.Network
	started *events.RunStarted
	mark    store.Mark
}

func (d *dashboard) city(ctx context.Context, run string) (*city, error) {
	info, err := d.info(ctx, run)
	if err != nil {
		return nil, err
	}
	if !view.RoadsOf(info.Started.Scenario).Mapped() {
		return nil, refuse(http.StatusNotFound, "This run has no network",
			"Run %s is a corridor. Its page shows its routes.", run).in(run)
	}
	c := &city{started: info.Started}
	if c.mark, err = d.mark(ctx, c.started); err != nil {
		return nil, err
	}
	if c.mark.Day == 0 {
		return nil, refuse(http.StatusServiceUnavailable, "Not recorded yet", "No day of run %s is in Postgres yet.",
			run).in(run)
	}
	key := run + " " + c.started.ID
	network, cached := d.cache.networks.Get(key)
	if !cached {
		if network, err = analysis.Network(ctx, d.DB, run); err != nil {
			return nil, err
		}
		d.cache.networks.Add(key, network)
	}
	c.Network = network
	return c, nil
}

// traffic reads one day of all of a city's links.
func (d *dashboard) traffic(ctx context.Context, c *city, day int) (*analysis.Traffic, error) {
	days, err := analysis.TrafficOn(ctx, d.DB, c.started.Run, day, day, nil)
	if err != nil {
		return nil, err
	}
	if len(days) == 0 || len(days[0].Links) != len(c.Links) {
		return nil, daysMissing(c.started.Run)
	}
	return days[0], nil
}

// A networkView has a list for each property of the links, which is a fraction of the size of a list of objects.
type networkView struct {
	Run       string        `json:"run"`
	StartDate string        `json:"start_date,omitempty"`
	TimeUnit  string        `json:"time_unit,omitempty"`
	Nodes     []string      `json:"nodes"`
	Plane     *figure.Plane `json:"plane,omitempty"`
	ID        []string      `json:"id"`
	Name      []string      `json:"name"` // "" where the files give none
	From      []int32       `json:"from"` // a position in Nodes, as is To
	To        []int32       `json:"to"`
	Others    []string      `json:"others"` // runs that seem to have the same network
}

func (d *dashboard) network(r *http.Request) (*networkView, error) {
	c, err := d.city(r.Context(), r.PathValue("run"))
	if err != nil {
		return nil, err
	}
	sc := c.started.Scenario
	v := &networkView{Run: c.started.Run, StartDate: sc.StartDate, TimeUnit: sc.TimeUnit,
		Plane: figure.PlaneOf(c.Network)}
	for _, node := range c.Nodes {
		v.Nodes = append(v.Nodes, node.ID)
	}
	for i, l := range c.Links {
		v.Name = append(v.Name, c.Label(i).Name)
		v.ID = append(v.ID, l.ID)
		v.From = append(v.From, l.From)
		v.To = append(v.To, l.To)
	}
	last := len(v.ID) - 1 // comparing the last links is quick, and the map compares all when a run is chosen
	rows, _ := d.DB.Pool().Query(r.Context(), `select run from runs r where run <> $1 and days_done > 0
		and (select (link, id, from_node, to_node) = ($2, $3, $4, $5)
			from links l where l.run = r.run order by link desc limit 1)
		order by created desc limit $6`,
		v.Run, last+1, v.ID[last], v.Nodes[v.From[last]], v.Nodes[v.To[last]], maxOthers)
	v.Others, err = pgx.CollectRows(rows, pgx.RowTo[string])
	return v, err
}

// A mapView is one day of a city. Its lists are by link.
type mapView struct {
	Day             int                `json:"day"`
	Date            string             `json:"date,omitempty"`
	Vehicles        []float32          `json:"vehicles"`
	OptimalVehicles []float32          `json:"optimal_vehicles"`
	Discomfort      []float32          `json:"discomfort"`
	Closed          []int              `json:"closed"` // the numbers of the closed links
	Incidents       []events.Incident  `json:"incidents"`
	Colourings      []figure.Colouring `json:"colourings"`
	Notice          string             `json:"notice,omitempty"` // why there is no difference from the other run
}

func (d *dashboard) mapOfDay(r *http.Request) (*mapView, error) {
	ctx, against := r.Context(), r.URL.Query().Get("against")
	c, err := d.city(ctx, r.PathValue("run"))
	if err != nil {
		return nil, err
	}
	day, err := parameter(r, "day", c.mark.Day, 1, c.mark.Day)
	if err != nil {
		return nil, err
	}
	t, err := d.traffic(ctx, c, day)
	if err != nil {
		return nil, err
	}
	column := func(of func(analysis.LinkFlow) float64) []float32 {
		return figure.PerLink(t, func(f analysis.LinkFlow) float64 { return cmp.Or(math.Round(1e3*of(f))/1e3, of(f)) })
	}
	v := &mapView{
		Day: day, Date: t.Date, Closed: []int{}, Incidents: t.Incidents,
		Vehicles:        column(func(f analysis.LinkFlow) float64 { return f.Vehicles }),
		OptimalVehicles: column(func(f analysis.LinkFlow) float64 { return f.OptimalVehicles }),
		Discomfort:      column(func(f analysis.LinkFlow) float64 { return f.Discomfort }),
	}
	for l := range c.Links {
		if t.Links[l+1].Closed {
			v.Closed = append(v.Closed, l+1)
		}
	}
	var other *analysis.Traffic
	if against != "" {
		switch o, err := d.city(ctx, against); {
		case err != nil:
			return nil, err
		case !figure.SameLinks(c.Network, o.Network):
			v.Notice = "Run " + against + " has another network."
		case o.mark.Day < day:
			v.Notice = "Run " + against + " has only " + days(o.mark.Day) + "."
		default:
			if other, err = d.traffic(ctx, o, day); err != nil {
				return nil, err
			}
		}
	}
	v.Colourings = figure.Colourings(c.Network, t, against, other)
	return v, nil
}
