package dashboard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"slices"

	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// What one request may start. The command line has no such limits.
const (
	maxActions = 2 // starts and forks at once; others wait

	maxUsers          = 1_000_000
	maxLedgerUserDays = 200_000_000
	maxUserDays       = 10_000_000_000
	maxSettings       = 200
)

// An order is the body of a request that acts. Each action takes some of the keys.
type order struct {
	Name     string   `json:"name"`
	Scenario string   `json:"scenario"` // TOML, never a path
	Day      *int     `json:"day"`
	Users    *int     `json:"users"`
	Days     *int     `json:"days"`
	Seed     *int     `json:"seed"`
	Prices   []int    `json:"prices"`
	Set      []string `json:"set"`
	Detail   string   `json:"detail"`
	Live     bool     `json:"live"`

	unpriced bool // all prices 0, and no reviews
}

// An action carries out an order, for a run if the address names one. It returns the run to show next.
type action func(ctx context.Context, run string, o order) (string, error)

func (o order) apply(sc scenario.Scenario) (_ scenario.Scenario, err error) {
	if len(o.Set) > maxSettings {
		return sc, fmt.Errorf("%d settings: give up to %d", len(o.Set), maxSettings)
	}
	if o.unpriced {
		sc, err = sc.Unpriced()
	} else if o.Prices != nil {
		sc, err = sc.WithPrices(o.Prices)
	}
	if err != nil {
		return sc, err
	}
	settings := slices.Clone(o.Set)
	for key, value := range map[string]*int{"population.users": o.Users, "days": o.Days, "seed": o.Seed} {
		if value != nil {
			settings = append(settings, fmt.Sprint(key, "=", *value))
		}
	}
	return sc.With(settings...)
}

func checkSize(users, days int, detail string) error {
	most, other := maxUserDays, ""
	if detail == events.DetailLedger {
		most, other = maxLedgerUserDays, " with a ledger"
	}
	if users > maxUsers || users*days > most {
		return invalid("%s users for %s days is too much to start from here: the limit for a run%s is %s users and %s user-days. Use fewer, or the command line.",
			output.Number(users), output.Number(days), other, output.Number(maxUsers), output.Number(most))
	}
	return nil
}

// blame takes an action's error of no known kind as the order's fault.
func blame(err error, name string) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, eventlog.ErrTaken):
		return refuse(http.StatusConflict, "The name is taken", "There is a run named %q already. Choose another name.", name)
	case recognise(err) != nil:
		return err
	}
	return invalid("%v", err)
}

func (d *dashboard) start(ctx context.Context, _ string, o order) (_ string, err error) {
	sc, detail := scenario.Paper(), cmp.Or(o.Detail, events.DetailLedger)
	if o.Scenario != "" {
		if sc, err = scenario.Parse("scenario", []byte(o.Scenario)); err != nil {
			return "", invalid("%v", err)
		}
	}
	sc.Name = cmp.Or(o.Name, sc.Name)
	if err := scenario.CheckName(sc.Name); err != nil {
		return "", invalid("%v", err)
	}
	if sc, err = o.apply(sc); err != nil {
		return "", invalid("%v", err)
	}
	if err := checkSize(sc.Population.Users, sc.Days, detail); err != nil {
		return "", err
	}
	// A taken name should not wait for prices to be designed.
	if _, err := d.info(ctx, sc.Name); err == nil {
		return "", blame(eventlog.ErrTaken, sc.Name)
	} else if errors.Is(err, errNATSAway) {
		return "", err
	}
	done, err := d.acting.take(ctx)
	if err != nil {
		return "", err
	}
	defer done()
	return sc.Name, blame(d.Actions.Start(ctx, sc, nil, detail, o.Live), sc.Name)
}

func (d *dashboard) fork(ctx context.Context, parent string, o order) (string, error) {
	info, err := d.info(ctx, parent)
	if err != nil {
		return "", err
	}
	if err := scenario.CheckName(o.Name); err != nil {
		return "", invalid("%v", err)
	}
	if o.Day == nil {
		return "", invalid("Give the last day to keep, from 0 to %d.", info.DaysDone)
	}
	done, err := d.acting.take(ctx)
	if err != nil {
		return "", err
	}
	defer done()
	err = d.Actions.Fork(ctx, parent, *o.Day, o.Name, func(sc scenario.Scenario) (scenario.Scenario, error) {
		sc, err := o.apply(sc)
		if err != nil {
			return sc, invalid("%v", err)
		}
		return sc, checkSize(sc.Population.Users, sc.Days, info.Started.Detail)
	})
	return o.Name, blame(err, o.Name)
}

func (d *dashboard) resume(ctx context.Context, run string, o order) (string, error) {
	info, err := d.info(ctx, run)
	if err != nil {
		return "", err
	}
	if d.Log.Status(ctx, info) == events.StatusRunning {
		return "", refuse(http.StatusConflict, "It is running", "Run %s is running. Stop it first, or wait for it.", run).in(run)
	}
	if o.Users != nil || o.Seed != nil || o.Prices != nil || o.unpriced || o.Set != nil {
		return "", invalid("Resuming changes only the number of days. Fork the run to change anything else.")
	}
	if o.Days == nil || *o.Days == info.Status.Days {
		return run, blame(d.Actions.Resume(ctx, run, 0), run)
	}
	sc, err := o.apply(info.Started.Scenario)
	if err != nil {
		return "", invalid("%v", err)
	}
	if err := checkSize(sc.Population.Users, sc.Days, info.Started.Detail); err != nil {
		return "", err
	}
	return run, blame(d.Actions.Resume(ctx, run, sc.Days), run)
}

func (d *dashboard) stop(ctx context.Context, run string, _ order) (string, error) {
	if _, err := d.info(ctx, run); err != nil {
		return "", err
	}
	return run, d.Actions.Stop(ctx, run)
}
