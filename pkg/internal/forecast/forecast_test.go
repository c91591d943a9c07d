package forecast

import (
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/oracle"
	"karmasim/pkg/network"
)

// randomPopulation has two groups, of which one gets a credit, each with two reserves and whole amounts of Karma.
func randomPopulation(r *rand.Rand) Population {
	p := Population{Points: 4000}
	for group := range 2 {
		urgency := agents.Urgency{Distribution: agents.Uniform, Max: 1 + 2*r.Float64()}
		p.Groups = append(p.Groups, agents.Group{Share: 0.5, Horizon: 1 + r.IntN(3), Urgency: urgency, Credit: group})
		for _, reserve := range []int{0, 3} {
			cohort := Cohort{Group: group, Reserve: reserve}
			for range 10 {
				cohort.Holdings = append(cohort.Holdings, Holding{Karma: float64(r.IntN(12)), Share: 1.0 / 40})
			}
			p.Cohorts = append(p.Cohorts, cohort)
		}
	}
	return p
}

// A state is what a user's choice depends on, apart from urgency.
type state struct{ group, reserve, karma int }

// distribution returns the share of users in each state, with Karma rounded.
func distribution(p Population) map[state]float64 {
	shares := map[state]float64{}
	for _, c := range p.Cohorts {
		for _, h := range c.Holdings {
			shares[state{group: c.Group, reserve: c.Reserve, karma: int(math.Round(h.Karma))}] += h.Share
		}
	}
	return shares
}

// chances returns how often a traveller takes each route, by trying evenly spaced urgencies.
func chances(s state, g agents.Group, discomfort []float64, prices []int) []float64 {
	const urgencies = 50
	var net []int
	for _, price := range prices {
		net = append(net, price-g.Credit)
	}
	traveller := oracle.Traveller{Karma: s.karma, Reserve: s.reserve, Horizon: g.Horizon, MeanUrgency: g.Urgency.Max / 2}
	later, _ := traveller.Costs(discomfort, net) // an urgency of 0 leaves out today's cost
	taken, costs := make([]float64, len(prices)), make([]float64, len(prices))
	for i := range urgencies {
		floats.AddScaledTo(costs, later, g.Urgency.Max*(float64(i)+0.5)/urgencies, discomfort)
		taken[floats.MinIdx(costs)] += 1.0 / urgencies
	}
	return taken
}

// slowDay solves a day by the method of successive averages, and follows every amount of Karma exactly.
func slowDay(
	before map[state]float64, groups []agents.Group, roads network.Network, prices []int, demand float64,
) (shares []float64, after map[state]float64) {
	shares, after = make([]float64, len(roads)), map[state]float64{}
	for round := range 150 {
		discomfort, step := roads.Discomforts(shares), 2/float64(round+2)
		floats.Scale(1-step, shares)
		for s := range after {
			after[s] *= 1 - step
		}
		for s, share := range before {
			after[s] += step * share * (1 - demand)
			for j, chance := range chances(s, groups[s.group], discomfort, prices) {
				if chance > 0 {
					next := s
					next.karma += groups[s.group].Credit - prices[j]
					shares[j] += step * share * demand * chance
					after[next] += step * share * demand * chance
				}
			}
		}
	}
	return shares, after
}

func TestDaysAgreeWithSuccessiveAverages(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 4 {
		p, roads := randomPopulation(r), oracle.Network(r, 3)
		for j := range roads {
			roads[j].FreeFlow += 0.5 * float64(j) // so that the dearer routes are worth paying for
		}
		prices := []int{3 + r.IntN(3), r.IntN(3), -1 - r.IntN(3)}
		exact := distribution(p)
		for day := 1; day <= 3; day++ {
			demand := 0.5 + 0.5*r.Float64()
			var got, want []float64
			want, exact = slowDay(exact, p.Groups, roads, prices, demand)
			got, p = p.Day(t.Context(), roads, prices, demand, roads.Optimum(demand))
			if !floats.EqualApprox(got, want, 0.003) {
				t.Errorf("trial %d, day %d: the shares are %.4f, want %.4f", trial, day, got, want)
			}
			for s, share := range distribution(p) {
				if math.Abs(share-exact[s]) > 0.003 {
					t.Errorf("trial %d, day %d: a share of %.4f has %+v, want %.4f", trial, day, share, s, exact[s])
				}
			}
		}
	}
}

func karmaOf(p Population) (total float64) {
	for _, c := range p.Cohorts {
		for _, h := range c.Holdings {
			total += h.Karma * h.Share
		}
	}
	return total
}

func TestRepriceSpreadsUsersOverReservesAndKeepsTheirKarma(t *testing.T) {
	newPopulation := func() Population {
		p := randomPopulation(rand.New(rand.NewPCG(1, 2)))
		p.FollowPrices, p.Points = true, 1 // so that holdings are merged as far as they ever are
		return p
	}
	before := newPopulation()
	after := before.Reprice([]int{7, -2, 4, 7})
	var reserves []int
	for _, c := range after.Cohorts {
		reserves = append(reserves, c.Reserve)
		if share := total(c.Holdings); math.Abs(share-1.0/6) > 1e-12 {
			t.Errorf("group %d has a share of %v with the reserve %d, want a sixth", c.Group, share, c.Reserve)
		}
	}
	if want := []int{0, 4, 7, 0, 4, 7}; !slices.Equal(reserves, want) {
		t.Errorf("the reserves are %v, want %v", reserves, want)
	}
	if got, want := karmaOf(after), karmaOf(before); math.Abs(got-want) > 1e-9 {
		t.Errorf("the mean Karma is %v, want %v", got, want)
	}
	if !reflect.DeepEqual(before, newPopulation()) {
		t.Error("Reprice changed the population that it was called on")
	}
}
