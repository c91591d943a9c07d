package engine

import (
	"cmp"
	"context"
	"fmt"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/sim"
)

// load rebuilds the state from the log's last full record of Karma and the
// events after it, so its time does not grow with the run's age.
func (r *Run) load(ctx context.Context) error {
	if r.state != nil {
		return nil
	}
	log, state := r.engine.log, &sim.State{Threads: r.engine.threads}
	population, after, err := log.Population(ctx, r.Name())
	if err != nil {
		return err
	}
	if err := cmp.Or(state.Apply(r.started), state.Apply(population)); err != nil {
		return r.damaged(err)
	}
	network, seq, err := eventlog.Last[*events.NetworkListed](ctx, log, r.Name())
	if err != nil {
		return err
	}
	if network != nil {
		if err := state.Apply(network); err != nil {
			return r.damaged(err)
		}
		after = seq
	}
	day, snapshot, seq, err := r.checkpoint(ctx)
	if err != nil {
		return err
	}
	if day != nil {
		sc, _, err := log.Scenario(ctx, r.started, day.Day-1)
		if err != nil {
			return err
		}
		if err := state.Restore(sc, day, snapshot); err != nil {
			return r.damaged(err)
		}
		after, r.snapshot = seq, day.Day
	}
	err = log.Read(ctx, r.Name(), after, func(e eventlog.Entry) error {
		if day, ok := e.Event.(*events.DayClosed); ok && day.Decisions == nil {
			return r.repeat(ctx, state, day)
		}
		return r.damaged(state.Apply(e.Event))
	})
	if err == nil {
		r.state, r.done = state, state.Day()
	}
	return err
}

// checkpoint returns the last day whose Karma is in the log, if any, and its sequence.
func (r *Run) checkpoint(ctx context.Context) (*events.DayClosed, *events.SnapshotTaken, uint64, error) {
	log := r.engine.log
	if r.takesSnapshots() {
		snapshot, _, err := eventlog.Last[*events.SnapshotTaken](ctx, log, r.Name())
		if snapshot == nil {
			return nil, nil, 0, err
		}
		day, seq, err := log.Day(ctx, r.Name(), snapshot.Day)
		return day, snapshot, seq, err
	}
	day, seq, err := eventlog.Last[*events.DayClosed](ctx, log, r.Name())
	if day == nil {
		return nil, nil, 0, err
	}
	before := &events.DayClosed{}
	if day.Day > 1 {
		if before, _, err = log.Day(ctx, r.Name(), day.Day-1); err != nil {
			return nil, nil, 0, err
		}
	}
	if err := sim.CheckDay(r.started, before.Day, before.Digest, day, r.engine.threads); err != nil {
		return nil, nil, 0, r.damaged(fmt.Errorf("day %d: %w", day.Day, err))
	}
	return day, nil, seq, nil
}

// repeat simulates a day that was logged without its decisions, to get its Karma back.
func (r *Run) repeat(ctx context.Context, state *sim.State, logged *events.DayClosed) error {
	demand, err := demandFor(ctx, r.engine.log, r.started, logged.Day)
	if err != nil {
		return err
	}
	day, err := state.Repeat(ctx, demand, logged)
	if err != nil {
		return err
	}
	if day.Digest != logged.Digest {
		return fmt.Errorf("run %q: day %d comes out differently here, as it may with another model version or CPU; "+
			"\"karmasim fork %[1]s --day %[3]d --name NAME\" goes on from its last snapshot",
			r.Name(), logged.Day, r.snapshot)
	}
	return state.Apply(day)
}

func (r *Run) damaged(err error) error {
	if err == nil {
		return nil
	}
	return fmt.Errorf("run %q: %w: %w", r.Name(), eventlog.ErrDamaged, err)
}
