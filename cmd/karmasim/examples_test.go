package main

import (
	"os"
	"testing"
)

func TestLongExampleScenarios(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	// The short form is given the prices that the runs would design, and has fewer reviews.
	quickCorridor := []string{"--prices", "74,48,-69"}
	quickRoadworks := []string{"--prices", "96,42,-83", "--set", "review_every=28"}
	firstChange := "28"
	quickTown := []string{"--prices", "none", "--users", "2000"}
	if os.Getenv("KARMASIM_LONG") != "" {
		// That review suits the prices to the first Karma.
		quickCorridor, quickRoadworks, quickTown, firstChange = nil, nil, nil, "7"
	}
	corridor := s.summary(append([]string{"run", example(t, "corridor.toml"), "--detail", "days"}, quickCorridor...)...)
	if corridor.Gap > 0.001 || corridor.GapUnpriced < 0.1 {
		t.Errorf("corridor: prices take the gap from %v to %v, want from at least 0.1 to at most 0.001",
			corridor.GapUnpriced, corridor.Gap)
	}
	if corridor.Routes[0] != "Harbour Tunnel" {
		t.Errorf("corridor: the first route is %q, want Harbour Tunnel", corridor.Routes[0])
	}
	roadworks := s.summary(append([]string{"run", example(t, "roadworks.toml"), "--detail", "days"},
		quickRoadworks...)...)
	if roadworks.Gap > 0.001 {
		t.Errorf("roadworks: the gap is %v, want at most 0.001", roadworks.Gap)
	}
	if roadworks.UnconvergedDays > 0 {
		t.Errorf("roadworks: %d days did not converge", roadworks.UnconvergedDays)
	}
	town := s.summary(append([]string{
		"run", example(t, "town-works.toml"), "--detail", "days", "--summary-days", "20-35",
	}, quickTown...)...)
	if quickTown == nil && town.Gap > town.GapUnpriced/10 {
		t.Errorf("town: during the works the gap is %v, and %v without prices", town.Gap, town.GapUnpriced)
	}
	for query, want := range map[string]string{
		"select min(day), max(day), sum(vehicles) from link_flows " +
			"where run = 'town-works' and closed": "45,46,0",
		"select min(day), max(day), max(capacity_share) from flows " +
			"where changed": "29,84,0.125",
		"select min(date), max(date), sum(f.travellers) from flows f " +
			"join days using (run, day) where closed": "2026-04-25,2026-04-26,0",
		"select min(day), bool_or(day = 28), max(day) from proposals " +
			"where accepted and run = 'roadworks'": firstChange + ",true,84",
		"select max(gap) < 0.003 from days where run = 'roadworks' and day between 75 and 84": "true",
	} {
		if got := s.value(query); got != want {
			t.Errorf("%s: %s, want %s", query, got, want)
		}
	}
}
