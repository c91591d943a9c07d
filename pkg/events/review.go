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
	Day    int    `json:"day"` // the last one closed

	Prices   []int   `json:"prices"`
	MaxPrice int     `json:"max_price"`
	MinGain  float64 `json:"min_gain"`

	// FixedPrices are set by incidents and charged whatever is proposed. The key is the route, from 1.
	FixedPrices map[int]int `json:"fixed_prices,omitempty"`

	Routes     network.Network       `json:"routes"` // as they are known to be on the next day
	Users      int                   `json:"users"`
	Travellers []int                 `json:"travellers"` // on each day of the window, oldest first
	KarmaMean  float64               `json:"karma_mean"` // at the end of Day
	Horizon    int                   `json:"horizon"`
	Urgency    agents.Urgency        `json:"urgency"`
	Reserves   []equilibrium.Reserve `json:"reserves,omitempty"` // absent when they follow prices
}

// Subject returns the NATS subject on which the named designer is asked.
func (r Review) Subject(designer string) string { return "karma.review." + designer + "." + r.Run }

// A Proposal answers a [Review]. Every field is required.
type Proposal struct {
	RunID        string   `json:"run_id"`
	Day          int      `json:"day"`
	Prices       []int    `json:"prices"`
	GapBefore    *float64 `json:"gap_before"`    // predicted for the review's prices
	PredictedGap *float64 `json:"predicted_gap"` // predicted for these
}
