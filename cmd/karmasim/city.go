package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"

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

// assignCity reads a city, and solves its optimum and selfish equilibrium.
func (a *app) assignCity(ctx context.Context, sc scenario.Scenario, gap float64, threads int) (*sim.City, *cityEvaluation, error) {
	setup, err := engine.Prepare(engine.Request{Scenario: sc, Detail: events.DetailDays, Logger: a.Logger})
	if err != nil {
		return nil, nil, err
	}
	city := setup.City
	city.Threads = threads
	e := &cityEvaluation{Links: len(city.Network.Links), Pairs: len(city.Network.Pairs), Users: city.Scenario.Population.Users, TimeUnit: city.Scenario.TimeUnit}
	e.Optimum, e.Selfish, err = city.Assign(ctx, gap, a.stderr.fraction("steps of the assignment"))
	if a.stderr.endProgress(); err == nil {
		engine.WarnOfLittleGain(a.Logger, e.Selfish.Gap)
	}
	return city, e, err
}

func (a *app) evaluateCity(ctx context.Context, sc scenario.Scenario, out string, threads int) error {
	gap := totalsGap
	if out != "" {
		gap = flowsGap
	}
	if err := checkWritable(out); err != nil {
		return err
	}
	city, e, err := a.assignCity(ctx, sc, gap, threads)
	if err != nil {
		return err
	}
	note := `To see where prices settle, give a file of them with --prices, such as "karmasim design --out prices.csv" writes.`
	if slices.ContainsFunc(city.Prices, func(price int) bool { return price > 0 }) {
		steady, err := city.Steady(ctx, a.stderr.fraction("steps to the steady state"))
		if a.stderr.endProgress(); err != nil {
			return err
		}
		e.Steady, e.Prices = &steady, city.Prices
		note = fmt.Sprintf("Steady is the mean of the last %d of %d simulated days, with %s.", sim.SteadyDays/2, sim.SteadyDays, output.Count(e.Users, "user"))
	}
	if err := writeFile(out, func(w io.Writer) error { return writeLinkFlows(w, city, e) }); err != nil {
		return err
	}
	return a.printCity(e, note)
}

func (a *app) designCity(ctx context.Context, sc scenario.Scenario, o pricing.Options, out string) error {
	sc, err := sc.WithPrices(nil)
	if err = cmp.Or(err, checkWritable(out)); err != nil {
		return err
	}
	city, e, err := a.assignCity(ctx, sc, totalsGap, o.Threads)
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
