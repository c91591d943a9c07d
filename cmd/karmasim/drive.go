package main

import (
	"cmp"
	"context"

	"github.com/spf13/cobra"
	"golang.org/x/sync/errgroup"

	"karmasim/internal/summary"
	"karmasim/pkg/events"
	"karmasim/services/designer"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
)

// driving holds the flags of the commands that simulate.
type driving struct {
	threads threadCount
	detach  bool
}

func (d *driving) declare(cmd *cobra.Command) {
	d.threads.declare(cmd)
	cmd.Flags().BoolVar(&d.detach, "detach", false, "queue the run for the engines, and return at once")
}

// drive takes the run that open returns to its last day, with all services in
// this process, and prints its summary once that day can be queried.
func (a *app) drive(cmd *cobra.Command, how driving, open func(*engine.Engine) (*engine.Run, error)) error {
	ctx := cmd.Context()
	log, err := a.Log(ctx)
	if err != nil {
		return err
	}
	db, err := a.StoreIfAny(ctx)
	if err != nil {
		return err
	}
	run, err := open(engine.New(log, a.Logger, int(how.threads)))
	if err != nil {
		return err
	}
	if how.detach {
		if err := run.Queue(ctx); err != nil {
			return err
		}
		return a.printStatus(cmd, log, run.Name())
	}

	beside, stop := context.WithCancel(ctx)
	var services errgroup.Group
	defer func() { stop(); _ = services.Wait() }()
	rec := recorder.New(log, db, a.Logger)
	if db != nil {
		services.Go(func() error { return rec.Follow(beside, run.Name()) }) // CatchUp meets the same fault, and reports it
	}
	leave, err := designer.Serve(log.Conn(), a.Logger, run.Name(), int(how.threads))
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
		return cmp.Or(a.printStatus(cmd, log, run.Name()), errInterrupted)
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
