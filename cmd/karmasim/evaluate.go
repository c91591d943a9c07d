package main

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"karmasim/internal/output"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
	engine "karmasim/services/sim-engine"
)

func (a *app) evaluateCommand() *cobra.Command {
	// Link flows converge more slowly than their total cost does, so they get a smaller relative gap.
	const flowsGap = 1e-12
	var (
		changes overrides
		out     string
		gap     float64
		limit   time.Duration
		threads threadCount
	)
	cmd := &cobra.Command{
		Use:   "evaluate [SCENARIO or FOLDER]",
		Short: "Predict where prices settle, without storing a run",
		Example: `  karmasim evaluate --prices 100,78,47,17,-57
  karmasim evaluate examples/town --prices none --out flows.csv`,
		Args: arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			if !(gap >= 0 && gap < 1) || limit < 0 {
				return errors.New("--gap must be a fraction below 1, such as 1e-4, and --time-limit 0 or more")
			}
			setup, err := a.readSetup(&changes, args, threads, out, gap != 0 || limit != 0)
			if err != nil {
				return err
			}
			options := sim.EvaluateOptions{Gap: gap}
			if out != "" {
				options.Gap = cmp.Or(gap, flowsGap)
			}
			if start := time.Now(); limit > 0 {
				options.Spent = func() float64 { return time.Since(start).Seconds() / limit.Seconds() }
			}
			e, err := a.evaluate(cmd.Context(), setup, options)
			if err != nil {
				return err
			}
			err = writeFile(out, func(w io.Writer) error { return writeLinkFlows(w, setup.Network, e) })
			if err != nil {
				return err
			}
			return a.printEvaluation(setup, e)
		},
	}
	changes.declare(cmd, "users", "prices", "mechanism")
	cmd.Flags().StringVar(&out, "out", "", "write a city's link flows to this CSV `file`")
	cmd.Flags().Float64Var(&gap, "gap", 0,
		"solve a city to this relative gap, as a `fraction` (default 1e-8, and 1e-12 with --out)")
	cmd.Flags().DurationVar(&limit, "time-limit", 0, "stop solving a city after this long, as in 30s")
	threads.declare(cmd)
	return cmd
}

// readSetup reads the scenario that args name, and its files. First it refuses a file to write that
// cannot be written, the flags that only a city has, and a corridor whose prices are neither given nor to be designed.
func (a *app) readSetup(
	changes *overrides, args []string, threads threadCount, out string, cityFlags bool,
) (*sim.Setup, error) {
	sc, err := changes.load(args)
	if err != nil {
		return nil, err
	}
	if sc.City == nil {
		if out != "" || cityFlags {
			return nil, errors.New(
				"--out, and evaluate's --gap and --time-limit, are for a city; for a corridor, use --json")
		}
		if !changes.unpriced && sc.LacksPrices() {
			return nil, errors.New(
				`the scenario has no prices: give them with --prices, or find some with "karmasim design"`)
		}
	}
	if err := checkWritable(out); err != nil {
		return nil, err
	}
	setup, err := engine.Read(sc, nil, a.Logger)
	if err == nil {
		setup.Threads = int(threads)
	}
	return setup, err
}

func (a *app) evaluate(ctx context.Context, setup *sim.Setup, o sim.EvaluateOptions) (*sim.Evaluation, error) {
	defer a.stderr.endProgress()
	o.Progress = func(steps string, fraction float64) { a.stderr.fraction(steps)(fraction) }
	return setup.Evaluate(ctx, o)
}

// A namedTraffic is a column or row of an evaluation.
type namedTraffic struct {
	name string
	*sim.Traffic
}

// trafficsOf returns an evaluation's kinds of traffic. Those under prices are left out if there are none.
func trafficsOf(e *sim.Evaluation) []namedTraffic {
	all := []namedTraffic{{"optimum", &e.Optimum}, {"selfish", &e.Selfish}, {"frozen", e.Frozen}, {"steady", e.Steady}}
	if !slices.ContainsFunc(e.Prices, func(price int) bool { return price != 0 }) {
		return all[:2]
	}
	return slices.DeleteFunc(all, func(t namedTraffic) bool { return t.Traffic == nil })
}

func (a *app) printEvaluation(setup *sim.Setup, e *sim.Evaluation) error {
	if a.json {
		return printJSON(e)
	}
	header, rows := totalsTable(e)
	if routes := setup.Scenario.Routes; routes != nil {
		header, rows = routesTable(routes, e)
	}
	if err := printAligned(header, 1, rows); err != nil {
		return err
	}
	fmt.Println()
	for paragraph := range strings.SplitSeq(e.Note, "\n") {
		printWrapped("", paragraph)
	}
	return nil
}

func totalsTable(e *sim.Evaluation) (header []string, rows [][]string) {
	for _, t := range trafficsOf(e) {
		solved := ""
		if t.RelativeGap != nil {
			solved = fmt.Sprintf("%.0e", *t.RelativeGap)
		}
		rows = append(rows, []string{t.name, output.Total(t.Cost), output.Percent(t.Gap), solved})
	}
	return []string{"traffic", "total " + cmp.Or(e.TimeUnit, "time"), "cost gap", "solved to"}, rows
}

func routesTable(routes []scenario.Route, e *sim.Evaluation) (header []string, rows [][]string) {
	header = []string{"route", "price"}
	for j, route := range routes {
		rows = append(rows, []string{route.Name, ""})
		if e.Prices != nil {
			rows[j][1] = strconv.Itoa(e.Prices[j])
		}
	}
	cost, gap := []string{"social cost", ""}, []string{"cost gap", ""}
	for _, t := range trafficsOf(e) {
		header = append(header, t.name)
		for j, share := range t.Shares {
			rows[j] = append(rows[j], fmt.Sprintf("%.2f%%", 100*share))
		}
		cost = append(cost, fmt.Sprintf("%#.5g", t.Cost))
		gap = append(gap, output.Percent(t.Gap))
	}
	return header, append(rows, cost, gap)
}

// writeLinkFlows writes a row for each link, with its vehicles and travel time in each kind of traffic.
func writeLinkFlows(w io.Writer, network *events.Network, e *sim.Evaluation) error {
	columns := []output.Column{
		{Name: "link", Kind: output.Numeric}, {Name: "id"}, {Name: "from_node"}, {Name: "to_node"},
	}
	traffics := trafficsOf(e)
	for _, t := range traffics {
		name := strings.Replace(t.name, "optimum", "optimal", 1)
		columns = append(columns,
			output.Column{Name: name + "_vehicles", Kind: output.Numeric},
			output.Column{Name: name + "_time", Kind: output.Numeric})
	}
	var rows [][]string
	for l, link := range network.Links {
		row := []string{strconv.Itoa(l + 1), link.ID, network.Nodes[link.From].ID, network.Nodes[link.To].ID}
		for _, t := range traffics {
			row = append(row, strconv.FormatFloat(t.Vehicles[l], 'f', 4, 64),
				strconv.FormatFloat(link.Time(t.Vehicles[l]), 'g', 8, 64))
		}
		if network.Labels != nil {
			row = append(row, network.Label(l).Name)
		}
		rows = append(rows, row)
	}
	if network.Labels != nil {
		columns = append(columns, output.Column{Name: "name"})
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
