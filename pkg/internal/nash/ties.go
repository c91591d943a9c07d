package nash

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/internal/parallel"
)

// allocate gives the members their routes by the quotas, and reorders them as it does
// so. Routes that tie can differ in price, so who gets which matters. Each user has a
// random draw for each route, and each route in turn takes the members with the
// lowest draws. The draws are the same every day. Indifferent users therefore keep to
// their route, as in the paper's study.
func (u urgencyRange) allocate(route []uint8, draws keyed.Draws, threads int) {
	slices.SortFunc(u.quotas, func(a, b quota) int { return cmp.Compare(a.route, b.route) })
	left := u.members
	for _, q := range u.quotas {
		if 0 < q.count && q.count < len(left) {
			selectLowest(left, q.count, keyed.Draws(draws.Bits(q.route)), threads)
		}
		for _, t := range left[:q.count] {
			route[t.user()] = uint8(q.route + 1)
		}
		left = left[q.count:]
	}
}

// selectLowest moves the n members with the lowest draws to the front. It is Hoare's
// quickselect, with pivots that are good guesses because the draws are uniform.
func selectLowest(members []traveller, n int, draws keyed.Draws, threads int) {
	lo, hi := uint64(0), uint64(math.MaxUint64) // bounds of the members' draws
	for 0 < n && n < len(members) {
		// Aim about two standard deviations past n, towards the middle. The nth member
		// is then nearly always on the smaller side, which is all that is left to do.
		size := float64(len(members))
		toMiddle := size/2 - float64(n)
		aim := float64(n) + math.Copysign(min(math.Sqrt(size), math.Abs(toMiddle)), toMiddle)
		pivot := lo + max(1, uint64(aim/size*float64(hi-lo)))
		below := partition(members, pivot, draws, threads)
		if below > n {
			members, hi = members[:below], pivot
		} else {
			members, lo = members[below:], pivot
			n -= below
		}
	}
}

// partition moves the members whose draws are below pivot to the front, and returns
// their number. Their order depends on threads, but nothing depends on their order.
func partition(members []traveller, pivot uint64, draws keyed.Draws, threads int) (below int) {
	threads = parallel.Workers(threads)
	if threads > 1 && len(members) > 2*parallel.BlockSize {
		halves := [2][]traveller{members[:len(members)/2], members[len(members)/2:]}
		var counts [2]int
		parallel.Each(2, 2, func(_, i int) { counts[i] = partition(halves[i], pivot, draws, threads/2) })
		high, low := halves[0][counts[0]:], halves[1][:counts[1]]
		for i := range min(len(high), len(low)) {
			high[i], low[len(low)-1-i] = low[len(low)-1-i], high[i]
		}
		return counts[0] + counts[1]
	}
	for i, t := range members {
		_, less := bits.Sub64(draws.Bits(t.user()), pivot, 0) // a branch here would be mispredicted
		members[i], members[below] = members[below], t
		below += int(less)
	}
	return below
}
