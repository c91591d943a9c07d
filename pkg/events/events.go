// Package events defines the facts that make up a run's log, and their stored form.
//
// An event is stored as one JSON message. Columns with a value for each user, and
// a city's tables, do not fit in one, so they go ahead of it as protobuf chunks. The JSON message
// counts its chunks and commits them: without it they mean nothing.
package events

import (
	"encoding/json"
	"time"

	"karmasim/pkg/agents"
	"karmasim/pkg/scenario"
)

// Format is the newest version of the stored form. An event is written in the oldest
// version that can hold it, so that older releases read what they can, and refuse the rest.
const Format = 2

// An Event is a pointer to one of this package's event types.
type Event interface {
	// Kind names the event in subjects and in the "type" key of its JSON. It can be called on a nil pointer.
	Kind() string
}

// How much of each day a run keeps.
const (
	DetailLedger = "ledger" // every user's decision and transaction
	DetailDays   = "days"   // flows and measures only
)

// RunStarted is the first event of every log.
type RunStarted struct {
	Run      string            `json:"run"`
	ID       string            `json:"id"`      // random; tells apart runs that had the same name
	Created  time.Time         `json:"created"` // has no effect on the simulation
	Model    int               `json:"model"`   // with Arch: where re-simulating gives the same digests
	Arch     string            `json:"arch"`
	Detail   string            `json:"detail"`
	Demand   string            `json:"demand"` // where days get their travellers: one of the Demand constants
	Scenario scenario.Scenario `json:"scenario"`
	Parent   string            `json:"parent,omitempty"`    // the run that this one was forked from
	ForkedAt int               `json:"forked_at,omitempty"` // the last day that they share
	Study    *StudyPlace       `json:"study,omitempty"`     // nil for a run on its own, and for any fork
	// Comparison is a hash of the inputs of a run that "karmasim compare" made, by which it recognises the run.
	Comparison string `json:"comparison,omitempty"`
}

// A StudyPlace says which run of a study a run is.
type StudyPlace struct {
	Name        string                     `json:"name"`
	Cell        int                        `json:"cell"`               // from 1
	Replication int                        `json:"replication"`        // from 1
	Settings    map[string]json.RawMessage `json:"settings"`           // the cell's value for each key of the grid
	Designed    bool                       `json:"designed,omitempty"` // the cell had no prices, so they were designed
}

// Where a day's travellers come from.
const (
	DemandDrawn  = "drawn"  // each user stays home with the scenario's chance
	DemandTrips  = "trips"  // a trips file
	DemandCounts = "counts" // a count file
	DemandLive   = "live"   // a feed

	// Only single days have these.
	DemandFilled   = "filled"   // a count file that lacked all or part of the day
	DemandWeekday  = "weekday"  // no feed came, so seven days before was repeated
	DemandExpected = "expected" // no feed came, so the expected demand was taken
)

// PopulationListed follows RunStarted.
type PopulationListed struct {
	Users      int               `json:"users"`
	Population agents.Population `json:"-"`
}

// DemandGiven fixes who travels on a day. It is logged at any time before that day.
type DemandGiven struct {
	Day        int           `json:"day"`
	Source     string        `json:"source"` // one of the Demand constants
	Travellers int           `json:"travellers"`
	Trips      *agents.Trips `json:"-"` // nil: a draw picks the travellers
	// Pairs fixes how many of a city's travellers are of some pairs, in ascending order of pair.
	Pairs []PairTravellers `json:"-"`

	UrgencyScale float64           `json:"urgency_scale,omitempty"` // multiplies every urgency; 0 is 1
	Changes      []scenario.Change `json:"changes,omitempty"`       // each begins on this day
}

// DayClosed is a whole day. Measures are fractions, defined in docs/concepts/model.md.
type DayClosed struct {
	Day        int    `json:"day"`
	Date       string `json:"date,omitempty"`      // as 2006-01-02
	Model      int    `json:"model,omitempty"`     // the version that simulated the day; 0 stands for 1
	Demand     string `json:"demand"`              // one of the Demand constants
	Mechanism  string `json:"mechanism,omitempty"` // "money" if prices were tolls
	Travellers int    `json:"travellers"`
	Stranded   int    `json:"stranded"`

	Cost             float64 `json:"cost"`
	OptimalCost      float64 `json:"optimal_cost"`
	Gap              float64 `json:"gap"`
	GapNominal       float64 `json:"gap_nominal"`
	GapUnpriced      float64 `json:"gap_unpriced"`
	DiscomfortChange float64 `json:"discomfort_change"`
	UrgencyChange    float64 `json:"urgency_change"`
	// FeltChange is set only where, because of groups, it cannot be derived from those two. See [DayClosed.Felt].
	FeltChange *float64 `json:"felt_change,omitempty"`

	MaxRegret float64 `json:"max_regret"`
	Tolerance float64 `json:"tolerance"`
	Converged bool    `json:"converged"` // MaxRegret ≤ Tolerance

	// Of all days up to this one, so that a summary need not read them.
	RunMaxRegret   float64 `json:"run_max_regret"`
	RunUnconverged int     `json:"run_unconverged"`

	// Karma of all users at the day's end.
	KarmaTotal int64   `json:"karma_total"`
	KarmaMean  float64 `json:"karma_mean"`
	KarmaSD    float64 `json:"karma_sd"`
	KarmaMin   int     `json:"karma_min"`
	KarmaMax   int     `json:"karma_max"`
	KarmaGini  float64 `json:"karma_gini"`

	Groups []GroupDay `json:"groups,omitempty"` // absent from the days of model 1
	City   *CityDay   `json:"city,omitempty"`   // in a city, which has no Flows or Prices

	Flows []Flow `json:"flows"`
	// Prices are the standing prices, which reserves follow. Flows has what was charged.
	Prices []int  `json:"prices"`
	Digest string `json:"digest"` // see [Digest]

	// Changes are those in force that came with demand, and not with the scenario.
	Changes []scenario.Change `json:"changes,omitempty"`

	Decisions *Decisions `json:"-"` // nil in a log of DetailDays
}

