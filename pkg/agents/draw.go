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
}

// Fill sets travels to 1 and draws an urgency for each user who travels, and
// sets both to 0 for the others. Zero threads means all cores.
func (d Draw) Fill(travels []uint8, urgency []float32, threads int) {
	d.fill(uint64((1-d.StayHome)*(1<<63)), travels, urgency, threads)
}

// FillExactly is like Fill, but exactly n users travel, whatever StayHome. They
// are those whom Fill would be the last to keep at home.
func (d Draw) FillExactly(n int, travels []uint8, urgency []float32, threads int) {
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
			travels[i], urgency[i] = uint8(going), math.Float32frombits(math.Float32bits(float32(s))&-uint32(going))
		}
	})
}
