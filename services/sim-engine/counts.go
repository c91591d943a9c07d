package engine

import (
	"fmt"
	"math"
	"time"

	"karmasim/pkg/demand"
	"karmasim/pkg/events"
)

// A CountFile is a file of traffic counts, and how to read and scale it.
type CountFile struct {
	Path    string // "" for none
	Options demand.CountOptions
	Peak    float64      // as for [demand.Counts.Shares]
	Note    func(string) // is told what was detected and mended
}

func (s *Setup) readCounts(r Request) error {
	file, population := r.Counts, s.Scenario.Population
	counts, err := demand.ReadCounts(file.Path, file.Options, file.Note)
	if err != nil {
		return err
	}
	stayHome := population.StayHome
	if s.Scenario.Groups != nil {
		stayHome = 1 - s.Scenario.Travelling()
	}
	shares, err := counts.Shares(stayHome, file.Peak)
	if err != nil {
		return err
	}
	start := counts[0].Date.Format(time.DateOnly)
	if old := s.Scenario.StartDate; old != "" && old != start && file.Note != nil {
		file.Note(fmt.Sprintf("day 1 is the file's first, %s, and not the scenario's start_date %s", start, old))
	}
	s.source, s.Scenario.StartDate = events.DemandCounts, start
	for i, share := range shares {
		travellers := int(math.Round(share * float64(population.Users)))
		day := &events.DemandGiven{Day: i + 1, Source: events.DemandCounts, Travellers: travellers}
		if counts[i].Filled {
			day.Source = events.DemandFilled
		}
		s.demand = append(s.demand, day)
	}
	return s.fitDays(r, file.Path)
}
