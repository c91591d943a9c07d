package events

import (
	"karmasim/pkg/agents"
	"karmasim/pkg/equilibrium"
	"karmasim/pkg/network"
)

// A Review asks a designer for prices, and holds all that it needs to know. It
// is a request and not an event: the log keeps the outcome, a [ProposalJudged].
type Review struct {
	Format int    `json:"format"`
	Run    string `json:"run"`
	RunID  string `json:"run_id"`
	Day    int    `json:"day"`   // the last one closed
	Days   int    `json:"days"`  // until the next review that is foreseen
	Cause  string `json:"cause"` // one of the Cause constants

	Timeout float64 `json:"timeout"` // the seconds that the engine waits for the answer

	Prices   []int   `json:"prices"`
	MaxPrice int     `json:"max_price"`
	MinGain  float64 `json:"min_gain"`
	// FirstPrices are those that the run started with.
	FirstPrices []int `json:"first_prices,omitempty"`

	// FixedPrices are set by incidents and charged whatever is proposed. The key is the route or link, from 1.
	FixedPrices map[int]int `json:"fixed_prices,omitempty"`

	Routes     network.Network       `json:"routes,omitempty"` // as they are known to be on the next day
	Users      int                   `json:"users"`
	Travellers []int                 `json:"travellers"` // on each day of the window, oldest first
	KarmaMean  float64               `json:"karma_mean"` // at the end of Day
	Horizon    int                   `json:"horizon"`
	Urgency    agents.Urgency        `json:"urgency"`
	Reserves   []equilibrium.Reserve `json:"reserves,omitempty"` // absent when they follow prices

	City *CityReview `json:"city,omitempty"` // in place of Routes; prices are then those of links

	// Groups override Horizon and Urgency. They are absent for a corridor with Karma and without groups.
	Groups    []agents.Group `json:"groups,omitempty"`
	Mechanism string         `json:"mechanism,omitempty"` // "money" if prices are tolls

	Karma      []Cohort    `json:"karma,omitempty"`       // at the end of Day, ascending by group and then reserve
	NextChange *RoadChange `json:"next_change,omitempty"` // absent if none is foreseen
}

// Why a review is held.
const (
	CauseSchedule = "schedule" // review_every days have passed
	CauseRoads    = "roads"    // the roads are known to change, or change back, on the next day
	CauseFeed     = "feed"     // the next day's live demand has brought a change
)

// A Cohort is the users of a group who have about the same reserve.
type Cohort struct {
	Group   int     `json:"group,omitempty"` // its position, from 0
	Reserve int     `json:"reserve"`
	Weight  float64 `json:"weight"` // how many they are, relative to the other cohorts
	// Quantiles are amounts of Karma, ascending. Each stands for an equal part of the cohort.
	Quantiles []int `json:"quantiles"`
}

// A RoadChange is the routes from some later day on. Its fields are as in a [Review].
type RoadChange struct {
	Day         int             `json:"day"`
	Routes      network.Network `json:"routes"`
	FixedPrices map[int]int     `json:"fixed_prices,omitempty"`
}

// Subject returns the NATS subject on which the named designer is asked.
func (r Review) Subject(designer string) string { return "karma.review." + designer + "." + r.Run }

// A Proposal answers a [Review]. Every field is required.
type Proposal struct {
	RunID        string   `json:"run_id"`
	Day          int      `json:"day"`
	Prices       []int    `json:"prices"`
	GapBefore    *float64 `json:"gap_before"`    // predicted until the next review, for the review's prices
	PredictedGap *float64 `json:"predicted_gap"` // the same for these prices
}
