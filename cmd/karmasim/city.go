package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"time"

	"karmasim/internal/output"
	"karmasim/pkg/events"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
	engine "karmasim/services/sim-engine"
)

// The relative gaps to which a city is assigned. Link flows converge more slowly than their total cost does.
const totalsGap, flowsGap = 1e-8, 1e-12

// A cityEvaluation is what evaluate and design print for a city.
type cityEvaluation struct {
	Links    int          `json:"links"`
	Pairs    int          `json:"pairs"`
	Users    int          `json:"users"`
	TimeUnit string       `json:"time_unit,omitempty"`
	Prices   []int        `json:"prices,omitempty"`
	Optimum  sim.Traffic  `json:"optimum"`
	Selfish  sim.Traffic  `json:"selfish"`
	Steady   *sim.Traffic `json:"steady,omitempty"` // nil without prices
}

// evaluateOptions are the flags of evaluate that are for a city.
type evaluateOptions struct {
	out     string
	gap     float64       // 0 is the default
	limit   time.Duration // 0 is none
	threads threadCount
}

// readCity reads a city's files, and logs what it finds in them.
func (a *app) readCity(sc scenario.Scenario, threads int) (*sim.City, error) {
	setup, err := engine.Prepare(engine.Request{Scenario: sc, Detail: events.DetailDays, Logger: a.Logger})
	if err != nil {
		return nil, err
	}
	setup.City.Threads = threads
	return setup.City, nil
}

// assignCity solves a city's optimum and selfish equilibrium.
func (a *app) assignCity(ctx context.Context, city *sim.City, gap float64) (_ *cityEvaluation, err error) {
	e := &cityEvaluation{
		Links: len(city.Network.Links), Pairs: len(city.Network.Pairs),
		Users: city.Scenario.Population.Users, TimeUnit: city.Scenario.TimeUnit,
	}
	overloaded := false
	city.Warn = func(warning string) {
		overloaded = true
		a.Logger.Warn().Msg(warning + ". Solving may take long; --time-limit ends it")
	}
	e.Optimum, e.Selfish, err = city.Assign(ctx, gap, a.stderr.fraction("steps of the assignment"))
	a.stderr.endProgress()
	if err != nil {
		return nil, err
	}
	const exact = 1e-4 // a rougher assignment cannot show that there is little to gain
	if e.solvedTo() <= exact && !overloaded {
		engine.WarnOfLittleGain(a.Logger, e.Selfish.Gap)
	}
	return e, nil
}

// solvedTo returns the larger relative gap of the two assignments.
func (e *cityEvaluation) solvedTo() float64 {
	return max(*e.Optimum.RelativeGap, *e.Selfish.RelativeGap)
}

func (a *app) evaluateCity(ctx context.Context, sc scenario.Scenario, o evaluateOptions) error {
	gap := cmp.Or(o.gap, totalsGap)
	if o.out != "" {
		gap = cmp.Or(o.gap, flowsGap)
	}
	if err := checkWritable(o.out); err != nil {
		return err
	}
	// Without prices no user is simulated, so the limit on their number does not apply.
	uncounted := sc.Population.Users == 0 && (sc.Mechanism == scenario.None || sc.City.Prices == "")
	if uncounted {
		sc.Population.Users = 1
	}
	city, err := a.readCity(sc, int(o.threads))
	if err != nil {
		return err
	}
	if uncounted {
		city.Scenario.Population.Users = city.UsersNeeded()
	}
	start, late := time.Now(), false
	city.Enough = func(optimum bool) bool {
		limit := o.limit
		if optimum {
			limit /= 2
		}
		over := o.limit > 0 && time.Since(start) >= limit
		late = late || over
		return over
	}
	e, err := a.assignCity(ctx, city, gap)
	if err != nil {
		return err
	}
	if late && e.solvedTo() > gap {
		a.Logger.Warn().Msgf("--time-limit ended the assignment at a relative gap of %.0e", e.solvedTo())
	}
	note := `To see where prices settle, give a file of them with --prices, such as "karmasim design --out prices.csv" writes.`
	if slices.ContainsFunc(city.Prices, func(price int) bool { return price > 0 }) {
		if o.limit > 0 {
			var cancel context.CancelFunc
			ctx, cancel = context.WithDeadline(ctx, start.Add(o.limit))
			defer cancel()
		}
		if note, err = a.addSteady(ctx, city, e); err != nil {
			return err
		}
	}
	if err := writeFile(o.out, func(w io.Writer) error { return writeLinkFlows(w, city, e) }); err != nil {
		return err
	}
	return a.printCity(e, note)
}

// addSteady adds where the city's prices settle, unless the time runs out, and returns a note on it.
func (a *app) addSteady(ctx context.Context, city *sim.City, e *cityEvaluation) (string, error) {
	steady, err := city.Steady(ctx, a.stderr.fraction("steps to the steady state"))
	a.stderr.endProgress()
	if errors.Is(err, context.DeadlineExceeded) {
		a.Logger.Warn().Msg("--time-limit left no time to find where the prices settle")
		return "To see where the prices settle, allow more time.", nil
	}
	if err != nil {
		return "", err
	}
	steady.Cost = e.Optimum.Cost * (1 + steady.Gap) // the table's own optimum may be solved more or less exactly
	e.Steady, e.Prices = &steady, city.Prices
	return fmt.Sprintf("Steady is the optimum plus the mean gap of the last %d of %d simulated days, with %s.",
		sim.SteadyDays/2, sim.SteadyDays, output.Count(e.Users, "user")), nil
}

