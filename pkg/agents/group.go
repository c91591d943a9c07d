package agents

import (
	"math"
	"sort"
)

// A Group is users who differ from each other only in their Karma and reserve, and in their luck.
type Group struct {
	Name        string  `json:"name"`
	Share       float64 `json:"share"` // of all users
	Urgency     Urgency `json:"urgency"`
	Horizon     int     `json:"horizon"`
	StayHome    float64 `json:"stay_home"`
	ValueOfTime float64 `json:"value_of_time"`    // the money that is worth a unit of discomfort at an urgency of 1
	Credit      int     `json:"credit,omitempty"` // Karma that is added to each trip
}

// Assign gives each of so many users a group, in proportion to the groups' shares. Any
// range of neighbouring users, such as those of one pair, has nearly those proportions too.
func Assign(groups []Group, users int) []uint8 {
	upTo, sum := make([]float64, len(groups)), 0.0
	for i, g := range groups {
		sum += g.Share
		upTo[i] = sum
	}
	assigned := make([]uint8, users)
	for i := range assigned {
		_, at := math.Modf((float64(i) + 0.5) * math.Sqrt2) // the multiples of √2 spread evenly between 0 and 1
		assigned[i] = uint8(sort.SearchFloat64s(upTo[:len(upTo)-1], at*sum))
	}
	return assigned
}

// Apportion shares so many users out in proportion to weights, and returns the position of each
// one's weight. Rounding is carried over from weight to weight, since many may be due less than one user.
func Apportion(weights []float64, users int) []int32 {
	given := make([]int32, 0, users)
	var sum, total float64
	for _, weight := range weights {
		total += weight
	}
	for i, weight := range weights {
		sum += weight
		for upTo := int(math.Round(sum / total * float64(users))); len(given) < upTo; {
			given = append(given, int32(i))
		}
	}
	return given
}

// leastChance stands in for the chance of travelling of a group that never does, on a day that needs them too.
const leastChance = 1e-6

// Travelling returns the part of each group that travels on a day on which a share of all users
// does. Those parts are the groups' usual ones times one factor, up to the whole group.
func Travelling(groups []Group, share float64) []float64 {
	if len(groups) == 1 {
		return []float64{share}
	}
	parts := make([]float64, len(groups))
	lo, hi := 0.0, 1/leastChance
	for range 80 { // bisection, to the last bit
		factor, total := (lo+hi)/2, 0.0
		for i, g := range groups {
			parts[i] = min(1, factor*max(1-g.StayHome, leastChance))
			total += g.Share * parts[i]
		}
		if total < share {
			lo = factor
		} else {
			hi = factor
		}
	}
	return parts
}
