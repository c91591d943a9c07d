package store

import (
	"cmp"
	"fmt"
	"time"

	"karmasim/internal/view"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// These limit the memory of a batch. A larger day is a batch of its own.
const (
	maxDays     = 1000
	maxUserDays = 500_000
	maxLinkDays = 500_000 // the links of new paths and new credits count too
)

// A Batch is the events of a stretch of a run's log that show in the views. A run's
// first batch has Started, Population and Status, and in a city Network.
type Batch struct {
	Started    *events.RunStarted
	Population *events.PopulationListed
	Network    *events.NetworkListed
	Days       []*events.DayClosed
	Proposals  []*events.ProposalJudged
	Changes    []*events.ScenarioChanged
	Status     *events.StatusChanged // the latest, if any
	Position   uint64                // of the last event

	userDays, linkDays int
}

// Add keeps an event if it shows in the views.
func (b *Batch) Add(event events.Event) {
	switch e := event.(type) {
	case *events.RunStarted:
		b.Started = e
	case *events.PopulationListed:
		b.Population = e
	case *events.NetworkListed:
		b.Network = e
	case *events.StatusChanged:
		b.Status = e
	case *events.ProposalJudged:
		b.Proposals = append(b.Proposals, e)
	case *events.ScenarioChanged:
		b.Changes = append(b.Changes, e)
	case *events.DayClosed:
		b.Days = append(b.Days, e)
		if e.Decisions != nil {
			b.userDays += len(e.Decisions.Urgency)
		}
		city := view.CityOf(e)
		b.linkDays += len(city.Links.Travellers) + len(city.Credits)
		for _, path := range city.Added {
			b.linkDays += len(path.Links)
		}
	}
}

// Large reports whether the batch's days take as much memory as a batch should.
func (b *Batch) Large() bool { return b.userDays >= maxUserDays || b.linkDays >= maxLinkDays }

// Full reports whether the batch should take no further days.
func (b *Batch) Full() bool { return len(b.Days) >= maxDays || b.Large() }

// A part is a batch, with what its rows need to know of the run.
type part struct {
	*Batch
	run             string
	scenario        scenario.Scenario // in force before the batch's changes
	vehiclesPerUser float64

	// Only recording sets this.
	partition string // the table of the run's ledger, or "" if it has none

	// Only a comparison sets these.
	forkedAt   int
	links      []events.Link
	knownPaths map[pathKey]bool
	whole      *wholeRun // once all events have been compared
}

// A wholeRun is what is known of a run at the end of its log.
type wholeRun struct {
	started *events.RunStarted
	status  events.StatusChanged
	days    int
}

func (p *part) scenarioOn(day int) scenario.Scenario {
	sc := p.scenario
	for _, change := range p.Changes {
		if change.Day < day {
			sc = change.Scenario
		}
	}
	return sc
}

// check refuses days that do not fit the run.
func (p *part) check() error {
	groups, routes := len(p.scenario.UserGroups()), len(p.scenario.Routes)
	for _, d := range p.Days {
		if _, err := time.Parse(time.DateOnly, d.Date); err != nil && d.Date != "" {
			return fmt.Errorf("day %d: %w", d.Day, err)
		}
		if n := len(p.groupsOn(d)); n != groups {
			return fmt.Errorf("day %d has %d groups, and the scenario %d", d.Day, n, groups)
		}
		if len(d.Flows) != routes {
			return fmt.Errorf("day %d has %d flows for %d routes", d.Day, len(d.Flows), routes)
		}
		links := cmp.Or(len(p.links), len(view.CityOf(p.Days[0]).Links.Travellers))
		if n := len(view.CityOf(d).Links.Travellers); n != links {
			return fmt.Errorf("day %d has %d links, and the run %d", d.Day, n, links)
		}
	}
	return nil
}
