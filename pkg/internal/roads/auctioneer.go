package roads

// An auctioneer takes the steps of the tâtonnement: it moves prices towards those that clear the market.
type auctioneer struct {
	*Market
	meanTrip   float64
	highest    float64   // price, as a time
	gain, last []float64 // by link: what its steps are multiplied by, and its last step
}

// adjust moves each link's price, which is a time, after a day with so many travellers on each link.
// The constants were tuned for the gap after 120 days on Sioux Falls, Anaheim and Barcelona.
func (a *auctioneer) adjust(prices []float64, travellers []int32, day int) {
	const (
		// A step has two parts. One follows the link's excess marginal cost. The other follows its
		// relative excess flow, since the former is near 0 on links that hardly congest.
		costRate, flowRate = 0.1, 0.1
		smallFlow          = 0.002 // of all trips; keeps the relative excess of an empty link finite
		clip               = 0.1   // bounds both excesses, the first as a part of a mean trip
		// A link's steps grow while they keep their sign, and shrink faster when that
		// changes, as in Rprop (Riedmiller and Braun 1993).
		growth, leastGain, mostGain = 1.2, 0.15, 6
		longestStep                 = 0.02 // of a mean trip
		halfLife                    = 100  // days after which steps are half as long, so that noise dies down
	)
	within := func(v, bound float64) float64 { return min(max(v, -bound), bound) }
	for l := range prices {
		link, optimal := &a.Links[l], a.optimum.Vehicles[l]
		vehicles := float64(travellers[l]) * a.VehiclesEach
		marginal := link.Time(vehicles) + link.ExternalCost(vehicles)
		excessCost := marginal - link.Time(optimal) - link.ExternalCost(optimal)
		excessFlow := (vehicles - optimal) / (optimal + smallFlow*a.trips())
		step := costRate*within(excessCost/a.meanTrip, clip) + flowRate*within(excessFlow, clip)
		if prices[l] == 0 && step <= 0 {
			continue
		}
		if step*a.last[l] > 0 {
			a.gain[l] = min(a.gain[l]*growth, mostGain)
		} else {
			a.gain[l] = max(a.gain[l]/growth/growth, leastGain)
		}
		a.last[l] = step
		step = within(step*a.gain[l], longestStep) * a.meanTrip / (1 + float64(day)/halfLife)
		prices[l] = min(max(0, prices[l]+step), a.highest)
	}
}
