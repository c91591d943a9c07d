package main

import (
	"encoding/json"
	"fmt"
	"html"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"
	"unicode/utf8"

	"karmasim/internal/analysis"
	"karmasim/test/servertest"
)

func (s *shell) comparison(args ...string) (c analysis.Comparison) {
	s.t.Helper()
	servertest.Must(s.t, json.Unmarshal([]byte(s.run(append(args, "--json")...)), &c))
	return c
}

// expectText checks that a text has some phrases, however its lines are wrapped.
func expectText(t *testing.T, what, text string, phrases ...string) {
	t.Helper()
	for _, phrase := range phrases {
		if !strings.Contains(strings.Join(strings.Fields(text), " "), phrase) {
			t.Errorf("%s lacks %q:\n%.4000s", what, phrase, text)
		}
	}
}

func expectNear(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance*math.Abs(want)) {
		t.Errorf("%s is %v, want %v within %v of it", what, got, want, tolerance)
	}
}

func (s *shell) number(query string) float64 {
	s.t.Helper()
	x, err := strconv.ParseFloat(s.value(query), 64)
	servertest.Must(s.t, err)
	return x
}

func (s *shell) page(args ...string) string {
	s.t.Helper()
	page, err := os.ReadFile(filepath.Join(s.dir, s.run(append([]string{"report"}, args...)...)))
	servertest.Must(s.t, err)
	return string(page)
}

// The expected means follow in closed form from the routes, the tolls that reach the optimum, and uniform urgency.
func TestCompareMatchesTheClosedFormForIncomes(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	args := []string{"compare", example(t, "incomes.toml"), "--users", "10000", "--days", "60", "--prices",
		"88,69,70,15,-50", "--detail", "days"}
	c := s.comparison(args...)
	none, money, karma := c.Runs[0], c.Runs[1], c.Runs[2]
	for i, want := range []struct{ time, felt, toll float64 }{
		{0.8627, 0.8262, 36.4}, {0.7646, 0.6996, 130.0}, {0.6471, 0.5876, 297.6},
	} {
		name := none.Groups[i].Name
		expectNear(t, name+": travel time without prices", none.Groups[i].TravelTime, 0.7341, 0.005)
		expectNear(t, name+": travel time with Karma", karma.Groups[i].TravelTime, 0.7705, 0.005)
		expectNear(t, name+": travel time with tolls", money.Groups[i].TravelTime, want.time, 0.005)
		expectNear(t, name+": felt time with tolls", money.Groups[i].FeltTime, want.felt, 0.005)
		expectNear(t, name+": toll", money.Groups[i].MoneyPaid, want.toll, 0.01)
	}
	for _, o := range c.Runs[1:] {
		if o.Gap > 0.0002 {
			t.Errorf("%s: the gap is %v, want at most 0.0002", o.Run, o.Gap)
		}
	}
	short := s.run(args...)
	expectText(t, "the comparison", short, `The best choice is Karma for "low" and "middle"`,
		"Against Karma: money tolls would be better for every group if their revenue were handed back equally",
		"Karma does worse than no prices on mean travel time", "single users may lose, but were not compared")
	if !strings.HasPrefix(short, "Travellers as a whole do best with Karma") || strings.Contains(short, "beats") {
		t.Errorf("the comparison should open with its verdict, and leave the findings to --details:\n%s", short)
	}
	text := s.run(append(args, "--details")...)
	expectText(t, "the comparison", text, `Money beats Karma on travel time for "middle" and "high".`,
		`felt time with tolls for "low" and "middle"`,
		"Karma is worse than no prices on mean travel time", "money would beat Karma",
		"Left out are the share of users worse off")
	for line := range strings.Lines(short + "\n" + text) {
		if utf8.RuneCountInString(line) > lineWidth+1 {
			t.Errorf("a line is wider than %d columns: %s", lineWidth, line)
		}
	}
	tolls := s.run("summary", "incomes-money")
	expectText(t, "the summary under money", tolls, "Revenue", "money paid", "middle")
	if strings.Contains(tolls, "Karma") {
		t.Errorf("the summary under money speaks of Karma:\n%s", tolls)
	}
}

