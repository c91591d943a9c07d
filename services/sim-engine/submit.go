package engine

import (
	"context"
	"errors"
	"io/fs"

	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

// A Submitter sets runs up and leaves them in the queue, for any engine to simulate.
type Submitter struct {
	*Engine
	Admit func(ctx context.Context, name string) error // returns an error if a new run may not have the name
}

// errOwnFiles refuses a scenario that would make a server read its own files.
var errOwnFiles = errors.New("a scenario that is sent to a server cannot name files on it: " +
	"upload the network's files with it, or use the command line")

// noFiles is a server's file system, as those who send it a scenario see it.
type noFiles struct{}

func (noFiles) Open(string) (fs.File, error) { return nil, errOwnFiles }

// Start queues a new run, having designed its prices if it has none. A city's files
// are looked for in uploaded, which may be nil, and nowhere else. Once they are read, check
// may still refuse the set-up. Progress is told how the design is going.
func (s Submitter) Start(ctx context.Context, sc scenario.Scenario, uploaded fs.FS, detail string, live bool,
	check func(*sim.City) error, progress func(pricing.Result),
) error {
	if uploaded == nil {
		uploaded = noFiles{}
	}
	if err := s.Admit(ctx, sc.Name); err != nil {
		return err
	}
	setup, err := Prepare(Request{Scenario: sc, Files: uploaded, Detail: detail, Live: live, Logger: s.logger})
	if err == nil {
		err = check(setup.Setup)
	}
	if err == nil {
		err = setup.Price(ctx, s.logger, pricing.Options{Threads: s.threads, Progress: progress})
	}
	if err != nil {
		return err
	}
	run, err := s.Create(ctx, setup)
	if err != nil {
		return err
	}
	return run.Queue(ctx)
}

// Fork is like [Engine.Fork], but queues the new run. The notices say what it leaves out.
func (s Submitter) Fork(ctx context.Context, parent string, day int, name string,
	edit func(scenario.Scenario) (scenario.Scenario, error),
) (notices []string, err error) {
	if err := s.Admit(ctx, name); err != nil {
		return nil, err
	}
	server := *s.Engine
	server.files = noFiles{}
	run, err := server.Fork(ctx, parent, day, name, edit)
	if err != nil {
		return nil, err
	}
	return run.notices, run.Queue(ctx)
}

// Resume is like [Engine.Resume], but queues the run.
func (s Submitter) Resume(ctx context.Context, run string, days int) error {
	resumed, err := s.Engine.Resume(ctx, run, days)
	if err != nil {
		return err
	}
	return resumed.Queue(ctx)
}
