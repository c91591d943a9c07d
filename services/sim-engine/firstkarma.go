package engine

import (
	"context"
	"fmt"
	"slices"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

// giveFirstKarma provides for a fork that turns to Karma from a run whose users were given none.
// At day 0 they get what a new run would give them. Later a notice says that they lack it: each
// day starts from the Karma that the last one left, and no event adds any.
func (e *Engine) giveFirstKarma(
	ctx context.Context, parent *events.RunStarted, from scenario.Scenario, b *branch,
) error {
	first, to := parent.Scenario, b.change.Scenario
	if first.Pricing() == scenario.Karma || from.Pricing() == scenario.Karma || to.Pricing() != scenario.Karma {
		return nil
	}
	listed, _, err := populationOf(ctx, e.log, parent.Run)
	if err != nil {
		return err
	}
	users := listed.Population
	if first.Mechanism == scenario.Money {
		users.Reserve, users.Rank = nil, nil
	} else if first.Population.InitialKarma != nil || hasAny(users.Karma) {
		return nil // a run without prices has first Karma, unless that was to follow its prices
	}
	users.Karma = nil
	fresh := sim.Populate(to, users)
	if b.change.Day == 0 {
		b.population = fresh
		if first.Mechanism == scenario.Money && users.Labels != nil {
			b.notices = append(b.notices, "first Karma and reserves are the scenario's: "+
				"a run under money does not keep those of its file of users")
		}
		return nil
	}
	lacking := lacks(listed.Population, fresh.Population)
	if lacking != "" {
		b.notices = append(b.notices, fmt.Sprintf("users begin day %d without the scenario's %s, "+
			"which only a fork at day 0 can give them", b.change.Day+1, lacking))
	}
	return nil
}

// lacks names what fresh users have and the listed ones have not.
func lacks(listed, fresh agents.Population) string {
	karma := hasAny(fresh.Karma)
	reserves := !hasReserves(listed) && hasReserves(fresh)
	switch {
	case karma && reserves:
		return "first Karma and reserves"
	case karma:
		return "first Karma"
	case reserves:
		return "reserves"
	}
	return ""
}

func hasReserves(p agents.Population) bool { return p.Rank != nil || hasAny(p.Reserve) }

func hasAny(karma []int32) bool {
	return slices.ContainsFunc(karma, func(k int32) bool { return k != 0 })
}
