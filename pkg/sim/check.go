package sim

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"karmasim/pkg/events"
	"karmasim/pkg/internal/mechanism"
	"karmasim/pkg/internal/parallel"
	"karmasim/pkg/scenario"
)

// CheckDay reports whether a day can follow the day with the given number and digest
// in a run's log. It needs no state, so it cannot tell whether each user starts with
// the Karma that they were left with. [State.Apply] checks that.
func CheckDay(started *events.RunStarted, previous int, digest string, day *events.DayClosed, threads int) error {
	switch {
	case day.Day != previous+1:
		return fmt.Errorf("day %d is in its place", day.Day)
	case day.Decisions == nil && started.Detail == events.DetailLedger:
		return errors.New("it has no decisions")
	case day.Decisions != nil && fits(day, started.Scenario.Population.Users):
		if own := events.Digest(digest, day, threads); own != day.Digest {
			return fmt.Errorf("it does not match its digest: that is %s, but its decisions give %s", day.Digest, own)
		}
	}
	_, err := checkDay(started.Scenario, day, threads)
	return err
}

// fits reports whether a day's decisions have a row for each user, and an amount for each flow.
func fits(day *events.DayClosed, users int) bool {
	d := day.Decisions
	return len(d.Route) == users && len(d.Urgency) == users && len(d.Reserve) == users && len(d.Karma) == users && len(d.Amounts) == len(day.Flows)+1
}

// checkDay holds the rules for a valid day: its totals, flows and decisions agree.
// It returns everyone's Karma after the day, or nil if the day has no decisions.
func checkDay(sc scenario.Scenario, day *events.DayClosed, threads int) ([]int32, error) {
	travellers, d := 0, day.Decisions
	for _, f := range day.Flows {
		travellers += f.Travellers
	}
	switch {
	case len(day.Flows) != len(sc.Routes):
		return nil, fmt.Errorf("it has %d flows for %d routes", len(day.Flows), len(sc.Routes))
	case travellers != day.Travellers:
		return nil, fmt.Errorf("it reports %d travellers, but its flows have %d", day.Travellers, travellers)
	case d == nil:
		return nil, nil
	case !fits(day, sc.Population.Users):
		return nil, fmt.Errorf("its decisions are not those of %d users on %d routes", sc.Population.Users, len(sc.Routes))
	}
	after, err := settle(mechanismOf(sc), d, nil, threads)
	if err != nil {
		return nil, err
	}
	for j, f := range day.Flows {
		if taken, amount := after.taken[j+1], int(d.Amounts[j+1]); taken != f.Travellers || amount != -f.Price {
			return nil, fmt.Errorf("route %d has %d travellers at a price of %d, but %d users paid %d", j+1, f.Travellers, f.Price, taken, -amount)
		}
	}
	if after.taken[0]+travellers != len(d.Route) {
		return nil, errors.New("a user takes a route that it does not have")
	}
	if after.total != day.KarmaTotal {
		return nil, fmt.Errorf("the users hold %d Karma, but the day reports %d", after.total, day.KarmaTotal)
	}
	return after.karma, nil
}

// balances are users' Karma after a day's transactions.
type balances struct {
	karma       []int32
	total       int64
	least, most int32
	taken       [math.MaxUint8 + 1]int // by route: how many took it
}

// settle applies a day's transactions. It keeps the balances in buffer if they fit.
func settle(m mechanism.Mechanism, d *events.Decisions, buffer []int32, threads int) (balances, error) {
	var amounts [math.MaxUint8 + 1]int32
	copy(amounts[:], d.Amounts)
	all := balances{karma: slices.Grow(buffer[:0], len(d.Karma))[:len(d.Karma)], least: math.MaxInt32}
	blocks, errs := make([]balances, parallel.BlockCount(len(d.Karma))), make([]error, parallel.BlockCount(len(d.Karma)))
	parallel.Blocks(threads, len(d.Karma), func(block, lo, hi int) {
		b, karma := &blocks[block], all.karma[lo:hi]
		for i, r := range d.Route[lo:hi] {
			karma[i] = amounts[r]
			b.taken[r]++
		}
		errs[block] = m.Settle(karma, d.Karma[lo:hi])
		total, least, most := int64(0), karma[0], karma[0]
		for _, k := range karma {
			total, least, most = total+int64(k), min(least, k), max(most, k)
		}
		b.total, b.least, b.most = total, least, most
	})
	for _, b := range blocks {
		all.total, all.least, all.most = all.total+b.total, min(all.least, b.least), max(all.most, b.most)
		for r, n := range b.taken {
			all.taken[r] += n
		}
	}
	return all, cmp.Or(errs...)
}
