package feed

import (
	"cmp"
	"math"
	"slices"
)

// A quota is the number of a pair's travellers that a message asks for, which need not be whole.
type quota struct {
	pair   int32
	wanted float64
	users  int32 // the most that can travel
}

// apportion returns a whole number of travellers for each quota, which add up to the rounded total if the users
// suffice. What a pair has too few users for moves to the others, in proportion to their quotas. Dropped is
// what none of them has users for.
func apportion(quotas []quota) (travellers []int32, moved, dropped float64) {
	var total, room, excess float64
	for _, q := range quotas {
		if q.wanted > 0 {
			total += q.wanted
			room += float64(q.users)
			excess += max(0, q.wanted-float64(q.users))
		}
	}
	dropped = max(0, total-room)
	factor := 1.0
	if excess > 0 {
		factor = fillFactor(quotas, total)
	}
	// Rounding the running sum keeps the total, and that of each origin to within one traveller.
	var owed float64
	for _, q := range quotas {
		var n float64
		if q.wanted > 0 {
			owed += min(factor*q.wanted, float64(q.users))
			n = min(max(0, math.Round(owed)), float64(q.users))
			owed -= n
		}
		travellers = append(travellers, int32(n))
	}
	return travellers, max(0, excess-dropped), dropped
}

// fillFactor returns the f for which Σ min(f·wanted, users) is the total, or infinity if the users are too few.
func fillFactor(quotas []quota, total float64) float64 {
	quotas = slices.DeleteFunc(slices.Clone(quotas), func(q quota) bool { return q.wanted == 0 })
	fullAt := func(q quota) float64 { return float64(q.users) / q.wanted }
	slices.SortStableFunc(quotas, func(a, b quota) int { return cmp.Compare(fullAt(a), fullAt(b)) })
	// The pairs fill up in this order. From[i] is what those from the ith on want.
	from := make([]float64, len(quotas)+1)
	for i, q := range slices.Backward(quotas) {
		from[i] = from[i+1] + q.wanted
	}
	for i, q := range quotas {
		factor := total / from[i]
		if factor <= fullAt(q) {
			return factor
		}
		total -= float64(q.users)
	}
	return math.Inf(1)
}