// Felt returns the day's felt_change: Σ urgency·discomfort / (mean urgency · Σ discomfort) − 1
// over its travellers. It is 0 if nobody travels or all urgency is 0.
func (d *DayClosed) Felt() float64 {
	switch {
	case d.FeltChange != nil:
		return *d.FeltChange
	case d.UrgencyChange == -1:
		return 0
	}
	return (1+d.DiscomfortChange)/(1+d.UrgencyChange) - 1
}

// A Flow is one route on one day.
type Flow struct {
	Travellers   int     `json:"travellers"`
	Share        float64 `json:"share"`
	OptimalShare float64 `json:"optimal_share"`
	Discomfort   float64 `json:"discomfort"`
	// DiscomfortJoined is the discomfort with one more traveller: what those on other routes see.
	DiscomfortJoined float64 `json:"discomfort_joined"`
	Price            int     `json:"price"`
	Closed           bool    `json:"closed,omitempty"`
	CapacityShare    float64 `json:"capacity_share"`
	CostWeight       float64 `json:"cost_weight"`
	Changed          bool    `json:"changed,omitempty"` // an incident alters the route, or sets its price
}

// Decisions holds every user's day, by position in the population.
type Decisions struct {
	Route   []uint8   // from 1; 0 is at home
	Urgency []float32 // exactly the value decided on; 0 at home
	Reserve []int32
	Karma   []int32 // before the transaction
	// Amounts is indexed by Route: user i's transaction is Amounts[Route[i]], and Amounts[0] is 0.
	Amounts []int32

	// In a city, Path takes the place of Route: the number of the path within the user's pair.
	Path []uint16
	// Received is each user's transaction. If it is not nil, it takes the place of Amounts.
	Received []int32
}

// RouteOf returns a user's route or path, from 1, or 0 if they stayed at home.
func (d *Decisions) RouteOf(user int) int {
	if d.Path != nil {
		return int(d.Path[user])
	}
	return int(d.Route[user])
}

// AmountOf returns what a user received. Below 0 is a payment.
func (d *Decisions) AmountOf(user int) int32 {
	if d.Received != nil {
		return d.Received[user]
	}
	return d.Amounts[d.Route[user]]
}

// ProposalJudged is the outcome of the review that follows a day. Accepted prices apply from the next day.
type ProposalJudged struct {
	Day      int    `json:"day"`
	Designer string `json:"designer"`
	Cause    string `json:"cause,omitempty"` // as in the [Review]; empty stands for CauseSchedule
	// What the designer said; nil where it said nothing that could be read.
	Prices       []int    `json:"prices"`
	GapBefore    *float64 `json:"gap_before"`
	PredictedGap *float64 `json:"predicted_gap"`

	// Trips are those of each of a city's pairs that accepted prices were designed for. Credits follow from them.
	Trips []float32 `json:"-"`

	Accepted bool   `json:"accepted"`
	Reason   string `json:"reason"`
}

// ScenarioChanged replaces the scenario, prices included, from the day after Day.
// It is where a fork leaves its parent.
type ScenarioChanged struct {
	Day        int               `json:"day"`
	Scenario   scenario.Scenario `json:"scenario"`
	Repriced   bool              `json:"repriced,omitempty"`    // the user chose new prices, so no review follows Day
	LinkPrices []int             `json:"link_prices,omitempty"` // a city's new standing prices; nil keeps them
}

// SnapshotTaken holds everyone's Karma at the end of a day. Cities and logs of
// DetailDays need it: elsewhere each day's decisions say as much.
type SnapshotTaken struct {
	Day   int        `json:"day"`
	Karma []int32    `json:"-"`
	City  *CityState `json:"-"`
}

// The states of a run.
const (
	StatusQueued   = "queued"
	StatusRunning  = "running"
	StatusStopped  = "stopped"
	StatusFailed   = "failed"
	StatusFinished = "finished"
)

// StatusChanged marks a step in a run's life. The first one ends the set-up: a
// log without one is not yet a run.
type StatusChanged struct {
	Status string    `json:"status"`
	Days   int       `json:"days"`             // the total to reach
	Engine string    `json:"engine,omitempty"` // the writer's random name
	Reason string    `json:"reason,omitempty"`
	At     time.Time `json:"at"` // has no effect on the simulation
}

// Kind returns "run-started".
func (*RunStarted) Kind() string { return "run-started" }

// Kind returns "population-listed".
func (*PopulationListed) Kind() string { return "population-listed" }

// Kind returns "demand-given".
func (*DemandGiven) Kind() string { return "demand-given" }

// Kind returns "day-closed".
func (*DayClosed) Kind() string { return "day-closed" }

// Kind returns "proposal-judged".
func (*ProposalJudged) Kind() string { return "proposal-judged" }

// Kind returns "scenario-changed".
func (*ScenarioChanged) Kind() string { return "scenario-changed" }

// Kind returns "snapshot-taken".
func (*SnapshotTaken) Kind() string { return "snapshot-taken" }

// Kind returns "status-changed".
func (*StatusChanged) Kind() string { return "status-changed" }
