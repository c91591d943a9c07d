package equilibrium

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/internal/parallel"
)

// deal hands out the quotas, and reorders the members as it does so. Routes that
// tie can differ in price, so who gets which matters. Each route in turn takes
// the members with the lowest lots for it, which have nothing to do with their
// number or urgency. With the same lots each day, the indifferent keep to their
// route, as in the paper's study.
func (st stretch) deal(route []uint8, lots keyed.Draws, threads int) {
	slices.SortFunc(st.quotas, func(a, b quota) int { return cmp.Compare(a.route, b.route) })
	left := st.members
	for _, q := range st.quotas {
		if 0 < q.count && q.count < len(left) {
			bringForward(left, q.count, keyed.Draws(lots.Bits(q.route)), threads)
		}
		for _, t := range left[:q.count] {
			route[t.user()] = uint8(q.route + 1)
		}
		left = left[q.count:]
	}
}

// bringForward moves the n members with the lowest lots to the front. It is a
// quickselect whose pivots are good guesses, since lots are uniform.
func bringForward(members []traveller, n int, lots keyed.Draws, threads int) {
	lo, hi := uint64(0), uint64(math.MaxUint64) // bounds of the members' lots
	for 0 < n && n < len(members) {
		// Aim a little past n towards the middle, so that the smaller side is left to do.
		size := float64(len(members))
		aim := float64(n) + math.Copysign(min(math.Sqrt(size), math.Abs(size/2-float64(n))), size/2-float64(n))
		pivot := lo + max(1, uint64(aim/size*float64(hi-lo)))
		below := partition(members, pivot, lots, threads)
		if below > n {
			members, hi = members[:below], pivot
		} else {
			members, n, lo = members[below:], n-below, pivot
		}
	}
}

// partition moves the members whose lots are below pivot to the front, and returns
// their number. Their order depends on threads, but nothing depends on their order.
func partition(members []traveller, pivot uint64, lots keyed.Draws, threads int) (below int) {
	if threads = parallel.Workers(threads); threads > 1 && len(members) > 2*parallel.BlockSize {
		halves, counts := [2][]traveller{members[:len(members)/2], members[len(members)/2:]}, [2]int{}
		parallel.Each(2, 2, func(_, i int) { counts[i] = partition(halves[i], pivot, lots, threads/2) })
		high, low := halves[0][counts[0]:], halves[1][:counts[1]]
		for i := range min(len(high), len(low)) {
			high[i], low[len(low)-1-i] = low[len(low)-1-i], high[i]
		}
		return counts[0] + counts[1]
	}
	for i, t := range members {
		_, less := bits.Sub64(lots.Bits(t.user()), pivot, 0) // a branch here would be mispredicted
		members[i], members[below] = members[below], t
		below += int(less)
	}
	return below
}
