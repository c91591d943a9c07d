package figure

import (
	"bytes"
	"context"
	"encoding/xml"
	"errors"
	"fmt"
	"image/png"
	"io"
	"math"
	"slices"
	"strings"
	"testing"
	"time"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"
	"gonum.org/v1/plot/vg"

	"karmasim/internal/analysis"
	"karmasim/internal/view"
	"karmasim/pkg/agents"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	engine "karmasim/services/sim-engine"
	"karmasim/test/runtest"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) {
	chainPatience = time.Hour
	servertest.Main(m)
}

func drawn(r runtest.Rig, name string, runs ...string) *Figure {
	r.Helper()
	f, err := Draw(r.Context(), r.DB, name, Request{Runs: runs, User: 7})
	servertest.Must(r, err)
	return f
}

func find(t *testing.T, p panel, label string) layer {
	t.Helper()
	i := slices.IndexFunc(p.layers, func(l layer) bool { return l.label == label })
	if i < 0 {
		t.Fatalf("no layer %q", label)
	}
	return p.layers[i]
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %g, want %g ± %g", what, got, want, tolerance)
	}
}

// svgText parses a figure's SVG, and returns its text.
func svgText(t *testing.T, f *Figure, width int) string {
	t.Helper()
	var svg bytes.Buffer
	servertest.Must(t, f.Write(&svg, "svg", width))
	s := svg.String()
	if strings.Contains(s, "NaN") || strings.Contains(s, "Inf") ||
		!strings.Contains(s, fmt.Sprintf(`viewBox="0 0 %d `, width)) {
		t.Errorf("%s has a wrong number or size: %.200s", f.Name, s)
	}
	if !strings.Contains(svg.String(), "textLength=") {
		t.Errorf("%s has labels that a wider font would make overlap", f.Name)
	}
	var text strings.Builder
	for d := xml.NewDecoder(&svg); ; {
		token, err := d.Token()
		if errors.Is(err, io.EOF) {
			return text.String()
		}
		servertest.Must(t, err)
		switch token := token.(type) {
		case xml.CharData:
			text.Write(token)
		case xml.StartElement:
			if !slices.Contains([]string{"svg", "g", "path", "text"}, token.Name.Local) {
				t.Errorf("%s has an element %s", f.Name, token.Name.Local)
			}
		}
	}
}

