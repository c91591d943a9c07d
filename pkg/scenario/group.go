package scenario

import (
	"cmp"
	"slices"
	"strings"

	"karmasim/pkg/agents"
)

// MaxGroups is the most groups that a scenario may have.
const MaxGroups = 64

const (
	defaultValueOfTime = 100
	// With this much, and the lowest price on every day, the richest user's Karma still fits 32 bits at the last day.
	maxCredit = 1000
)

// A Group is a kind of user. What it leaves nil is as in the scenario's [Population].
type Group struct {
	Name        string          `json:"name"`
	Share       float64         `json:"share"` // relative to the other groups'
	Urgency     *agents.Urgency `json:"urgency,omitempty"`
	Horizon     *int            `json:"horizon,omitempty"`
	StayHome    *float64        `json:"stay_home,omitempty"`
	ValueOfTime *float64        `json:"value_of_time,omitempty"`
	Credit      int             `json:"credit,omitempty"` // Karma that is added to each of its trips
}

// UserGroups returns the groups with every default filled in, and shares that add up
// to 1. A population without groups is one group, called "all".
func (s Scenario) UserGroups() (groups []agents.Group) {
	p, given, total := s.Population, s.Groups, 0.0
	if given == nil {
		given = []Group{{Name: "all", Share: 1}}
	}
	for _, g := range given {
		total += g.Share
	}
	for _, g := range given {
		if s.Mechanism == None {
			g.Credit = 0
		}
		groups = append(groups, agents.Group{
			Name: g.Name, Share: g.Share / total, Credit: g.Credit,
			Urgency:     *cmp.Or(g.Urgency, &p.Urgency),
			Horizon:     *cmp.Or(g.Horizon, &p.Horizon),
			StayHome:    *cmp.Or(g.StayHome, &p.StayHome),
			ValueOfTime: *cmp.Or(g.ValueOfTime, p.ValueOfTime, new(float64(defaultValueOfTime))),
		})
	}
	return groups
}

// Travelling returns the share of users who are expected to travel on a day.
func (s Scenario) Travelling() (share float64) {
	for _, g := range s.UserGroups() {
		share += g.Share * (1 - g.StayHome)
	}
	return share
}

// CheckGroups reports whether a scenario under a mechanism could have these groups of users.
func CheckGroups(mechanism string, groups []agents.Group) error {
	s := Scenario{Mechanism: mechanism}
	for _, g := range groups {
		s.Groups = append(s.Groups, Group{
			Name: g.Name, Share: g.Share, Urgency: &g.Urgency, Horizon: &g.Horizon,
			StayHome: &g.StayHome, ValueOfTime: &g.ValueOfTime, Credit: g.Credit,
		})
	}
	var c checker
	c.mechanism(mechanism)
	c.groups(s)
	return c.err()
}

func (c *checker) groups(s Scenario) {
	if len(s.Groups) > MaxGroups {
		c.fail("groups", nil, "has %d groups; give at most %d", len(s.Groups), MaxGroups)
	}
	for i, g := range s.Groups {
		key := join("groups", i+1)
		c.label(key+".name", g.Name)
		// A file of users may write a name in another case, or with spaces around it.
		same := func(other Group) bool {
			return strings.EqualFold(strings.TrimSpace(other.Name), strings.TrimSpace(g.Name))
		}
		if first := slices.IndexFunc(s.Groups, same); first < i {
			c.fail(key+".name", g.Name, "group %d has this name too; give each group its own", first+1)
		}
		c.positive(key+".share", g.Share, huge)
		if g.Urgency != nil {
			c.urgency(key+".urgency", *g.Urgency)
		}
		c.integer(key+".horizon", *cmp.Or(g.Horizon, new(1)), 1, maxHorizon)
		c.number(key+".stay_home", *cmp.Or(g.StayHome, new(0.0)), 0, 1)
		c.positive(key+".value_of_time", *cmp.Or(g.ValueOfTime, new(1.0)), huge)
		c.integer(key+".credit", g.Credit, 0, maxCredit)
		if g.Credit != 0 && s.tolled() {
			c.fail(key+".credit", g.Credit, `is Karma, which nobody has under mechanism = "money"; remove it`)
		}
	}
}
