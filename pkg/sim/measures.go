package sim

import (
	"math"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/parallel"
)

// A holding is a number of users with the same Karma.
type holding struct{ karma, users int }

// holdings returns how many users have each amount of Karma, ascending. It counts
// where the range of Karma allows, which is ten times faster than sorting.
func holdings(b balances, threads int) []holding {
	var held []holding
	users, least, most := len(b.karma), int(b.least), int(b.most)
	if most-least > users {
		for _, k := range slices.Sorted(slices.Values(b.karma)) {
			if len(held) == 0 || held[len(held)-1].karma != int(k) {
				held = append(held, holding{karma: int(k)})
			}
			held[len(held)-1].users++
		}
		return held
	}
	counts := make([][]int32, min(parallel.Workers(threads), parallel.BlockCount(users)))
	parallel.Each(len(counts), len(counts), func(_, part int) {
		count := make([]int32, most-least+1)
		for _, k := range b.karma[part*users/len(counts) : (part+1)*users/len(counts)] {
			count[int(k)-least]++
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

// measureKarma fills in the measures of the balances after a day.
func measureKarma(day *events.DayClosed, b balances, threads int) {
	users, held := len(b.karma), holdings(b, threads)
	day.KarmaTotal, day.KarmaMin, day.KarmaMax = b.total, int(b.least), int(b.most)
	day.KarmaMean = float64(day.KarmaTotal) / float64(users)
	var squares, differences float64 // the latter is the sum over pairs of users of their difference in Karma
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
