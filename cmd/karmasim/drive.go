package main

import (
	"context"
	"fmt"
	"strconv"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"karmasim/internal/summary"
	"karmasim/pkg/events"
	"karmasim/services/designer"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
)

// drive takes the run that open returns to its last day, with all services in
// this process, and prints its summary once that day can be queried.
func (a *app) drive(cmd *cobra.Command, threads threadCount, open func(*engine.Engine) (*engine.Run, error)) error {
	ctx := cmd.Context()
	log, err := a.Log(ctx)
	if err != nil {
		return err
	}
	db, err := a.StoreIfAny(ctx)
	if err != nil {
		return err
	}
	e, err := engine.New(log, a.Logger, int(threads))
	if err != nil {
		return err
	}
	defer e.Close()
	run, err := open(e)
	if err != nil {
		return err
	}

	beside, stop := context.WithCancel(ctx)
	var services errgroup.Group
	defer func() { stop(); _ = services.Wait() }()
	rec := recorder.New(log, db, a.Logger)
	if db != nil {
		services.Go(func() error { return rec.Follow(beside, run.Name()) }) // CatchUp meets the same fault, and reports it
	}
	leave, err := designer.Serve(log.Conn(), a.Logger, run.Name(), int(threads))
	if err != nil {
		return err
	}
	defer leave()

	_, total := run.Days()
	run.OnDay = func(day *events.DayClosed) { a.stderr.progress(day.Day, total, "days, gap "+percent(day.Gap)) }
	err = run.Advance(ctx)
	a.stderr.endProgress()
	if err != nil {
		return err
	}
	if done, _ := run.Days(); done < total {
		fmt.Fprintf(&a.stderr, "Stopped run %s after day %d of %d.\n", run.Name(), done, total)
		return errInterrupted
	}
	if db != nil {
		a.stderr.progress(0, -1, "recording the last days")
		err := rec.CatchUp(ctx, run.Name())
		a.stderr.endProgress()
		if err != nil {
			return err
		}
	}
	s, err := summary.Read(ctx, log, run.Name())
	if err != nil {
		return err
	}
	if a.json {
		return printJSON(s)
	}
	return printSummary(s, a.invocation(cmd))
}

func printSummary(s summary.Summary, call string) error {
	fmt.Printf("Run %s: %s, %s. Means of the last %s:\n\n", s.Run, count(s.Users, "user"), count(s.Days, "day"), count(min(s.Days, summary.Window), "day"))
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
		verdict = "WARNING: " + count(s.UnconvergedDays, "day") + " did not converge"
	}
	fmt.Printf("\nSocial cost  %s above the optimum (%s with no prices)\n", percent(s.Gap), percent(s.GapUnpriced))
	fmt.Printf("Discomfort   %s %s than if routes were given out regardless of urgency\n", percent(max(s.DiscomfortChange, -s.DiscomfortChange)), direction)
	fmt.Printf("Equilibrium  %s; the largest regret was %.2g\n", verdict, s.MaxRegret)
	fmt.Printf("Digest       %s\n", s.Digest)

	query := "select day, route, amount, karma_after from ledger where run='%s' and user_id=1 order by day"
	if s.Detail == events.DetailDays {
		query = "select day, gap, karma_mean from days where run='%s' order by day"
	}
	_, err := fmt.Printf("\nTry next:\n  %s sql \""+query+"\"\n  %[1]s init    # writes a scenario to make your own\n", call, s.Run)
	return err
}
