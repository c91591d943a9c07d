package main

import (
	"cmp"
	"fmt"
	"maps"
	"math"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
)

// queryRows returns a query's rows as pgx decodes them.
func queryRows(t *testing.T, conn *pgx.Conn, query string) [][]any {
	t.Helper()
	rows, _ := conn.Query(t.Context(), query)
	all, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) ([]any, error) { return row.Values() })
	if err != nil {
		t.Fatalf("%s: %v", query, err)
	}
	return all
}

// A fact is a plain row of a view.
type fact map[string]any

func (f fact) n(column string) float64 { n, _ := asNumber(f[column]); return n }

func asNumber(value any) (float64, bool) {
	switch v := value.(type) {
	case int:
		return float64(v), true
	case int32:
		return float64(v), true
	case int64:
		return float64(v), true
	case float32:
		return float64(v), true
	case float64:
		return v, true
	}
	return 0, false
}

func factsWhere(facts []fact, keep func(fact) bool) []fact {
	return slices.DeleteFunc(slices.Clone(facts), func(f fact) bool { return !keep(f) })
}

func meanFact(facts []fact, column string) (mean float64) {
	for _, f := range facts {
		mean += f.n(column) / float64(len(facts))
	}
	return mean
}

// A history is a run's rows, in order of day and then user or route.
type history struct{ days, flows, ledger []fact }

const recipeUsers, recipeRoutes = 300, 5

func (h history) flowsOn(day float64) []fact {
	return h.flows[int(day-1)*recipeRoutes:][:recipeRoutes]
}

// taken returns the flow that a row of the ledger was part of, and nil at home.
func (h history) taken(l fact) fact {
	if l["route"] == nil {
		return nil
	}
	return h.flowsOn(l.n("day"))[int(l.n("route"))-1]
}

// answers works out the recipes' answers in Go, from plain rows.
type answers struct {
	base, dearer, works history
	cells               []fact
}

func (a answers) inequality() (rows [][]any) {
	for _, day := range []int{1, 40, 80, 120, 160} {
		var karma []float64
		var differences float64
		users := a.base.ledger[(day-1)*recipeUsers:][:recipeUsers]
		for _, l := range users {
			own := l.n("karma_after")
			for _, other := range karma {
				differences += math.Abs(own - other)
			}
			karma = append(karma, own)
		}
		slices.Sort(karma)
		rows = append(rows,
			[]any{day, differences / recipeUsers / recipeUsers / meanFact(users, "karma_after"), karma[149]})
	}
	return rows
}

func (a answers) winners() (rows [][]any) {
	var gains [recipeUsers]float64
	for i := 130 * recipeUsers; i < len(a.base.ledger); i++ {
		l := a.base.ledger[i]
		gains[i%recipeUsers] += l.n(
			"urgency") * (a.base.taken(l).n("discomfort") - a.dearer.taken(a.dearer.ledger[i]).n("discomfort"))
	}
	groups, largest := map[string][]fact{}, map[string]float64{}
	for _, gain := range gains {
		outcome := []string{"loses", "same", "wins"}[1+cmp.Compare(gain, 0)]
		groups[outcome], largest[outcome] = append(groups[outcome], fact{"gain": gain}),
			max(largest[outcome], math.Abs(gain))
	}
	for _, outcome := range slices.Sorted(maps.Keys(groups)) {
		rows = append(rows, []any{outcome, len(groups[outcome]), meanFact(groups[outcome], "gain"), largest[outcome]})
	}
	return rows
}

func (a answers) weekdays() (rows [][]any) {
	for weekday := 1; weekday <= 7; weekday++ {
		days := factsWhere(a.base.days[100:], func(d fact) bool {
			return d["date"].(time.Time).Weekday() == time.Weekday(weekday%7)
		})
		rows = append(rows, []any{weekday, len(days), meanFact(days, "travellers"), meanFact(days, "gap")})
	}
	return rows
}

