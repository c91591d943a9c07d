package main

import (
	"cmp"
	"maps"
	"math"
	"slices"
	"strings"
)

// townAnswers works out the answers of the recipes for cities in Go, from plain rows.
type townAnswers struct {
	links, pairs, flows []fact            // of town-karma, in order
	trips               map[string][]fact // by run: the ledger's trips, each with its pair, user_group, time and path
}

var townRuns = []string{"town-karma", "town-money", "town-none"}

func loadTown(facts func(query string, args ...any) []fact) townAnswers {
	view := func(name, run string) []fact {
		return facts(`select * from `+name+` where run = $1 order by 2, 3`, run)
	}
	a := townAnswers{
		view("links", townRuns[0]), view("pairs", townRuns[0]), view("link_flows", townRuns[0]), map[string][]fact{},
	}
	for _, run := range townRuns {
		users, flows, paths := view("users", run), view("link_flows", run), map[[2]any][]any{}
		for _, p := range view("paths", run) {
			paths[[2]any{p["pair"], p["route"]}] = p["links"].([]any)
		}
		for _, l := range factsWhere(view("ledger", run), func(l fact) bool { return l["route"] != nil }) {
			maps.Copy(l, users[int(l.n("user_id"))-1])
			var ids []string
			for _, link := range paths[[2]any{l["pair"], l["route"]}] {
				i := int(link.(int32)) - 1
				l["time"] = l.n("time") + flows[int(l.n("day")-1)*len(a.links)+i].n("discomfort")
				ids = append(ids, a.links[i]["id"].(string))
			}
			l["path"], l["felt"] = strings.Join(ids, " "), l.n("urgency")*l.n("time")
			a.trips[run] = append(a.trips[run], l)
		}
	}
	return a
}

// late returns a run's trips after day 2 that have a value in a column.
func (a townAnswers) late(run, column string, value any) []fact {
	return factsWhere(a.trips[run], func(l fact) bool { return l.n("day") > 2 && l[column] == value })
}

// topFive returns the rows with the highest scores, rounded to a step. Rows that tie keep their order.
func topFive(rows [][]any, step float64, score func(row []any) float64) [][]any {
	slices.SortStableFunc(rows, func(x, y []any) int {
		return cmp.Compare(math.Round(score(y)/step), math.Round(score(x)/step))
	})
	return rows[:5]
}

func (a townAnswers) overloaded() (rows [][]any) {
	for _, l := range a.links {
		days := factsWhere(a.flows, func(f fact) bool { return f["link"] == l["link"] && f.n("day") > 2 })
		rows = append(rows,
			[]any{l["id"], meanFact(days, "vehicles"), meanFact(days, "optimal_vehicles"), meanFact(days, "price")})
	}
	return topFive(rows, 1e-6, func(row []any) float64 { return row[1].(float64) - row[2].(float64) })
}

func (a townAnswers) onePath() (rows [][]any) {
	for _, l := range factsWhere(a.trips["town-karma"], func(l fact) bool { return l.n("user_id") == 7 }) {
		rows = append(rows, []any{l["day"], l["amount"], l["path"]})
	}
	return rows
}

func (a townAnswers) bridges() (rows [][]any) {
	links := slices.Clone(a.links)
	slices.SortFunc(links, func(x, y fact) int { return cmp.Compare(x["id"].(string), y["id"].(string)) })
	for _, link := range links {
		id := link["id"].(string)
		for _, group := range []string{"poor", "rich"} {
			trips := factsWhere(a.trips["town-karma"], func(l fact) bool {
				return l["user_group"] == group && slices.Contains(strings.Fields(l["path"].(string)), id)
			})
			if strings.HasSuffix(id, "-bridge") && len(trips) > 0 {
				rows = append(rows, []any{id, group, len(trips), meanFact(trips, "urgency")})
			}
		}
	}
	return rows
}

func (a townAnswers) groups() (rows [][]any) {
	for _, group := range []string{"poor", "rich"} {
		for _, run := range townRuns {
			trips := a.late(run, "user_group", group)
			rows = append(rows,
				[]any{run, group, meanFact(trips, "time"), meanFact(trips, "felt"), -meanFact(trips, "amount")})
		}
	}
	return rows
}

func (a townAnswers) byUrgency() (rows [][]any) {
	for from := 0.0; from < 2; from += 0.5 {
		in := func(l fact) bool { return l.n("day") > 2 && l.n("urgency") >= from && l.n("urgency") < from+0.5 }
		free, priced := factsWhere(a.trips["town-none"], in), factsWhere(a.trips["town-karma"], in)
		rows = append(rows, []any{from, len(free), meanFact(free, "time") - meanFact(priced, "time")})
	}
	return rows
}

func (a townAnswers) worseOff() (rows [][]any) {
	for i, group := range []string{"poor", "rich"} {
		for _, run := range townRuns[:2] {
			rises, free, worse := map[any]float64{}, a.late("town-none", "user_group", group), 0.0
			for k, l := range a.late(run, "user_group", group) {
				if rises[l["user_id"]] += l.n("felt") - free[k].n("felt"); run == "town-money" {
					rises[l["user_id"]] -= l.n("amount") / []float64{50, 200}[i]
				}
			}
			for _, rise := range rises {
				if rise > 1e-9 {
					worse++
				}
			}
			rows = append(rows, []any{run, group, worse / float64(len(rises))})
		}
	}
	return rows
}

func (a townAnswers) losingPairs() (rows [][]any) {
	for _, p := range a.pairs {
		if free := a.late("town-none", "pair", p["pair"]); len(free) > 0 {
			before, after := meanFact(free, "time"), meanFact(a.late("town-karma", "pair", p["pair"]), "time")
			rows = append(rows, []any{p["origin"], p["destination"], len(free), after/before - 1, after - before})
		}
	}
	return topFive(rows, 1e-9, func(row []any) float64 { return row[4].(float64) })
}
