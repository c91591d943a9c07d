package feed

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"time"
	"unicode/utf8"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

const (
	example = `{"day":1,"travellers":870}`

	maxDay     = 100_000 // as for a scenario
	maxUrgency = 1e6     // as in a trips file
	maxChanges = 200     // in one message
)

var (
	messageKeys = []string{"day", "date", "travellers", "share", "trips", "pairs", "urgency_scale", "changes"}
	tripKeys    = []string{"user", "urgency"}
	pairKeys    = []string{"origin", "destination", "trips"}
	changeKeys  = []string{"route", "link", "until", "capacity_factor", "cost_weight", "price", "closed"}
)

// A parser reads one message to a run.
type parser struct {
	*scanner
	sc     scenario.Scenario
	labels map[string]int32 // each user's position; empty if they go by number
	city   *city            // nil in a corridor
}

// parse returns a message's demand in a normal form, in which two ways to say
// the same are equal.
func parse(text []byte, sc scenario.Scenario, labels map[string]int32, c *city) (*events.DemandGiven, Shift, error) {
	var shift Shift
	if !utf8.Valid(text) {
		return nil, shift, errors.New("this is not UTF-8: save or send it as that")
	}
	p := parser{scanner: newScanner(text), sc: sc, labels: labels, city: c}
	d := &events.DemandGiven{Source: events.DemandLive}
	users := sc.Population.Users
	var (
		dated  int // the day that the date names
		counts int // how many of travellers, share and trips are given
		share  float64
	)
	keys := p.object("the message", messageKeys, func(key string) {
		switch key {
		case "day":
			d.Day = p.integer(key, 1, maxDay, "")
		case "date":
			dated = p.date(key, p.token())
		case "travellers":
			d.Travellers = p.integer(key, 0, users, ", the run's users")
			counts++
		case "share":
			share = p.number(key, 0, 1)
			d.Travellers = int(math.Round(share * float64(users)))
			counts++
		case "pairs":
			d.Pairs, shift = p.pairs()
		case "trips":
			d.Trips = p.trips()
			if d.Trips != nil {
				d.Travellers = len(d.Trips.Users)
			}
			counts++
		case "urgency_scale":
			if scale := p.number(key, 0.001, 1000); scale != 1 {
				d.UrgencyScale = scale
			}
		case "changes":
			p.list(key, maxChanges, func(i int) { d.Changes = append(d.Changes, p.change(i)) })
		}
	})
	p.end()
	d.Day = cmp.Or(d.Day, dated)
	switch {
	case d.Day == 0:
		p.fail("the message has no day or date: add one, as in %s", example)
	case dated != 0 && dated != d.Day:
		p.fail("day %d is %s, not %s: give the day or the date alone", d.Day, sc.Date(d.Day), sc.Date(dated))
	case counts == 0 && d.Changes != nil:
		p.fail("changes cannot come alone: send them in one message with the day's travellers, share or trips")
	case d.Pairs != nil && !slices.Contains(keys, "share"):
		p.fail(`pairs need a share for the pairs that they leave out: add "share":0 if nobody else travels, `+
			`or such as "share":%.2g for the usual demand`, sc.Travelling())
	case counts != 1:
		p.fail("give exactly one of travellers, share and trips")
	}
	if p.err != nil {
		return nil, shift, p.err
	}
	if d.Pairs != nil {
		d.Travellers = c.travellers(d.Pairs, share, users)
	}
	for i := range d.Changes {
		d.Changes[i].Day = d.Day
	}
	sc.Changes = nil // whether a route stays open depends on other days too
	if err := sc.CheckChanges(d.Changes); err != nil {
		return nil, shift, err
	}
	return d, shift, nil
}

// date converts a date to the number of a day of the run.
func (p parser) date(key string, t json.Token) int {
	text, _ := t.(string)
	date, err := time.Parse(time.DateOnly, text)
	if err != nil {
		p.fail("%s is %s: give a date such as \"2025-03-31\"", key, show(t))
	}
	start, err := time.Parse(time.DateOnly, p.sc.StartDate)
	if err != nil {
		p.fail("the run has no dates: give a day's number for %s, or set start_date in a new run's scenario", key)
	}
	day := (date.Unix()-start.Unix())/86_400 + 1
	if day < 1 || day > maxDay {
		p.fail("%s is %s: give one from %s, the run's start_date, to %s", key, text, p.sc.StartDate, p.sc.Date(maxDay))
	}
	return int(day)
}

