// Package forecast predicts a corridor's traffic day by day, from the Karma that
// users hold now. It is the mean-field limit of the simulation: it follows the
// distribution of Karma instead of single users, so it has no noise, and its time
// does not depend on the number of users or on the size of prices.
package forecast

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/simplicial"
	"karmasim/pkg/network"
)

// The meshes of a day's fixed point, in shares. The solution is interpolated
// within the last simplex, so its error is far below the finest mesh.
const firstMesh, finestMesh = 0.004, 0.0005

// A Holding is a share of all users, who have about the same Karma.
type Holding struct{ Karma, Share float64 }

// A Cohort is the users of a group who have the same reserve.
type Cohort struct {
	Group    int
	Reserve  int
	Holdings []Holding
}

// A Population is the users at the end of a day. Its methods leave it unchanged.
type Population struct {
	Groups  []agents.Group
	Cohorts []Cohort // their shares add up to 1
	// FollowPrices says that reserves follow prices. Cohorts of a group are then in ascending order of reserve.
	FollowPrices bool
	// Points is about how many holdings stand for all users. Time grows with it, and error falls.
	Points int
}

// Reprice returns the population with the reserves that it has under new standing prices.
func (p Population) Reprice(prices []int) Population {
	cohorts := slices.Clone(p.Cohorts)
	if p.FollowPrices {
		cohorts = nil
		for group := range p.Groups {
			own := slices.DeleteFunc(slices.Clone(p.Cohorts), func(c Cohort) bool { return c.Group != group })
			cohorts = append(cohorts, regroup(own, agents.ReserveLevels(prices))...)
		}
	}
	p.Cohorts = cohorts
	for i, c := range cohorts {
		cohorts[i].Holdings = p.condense(slices.Clone(c.Holdings))
	}
	return p
}

// regroup spreads a group's users evenly over new reserves, keeping their order.
func regroup(old []Cohort, reserves []int) []Cohort {
	if len(old) == 0 {
		return nil
	}
	cohorts := make([]Cohort, len(reserves))
	var width, from float64 // as shares of all users: each new cohort's size, and the old ones' so far
	for _, c := range old {
		width += total(c.Holdings) / float64(len(reserves))
	}
	for _, c := range old {
		share := total(c.Holdings)
		for i, reserve := range reserves {
			cohorts[i].Group, cohorts[i].Reserve = c.Group, reserve
			overlap := min(from+share, float64(i+1)*width) - max(from, float64(i)*width)
			if overlap > 1e-12 {
				for _, h := range c.Holdings {
					cohorts[i].Holdings = append(cohorts[i].Holdings, Holding{h.Karma, h.Share * overlap / share})
				}
			}
		}
		from += share
	}
	return cohorts
}

func total(holdings []Holding) (share float64) {
	for _, h := range holdings {
		share += h.Share
	}
	return share
}

// condense sorts a cohort's holdings, and merges neighbours into holdings of equal
// share at their mean Karma. No Karma is gained or lost.
func (p Population) condense(holdings []Holding) []Holding {
	const fewest = 20 // with fewer, merging would narrow a cohort's spread of Karma noticeably
	slices.SortFunc(holdings, func(a, b Holding) int { return cmp.Compare(a.Karma, b.Karma) })
	merged := make([]Holding, max(fewest, p.Points/len(p.Cohorts)))
	each, i := total(holdings)/float64(len(merged)), 0
	for _, h := range holdings {
		for h.Share > 0 {
			taken := h.Share
			if room := each - merged[i].Share; taken > room && i < len(merged)-1 {
				taken = room
			}
			merged[i].Karma += h.Karma * taken / each
			merged[i].Share += taken
			h.Share -= taken
			if h.Share > 0 {
				i++
			}
		}
	}
	return merged
}

// Day returns the equilibrium shares of a day on which a share of all users
// travels, and the population after it. Guess is where the search starts. The
// results mean nothing once ctx has ended.
func (p Population) Day(
	ctx context.Context, roads network.Network, charged []int, demand float64, guess []float64,
) ([]float64, Population) {
	n := len(roads)
	var menus []*agents.Menu
	var belows []func(float64) float64 // by group: the distribution function of urgency
	for _, g := range p.Groups {
		prices := mechanism.Karma{}.Traits(g).Net(charged)
		menus = append(menus, agents.NewMenu(prices, g.Horizon, g.Urgency.Expected()))
		belows = append(belows, g.Urgency.Below())
	}
	show := func(x []float64) {
		discomfort := roads.Discomforts(x)
		for _, menu := range menus {
			menu.Show(discomfort)
		}
	}
	travelling := agents.Travelling(p.Groups, demand)
	var bands []agents.Band
	// choose adds the weighted chance of each route, for the users of a holding.
	choose := func(chances []float64, c *Cohort, h Holding, weight float64) {
		bands = menus[c.Group].Bands(bands, int(math.Round(max(h.Karma, 0))), c.Reserve)
		weight *= travelling[c.Group] * h.Share
		upTo := 1.0
		for _, b := range slices.Backward(bands[1:]) {
			from := belows[c.Group](b.From)
			chances[b.Route] += weight * (upTo - from)
			upTo = from
		}
		chances[bands[0].Route] += weight * upTo
	}
	finest := finestMesh
	for _, r := range roads {
		finest = min(finest, r.CapacityShare/20) // or the error in a tiny route's share would swamp the cost
	}
	respond := func(dst, x []float64, _ float64) {
		show(x)
		clear(dst)
		for _, c := range p.Cohorts {
			for _, h := range c.Holdings {
				choose(dst, &c, h, 1)
			}
		}
	}
	vertices, _ := simplicial.Problem{Routes: roads, F: respond}.Solve(ctx, guess, firstMesh, finest)

	// Where routes tie, users split between them as the vertices' weights say.
	next := p
	next.Cohorts = slices.Clone(p.Cohorts)
	taking := make([][]float64, len(p.Cohorts)) // by cohort, holding and route
	for _, v := range vertices {
		show(v.At)
		for k, c := range p.Cohorts {
			if taking[k] == nil {
				taking[k] = make([]float64, n*len(c.Holdings))
			}
			for i, h := range c.Holdings {
				choose(taking[k][i*n:(i+1)*n], &c, h, v.Weight)
			}
		}
	}
	shares := make([]float64, n)
	var after []Holding
	for k, c := range p.Cohorts {
		after = after[:0]
		for i, h := range c.Holdings {
			after = append(after, Holding{h.Karma, (1 - travelling[c.Group]) * h.Share})
			floats.Add(shares, taking[k][i*n:(i+1)*n])
			for j, share := range taking[k][i*n : (i+1)*n] {
				if share > 0 {
					paid := charged[j] - p.Groups[c.Group].Credit
					after = append(after, Holding{h.Karma - float64(paid), share})
				}
			}
		}
		next.Cohorts[k].Holdings = p.condense(after)
	}
	return shares, next
}