func (a *app) designCity(ctx context.Context, sc scenario.Scenario, o pricing.Options, out string) error {
	sc, err := sc.WithPrices(nil)
	if err = cmp.Or(err, checkWritable(out)); err != nil {
		return err
	}
	city, err := a.readCity(sc, o.Threads)
	if err != nil {
		return err
	}
	e, err := a.assignCity(ctx, city, totalsGap)
	var design sim.Design
	if err == nil {
		design, err = city.Design(ctx, sim.DesignOptions{MaxPrice: o.MaxPrice, Target: o.Target, Progress: func(d sim.Design) {
			a.stderr.progress(d.Days, d.Budget, "days simulated, cost gap "+output.Gap(d.Gap))
		}})
	}
	if a.stderr.endProgress(); errors.Is(err, context.DeadlineExceeded) {
		return errors.New("--time-limit ended the search before it had tried any prices: allow more time")
	} else if err != nil {
		return err
	}
	if ctx.Err() != nil {
		a.Logger.Warn().Int("days", design.Days).Msg("the search was stopped; these are the best prices so far")
	}
	engine.WarnOfCappedTolls(a.Logger, city, o.MaxPrice)
	if ctx.Err() == nil && o.Target > 0 {
		a.explainTarget(city, design, o.Target)
	}
	if err := writeFile(out, city.WritePrices); err != nil {
		return err
	}
	e.Prices, e.Steady = city.Prices, &sim.Traffic{Cost: e.Optimum.Cost * (1 + design.Gap), Gap: design.Gap}
	next := "To keep the prices, give --out prices.csv."
	if out != "" {
		next = fmt.Sprintf("To simulate the prices, give run %s--prices %s", mechanismFlag(sc), out)
	}
	return a.printCity(e, fmt.Sprintf("Steady is the mean of the second half of the search's %s. %s", output.Count(design.Days, "day"), next))
}

// explainTarget says so if a design has missed its target gap, or if a looser one would not lower its tolls.
func (a *app) explainTarget(city *sim.City, design sim.Design, target float64) {
	const coarse = 100 // whole tolls below this are rounded by enough to matter
	tolls := city.Scenario.Mechanism == scenario.Money
	missed := fmt.Sprintf("no prices were found that reach the target gap of %s; these leave %s",
		output.Percent(target), output.Percent(design.Gap))
	switch {
	case design.Gap > target && tolls && slices.Max(city.Prices) < coarse:
		a.Logger.Warn().Msgf("%s. Tolls are whole numbers, and the highest is only %d: "+
			"count money in a smaller unit, with higher values of time", missed, slices.Max(city.Prices))
	case design.Gap > target:
		a.Logger.Warn().Msg(missed)
	case design.LowestTolls:
		a.Logger.Info().Msg("The tolls have no markup left, so a looser target would hardly lower them.")
	}
}

func (a *app) printCity(e *cityEvaluation, note string) error {
	if a.json {
		return printJSON(e)
	}
	var rows [][]string
	for i, traffic := range []*sim.Traffic{&e.Optimum, &e.Selfish, e.Steady} {
		if traffic == nil {
			continue
		}
		solved := ""
		if traffic.RelativeGap != nil {
			solved = fmt.Sprintf("%.0e", *traffic.RelativeGap)
		}
		rows = append(rows, []string{[]string{"optimum", "selfish", "steady"}[i], output.Total(traffic.Cost), output.Percent(traffic.Gap), solved})
	}
	if err := printAligned([]string{"traffic", "total " + cmp.Or(e.TimeUnit, "time"), "cost gap", "solved to"}, 1, rows); err != nil {
		return err
	}
	fmt.Println()
	printWrapped("", note)
	return nil
}

// writeLinkFlows writes a row for each link, with its vehicles and travel time in each kind of traffic.
func writeLinkFlows(w io.Writer, city *sim.City, e *cityEvaluation) error {
	columns, traffic := []output.Column{{Name: "link", Kind: output.Numeric}, {Name: "id"}, {Name: "from_node"}, {Name: "to_node"}}, []*sim.Traffic{&e.Optimum, &e.Selfish}
	if e.Steady != nil {
		traffic = append(traffic, e.Steady)
	}
	for _, name := range []string{"optimal", "selfish", "steady"}[:len(traffic)] {
		columns = append(columns, output.Column{Name: name + "_vehicles", Kind: output.Numeric}, output.Column{Name: name + "_time", Kind: output.Numeric})
	}
	var rows [][]string
	for l, link := range city.Network.Links {
		row := []string{strconv.Itoa(l + 1), link.ID, city.Network.Nodes[link.From].ID, city.Network.Nodes[link.To].ID}
		for _, t := range traffic {
			row = append(row, strconv.FormatFloat(t.Vehicles[l], 'f', 4, 64), strconv.FormatFloat(link.Time(t.Vehicles[l]), 'g', 8, 64))
		}
		rows = append(rows, row)
	}
	return writeRows(output.NewCSV(w, columns), rows)
}

// checkWritable refuses a file that cannot be written, before the work that leads to it. An empty path is no file.
func checkWritable(path string) error {
	if path == "" {
		return nil
	}
	draft, err := output.NewDraft(path, func(io.Writer) error { return nil })
	if err == nil {
		draft.Discard()
	}
	return err
}

// writeFile replaces a file in one step. An empty path is no file.
func writeFile(path string, write func(io.Writer) error) error {
	if path == "" {
		return nil
	}
	draft, err := output.NewDraft(path, write)
	if err != nil {
		return err
	}
	defer draft.Discard()
	return draft.Commit()
}
