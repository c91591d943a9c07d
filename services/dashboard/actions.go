package dashboard

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io/fs"
	"net/http"
	"slices"
	"strings"
	"time"

	"karmasim/internal/eventlog"
	"karmasim/internal/output"
	"karmasim/internal/view"
	"karmasim/pkg/events"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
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
	Name      string   `json:"name"`
	Scenario  string   `json:"scenario"` // TOML, never a path
	Day       *int     `json:"day"`
	Users     *int     `json:"users"`
	Days      *int     `json:"days"`
	Seed      *int     `json:"seed"`
	Prices    []int    `json:"prices"`
	Set       []string `json:"set"`
	Detail    string   `json:"detail"`
	Live      bool     `json:"live"`
	Mechanism string   `json:"mechanism"`

	unpriced bool             // all prices 0, and no reviews
	routes   []scenario.Route // from the route editor, in place of Scenario
	network  bool             // the upload stands in place of Scenario
	upload   *upload
	patience time.Duration // how long the request waits for a new run to be queued
}

// An action carries out an order, for a run if the address names one. It returns the run to show next.
type action func(ctx context.Context, run string, o order) (string, error)

func (o order) apply(sc scenario.Scenario) (_ scenario.Scenario, err error) {
	if len(o.Set) > maxSettings {
		return sc, fmt.Errorf("%d settings: give up to %d", len(o.Set), maxSettings)
	}
	currency := view.CurrencyOf(o.Mechanism)
	if !currency.Charges && o.Prices != nil {
		return sc, errors.New(`the mechanism "none" has no prices: leave them out, or choose another`)
	}
	// The mechanism comes first, since changing it drops the prices. Karma needs no key.
	if o.Mechanism != "" && currency.Charges && o.Mechanism != view.CurrencyOf(sc.Mechanism).Mechanism {
		if sc, err = sc.With("mechanism=" + o.Mechanism); err != nil {
			return sc, err
		}
	}
	unpriced := o.unpriced || !currency.Charges
	if unpriced {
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
	sc, err = sc.With(settings...)
	if err == nil && unpriced && sc.Reviews() { // a designer's key must not bring prices back
		return sc.Unpriced()
	}
	return sc, err
}

func checkSize(users, days int, detail string) error {
	most, other := maxUserDays, ""
	if detail == events.DetailLedger {
		most, other = maxLedgerUserDays, " with a ledger"
	}
	if users > maxUsers || users*days > most {
		return invalid("%s users for %s days is too much to start from here: "+
			"the limit for a run%s is %s users and %s user-days. Use fewer, or the command line.",
			output.Number(users), output.Number(days), other, output.Number(maxUsers), output.Number(most))
	}
	return nil
}

// asProblem turns an action's error into a problem. One of no known kind counts as a bad request.
func asProblem(err error, name string) error {
	switch {
	case err == nil:
		return nil
	case errors.Is(err, eventlog.ErrTaken):
		return refuse(http.StatusConflict, "The name is taken", "There is a run named %q already. Choose another name.",
			name)
	case recognise(err) != nil:
		return err
	}
	return invalid("%v", err)
}

// base returns the scenario to which an order's other keys apply.
func (o order) base() (scenario.Scenario, error) {
	switch sc := scenario.Paper(); {
	case o.routes != nil:
		sc.Routes, sc.Population.InitialKarma = o.routes, nil
		if view.CurrencyOf(o.Mechanism).Tolls {
			sc.Mechanism = o.Mechanism // so that the editor's prices are tolls
		}
		return sc.With()
	case o.Scenario != "":
		return scenario.Parse("scenario", []byte(o.Scenario))
	case o.network || !o.upload.empty():
		return o.upload.scenario()
	default:
		return sc, nil
	}
}

func (d *dashboard) start(ctx context.Context, _ string, o order) (string, error) {
	sc, err := o.base()
	original := sc
	sc.Name = cmp.Or(o.Name, sc.Name)
	if err == nil {
		err = scenario.CheckName(sc.Name)
	}
	if err == nil {
		sc, err = o.apply(sc)
	}
	if err == nil {
		sc, err = o.upload.locate(sc, original)
	}
	if err != nil {
		return "", invalid("%v", err)
	}
	warnings, err := sc.CheckTiming(original, 0)
	if err != nil {
		return "", invalid("%v", err)
	}
	detail := cmp.Or(o.Detail, events.DetailLedger)
	if err := checkSize(sc.Population.Users, sc.Days, detail); err != nil {
		return "", err
	}
	// A taken name should not wait for prices to be designed.
	if _, err := d.info(ctx, sc.Name); err == nil {
		return "", asProblem(eventlog.ErrTaken, sc.Name)
	} else if errors.Is(err, errNATSAway) {
		return "", err
	}
	var uploaded fs.FS
	if !o.upload.empty() {
		uploaded = o.upload.files
	}
	p, err := d.preparing.begin(sc.Name, func(ctx context.Context, p *preparation) error {
		p.warnings = warnings
		done, err := d.acting.take(ctx)
		if err != nil {
			return err
		}
		defer done()
		p.report("Reading the scenario and its files.")
		return asProblem(d.Actions.Start(ctx, sc, uploaded, detail, o.Live, func(city *sim.City) error {
			p.report("Finding the network's optimum and its selfish equilibrium.",
				slices.Concat(city.Warnings, city.Notices)...)
			return checkSize(city.Scenario.Population.Users, sc.Days, detail)
		}, func(best pricing.Result) {
			p.report(fmt.Sprintf("Designing prices: step %s of at most %s, with a cost gap of %s so far.",
				output.Number(best.Tried), output.Number(best.Budget), output.Gap(best.Gap)))
		}), sc.Name)
	})
	if err != nil {
		return "", err
	}
	err = p.await(ctx, o.patience)
	if err != nil && !isPreparing(err) { // the request tells why, so the run's page need not
		d.preparing.ended.Remove(strings.ToLower(sc.Name))
	}
	return sc.Name, err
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
	warnings, err := d.Actions.Fork(ctx, parent, *o.Day, o.Name, func(sc scenario.Scenario) (scenario.Scenario, error) {
		sc, err := o.apply(sc)
		if err != nil {
			return sc, invalid("%v", err)
		}
		return sc, checkSize(sc.Population.Users, sc.Days, info.Started.Detail)
	})
	if err == nil {
		d.preparing.remember(o.Name, warnings)
	}
	return o.Name, asProblem(err, o.Name)
}

func (d *dashboard) resume(ctx context.Context, run string, o order) (string, error) {
	info, err := d.info(ctx, run)
	if err != nil {
		return "", err
	}
	if d.Log.Status(ctx, info) == events.StatusRunning {
		return "", refuse(http.StatusConflict, "It is running", "Run %s is running. Stop it first, or wait for it.",
			run).in(run)
	}
	if o.Users != nil || o.Seed != nil || o.Prices != nil || o.unpriced || o.Set != nil || o.Mechanism != "" {
		return "", invalid("Resuming changes only the number of days. Fork the run to change anything else.")
	}
	if o.Days == nil || *o.Days == info.Status.Days {
		return run, asProblem(d.Actions.Resume(ctx, run, 0), run)
	}
	sc, err := o.apply(info.Started.Scenario)
	if err != nil {
		return "", invalid("%v", err)
	}
	if err := checkSize(sc.Population.Users, sc.Days, info.Started.Detail); err != nil {
		return "", err
	}
	return run, asProblem(d.Actions.Resume(ctx, run, sc.Days), run)
}

func (d *dashboard) stop(ctx context.Context, run string, _ order) (string, error) {
	if p := d.preparing.of(run); p != nil {
		p.cancel()
		_ = p.await(ctx, actionTime) // info reports it
	}
	if _, err := d.info(ctx, run); err != nil {
		return "", err
	}
	return run, d.Actions.Stop(ctx, run)
}
