package agents

import (
	"math"
	"slices"

	"karmasim/pkg/internal/keyed"
	"karmasim/pkg/internal/parallel"
)

// DrawKarma returns each user's first Karma, uniform on the integers from lo to hi.
func DrawKarma(seed int64, users, lo, hi int) []int32 {
	draws := keyed.New(seed, keyed.Karma, 0)
	karma := make([]int32, users)
	for i := range karma {
		karma[i] = int32(lo + int(draws.Uniform(i)*float64(hi-lo+1)))
	}
	return karma
}

// DrawRanks returns each user's [Population] Rank.
func DrawRanks(seed int64, users int) []uint16 {
	draws := keyed.New(seed, keyed.Rank, 0)
	ranks := make([]uint16, users)
	for i := range ranks {
		ranks[i] = uint16(draws.Bits(i) >> 48)
	}
	return ranks
}

// ReserveLevels returns the reserves that follow prices: 0 and each distinct
// positive price, ascending. Ranks are spread evenly over them.
func ReserveLevels(prices []int) []int {
	levels := []int{0}
	for _, p := range prices {
		levels = append(levels, max(p, 0))
	}
	slices.Sort(levels)
	return slices.Compact(levels)
}

// Reserves returns each user's reserve under the given prices.
func (p Population) Reserves(prices []int) []int32 {
	if p.Rank == nil {
		return p.Reserve
	}
	levels := ReserveLevels(prices)
	reserves := make([]int32, len(p.Rank))
	for i, rank := range p.Rank {
		reserves[i] = int32(levels[int(rank)*len(levels)>>16])
	}
	return reserves
}

// A Draw decides who travels on one day, and how urgently. What it gives a user
// depends on the seed, the day and that user's position alone.
type Draw struct {
	Seed     int64
	Day      int
	Urgency  Urgency
	StayHome float64

	// With Groups, each user has their group's urgency and chance of staying home instead.
	Groups []Group
	Group  []uint8 // by user
}

// Fill sets travels to 1 and draws an urgency for each user who travels, and
// sets both to 0 for the others. Zero threads means all cores.
func (d Draw) Fill(travels []uint8, urgency []float32, threads int) {
	if d.Groups == nil {
		d.fill(uint64((1-d.StayHome)*(1<<63)), travels, urgency, threads)
		return
	}
	d.fillGroups(func(g Group) float64 { return 1 - g.StayHome }, travels, urgency, threads)
}

// FillExactly is like Fill, but exactly n users travel, whatever StayHome. They
// are those whom Fill would be the last to keep at home.
func (d Draw) FillExactly(n int, travels []uint8, urgency []float32, threads int) {
	if d.Groups != nil {
		d.FillParts([]int{n}, func(int) int { return 0 }, travels, urgency, threads)
		return
	}
	users, leave := len(travels), keyed.New(d.Seed, keyed.Travel, d.Day)
	below := uint64(1 << 63)
	// The draw to cut at is nearly always within a few standard deviations of its
	// expected place, so only the draws there are kept and sorted.
	for reach := 3 / math.Sqrt(float64(users)); n < users; reach *= 4 {
		share := float64(n) / float64(users)
		from, to := uint64(max(share-reach, 0)*(1<<63)), uint64(min(share+reach, 1)*(1<<63))
		near, rank := []uint64{}, n
		for i := range users {
			draw := leave.Bits(i) >> 1
			rank -= int((draw - from) >> 63)
			if draw-from < to-from {
				near = append(near, draw)
			}
		}
		if rank >= 0 && rank < len(near) {
			slices.Sort(near)
			below = near[rank]
			break
		}
	}
	d.fill(below, travels, urgency, threads)
}

// fill lets those travel whose 63-bit draw is below a bound.
func (d Draw) fill(below uint64, travels []uint8, urgency []float32, threads int) {
	leave, hurry := keyed.New(d.Seed, keyed.Travel, d.Day), keyed.New(d.Seed, keyed.Urgency, d.Day)
	sample, least, span := d.Urgency.sampler(), d.Urgency.Min, d.Urgency.Max-d.Urgency.Min
	parallel.Blocks(threads, len(travels), func(_, lo, hi int) {
		travels, urgency := travels[lo:hi], urgency[lo:hi]
		for i := range travels {
			// Drawing for those at home too costs less than a branch that guesses wrong.
			going, s := (leave.Bits(lo+i)>>1-below)>>63, hurry.Uniform(lo+i)
			if sample == nil {
				s = least + s*span
			} else {
				s = sample(s)
			}
			travels[i] = uint8(going)
			urgency[i] = math.Float32frombits(math.Float32bits(float32(s)) & -uint32(going))
		}
	})
}

