package scenario

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
	"time"
	"unicode"
	"unicode/utf8"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/network"
)

const (
	maxHorizon   = 365
	maxValues    = 256
	maxRouteName = 100
	maxUnit      = 20

	// Within these bounds a route's cost stays below 1e300, even with all users on it.
	tiny     = 1e-9
	huge     = 1e9
	maxAlpha = 1e6
	maxBeta  = 16
)

// Validate reports the first value that cannot be simulated, with its key and the fix.
func (s Scenario) Validate() error {
	var c checker
	if CheckName(s.Name) != nil {
		c.fail("name", s.Name, nameRule)
	}
	c.integer("days", s.Days, 1, limit.Days)
	if s.Seed < 0 {
		c.fail("seed", s.Seed, "use an integer from 0 to %d", int64(math.MaxInt64))
	}
	if s.StartDate != "" {
		start, err := time.Parse(time.DateOnly, s.StartDate)
		if err != nil || start.Year() < 1 || start.Year() > 9000 {
			c.fail("start_date", s.StartDate, "use a date of the years 1 to 9000, written as 2025-01-31")
		}
	}
	if utf8.RuneCountInString(s.TimeUnit) > maxUnit || !isPrintable(s.TimeUnit) {
		c.fail("time_unit", s.TimeUnit, `use up to %d characters on one line, such as "minutes"`, maxUnit)
	}
	c.mechanism(s.Mechanism)
	if s.City != nil {
		c.city(s)
		s.Population.Users = cmp.Or(s.Population.Users, 1) // a city may leave the number to its table of trips
	}
	c.population("population", s.Population)
	if s.City == nil {
		c.routes(s.Routes)
		c.routePrices(s)
	}
	c.groups(s)
	c.designer(s.Designer)
	c.live(s.Live)
	changes := s.Changes
	s.Changes = nil
	c.changes(s, changes)
	return c.err()
}

func (c *checker) population(key string, p Population) {
	c.integer(key+".users", p.Users, 1, limit.Users)
	c.number(key+".stay_home", p.StayHome, 0, 1)
	c.integer(key+".horizon", p.Horizon, 1, maxHorizon)
	c.urgency(key+".urgency", p.Urgency)
	c.positive(key+".value_of_time", *cmp.Or(p.ValueOfTime, new(1.0)), huge)
	c.integer(key+".reserve", p.Reserve.Karma, 0, limit.Karma)
	if p.Reserve.FollowsPrices && p.Reserve.Karma != 0 {
		c.fail(key+".reserve", p.Reserve.Karma, `use an integer or "prices", not both`)
	}
	if k := p.InitialKarma; k != nil {
		c.integer(key+".initial_karma.min", k.Min, 0, limit.Karma)
		c.integer(key+".initial_karma.max", k.Max, 0, limit.Karma)
		if k.Max < k.Min {
			c.fail(key+".initial_karma.max", k.Max, "use at least min, which is %d", k.Min)
		}
	}
}

// distribution checks that its name is known and that no key of another is given.
func (c *checker) distribution(key, name string, given func(string) bool) {
	own, known := urgencyKeys[name]
	if !known {
		c.fail(key+".distribution", name, `use "uniform", "lognormal" or "discrete"`)
	}
	for _, other := range slices.Sorted(maps.Keys(urgencyKeys)) {
		for _, k := range urgencyKeys[other] {
			if other != name && given(k) {
				c.fail(join(key, k), nil, "does not belong to the %s distribution, which has %s; "+
					"remove it or set distribution = %q", name, strings.Join(own, " and "), other)
			}
		}
	}
}

func (c *checker) urgency(key string, u agents.Urgency) {
	given := map[string]bool{
		"min": u.Min != 0, "max": u.Max != 0, "mean": u.Mean != 0, "sd": u.SD != 0,
		"values": len(u.Values) > 0, "weights": len(u.Weights) > 0,
	}
	c.distribution(key, u.Distribution, func(k string) bool { return given[k] })
	switch u.Distribution {
	case agents.Uniform:
		c.number(key+".min", u.Min, 0, limit.Urgency)
		c.number(key+".max", u.Max, 0, limit.Urgency)
		if u.Max < u.Min {
			c.fail(key+".max", u.Max, "use at least min, which is %g", u.Min)
		}
	case agents.Lognormal:
		c.positive(key+".mean", u.Mean, limit.Urgency)
		c.number(key+".sd", u.SD, 0, limit.Urgency)
	case agents.Discrete:
		c.discrete(key, u)
	}
	if c.first == nil && u.Expected() < tiny {
		c.fail(key, nil, "has a mean of %g; raise its values so that the mean is above 0 (at least %g)",
			u.Expected(), tiny)
	}
}

func (c *checker) discrete(key string, u agents.Urgency) {
	if n := len(u.Values); n < 1 || n > maxValues {
		c.fail(key+".values", nil, "has %d values; give 1 to %d", n, maxValues)
	}
	if len(u.Weights) != len(u.Values) {
		c.fail(key+".weights", nil, "has %d weights for %d values; give one for each value",
			len(u.Weights), len(u.Values))
	}
	for i, v := range u.Values {
		c.number(join(key+".values", i+1), v, 0, limit.Urgency)
	}
	total := 0.0
	for i, w := range u.Weights {
		c.number(join(key+".weights", i+1), w, 0, huge)
		total += w
	}
	if total < tiny {
		c.fail(key+".weights", nil, "add up to %g; give a value a weight above 0 (at least %g)", total, tiny)
	}
}

// label checks the name of a route or a group.
func (c *checker) label(key, name string) {
	if strings.TrimSpace(name) == "" || utf8.RuneCountInString(name) > maxRouteName {
		c.fail(key, name, "use a name of 1 to %d characters", maxRouteName)
	}
	if !isPrintable(name) {
		c.fail(key, name, "use text without control characters")
	}
}

func isPrintable(s string) bool {
	return utf8.ValidString(s) && !strings.ContainsFunc(s, unicode.IsControl)
}

func (c *checker) routes(routes []Route) {
	if n := len(routes); n < 1 || n > network.MaxRoutes {
		c.fail("routes", nil, "has %d routes; give 1 to %d", n, network.MaxRoutes)
		return
	}
	for j, r := range routes {
		key := join("routes", j+1)
		c.label(key+".name", r.Name)
		if first := slices.IndexFunc(routes, func(other Route) bool { return other.Name == r.Name }); first < j {
			c.fail(key+".name", r.Name, "route %d has this name too; give each route its own", first+1)
		}
		c.positive(key+".free_flow", r.FreeFlow, huge)
		c.capacity(key, r, r.Capacity != 0, r.CapacityShare != 0)
		c.number(key+".alpha", r.Alpha, 0, maxAlpha)
		c.positive(key+".beta", r.Beta, maxBeta)
		c.positive(key+".cost_weight", r.CostWeight, huge)
	}
}

func (c *checker) capacity(key string, r Route, inTravellers, asShare bool) {
	switch {
	case inTravellers && asShare:
		c.fail(key+".capacity", r.Capacity, "the route has a capacity_share too; keep one of the two")
	case inTravellers:
		c.positive(key+".capacity", r.Capacity, huge)
	case asShare:
		c.positive(key+".capacity_share", r.CapacityShare, huge)
	default:
		c.fail(key, nil, "has no capacity; add capacity (in travellers) or capacity_share (of all users), above 0")
	}
}