func TestThePapersFigures(t *testing.T) {
	r := runtest.New(t)
	r.Finish(r.Create(engine.Request{}, "paper"))
	run, err := analysis.Load(t.Context(), r.DB, "paper", analysis.AllDays)
	servertest.Must(t, err)

	gaps := find(t, drawn(r, "gap", "paper").panels[0], "This run").y
	near(t, "the plateau", stat.Mean(gaps[:30], nil), 0.245, 0.005)
	near(t, "the gap on day 70", gaps[69], 0.12, 0.06)
	near(t, "the steady gap", stat.Mean(gaps[150:], nil), 0.0006, 0.0005)
	near(t, "route 5's share", stat.Mean(find(t, drawn(r, "shares", "paper").panels[0], "route-5").y[150:], nil),
		0.425, 0.01)
	near(t, "the change in discomfort",
		stat.Mean(find(t, drawn(r, "discomfort", "paper").panels[0], "Felt time vs random").y[150:], nil), -0.08, 0.01)
	near(t, "the most Karma", find(t, drawn(r, "karma", "paper").panels[0], "Least to most").high[9],
		float64(run.Days[9].KarmaMax), 0)

	// The landscape's boxes tile it, and each holds the route of least cost.
	var prices []int
	var discomforts []float64
	for _, f := range run.Days[199].Flows {
		prices, discomforts = append(prices, f.Price), append(discomforts, f.Discomfort)
	}
	menu := agents.NewMenu(prices, run.Scenario.Population.Horizon, 1)
	menu.Show(discomforts)
	land, area := drawn(r, "landscape", "paper").panels[0], 0.0
	for j, l := range land.layers {
		for i := range l.x {
			area += (l.right[i] - l.x[i]) * (l.high[i] - l.low[i])
			_, regret := menu.Best(int(l.right[i])-1, 0, (l.low[i]+l.high[i])/2, j)
			near(t, "the regret in a box", regret, 0, 1e-9)
		}
	}
	near(t, "the landscape's area", area, land.x.max*land.y.max, 1e-6)

	held := drawn(r, "distribution", "paper").panels[0]
	observed, chain, distance := held.layers[0], held.layers[1], 0.0
	for i, x := range observed.x {
		after, _ := slices.BinarySearch(chain.x, x)
		distance += math.Abs(observed.high[i]-chain.y[after]) / 2
	}
	near(t, "the observed shares' sum", floats.Sum(observed.high), 1, 1e-9)
	near(t, "the distance from the chain", distance, 0, 0.04)

	fair := drawn(r, "fairness", "paper").panels[1]
	fastest, slowest := find(t, fair, "route-1"), find(t, fair, "route-5")
	if fastest.x[0] < 4 || slowest.high[0]-slowest.low[0] < 0.95 {
		t.Errorf("the least urgent trips do not leave the fast route to others: %v, %v", fastest, slowest)
	}

	u, err := analysis.History(t.Context(), r.DB, "paper", 7)
	servertest.Must(t, err)
	story := drawn(r, "user", "paper")
	for i, e := range u.Entries {
		near(t, "the user's Karma", find(t, story.panels[0], "User 7").y[i], float64(e.KarmaAfter), 0)
		if e.Route > 0 && !slices.Contains(story.panels[1].layers[e.Route-1].x, float64(e.Day)) {
			t.Errorf("the trip of day %d is missing", e.Day)
		}
	}

	fork, err := r.Engine.Fork(t.Context(), "paper", 190, "fork", func(s scenario.Scenario) (scenario.Scenario, error) {
		return s.With("seed=9")
	})
	servertest.Must(t, err)
	r.Finish(fork)
	for _, spec := range OfRuns {
		f := drawn(r, spec.Name, "paper", "fork")
		near(t, "the fork's mark", find(t, f.panels[0], "Fork after day 190").x[0], 190, 0)
		near(t, "the fork's first day", find(t, f.panels[0], "fork").x[0], 190, 0)
		svgText(t, f, 340)
	}
}