// fillGroups is like fill, with each group's chance of travelling. Looking the group up makes it a fifth slower.
func (d Draw) fillGroups(chance func(Group) float64, travels []uint8, urgency []float32, threads int) {
	leave, hurry := keyed.New(d.Seed, keyed.Travel, d.Day), keyed.New(d.Seed, keyed.Urgency, d.Day)
	type rule struct {
		below       uint64
		least, span float64
		sample      func(float64) float64
	}
	var rules [math.MaxUint8 + 1]rule
	for i, g := range d.Groups {
		u := g.Urgency
		below := uint64(min(chance(g), 1) * (1 << 63))
		rules[i] = rule{below: below, least: u.Min, span: u.Max - u.Min, sample: u.sampler()}
	}
	parallel.Blocks(threads, len(travels), func(_, lo, hi int) {
		travels, urgency := travels[lo:hi], urgency[lo:hi]
		for i, group := range d.Group[lo:hi] {
			r := &rules[group]
			going, s := (leave.Bits(lo+i)>>1-r.below)>>63, hurry.Uniform(lo+i)
			if r.sample == nil {
				s = r.least + s*r.span
			} else {
				s = r.sample(s)
			}
			travels[i] = uint8(going)
			urgency[i] = math.Float32frombits(math.Float32bits(float32(s)) & -uint32(going))
		}
	})
}

// FillParts is like FillExactly for users in several parts: counts[partOf(user)] of each part travel.
func (d Draw) FillParts(counts []int, partOf func(user int) int, travels []uint8, urgency []float32, threads int) {
	// Those travel whose draw is the lowest, relative to their group's chance of travelling.
	leave := keyed.New(d.Seed, keyed.Travel, d.Day)
	reluctance := func(user int) float64 {
		draw := float64(leave.Bits(user) >> 1)
		if d.Groups != nil {
			draw /= max(1-d.Groups[d.Group[user]].StayHome, leastChance)
		}
		return draw
	}
	parts, bounds := make([][]float64, len(counts)), make([]float64, len(counts))
	for user := range travels {
		parts[partOf(user)] = append(parts[partOf(user)], reluctance(user))
	}
	for i, part := range parts {
		bounds[i] = nth(part, counts[i])
	}
	if d.Groups == nil {
		d.fill(1<<63, travels, urgency, threads)
	} else {
		d.fillGroups(func(Group) float64 { return 1 }, travels, urgency, threads)
	}
	parallel.Blocks(threads, len(travels), func(_, lo, hi int) {
		for user := lo; user < hi; user++ {
			if reluctance(user) >= bounds[partOf(user)] {
				travels[user], urgency[user] = 0, 0
			}
		}
	})
}

// nth returns the value that n others are below, or +Inf if there are only n. It narrows down on
// it by a sample, as Floyd and Rivest (1975) do, so that only a few values need sorting.
func nth(values []float64, n int) float64 {
	if n >= len(values) {
		return math.Inf(1)
	}
	const sampleSize = 4096
	sample := slices.Sorted(slices.Values(values[:min(len(values), sampleSize)]))
	for reach := 128; ; reach *= 4 { // at first four standard deviations of the sample's rank
		at := n * len(sample) / len(values)
		from, to := math.Inf(-1), math.Inf(1)
		if at-reach >= 0 {
			from = sample[at-reach]
		}
		if at+reach < len(sample) {
			to = sample[at+reach]
		}
		near, rank := []float64{}, n
		for _, v := range values {
			if v < from {
				rank--
			} else if v <= to {
				near = append(near, v)
			}
		}
		if rank >= 0 && rank < len(near) {
			slices.Sort(near)
			return near[rank]
		}
	}
}
