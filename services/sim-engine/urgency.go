package engine

import (
	"math"
	"reflect"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/scenario"
)

const (
	urgencyBins   = 32
	urgencySample = 100_000 // trips from which the edges of the bins are taken
	urgencySlack  = 0.05    // by which a stated mean may differ from a file's without a warning
)

// useTripsUrgency puts the urgencies of a trips file into the scenario, where users and price design
// plan on them and the log keeps them. An urgency that the user stated stays.
func (s *Setup) useTripsUrgency(r Request, days []agents.Trips) {
	planned, found := &s.Scenario.Population.Urgency, observedUrgency(days)
	switch mean := found.Expected(); {
	case mean < 1e-9: // the least that a scenario may have
		r.Logger.Warn().Msgf("%s has no urgency above 0, so users plan on the scenario's mean of %.3g",
			r.Trips, planned.Expected())
	case !r.UrgencyFixed && reflect.DeepEqual(*planned, scenario.Paper().Population.Urgency):
		*planned = found
		r.Logger.Info().Msgf("users plan on the mean urgency of %s, which is %.3g", r.Trips, mean)
	case math.Abs(mean/planned.Expected()-1) > urgencySlack:
		r.Logger.Warn().Msgf("users plan on the scenario's mean urgency of %.3g, "+
			"but that of %s is %.3g; remove urgency from the scenario to plan on the file's",
			planned.Expected(), r.Trips, mean)
	}
}

// observedUrgency sorts trips into bins of about equal size, and returns
// the discrete distribution of the bins' means. Its mean is that of the trips.
func observedUrgency(days []agents.Trips) agents.Urgency {
	trips := 0
	for _, day := range days {
		trips += len(day.Urgency)
	}
	var sample, edges []float32
	at, step := 0, trips/urgencySample+1
	for _, day := range days {
		for ; at < len(day.Urgency); at += step {
			sample = append(sample, day.Urgency[at])
		}
		at -= len(day.Urgency)
	}
	slices.Sort(sample)
	for i := 1; i < urgencyBins; i++ {
		edges = append(edges, sample[i*len(sample)/urgencyBins])
	}
	var sums, counts [urgencyBins]float64
	for _, day := range days {
		for _, urgency := range day.Urgency {
			bin, _ := slices.BinarySearch(edges, urgency)
			sums[bin] += float64(urgency)
			counts[bin]++
		}
	}
	u := agents.Urgency{Distribution: agents.Discrete}
	for bin, n := range counts {
		if n > 0 {
			u.Values = append(u.Values, sums[bin]/n)
			u.Weights = append(u.Weights, n)
		}
	}
	return u
}
