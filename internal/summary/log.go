package summary

import (
	"context"
	"fmt"

	"karmasim/internal/eventlog"
	"karmasim/internal/view"
	"karmasim/pkg/events"
)

// Read summarises a run's last days from its log, in a time that does not grow with its age.
func Read(ctx context.Context, log *eventlog.Log, run string) (Summary, error) {
	return ReadSpan(ctx, log, run, Span{})
}

// ReadSpan summarises the chosen days of a run from its log.
func ReadSpan(ctx context.Context, log *eventlog.Log, run string, span Span) (Summary, error) {
	info, err := log.Info(ctx, run)
	if err != nil {
		return Summary{}, err
	}
	h, stored, err := readDays(ctx, log, info, span)
	if err != nil {
		return Summary{}, err
	}
	s := h.Summary()
	s.Run, s.Status, s.Planned, s.Detail = run, info.Status.Status, info.Status.Days, info.Started.Detail
	if h.ForkedAt >= s.Last && info.Started.Parent != "" { // the days are its parent's, but the seed is its own
		sc, _, err := log.Scenario(ctx, info.Started, info.DaysDone)
		if err != nil {
			return Summary{}, err
		}
		s.Seed = sc.Seed
	}
	if len(stored) == 0 {
		return s, nil
	}
	last := stored[len(stored)-1]
	s.Prices = last.Prices
	if last.Day < info.DaysDone {
		last, _, err = log.Day(ctx, run, info.DaysDone)
		if err != nil {
			return Summary{}, err
		}
	}
	s.Days, s.Digest = last.Day, last.Digest
	s.MaxRegret, s.UnconvergedDays = last.RunMaxRegret, last.RunUnconverged
	return s, nil
}

// ReadHistory reads the chosen days of a run from its log.
func ReadHistory(ctx context.Context, log *eventlog.Log, info eventlog.Info, span Span) (History, error) {
	h, _, err := readDays(ctx, log, info, span)
	return h, err
}

func readDays(
	ctx context.Context, log *eventlog.Log, info eventlog.Info, span Span,
) (History, []*events.DayClosed, error) {
	span, err := span.Within(info.DaysDone)
	if err != nil {
		return History{}, nil, err
	}
	sc, _, err := log.Scenario(ctx, info.Started, max(0, span.Last-1))
	if err != nil {
		return History{}, nil, err
	}
	stored, err := log.Days(ctx, info.Started.Run, max(1, span.First), span.Last)
	h := History{view.Run{Scenario: sc, ForkedAt: info.Started.ForkedAt}}
	h.Add(stored...)
	return h, stored, err
}

// LinksInLog reads links from the log, where a day comes with every user's decision.
func LinksInLog(log *eventlog.Log) LinkSource {
	return func(ctx context.Context, run string, day int) ([]view.Link, error) {
		listed, _, err := eventlog.Last[*events.NetworkListed](ctx, log, run)
		if err != nil {
			return nil, err
		}
		stored, err := log.WholeDay(ctx, run, day)
		if err != nil {
			return nil, err
		}
		flows := view.CityOf(stored).Links
		if listed == nil || len(flows.Price) != len(listed.Network.Links) {
			return nil, fmt.Errorf("run %q: %w: day %d does not have the links of its network", run,
				eventlog.ErrDamaged, day)
		}
		var links []view.Link
		n := listed.Network
		for l, link := range n.Links {
			links = append(links, view.Link{
				Link: l + 1, ID: link.ID, Name: n.Label(l).Name, From: n.Nodes[link.From].ID, To: n.Nodes[link.To].ID,
				Price: int(flows.Price[l]), Closed: flows.Closed[l],
				Vehicles:        float64(flows.Travellers[l]) * listed.VehiclesPerUser,
				OptimalVehicles: float64(flows.OptimalVehicles[l]),
			})
		}
		return links, nil
	}
}
