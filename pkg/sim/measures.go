package sim

import (
	"math"
	"slices"

	"karmasim/pkg/equilibrium"
	"karmasim/pkg/events"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/network"
)

// measureFlows fills in the flows and their cost. Expected is the share of users expected to travel.
func measureFlows(day *events.DayClosed, game *equilibrium.Day, travellers []int, expected float64) {
	net, users := game.Network, float64(len(game.Route))
	shares := make([]float64, len(net))
	for j, n := range travellers {
		shares[j] = float64(n) / users
		day.Travellers += n
	}
	optimum := net.Optimum(float64(day.Travellers) / users)
	for j, r := range net {
		day.Flows = append(day.Flows, events.Flow{
			Travellers: travellers[j], Share: shares[j], OptimalShare: optimum[j],
			Discomfort: r.Discomfort(shares[j]), DiscomfortJoined: r.Discomfort(float64(travellers[j]+1) / users),
			Price: game.Prices[j], Closed: r.Closed, CapacityShare: r.CapacityShare, CostWeight: r.CostWeight,
		})
	}
	day.Cost, day.OptimalCost = net.Cost(shares), net.Cost(optimum)
	day.Gap = max(0, change(day.Cost, day.OptimalCost))
	day.GapUnpriced = max(0, change(net.Cost(net.Selfish(float64(day.Travellers)/users)), day.OptimalCost))
	day.GapNominal = change(day.Cost, net.Cost(net.Optimum(expected)))
}

// change returns value / base − 1, or 0 when there is no base to compare with.
func change(value, base float64) float64 {
	if base == 0 {
		return 0
	}
	return value/base - 1
}

// measureUsers fills in the measures of urgency and of Karma.
func measureUsers(day *events.DayClosed, meanUrgency float64, threads int) {
	d := day.Decisions
	type tally struct {
		urgency     [network.MaxRoutes + 1]float64 // by route
		least, most int32
	}
	tallies := make([]tally, parallel.BlockCount(len(d.Route)))
	parallel.Blocks(threads, len(d.Route), func(block, lo, hi int) {
		t := tally{least: math.MaxInt32}
		urgency, karma := d.Urgency[lo:hi], d.Karma[lo:hi]
		for i, r := range d.Route[lo:hi] {
			t.urgency[r] += float64(urgency[i])
			after := karma[i] + d.Amounts[r]
			t.least, t.most = min(t.least, after), max(t.most, after)
		}
		tallies[block] = t
	})

	var urgency, felt, neutral float64
	day.KarmaMin = math.MaxInt32
	for _, t := range tallies {
		day.KarmaMin, day.KarmaMax = min(day.KarmaMin, int(t.least)), max(day.KarmaMax, int(t.most))
		for j, f := range day.Flows {
			urgency += t.urgency[j+1]
			felt += t.urgency[j+1] * f.Discomfort
		}
	}
	for _, f := range day.Flows {
		neutral += meanUrgency * float64(f.Travellers) * f.Discomfort
	}
	day.UrgencyChange = change(urgency, meanUrgency*float64(day.Travellers))
	day.DiscomfortChange = change(felt, neutral)
	measureKarma(day, holdings(d, day.KarmaMin, day.KarmaMax, threads))
}

// A holding is a number of users with the same Karma.
type holding struct{ karma, users int }

// holdings returns the Karma after the day's transactions, ascending. It counts
// where the range allows, which is ten times faster than sorting.
func holdings(d *events.Decisions, least, most, threads int) []holding {
	var held []holding
	users := len(d.Route)
	if most-least > users {
		after := make([]int32, users)
		for i, r := range d.Route {
			after[i] = d.Karma[i] + d.Amounts[r]
		}
		slices.Sort(after)
		for _, k := range after {
			if len(held) == 0 || held[len(held)-1].karma != int(k) {
				held = append(held, holding{karma: int(k)})
			}
			held[len(held)-1].users++
		}
		return held
	}
	counts := make([][]int32, min(parallel.Workers(threads), parallel.BlockCount(users)))
	parallel.Each(len(counts), len(counts), func(_, part int) {
		lo, hi := part*users/len(counts), (part+1)*users/len(counts)
		count, karma := make([]int32, most-least+1), d.Karma[lo:hi]
		for i, r := range d.Route[lo:hi] {
			count[int(karma[i]+d.Amounts[r])-least]++
		}
		counts[part] = count
	})
	for k := range most - least + 1 {
		h := holding{karma: least + k}
		for _, count := range counts {
			h.users += int(count[k])
		}
		if h.users > 0 {
			held = append(held, h)
		}
	}
	return held
}

func measureKarma(day *events.DayClosed, held []holding) {
	users := len(day.Decisions.Route)
	for _, h := range held {
		day.KarmaTotal += int64(h.karma) * int64(h.users)
	}
	day.KarmaMean = float64(day.KarmaTotal) / float64(users)
	var squares, differences float64
	poorer := 0
	for _, h := range held {
		off := float64(h.karma) - day.KarmaMean
		squares += float64(h.users) * off * off
		richer := users - poorer - h.users
		differences += float64(h.karma) * float64(h.users) * float64(poorer-richer)
		poorer += h.users
	}
	day.KarmaSD = math.Sqrt(squares / float64(users))
	if day.KarmaTotal > 0 {
		day.KarmaGini = differences / float64(users) / float64(day.KarmaTotal)
	}
}
