package analysis

import (
	"fmt"
	"strings"

	"karmasim/internal/output"
	"karmasim/internal/summary"
)

const absent = "–"

// Scope says which users and days were compared.
func (c *Comparison) Scope() string {
	return fmt.Sprintf("%s, seed %d. Means of %s", output.Count(c.Users, "user"), c.Seed, c.Words())
}

// Table returns the comparison with a column for each mechanism, or nil if nobody travelled.
// A row's first cell is empty if it is about the same users as the row above.
func (c *Comparison) Table() *summary.Table { return c.table(true) }

// ShortTable is like [Comparison.Table], without the pairs and with three measures for each group.
func (c *Comparison) ShortTable() *summary.Table { return c.table(false) }

func (c *Comparison) table(full bool) *summary.Table {
	if c.Runs[0].All.Travellers == 0 {
		return nil
	}
	t := &summary.Table{Header: []string{"who", "measure"}, Labels: 2,
		Caption: "Times are for a trip, in " + c.Unit + ". Felt time is urgency times travel time."}
	for _, o := range c.Runs {
		t.Header = append(t.Header, o.Currency().Name)
	}
	who := "society"
	add := func(measure string, cell func(o *Outcome) string) {
		row := []string{who, measure}
		for _, o := range c.Runs {
			row = append(row, cell(o))
		}
		t.Rows, who = append(t.Rows, row), ""
	}
	tolls := c.hasTolls()
	add("cost gap", func(o *Outcome) string { return output.Gap(o.Gap) })
	if c.Runs[0].Inequity != nil {
		_, decimals, _ := strings.Cut(output.Precise(c.Runs[0].All.TravelTime), ".") // it is a time too
		add("inequity", func(o *Outcome) string { return fmt.Sprintf("%.*f", len(decimals), *o.Inequity) })
	}
	if tolls {
		add("revenue a day", func(o *Outcome) string { return output.Total(o.Revenue) })
	}
	for i, g := range c.Runs[0].Everyone() {
		who = g.Name
		if g.Travellers == 0 {
			add("made no trips", func(*Outcome) string { return absent })
			continue
		}
		add("travel time", func(o *Outcome) string { return output.Precise(o.Everyone()[i].TravelTime) })
		every := full || i == 0
		if tolls && every {
			add("felt time", func(o *Outcome) string { return output.Precise(o.Everyone()[i].FeltTime) })
			add("money paid", func(o *Outcome) string { return output.Precise(o.Everyone()[i].MoneyPaid) })
		}
		add(c.burden(), func(o *Outcome) string { return output.Precise(o.Everyone()[i].WithTolls) })
		if c.SampledUsers > 0 {
			add("users worse off", func(o *Outcome) string { return shareIfAny(o.Everyone()[i].WorseOff) })
		}
		if c.SampledUsers > 0 && every {
			add("by more than 1%", func(o *Outcome) string { return shareIfAny(o.Everyone()[i].ClearlyWorseOff) })
		}
	}
	if !full {
		return t
	}
	for _, p := range c.Pairs {
		who = "zone " + p.Origin + " to " + p.Destination
		add(c.burden(), func(o *Outcome) string {
			if change, priced := p.Change[o.Mechanism]; priced {
				return output.Change(change)
			}
			return output.Precise(p.FeltTime)
		})
		add("time lost", func(o *Outcome) string {
			lost, priced := p.TimeLost[o.Mechanism]
			if !priced {
				return absent
			}
			return output.Total(lost)
		})
	}
	return t
}

func shareIfAny(share *float64) string {
	if share == nil {
		return absent
	}
	return output.Share(*share)
}

// burden names the measure by which users are better or worse off.
func (c *Comparison) burden() string {
	if !c.hasTolls() {
		return "felt time"
	}
	return "felt time with tolls"
}
