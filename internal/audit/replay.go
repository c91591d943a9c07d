package audit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"

	"karmasim/internal/eventlog"
	"karmasim/internal/view"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// A replay checks that each event of a log follows from those before it.
type replay struct {
	log        *eventlog.Log
	run        string
	resimulate bool
	days       int         // in the log
	regret     *sim.Regret // of a city, against all paths
	otherwise  bool        // a day has come out otherwise when it was simulated again

	started *events.RunStarted
	listed  bool      // the population has come
	state   sim.State // kept up only if tracking
	day     int
	digest  string
	total   int64 // of Karma
}

// A city's regret against all paths is measured this often and on the last day, for
// so many origins. Pareto fronts take far longer than a day does.
const regretEvery, regretOrigins = 10, 12

// mergeRegret returns the regret of the trips of a, which may be nil, and of b.
func mergeRegret(a *sim.Regret, b sim.Regret) *sim.Regret {
	a = cmp.Or(a, new(sim.Regret))
	trips := a.Trips + b.Trips
	return &sim.Regret{
		Trips:   trips,
		Mean:    (a.Mean*float64(a.Trips) + b.Mean*float64(b.Trips)) / float64(max(1, trips)),
		Max:     max(a.Max, b.Max),
		Above:   a.Above + b.Above,
		LeftOut: a.LeftOut + b.LeftOut,
	}
}

// tracking reports whether each user's Karma can be known on every day.
func (r *replay) tracking() bool { return r.resimulate || r.started.Detail == events.DetailLedger }

// add returns a *Fault for an event that cannot follow.
func (r *replay) add(ctx context.Context, event events.Event) error {
	if e, ok := event.(*events.RunStarted); ok && r.started == nil {
		r.started = e
		return fault(0, r.state.Apply(e))
	}
	if r.started == nil {
		return &Fault{0, "it does not begin with the run's start"}
	}
	switch e := event.(type) {
	case *events.RunStarted:
		return &Fault{r.day, "the run starts a second time"}
	case *events.PopulationListed:
		if r.listed {
			return &Fault{r.day, "the population is listed a second time"}
		}
		r.listed, r.total = true, sum(e.Population.Karma)
		return fault(0, r.state.Apply(e))
	case *events.NetworkListed:
		return fault(0, r.state.Apply(e))
	case *events.DayClosed:
		return r.close(ctx, e)
	case *events.SnapshotTaken:
		return fault(r.day, r.checkSnapshot(e))
	}
	if !r.tracking() {
		return nil
	}
	return fault(r.day, r.state.Apply(event))
}

func fault(day int, cause error) error {
	if cause == nil {
		return nil
	}
	return &Fault{day, cause.Error()}
}

func sum(karma []int32) (total int64) {
	for _, k := range karma {
		total += int64(k)
	}
	return total
}

func (r *replay) close(ctx context.Context, day *events.DayClosed) error {
	if err := r.checkDay(day); err != nil {
		return fault(r.day+1, err)
	}
	whole := day
	if r.resimulate {
		var err error
		if whole, err = r.repeat(ctx, day); err != nil {
			return err
		}
	}
	if r.tracking() {
		if err := r.state.Apply(whole); err != nil {
			return fault(day.Day, err)
		}
	}
	r.day, r.digest = day.Day, day.Digest
	r.total = day.KarmaTotal
	return ctx.Err()
}

// repeat simulates a logged day again, compares the two, and returns the day with its decisions.
func (r *replay) repeat(ctx context.Context, logged *events.DayClosed) (_ *events.DayClosed, err error) {
	var demand *events.DemandGiven
	if logged.Demand != events.DemandDrawn {
		if demand, err = r.log.Demand(ctx, r.run, logged.Day); err != nil {
			return nil, err
		}
	}
	day, err := r.state.Repeat(ctx, demand, logged)
	if err != nil {
		return nil, cmp.Or(ctx.Err(), fault(logged.Day, err))
	}
	if err := compareDays(logged, day); err != nil {
		r.otherwise = true
		return nil, fault(day.Day, err)
	}
	if day.City != nil && (day.Day%regretEvery == 0 || day.Day == r.days) {
		found, err := r.state.Regret(ctx, day, regretOrigins)
		if err != nil {
			return nil, cmp.Or(ctx.Err(), fault(day.Day, err))
		}
		r.regret = mergeRegret(r.regret, found)
	}
	return day, nil
}

// checkDay adds to the rules for a valid day what only a reader of the whole log can check.
func (r *replay) checkDay(day *events.DayClosed) error {
	if !r.listed {
		return errors.New("no population is listed before it")
	}
	if err := sim.CheckDay(r.started, r.day, r.digest, day, r.state.Threads); err != nil {
		return err
	}
	total := r.total
	for _, f := range day.Flows {
		if day.Groups == nil { // as on the days of model 1
			total -= int64(f.Travellers) * int64(f.Price)
		}
	}
	for _, g := range day.Groups {
		if !view.CurrencyOf(day.Mechanism).Tolls { // a toll leaves Karma as it is
			total += g.Received
		}
	}
	if total != day.KarmaTotal {
		return fmt.Errorf("it reports %d Karma in all, but its flows and prices leave %d", day.KarmaTotal, total)
	}
	return nil
}

func (r *replay) checkSnapshot(s *events.SnapshotTaken) error {
	users := r.started.Scenario.Population.Users
	total := sum(s.Karma)
	if s.Day != r.day || len(s.Karma) != users || total != r.total || slices.Min(s.Karma) < 0 {
		return fmt.Errorf("the snapshot of day %d has %d users with %d Karma, "+
			"but there should be %d with %d, and none in debt",
			s.Day, len(s.Karma), total, users, r.total)
	}
	if r.tracking() {
		own := r.state.Snapshot()
		if !sameState(own.City, s.City) {
			return errors.New("the snapshot has other paths, prices or planned times than the days leave")
		}
		for i, k := range own.Karma {
			if s.Karma[i] != k {
				return fmt.Errorf("the snapshot gives user %d %d Karma, but the days leave %d", i+1, s.Karma[i], k)
			}
		}
	}
	return nil
}
