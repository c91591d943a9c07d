package roads

import (
	"errors"
	"fmt"
	"math"

	"karmasim/pkg/internal/city"
)

// CheckTimes refuses a network in which no trip takes any time, since a gap or a price means nothing there.
func (n *Network) CheckTimes() error {
	links := n.graph.City.Links
	weight := make([]float64, len(links))
	for l := range links {
		weight[l] = links[l].Time(0)
		if links[l].Closed {
			weight[l] = math.Inf(1)
		}
	}
	if _, found := n.firstPair(weight, func(time float64) bool { return time > 0 }); found {
		return nil
	}
	return errors.New("every trip has a path with a free-flow time of 0, so it takes no time: " +
		"give the links their times, or take those from lengths and speeds with --set network.times=speed")
}

// timesOf returns each link's time with so many vehicles, as users plan with it and as a log keeps it.
func timesOf(links []city.Link, vehicles []float64) ([]float32, error) {
	times := make([]float32, len(links))
	for l := range links {
		if err := checkTime(&links[l], vehicles[l]); err != nil {
			return nil, err
		}
		times[l] = float32(links[l].Time(vehicles[l]))
	}
	return times, nil
}

// checkTime refuses a travel time that a float32 cannot hold. It would pass for that of a closed link.
func checkTime(link *city.Link, vehicles float64) error {
	time := link.Time(vehicles)
	if time <= math.MaxFloat32 {
		return nil
	}
	return fmt.Errorf("link %.100q would take a time of %.2g, too long to simulate: it has %.3g times its capacity, "+
		"and a beta of %g; check its beta, which is usually 4, its capacity and the demand",
		link.ID, time, vehicles/link.Capacity, link.Beta)
}

// checkLoad is like checkTime for a day with so many travellers on each link.
func checkLoad(links []city.Link, travellers []int32, vehiclesEach float64) error {
	for l, n := range travellers {
		if err := checkTime(&links[l], float64(n)*vehiclesEach); err != nil {
			return err
		}
	}
	return nil
}

// overloaded is how many times as long as on empty roads trips take before karmasim warns. On
// Sioux Falls, the most congested of the usual test networks, they take twice as long.
const overloaded = 5

// Overload returns a warning if trips take many times as long as on empty roads, and otherwise "".
func (n *Network) Overload(vehicles []float64) string {
	links := n.graph.City.Links
	var total, empty, longest float64
	worst := 0
	for l, v := range vehicles {
		total += v * links[l].Time(v)
		empty += v * links[l].Time(0)
		if delay := v * links[l].Delay(v); delay > longest {
			worst, longest = l, delay
		}
	}
	if total <= overloaded*empty {
		return ""
	}
	return fmt.Sprintf("demand is far above the capacities: trips take about %s times as long as on empty roads, "+
		"and link %.100q has %s times its capacity. Check that trips and capacities are for the same hours, "+
		"or set network.demand_factor",
		roughly(total/empty), links[worst].ID, roughly(vehicles[worst]/links[worst].Capacity))
}

// roughly writes a factor with an exponent only if it is in the millions.
func roughly(factor float64) string {
	if 10 <= factor && factor < 1e6 {
		return fmt.Sprintf("%.0f", factor)
	}
	return fmt.Sprintf("%.2g", factor)
}
