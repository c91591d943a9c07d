package main

import "testing"

func TestExampleScenarios(t *testing.T) {
	t.Parallel()
	s := newShell(t).withCluster()
	s.keepServers()
	if r := s.summary("run", example(t, "corridor.toml"), "--detail", "days"); r.Gap > 0.001 || r.GapUnpriced < 0.1 || r.Routes[0] != "Harbour Tunnel" {
		t.Errorf("corridor: %+v", r)
	}
	if r := s.summary("run", example(t, "roadworks.toml"), "--detail", "days"); r.Gap > 0.001 || r.UnconvergedDays > 0 {
		t.Errorf("roadworks: %+v", r)
	}
	for query, want := range map[string]string{
		"select min(day), max(day), max(capacity_share) from flows where changed":                             "29,84,0.125",
		"select min(date), max(date), sum(f.travellers) from flows f join days using (run, day) where closed": "2026-04-25,2026-04-26,0",
		"select min(day), max(day) from proposals where accepted":                                             "28,84",
		"select max(gap) < 0.003 from days where run = 'roadworks' and day between 75 and 84":                 "true",
	} {
		if got := s.value(query); got != want {
			t.Errorf("%s: %s, want %s", query, got, want)
		}
	}
}
