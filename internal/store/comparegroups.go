package store

import (
	"context"
	"math"
	"slices"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
)

// A groupRow is a row of group_days that the log calls for.
type groupRow struct {
	Run        string `json:"run"`
	Day        int    `json:"day"`
	Group      string `json:"user_group"`
	Travellers int    `json:"travellers"`
	Discomfort any    `json:"discomfort"`
	Felt       any    `json:"felt"`
	Paid       any    `json:"paid"`

	derived bool // the day is of model 1, which logged no means
}

func (c *Comparison) addGroups(day *events.DayClosed) {
	groups := c.row.Scenario.UserGroups()
	for i, g := range groupsOn(c.row.Scenario, day) {
		means := groupMeans(g)
		c.groups = append(c.groups, &groupRow{c.run, day.Day, groups[i].Name, g.Travellers, means[0], means[1], means[2], day.Groups == nil})
	}
}

// groupDays compares the rows that have gathered with those up to a day.
func (c *Comparison) groupDays(ctx context.Context, last int) error {
	if slices.ContainsFunc(c.groups, func(g *groupRow) bool { return g.derived }) {
		if err := c.acceptMigrated(ctx, last); err != nil {
			return err
		}
	}
	want := make([]any, len(c.groups))
	for i, g := range c.groups {
		want[i] = g
	}
	return c.rows(ctx, "group_days", "day, user_group", want, "day between $3 and $4", c.from, last)
}

// acceptMigrated allows for derived means that a migration computed in SQL. They may be rounded
// differently, and felt may be NULL on a day that a fork took over from a run that was deleted.
func (c *Comparison) acceptMigrated(ctx context.Context, last int) error {
	derived := map[int]*groupRow{}
	for _, g := range c.groups {
		if g.derived {
			derived[g.Day] = g
		}
	}
	accept := func(logged *any, stored *float64) {
		if x, ok := (*logged).(float64); ok && stored != nil && math.Abs(x-*stored) <= 1e-12*math.Abs(x) {
			*logged = *stored
		}
	}
	var day int
	var discomfort, felt *float64
	rows, _ := c.conn.Query(ctx, `select day, discomfort, felt from group_days where run = $1 and day between $2 and $3`, c.run, c.from, last)
	_, err := pgx.ForEachRow(rows, []any{&day, &discomfort, &felt}, func() error {
		if g := derived[day]; g != nil {
			accept(&g.Discomfort, discomfort)
			accept(&g.Felt, felt)
			if felt == nil && c.row.ForkedAt != nil && day <= *c.row.ForkedAt {
				g.Felt = nil
			}
		}
		return nil
	})
	return err
}
