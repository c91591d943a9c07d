package main

import (
	"context"
	"fmt"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/internal/summary"
	"karmasim/pkg/events"
)

// lookBack is the most days in which the terminal's summary looks for incidents and changes.
const lookBack = 2000

func (a *app) summaryCommand() *cobra.Command {
	var span summary.Span
	cmd := &cobra.Command{
		Use:     "summary RUN",
		Short:   "Print a stored run's summary, for its last days or for others",
		Example: "  karmasim summary paper --summary-days 101-200",
		Args:    arguments(1, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			log, err := a.LogOf(cmd.Context(), args[0])
			if err != nil {
				return err
			}
			return a.printSummary(cmd, log, args[0], span)
		},
	}
	declareSummaryDays(cmd, &span)
	return cmd
}

func declareSummaryDays(cmd *cobra.Command, span *summary.Span) {
	cmd.Flags().Var(span, "summary-days", "the days to summarise, as in 130-170 or 130- (default the last 50)")
}

// checkSummaryDays refuses days that a run will not reach, before it is stored or simulated.
func checkSummaryDays(span summary.Span, days int) error {
	if _, err := span.Within(days); err != nil {
		return fmt.Errorf("--summary-days %s: %w", &span, err)
	}
	return nil
}

func (a *app) printSummary(cmd *cobra.Command, log *eventlog.Log, run string, span summary.Span) error {
	s, err := summary.ReadSpan(cmd.Context(), log, run, span)
	if err == nil {
		err = s.AddLinks(cmd.Context(), summary.LinksInLog(log))
	}
	switch {
	case err != nil:
		return err
	case a.json:
		return printJSON(s)
	case s.Days == 0:
		return a.printStatus(cmd, log, run)
	}
	printWrapped("", fmt.Sprintf("Run %s: %s, %s. Means of %s:",
		s.Run, output.Count(s.Users, "user"), output.Count(s.Days, "day"), s.Words()))
	fmt.Println()
	printHeadlines(s)
	for _, t := range []*summary.Table{s.RouteTable(), s.LinkTable, s.GroupTable()} {
		if err := printTable(t); err != nil {
			return err
		}
	}
	if err := printPeriods(cmd.Context(), log, run); err != nil {
		return err
	}
	query := "select * from ledger where run='%[2]s' and user_id=1"
	if s.Detail == events.DetailDays {
		query = "select day, gap from days where run='%[2]s' order by day"
	}
	_, err = fmt.Printf(`
Try next:
  %s report %s   # findings and figures
  %[1]s serve   # shows the dashboard, at the URL that it logs
  %[1]s sql "`+query+`"
  %[1]s init    # writes a scenario to make your own
`, a.invocation(cmd), s.Run)
	return err
}

func printHeadlines(s summary.Summary) {
	line := func(name, text string) { printWrapped(fmt.Sprintf("%-16s", name), text) }
	for _, h := range s.Headlines() {
		line(h.Name, h.Text)
	}
	if s.Headlines() == nil {
		line("Trips", "nobody travelled on these days")
	}
	if s.Settled {
		line("Settled", "yes: these days show no trend")
	} else {
		line("Settled", "NO. "+s.Unsettled)
	}
	if caveat := s.Caveat(); caveat != "" {
		line("Changes", caveat)
	}
	verdict := s.Roads.Words().Solved
	if s.UnconvergedDays > 0 {
		verdict = "WARNING: " + output.Count(s.UnconvergedDays, "day") + " did not converge"
	}
	line("Equilibrium", fmt.Sprintf("%s; the largest regret was %.2g", verdict, s.MaxRegret))
	line("Digest", s.Digest)
}

// printPeriods prints the measures before, during and after a run's incidents and changes, if it has any.
func printPeriods(ctx context.Context, log *eventlog.Log, run string) error {
	info, err := log.Info(ctx, run)
	if err != nil {
		return err
	}
	h, err := summary.ReadHistory(ctx, log, info, summary.Span{First: max(1, info.DaysDone-lookBack+1)})
	periods, omitted := h.Course()
	if err != nil || len(periods) < 2 {
		return err
	}
	var rows [][]string
	for _, p := range periods {
		if p.Worse() {
			p.Conditions += "; a larger cost gap than without prices (" + output.Gap(p.GapUnpriced) + ")"
		}
		rows = append(rows, []string{strings.Fields(p.Words())[1], p.Conditions,
			output.Change(p.FeltChange), output.Gap(p.Gap), output.Amount(p.TravelTime), p.Verdict()})
	}
	fmt.Println()
	if omitted > 0 {
		fmt.Printf("The last %d of %d periods between changes:\n", len(periods), len(periods)+omitted)
	}
	header := []string{"days", "conditions", "felt time vs random", "cost gap", "travel time", "settled"}
	return printAligned(header, 2, rows)
}

// printStatus says where a run that is not finishing here stands, and how to go on.
func (a *app) printStatus(cmd *cobra.Command, log *eventlog.Log, run string) error {
	// After Ctrl-C the command's context has ended, but the answer is still wanted.
	ctx, cancel := context.WithTimeout(context.WithoutCancel(cmd.Context()), 5*time.Second)
	defer cancel()
	s, err := summary.Read(ctx, log, run)
	if err != nil {
		return err
	}
	fmt.Fprintf(&a.stderr, "Run %s is %s after day %d of %d.", run, s.Status, s.Days, s.Planned)
	switch s.Status {
	case events.StatusQueued:
		fmt.Fprintf(&a.stderr, " An engine will take it; if there is none, start one with:\n  %s serve",
			a.invocation(cmd))
	case events.StatusStopped, events.StatusFailed:
		fmt.Fprintf(&a.stderr, " To go on:\n  %s resume %s", a.invocation(cmd), run)
	}
	fmt.Fprintln(&a.stderr)
	if a.json {
		return printJSON(s)
	}
	return nil
}
