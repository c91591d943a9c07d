package dashboard

import (
	"fmt"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
	"karmasim/internal/output"
	"karmasim/pkg/events"
)

type linkView struct {
	Run      string    `json:"run"`
	Link     int       `json:"link"`
	ID       string    `json:"id"`
	Name     string    `json:"name,omitempty"`
	Kind     string    `json:"kind,omitempty"`
	From     string    `json:"from_node"`
	To       string    `json:"to_node"`
	Capacity float64   `json:"capacity"`
	FreeFlow float64   `json:"free_flow"`
	Reverse  int       `json:"reverse,omitempty"` // the link in the other direction
	Recorded int       `json:"days_recorded"`
	Days     []linkDay `json:"days"` // the newest first
	Figures  []picture `json:"figures"`

	pager
	Priced   bool   `json:"-"` // on one of Days
	Located  bool   `json:"-"`
	TimeUnit string `json:"-"`
}

type linkDay struct {
	analysis.LinkFlow
	Date     string  `json:"date,omitempty"`
	Capacity float64 `json:"capacity"`
}

// Load returns the day's vehicles as a share of its capacity.
func (d linkDay) Load() float64 { return d.Vehicles / d.Capacity }

func noLink(c *city, given string) error {
	return refuse(http.StatusNotFound, "No such link", "Run %s has no link %.70q. "+
		"Give a link's id, its two nodes as in 10-15, its street's name, or its number from 1 to %s.",
		c.started.Run, given, output.Number(len(c.Links))).in(c.started.Run)
}

// openLink redirects to the link that a user typed: as a scenario names it, or else by its number.
// Of a street's links it opens the first.
func (d *dashboard) openLink(w http.ResponseWriter, r *http.Request) error {
	c, err := d.city(r.Context(), r.PathValue("run"))
	if err != nil {
		return err
	}
	given := strings.TrimSpace(r.URL.Query().Get("find"))
	link, err := linkNumber(c, given)
	if found, _ := c.Matcher()(given); found != nil {
		link = found[0] + 1
	} else if err != nil {
		return err
	}
	http.Redirect(w, r, fmt.Sprintf("/runs/%s/links/%d", c.started.Run, link), http.StatusSeeOther)
	return nil
}

func linkNumber(c *city, given string) (int, error) {
	link, err := strconv.Atoi(given)
	if err != nil || link < 1 || link > len(c.Links) {
		return 0, noLink(c, given)
	}
	return link, nil
}

func (d *dashboard) link(r *http.Request) (*linkView, error) {
	ctx := r.Context()
	c, err := d.city(ctx, r.PathValue("run"))
	if err != nil {
		return nil, err
	}
	number, err := linkNumber(c, r.PathValue("link"))
	if err != nil {
		return nil, err
	}
	last, err := parameter(r, "to", c.mark.Day, 1, c.mark.Day)
	if err != nil {
		return nil, err
	}
	l := c.Links[number-1]
	v := &linkView{
		Run: c.started.Run, Link: number, ID: l.ID, From: c.Nodes[l.From].ID, To: c.Nodes[l.To].ID,
		Name: c.Label(number - 1).Name, Kind: c.Label(number - 1).Kind, Capacity: l.Capacity, FreeFlow: l.FreeFlow,
		Reverse:  1 + slices.IndexFunc(c.Links, func(o events.Link) bool { return o.From == l.To && o.To == l.From }),
		Recorded: c.mark.Day, pager: pageEnding(last, c.mark.Day), Located: figure.PlaneOf(c.Network) != nil,
		TimeUnit: c.started.Scenario.TimeUnit,
	}
	traffic, err := analysis.TrafficOn(ctx, d.DB, v.Run, v.Earlier+1, last, []int{number})
	if err != nil {
		return nil, err
	}
	for _, t := range slices.Backward(traffic) {
		capacity := t.Road(c.Network, number).Capacity
		v.Days = append(v.Days, linkDay{LinkFlow: t.Links[number], Date: t.Date, Capacity: capacity})
		v.Priced = v.Priced || t.Links[number].Price != 0
	}
	of, err := zoomed(r, url.Values{"run": {v.Run}, "link": {strconv.Itoa(number)}})
	v.Figures = pictures(figure.OfLink, of, false, fmt.Sprint(c.mark))
	return v, err
}