// writeBridges writes a city in which two pairs share a short road that is easily congested, and a longer one.
// A third pair has only a part of the longer road, so it loses when prices send others there.
func writeBridges(t *testing.T, dir, rest string) {
	t.Helper()
	links := "<NUMBER OF ZONES> 4\n<NUMBER OF NODES> 4\n<FIRST THRU NODE> 1\n<NUMBER OF LINKS> 4\n<END OF METADATA>\n"
	for _, l := range [][4]int{{1, 2, 900, 1}, {2, 3, 150, 10}, {2, 4, 900, 9}, {4, 3, 200, 9}} {
		links += fmt.Sprintf("%d %d %d 1 %d 0.15 4 0 0 1 ;\n", l[0], l[1], l[2], l[3])
	}
	writeStudy(t, filepath.Join(dir, "net.tntp"), links)
	writeStudy(t, filepath.Join(dir, "trips.tntp"), "<NUMBER OF ZONES> 4\n<END OF METADATA>\n"+
		"Origin 1\n3 : 150;\nOrigin 2\n3 : 170;\nOrigin 4\n3 : 20;\n")
	writeStudy(t, filepath.Join(dir, "prices.csv"), "link,price\n2,100\n")
	writeStudy(t, filepath.Join(dir, "bridges.toml"), `days = 16
groups = [{name = "007", share = 1, value_of_time = 10, credit = 5}, {name = "<rich>", share = 1, value_of_time = 40}]
network = {links = "net.tntp", demand = "trips.tntp", prices = "prices.csv"}
`+rest)
}

func TestLongACitysComparisonAgreesWithItsLedger(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	writeBridges(t, s.dir, `changes = [{day = 2, until = 2, link = "2-3", price = 0, capacity_factor = 0.5}]`)
	p := s.start("compare", "bridges.toml", "--details")
	expectText(t, "the comparison", s.wait(p), "With Karma, trips from zone 4 to zone 3 lose most",
		"days 3–16 (after the incident)", "n days with incidents or changes, travellers as a whole")
	expectText(t, "the log", p.stderr.String(), "Karma credits apply only under", "incidents set apply only under")

	c := s.comparison("compare", "bridges.toml", "--summary-days", "5-16")
	if len(c.Pairs) == 0 {
		t.Fatal("no pair loses")
	}
	const users = `with trips as (
		select run, user_id, pair, user_group, urgency, amount,
		       (select sum(discomfort) from link_flows f
		        where f.run = l.run and f.day = l.day and f.link = any(links)) as time
		from ledger l join users using (run, user_id) join paths using (run, pair, route) where day >= 5
	), sums as materialized (
		select run, user_id, pair, user_group, avg(time) as time, count(*) as trips,
		       sum(urgency * time - case when run = 'bridges-money'
		           then amount / case user_group when '007' then 10.0 else 40 end else 0 end) as felt
		from trips group by 1, 2, 3, 4
	) select %s from sums a join sums b using (user_id, pair, user_group) where a.run = '%s' and b.run = 'bridges-none'`
	for _, o := range c.Runs[1:] {
		var want [5]float64
		row := s.value(fmt.Sprintf(users, fmt.Sprintf(`stddev_pop(a.time),
			avg((a.felt > b.felt)::int) filter (where user_group = '<rich>'),
			sum(a.felt) filter (where pair = %d) / sum(b.felt) filter (where pair = %[1]d) - 1,
			avg((a.felt > 1.01 * b.felt)::int),
			sum(a.felt - b.felt) filter (where pair = %[1]d) / sum(b.trips) filter (where pair = %[1]d)`,
			c.Pairs[0].Pair), o.Run))
		servertest.Must(t, json.Unmarshal([]byte("["+row+"]"), &want))
		expectNear(t, o.Run+": inequity", *o.Inequity, want[0], 1e-6)
		expectNear(t, o.Run+": the share of the rich who are worse off", *o.Groups[1].WorseOff, want[1], 1e-6)
		expectNear(t, o.Run+": the first pair's change", c.Pairs[0].Change[o.Mechanism], want[2], 1e-6)
		expectNear(t, o.Run+": the share who lose more than 1%", *o.All.ClearlyWorseOff, want[3], 1e-6)
		expectNear(t, o.Run+": the first pair's time lost", c.Pairs[0].TimeLost[o.Mechanism], want[4], 1e-5)
		gain := 0.0
		for _, u := range o.ByUrgency {
			gain += u.Gain / 10 // each has about a tenth of the trips
		}
		expectNear(t, o.Run+": the mean gain over the ranges of urgency", gain,
			c.Runs[0].All.WithTolls-o.All.WithTolls, 0.1)
	}
	expectNear(t, "revenue", c.Runs[1].Revenue, s.number(`select sum(vehicles * price) / 12 from link_flows
		where run = 'bridges-money' and day >= 5`), 1e-9)

	karma := s.summary("summary", "bridges-karma")
	expectNear(t, "time saved", *karma.City.TimeSaved, s.number(`select avg((1 + gap_unpriced) * optimal_cost - cost)
		from days where run = 'bridges-karma'`), 1e-9)
	if links := karma.City.Dearest; len(links) != 1 || links[0].From != "2" || links[0].Price != 100 {
		t.Errorf("the dearest links are %+v, want only the one from node 2, at 100", links)
	}
	page := s.page("bridges", "--user", "300")
	expectText(t, "the report", page, "Who gains", "Gain by group and by urgency", "&lt;rich&gt;",
		"most Karma was paid on day 16", "One user")
	opening, _, _ := strings.Cut(html.UnescapeString(page), "<table>")
	expectText(t, "the report's opening", opening, s.comparison("compare", "bridges.toml").Verdict...)
	expectText(t, "the report's opening", opening, "Against Karma", "(after the incident)")
	if strings.Contains(page, "Route shares") || strings.Count(page, "<h3>Karma over time") != 1 {
		t.Error("the report should have no corridor's figure, and Karma over time only for the run that spends it")
	}
}

