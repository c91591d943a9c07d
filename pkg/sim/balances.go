package sim

import (
	"cmp"
	"math"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/parallel"
)

// balances are users' Karma after a day's transactions.
type balances struct {
	karma       []int32
	total       int64
	least, most int32
}

// settle applies a day's transactions.
func settle(m mechanism.Mechanism, d *events.Decisions, threads int) (balances, error) {
	var amounts [math.MaxUint8 + 1]int32
	copy(amounts[:], d.Amounts)
	all := balances{karma: make([]int32, len(d.Karma)), least: math.MaxInt32}
	blocks := make([]balances, parallel.BlockCount(len(d.Karma)))
	errs := make([]error, len(blocks))
	parallel.Blocks(threads, len(d.Karma), func(block, lo, hi int) {
		karma, amounts := all.karma[lo:hi], &amounts
		if d.Received != nil {
			copy(karma, d.Received[lo:hi])
		} else {
			for i, r := range d.Route[lo:hi][:len(karma)] {
				karma[i] = amounts[r]
			}
		}
		errs[block] = m.Settle(karma, d.Karma[lo:hi])
		total, least, most := int64(0), karma[0], karma[0]
		for _, k := range karma {
			total += int64(k)
			least, most = min(least, k), max(most, k)
		}
		blocks[block] = balances{total: total, least: least, most: most}
	})
	for _, b := range blocks {
		all.total += b.total
		all.least, all.most = min(all.least, b.least), max(all.most, b.most)
	}
	return all, cmp.Or(errs...)
}