func TestEveryFigureOfOddRunsIsWellFormedOrExplained(t *testing.T) {
	r := runtest.New(t)
	names := []string{"<script>alert(1)</script>", "=1+1", "$x^2$", "東京 Мост", `a&b" (\`}
	odd, many := scenario.Paper(), scenario.Paper()
	for j, name := range names {
		odd.Routes[j].Name = name
	}
	odd.Changes = []scenario.Change{{Day: 3, Until: 4, Route: "2", Closed: new(true)},
		{Day: 6, Route: "1", Closed: new(true)}}
	many.Routes = nil
	for j := range 32 {
		many.Routes = append(many.Routes, scenario.Route{Name: fmt.Sprint("r", j), FreeFlow: float64(10 + j),
			CapacityShare: 0.1, Beta: 1, CostWeight: 1, Price: new(8 - j/2)})
	}
	free, err := scenario.Paper().WithPrices([]int{0, 0, 0, 0, 0})
	servertest.Must(t, err)
	drifting, err := scenario.Paper().WithPrices([]int{-9, 5, 5, 5, 5})
	servertest.Must(t, err)
	drifting.Routes[0].Alpha = 0 // so the route that pays is always the best
	small := []string{"users=20", "days=2", "initial_karma={min=0,max=50}"}
	r.Finish(r.Create(engine.Request{Scenario: odd}, "odd", "users=50", "days=8", "start_date=2026-03-02"))
	r.Finish(r.Create(engine.Request{Scenario: many}, "many", small...))
	r.Finish(r.Create(engine.Request{Scenario: free}, "free", small...))
	r.Finish(r.Create(engine.Request{Scenario: drifting}, "drifting", small...))
	r.Finish(r.Create(engine.Request{Detail: "days"}, "totals", "users=7", "days=1"))
	servertest.Must(t, r.Create(engine.Request{}, "queued").Queue(t.Context()))
	servertest.Must(t, r.Recorder.CatchUpAll(t.Context()))

	for run, missing := range map[string]map[string]string{
		"odd": {}, "many": {}, "queued": nil,
		"free": {"landscape": "No route charged", "distribution": "no Karma", "karma": "no Karma",
			"compare-karma": "no Karma"},
		"drifting": {"distribution": "grows for ever"},
		"totals":   {"distribution": "--detail", "fairness": "--detail", "user": "--detail"},
	} {
		for _, spec := range slices.Concat(OfRun, OfUser, OfRuns) {
			f, err := Draw(t.Context(), r.DB, spec.Name, Request{Runs: []string{run}, User: 7})
			if why := missing[spec.Name]; why != "" || missing == nil {
				if !errors.Is(err, ErrNoData) || !strings.Contains(err.Error(), why) {
					t.Errorf("%s of %s: %v", spec.Name, run, err)
				}
				continue
			}
			servertest.Must(t, err)
			svgText(t, f, 340)
			for _, width := range []vg.Length{MinWidth, 900} {
				page := f.layOut(width)
				for _, k := range page.legend {
					if k.top+lineHeight > page.panels[0].top || k.left+swatchWidth+measure(k.label) > width {
						t.Errorf("%s of %s: the key %q is out of place", spec.Name, run, k.label)
					}
				}
			}
		}
	}

	f := drawn(r, "prices", "odd")
	for _, want := range append(names, "2 Mar") {
		if !strings.Contains(svgText(t, f, 900), want) {
			t.Errorf("the SVG lacks %q", want)
		}
	}
	l := find(t, f.panels[0], "Incident")
	if !slices.Equal(l.x, []float64{2.5, 5.5}) || !slices.Equal(l.right, []float64{4.5, 8.5}) {
		t.Errorf("incidents run from %v to %v", l.x, l.right)
	}
	if closed := drawn(r, "landscape", "odd").panels[0].layers[0]; len(closed.x) > 0 {
		t.Error("the landscape offers a closed route")
	}
	var out bytes.Buffer
	servertest.Must(t, f.Write(&out, "png", 340))
	image, err := png.Decode(&out)
	servertest.Must(t, err)
	near(t, "the PNG's width", float64(image.Bounds().Dx()), 680, 0)
	out.Reset()
	servertest.Must(t, f.Write(&out, "pdf", 340))
	if pdf := strings.TrimSpace(out.String()); !strings.HasPrefix(pdf, "%PDF-") || !strings.HasSuffix(pdf, "%%EOF") {
		t.Error("the PDF is not whole")
	}
	if _, err := Draw(t.Context(), r.DB, "pie", Request{}); !errors.Is(err, ErrUnknown) ||
		!errors.Is(f.Write(&out, "gif", 340), ErrUnknown) {
		t.Errorf("an unknown figure or format was taken: %v", err)
	}
}

func TestAStudyShowsItsView(t *testing.T) {
	r := runtest.New(t)
	plan, err := scenario.LoadStudy("../../examples/study.toml", "s", "users=20", "days=3")
	servertest.Must(t, err)
	plan.Cells[5].Scenario, err = plan.Cells[5].Scenario.WithPrices(make([]int, 5))
	servertest.Must(t, err)
	nothing := func(context.Context, string) error { return nil }
	servertest.Must(t, r.Engine.Study(t.Context(), plan, engine.StudyOptions{Slots: 2, Admit: nothing, OnEnd: nothing}))
	servertest.Must(t, r.Recorder.CatchUpAll(t.Context()))
	f, err := Draw(t.Context(), r.DB, "study", Request{Study: "s"})
	servertest.Must(t, err)
	var mean, low, high []float64
	servertest.Must(t, r.DB.Pool().QueryRow(t.Context(), `
		select array_agg(gap_mean order by cell), array_agg(gap_low order by cell),
			array_agg(gap_high order by cell) from studies`).Scan(&mean, &low, &high))
	l := find(t, f.panels[1], "95% interval")
	if !slices.Equal(l.x, low) || !slices.Equal(l.right, high) || !slices.Equal(find(t, f.panels[1], "Mean").x, mean) {
		t.Errorf("drawn %v, but the view has %v from %v to %v", f.panels[1].layers, mean, low, high)
	}
	if felt, gini := find(t, f.panels[0], "Mean").x, find(t, f.panels[2], "Mean").x; len(felt) != 6 || len(gini) != 5 {
		t.Errorf("of six cells, one without prices, felt time vs random is drawn for %d and the Karma Gini for %d",
			len(felt), len(gini))
	}
	if text := svgText(t, f, 340); !strings.Contains(text, "horizon 6, stay_home 0.2") {
		t.Errorf("a cell's settings are missing from %s", text)
	}
	if _, err := Draw(t.Context(), r.DB, "study", Request{Study: "absent"}); !errors.Is(err, analysis.ErrNoStudy) {
		t.Error(err)
	}
}

func TestBinsKeepASingleDaysSpike(t *testing.T) {
	values := make([]float64, 10_000)
	values[4321] = 28
	long := timeline{days: len(values)}
	layers := long.banded(long.series(values, "", blue))
	near(t, "the band's top", slices.Max(layers[0].high), 28, 0)
	near(t, "the mean's top", slices.Max(layers[1].y), 1, 0)
	near(t, "the spike's day", layers[1].x[floats.MaxIdx(layers[1].y)], 4322, 14)
	if len(layers[1].x) > maxPoints {
		t.Errorf("%d points", len(layers[1].x))
	}
}

func TestDatesAreNeitherMissingNorCrowded(t *testing.T) {
	a := axis{start: time.Date(2026, 3, 4, 0, 0, 0, 0, time.UTC)}
	for days := 1.0; days < 20_000; days = math.Ceil(days * 1.2) {
		for _, most := range []float64{2, 4, 12} {
			if n := len(a.dates(0.5, days+0.5, most)); n == 0 || float64(n) > most+1 {
				t.Errorf("%g days get %d ticks, with room for %g", days, n, most)
			}
		}
	}
}

func TestEqualUrgenciesFillTheDecilesAlike(t *testing.T) {
	s := subject{Run: &analysis.Run{Run: view.Run{Scenario: scenario.Paper()}}}
	trips := slices.Concat(slices.Repeat([]analysis.Entry{{Route: 1, Urgency: 1}}, 3),
		slices.Repeat([]analysis.Entry{{Route: 2, Urgency: 1}}, 9))
	p := s.deciles(trips)
	for tenth := range 10 {
		near(t, "route 1's share", p.layers[0].high[tenth], 0.25, 1e-9)
		near(t, "the stack's top", p.layers[1].high[tenth], 1, 1e-9)
	}
}

func TestReviewsAreMarkedBetweenTheirDays(t *testing.T) {
	run := &analysis.Run{Proposals: []analysis.Proposal{
		{Day: 1, Prices: []int{7}}, {Day: 2, Prices: []int{9}, Accepted: true}, {Day: 3},
	}}
	run.Scenario.Routes = []scenario.Route{{Name: "a"}}
	for i, price := range []int{5, 5, 9} {
		run.Add(&events.DayClosed{Day: i + 1, Flows: []events.Flow{{Price: price}}})
	}
	f, err := prices(t.Context(), subject{Run: run})
	servertest.Must(t, err)
	for label, want := range map[string]string{
		"a": "[0.5 2.5 2.5 3.5] [5 5 9 9]", "Proposed, not accepted": "[1.5] [7]",
		"Review: new prices": "[2.5] []", "Review: prices kept": "[1.5 3.5] []",
	} {
		if l := find(t, f.panels[0], label); fmt.Sprint(l.x, l.y) != want {
			t.Errorf("%s is at %v %v, want %s", label, l.x, l.y, want)
		}
	}
}

func TestEachRouteHasItsOwnColour(t *testing.T) {
	seen := map[string]bool{}
	for j := range 32 {
		seen[RouteColour(j)] = true
	}
	if len(seen) != 32 || RouteColour(0) != "#0072b2" {
		t.Error(seen)
	}
}