func TestCompareContinuesOnlyItsOwnRuns(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	args := []string{"compare", "--name", "c", "--users", "50", "--days", "3"}
	s.run(append(args, "--detach")...)
	s.run("delete", "c-karma") // as if the command had ended before it stored this one
	expectText(t, "the continued comparison", s.run(args...), "Means of days 1–3", "c-karma has NOT settled",
		"Before the runs have settled")
	s.refused("other settings or files", append(args, "--seed", "2")...)

	s.run("run", "--name", "d-karma", "--users", "50", "--days", "3", "--seed", "2")
	s.refused("that compare did not make", "compare", "--name", "d")
	s.refused("neither --live", "compare", "--live")
	s.refused("leave the flag out", "compare", "--prices", "none")
	s.refused("up to 58 characters", "compare", "--name", strings.Repeat("x", 59))
	if got := s.value("select count(*) from runs"); got != "4" {
		t.Errorf("there are %s runs after the refusals, want 4", got)
	}
	// The prices that are designed for nobody are all 0.
	expectText(t, "a comparison without trips", s.run("compare", "--name", "e", "--users", "5", "--days", "1", "--set",
		"stay_home=1"), "Nobody travelled on day 1")
	if strings.Contains(s.page("c-none", "d-karma"), "Who gains") {
		t.Error("the report compares runs of different seeds user by user")
	}
}

func TestAStudyOfMechanismsGivesPairedDifferences(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	writeBridges(t, s.dir, "")
	writeStudy(t, filepath.Join(s.dir, "m.toml"), "scenario = 'bridges.toml'\nreplications = 3\n"+
		"set = {days = 3, prices = 'prices.csv'}\ngrid.mechanism = ['none', 'money', 'karma']")
	s.refused("from 1 to 3", "study", "m.toml", "--against", "4")
	rows := studyRows(t, s.run("study", "m.toml", "--against", "1", "--json"))
	for i, row := range rows[1:] {
		var want [2]float64 // 4.302653 is Student's t for two degrees of freedom
		servertest.Must(t, json.Unmarshal([]byte("["+s.value(fmt.Sprintf(`select avg(a.gap - b.gap),
			avg(a.gap - b.gap) + 4.302653 * stddev(a.gap - b.gap) / sqrt(3)
			from study_runs a join study_runs b using (seed) where a.cell = %d and b.cell = 1`, i+2))+"]"), &want))
		expectNear(t, fmt.Sprint("the mean difference of cell ", i+2), row["gap_diff_mean"].(float64), want[0], 1e-9)
		expectNear(t, fmt.Sprint("the upper bound of cell ", i+2), row["gap_diff_high"].(float64), want[1], 1e-9)
	}
	if money, karma := rows[1]["karma_gini_mean"], rows[2]["karma_gini_mean"]; money != nil || karma == nil {
		t.Errorf("the Karma Gini is %v under money and %v under Karma, want it only under Karma", money, karma)
	}
	expectText(t, "the report", html.UnescapeString(s.page("--study", "m", "--against", "1")),
		"Each cell less cell 1", fmt.Sprintf("<td>%+d.", int(100*rows[2]["gap_diff_mean"].(float64))))
}
