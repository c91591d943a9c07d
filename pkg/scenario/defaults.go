package scenario

import (
	_ "embed"
	"fmt"
	"slices"
	"strings"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/limit"
)

//go:embed paper.toml
var template string

// Template returns the paper's study as a commented scenario file.
func Template() string { return template }

// Paper returns the study of "Urgency-aware Routing in Single
// Origin-destination Itineraries through Artificial Currencies".
func Paper() Scenario {
	s, err := Parse("paper.toml", []byte(template))
	if err != nil {
		panic(err) // the file is compiled in
	}
	return s
}

// urgencyKeys lists the keys that belong to each distribution.
var urgencyKeys = map[string][]string{
	agents.Uniform:   {"min", "max"},
	agents.Lognormal: {"mean", "sd"},
	agents.Discrete:  {"values", "weights"},
}

// complete runs after a table is decoded into dst. It does what depends on
// which keys were written: it fills in defaults and asks for what has none.
func (c *checker) complete(key string, dst any, t table) {
	switch v := dst.(type) {
	case *Scenario:
		fill(t, "days", &v.Days, 200)
		fill(t, "seed", &v.Seed, 1)
		if !t.has("population") {
			c.complete("population", &v.Population, nil)
		}
		if t.has("network") {
			completeCity(v, t)
		} else if !t.has("routes") {
			v.Routes = Paper().Routes
			for j := 0; v.tolled() && j < len(v.Routes); j++ {
				v.Routes[j].Price = nil // the paper's prices are Karma
			}
		}
	case *CityFiles:
		fill(t, "demand_factor", &v.DemandFactor, 1)
	case *Population:
		fill(t, "users", &v.Users, 1000)
		fill(t, "stay_home", &v.StayHome, 0.05)
		fill(t, "horizon", &v.Horizon, 4)
		fill(t, "reserve", &v.Reserve, Reserve{FollowsPrices: true})
		if !t.has("urgency") {
			c.completeUrgency(key+".urgency", &v.Urgency, nil)
		}
	case *agents.Urgency:
		c.completeUrgency(key, v, t)
	case *Range:
		c.require(key, t, "min", "min = 0")
		c.require(key, t, "max", "max = 200")
	case *Group:
		c.require(key, t, "name", `name = "nurses"`)
		fill(t, "share", &v.Share, 1)
	case *Designer:
		fill(t, "name", &v.Name, BuiltinDesigner)
		fill(t, "review_every", &v.ReviewEvery, 28)
		fill(t, "window", &v.Window, 28)
		fill(t, "min_gain", &v.MinGain, 0.0005)
		fill(t, "timeout", &v.Timeout, 300)
	case *Live:
		fill(t, "missing", &v.Missing, MissingWait)
	case *Change:
		c.require(key, t, "day", "day = 30")
		if !t.has("link") {
			c.require(key, t, "route", `route = 1, or in a city link = "10-15"`)
		}
		if t.has("until") {
			c.integer(key+".until", v.Until, max(v.Day, 1), limit.Days)
		}
	case *Route:
		fill(t, "name", &v.Name, "route-"+strings.TrimPrefix(key, "routes."))
		fill(t, "alpha", &v.Alpha, 0.15)
		fill(t, "beta", &v.Beta, 4)
		fill(t, "cost_weight", &v.CostWeight, 1)
		c.require(key, t, "free_flow", "free_flow = 0.5, the route's discomfort when empty")
		c.capacity(key, *v, t.has("capacity"), t.has("capacity_share"))
	}
}

func (c *checker) completeUrgency(key string, u *agents.Urgency, t table) {
	fill(t, "distribution", &u.Distribution, agents.Uniform)
	c.distribution(key, u.Distribution, t.has)
	switch u.Distribution {
	case agents.Uniform:
		fill(t, "max", &u.Max, 2)
	case agents.Lognormal:
		fill(t, "mean", &u.Mean, 1)
		c.require(key, t, "sd", "sd = 0.5")
	case agents.Discrete:
		c.require(key, t, "values", "values = [1, 10]")
		fill(t, "weights", &u.Weights, slices.Repeat([]float64{1}, len(u.Values)))
	}
}

func fill[T any](t table, name string, dst *T, value T) {
	if !t.has(name) {
		*dst = value
	}
}

func (c *checker) require(key string, t table, name, example string) {
	if !t.has(name) {
		c.fail(join(key, name), nil, "is missing; add it, such as %s", example)
	}
}

func join(key string, part any) string {
	return strings.TrimPrefix(fmt.Sprint(key, ".", part), ".")
}
