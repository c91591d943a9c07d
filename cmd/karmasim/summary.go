package main

import (
	"context"
	"fmt"
	"strconv"
	"time"

	"github.com/spf13/cobra"

	"karmasim/internal/eventlog"
	"karmasim/internal/phrase"
	"karmasim/internal/summary"
	"karmasim/pkg/events"
)

func printSummary(s summary.Summary, call string) error {
	fmt.Printf("Run %s: %s, %s. Means of the last %s:\n\n", s.Run, phrase.Count(s.Users, "user"), phrase.Count(s.Days, "day"), phrase.Count(min(s.Days, summary.Window), "day"))
	var rows [][]string
	for j, name := range s.Routes {
		rows = append(rows, []string{name, strconv.Itoa(s.Prices[j]), share(s.Shares[j]), share(s.OptimalShares[j])})
	}
	if err := printAligned([]string{"route", "price", "share", "optimum"}, rows); err != nil {
		return err
	}
	direction := "lower"
	if s.DiscomfortChange > 0 {
		direction = "higher"
	}
	verdict := "every day converged"
	if s.UnconvergedDays > 0 {
		verdict = "WARNING: " + phrase.Count(s.UnconvergedDays, "day") + " did not converge"
	}
	fmt.Printf("\nSocial cost  %s above the optimum (%s with no prices)\n", phrase.Percent(s.Gap), phrase.Percent(s.GapUnpriced))
	fmt.Printf("Discomfort   %s %s than if routes were given out regardless of urgency\n", phrase.Percent(max(s.DiscomfortChange, -s.DiscomfortChange)), direction)
	fmt.Printf("Equilibrium  %s; the largest regret was %.2g\n", verdict, s.MaxRegret)
	fmt.Printf("Digest       %s\n", s.Digest)

	query := "select day, route, amount, karma_after from ledger where run='%[2]s' and user_id=1 order by day"
	if s.Detail == events.DetailDays {
		query = "select day, gap, karma_mean from days where run='%[2]s' order by day"
	}
	_, err := fmt.Printf("\nTry next:\n  %s serve   # shows the dashboard, at the URL that it logs\n  %[1]s sql \""+query+"\"\n  %[1]s init    # writes a scenario to make your own\n", call, s.Run)
	return err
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
		fmt.Fprintf(&a.stderr, " An engine will take it; if there is none, start one with:\n  %s serve", a.invocation(cmd))
	case events.StatusStopped, events.StatusFailed:
		fmt.Fprintf(&a.stderr, " To go on:\n  %s resume %s", a.invocation(cmd), run)
	}
	fmt.Fprintln(&a.stderr)
	if a.json {
		return printJSON(s)
	}
	return nil
}