func (a answers) incident() (rows [][]any) {
	for day := 140; day <= 150; day++ {
		with, without := a.works.days[day-1], a.base.days[day-1]
		rows = append(rows,
			[]any{day, "route-4", with.n("cost")/without.n("cost") - 1, with.n("cost")/with.n("optimal_cost") - 1})
	}
	return rows
}

func (a answers) bestCells() (rows [][]any) {
	for i, c := range a.cells {
		beaten := slices.ContainsFunc(a.cells, func(other fact) bool { return other.n("gap_high") < c.n("gap_low") })
		rows = append(rows, []any{[]string{"2", "4", "6"}[i/2], []string{"0.05", "0.2"}[i%2], c["gap_mean"], !beaten})
	}
	slices.SortStableFunc(rows, func(x, y []any) int { return cmp.Compare(x[2].(float64), y[2].(float64)) })
	return rows
}

func TestLongEveryRecipeGivesItsAnswer(t *testing.T) {
	t.Parallel()
	page, err := os.ReadFile("../../docs/guides/recipes.md")
	if err != nil {
		t.Fatal(err)
	}
	s := newShell(t).withServers()
	conn := s.connect()
	queryRows(t, conn, "set jit = off") // as the sql command does
	setup := exec.Command("sh", "-ec", string(regexp.MustCompile("(?s)```sh\n(.*?)```").FindSubmatch(page)[1]))
	setup.Dir, setup.Env = "../..", slices.Concat(s.env, []string{"KARMASIM_DATA=" + s.data()})
	if out, err := setup.CombinedOutput(); err != nil {
		t.Fatalf("the page's commands: %v\n%s", err, out)
	}

	facts := func(query string, args ...any) []fact {
		rows, _ := conn.Query(t.Context(), query, args...)
		all, err := pgx.CollectRows(rows, func(row pgx.CollectableRow) (fact, error) { return pgx.RowToMap(row) })
		if err != nil {
			t.Fatal(err)
		}
		return all
	}
	load := func(run string) history {
		const ordered = ` where run = $1 order by 2, 3`
		return history{facts(`select * from days`+ordered, run), facts(`select * from flows`+ordered,
			run), facts(`select * from ledger`+ordered, run)}
	}
	a := answers{load("base"), load("dearer"), load("works"), facts(`select * from studies order by cell`)}
	town := loadTown(facts)
	wants := map[string][][]any{
		"Who crosses which bridge?":                  town.bridges(),
		"How unequal is Karma over time?":            a.inequality(),
		"Who wins and who loses in a fork?":          a.winners(),
		"How do weekdays differ?":                    a.weekdays(),
		"What did an incident cost?":                 a.incident(),
		"Which cells of a study are best?":           a.bestCells(),
		"Which links of a city are most overloaded?": town.overloaded(),
		"Which way did one user go?":                 town.onePath(),
		"Which groups gain?":                         town.groups(),
		"Do urgent trips gain more?":                 town.byUrgency(),
		"Who is worse off than without prices?":      town.worseOff(),
		"Which pairs lose most?":                     town.losingPairs(),
	}
	recipes := regexp.MustCompile("(?s)## ([^\n]*)\n\n```sql\n(.*?)```").FindAllStringSubmatch(string(page), -1)
	if blocks := strings.Count(string(page), "```sql"); blocks != len(wants) || len(recipes) != blocks {
		t.Errorf("the page has %d queries under %d questions, and the test has %d answers",
			blocks, len(recipes), len(wants))
	}
	const tolerance = 1e-9
	alike := func(got, want any) bool {
		x, isNumber := asNumber(got)
		y, _ := asNumber(want)
		return fmt.Sprint(got) == fmt.Sprint(want) || isNumber && want != nil && math.Abs(x-y) <= tolerance
	}
	for _, recipe := range recipes {
		got, want := queryRows(t, conn, recipe[2]), wants[recipe[1]]
		t.Log(recipe[1], got[:min(len(got), 6)])
		if len(want) == 0 ||
			!slices.EqualFunc(got, want, func(x, y []any) bool { return slices.EqualFunc(x, y, alike) }) {
			t.Errorf("%s\n got %v\nwant %v", recipe[1], got, want)
		}
	}
}