func (p parser) trips() *agents.Trips {
	type trip struct {
		user, place int32
		urgency     float32
	}
	var list []trip
	p.list("trips", p.sc.Population.Users, func(i int) {
		t := trip{place: int32(i)}
		keys := p.object("it", tripKeys, func(key string) {
			if key == "user" {
				t.user = p.user()
			} else {
				t.urgency = float32(p.number(key, 0, maxUrgency))
			}
		})
		if len(keys) != len(tripKeys) {
			p.fail("give both user and urgency")
		}
		list = append(list, t)
		if p.err != nil {
			p.err = fmt.Errorf("trip %d: %w", i, p.err)
		}
	})
	if list == nil {
		return nil
	}
	slices.SortFunc(list, func(a, b trip) int {
		return cmp.Or(cmp.Compare(a.user, b.user), cmp.Compare(a.place, b.place))
	})
	trips := new(agents.Trips)
	for i, t := range list {
		if i > 0 && list[i-1].user == t.user {
			p.fail("trips %d and %d have the same user: keep one trip a day for each", list[i-1].place, t.place)
		}
		trips.Users = append(trips.Users, t.user)
		trips.Urgency = append(trips.Urgency, t.urgency)
	}
	return trips
}

// user returns a position in the population.
func (p parser) user() int32 {
	t, users := p.token(), p.sc.Population.Users
	if label, ok := t.(string); ok && len(p.labels) > 0 {
		position, known := p.labels[label]
		if !known {
			p.fail("user %s is unknown: spell it as the population file does", show(t))
		}
		return position
	}
	n, ok := whole(t, 1, users)
	if text, is := t.(json.Number); is {
		label := string(text)
		if ok {
			label = strconv.Itoa(n)
		}
		if position, known := p.labels[label]; known && int(position) != n-1 {
			p.fail("user %s is a label in the population file, but not that user's number: put labels in quotes",
				show(t))
		}
	}
	if !ok {
		p.fail("user is %s: give a whole number from 1 to %d", show(t), users)
	}
	return int32(n - 1)
}

// change reads a change's types. The scenario checks its values.
func (p parser) change(i int) (c scenario.Change) {
	const wide = 1e9
	keys := p.object("it", changeKeys, func(key string) {
		switch key {
		case "route":
			t := p.token()
			name, named := t.(string)
			if n, ok := whole(t, 1, wide); ok {
				name = strconv.Itoa(n)
			} else if !named {
				p.fail("route is %s: give a route's name, or its number from 1", show(t))
			}
			c.Route = scenario.RouteRef(name)
		case "link":
			c.Link = scenario.RouteRef(p.id(key))
		case "until":
			t := p.token()
			if _, dated := t.(string); dated {
				c.Until = p.date(key, t)
			} else if day, ok := whole(t, 1, maxDay); ok {
				c.Until = day
			} else {
				p.fail("until is %s: give the change's last day or date, or leave it out for a lasting one", show(t))
			}
		case "capacity_factor":
			c.CapacityFactor = new(p.number(key, 0, 1000))
		case "cost_weight":
			c.CostWeight = new(p.number(key, 0, wide))
		case "price":
			c.Price = new(p.integer(key, -10_000, 10_000, ""))
		case "closed":
			t := p.token()
			closed, ok := t.(bool)
			c.Closed = &closed
			if !ok {
				p.fail("closed is %s: give true or false", show(t))
			}
		}
	})
	if !slices.Contains(keys, "route") && !slices.Contains(keys, "link") {
		p.fail("name its route, or in a city its link")
	}
	if p.err != nil {
		p.err = fmt.Errorf("change %d: %w", i, p.err)
	}
	return c
}

func setsClosed(c scenario.Change) bool { return c.Closed != nil }
