package dashboard

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"net/http"
	"slices"
	"strings"
	"sync"
	"time"

	lru "github.com/hashicorp/golang-lru/v2"

	"karmasim/internal/eventlog"
)

const (
	maxPreparing = 8   // runs at once, each of which may hold an upload
	remembered   = 100 // preparations that have ended
)

// A preparation is the work before a new run is queued: reading its files and designing its
// prices. That can take minutes, so it outlives its request, and the run's page follows it.
type preparation struct {
	run    string
	cancel context.CancelFunc
	ended  chan struct{}

	warnings []string // what the run leaves out of its scenario; read them only once it has ended

	mu      sync.Mutex
	stage   string
	notices []string // what reading a city's files found
	err     error
}

func (p *preparation) report(stage string, notices ...string) {
	p.mu.Lock()
	defer p.mu.Unlock()
	p.stage, p.notices = stage, append(p.notices, notices...)
}

// outcome returns nil once the run is queued, and otherwise how far it is or why it failed.
func (p *preparation) outcome() error {
	select {
	case <-p.ended:
		return p.err
	default:
		p.mu.Lock()
		defer p.mu.Unlock()
		return &problem{status: http.StatusAccepted, Title: "Preparing " + p.run, Reason: p.stage, Preparing: p.run,
			passing: true}
	}
}

func isPreparing(err error) bool {
	p, ok := errors.AsType[*problem](err)
	return ok && p.Preparing != ""
}

// await returns the outcome as soon as the preparation or ctx ends, or after some time.
func (p *preparation) await(ctx context.Context, most time.Duration) error {
	select {
	case <-p.ended:
	case <-ctx.Done():
	case <-time.After(most):
	}
	return p.outcome()
}

// preparations are kept by their runs' names in lower case, since names may not differ only in case.
type preparations struct {
	ctx    context.Context // ends when the dashboard stops
	mu     sync.Mutex
	active map[string]*preparation
	ended  *lru.Cache[string, *preparation]
}

func newPreparations(ctx context.Context) *preparations {
	ended, _ := lru.New[string, *preparation](remembered) // fails only for a size below 1
	return &preparations{ctx: ctx, active: map[string]*preparation{}, ended: ended}
}

// begin does a run's preparation in the background.
func (all *preparations) begin(run string, work func(context.Context, *preparation) error) (*preparation, error) {
	all.mu.Lock()
	defer all.mu.Unlock()
	key := strings.ToLower(run)
	if all.active[key] != nil {
		return nil, asProblem(eventlog.ErrTaken, run)
	}
	if len(all.active) == maxPreparing {
		return nil, refuse(http.StatusTooManyRequests, "Too many at once",
			"%d runs are being prepared already. Start this one when one of them has begun.", maxPreparing)
	}
	ctx, cancel := context.WithCancel(all.ctx)
	p := &preparation{run: run, cancel: cancel, ended: make(chan struct{}),
		stage: "Waiting for other runs to be prepared."}
	all.active[key] = p
	go func() {
		defer func() {
			if fault := recover(); fault != nil { // as net/http does, so that one upload cannot end the server
				p.err = fmt.Errorf("preparing run %s: %v", run, fault)
			} else if p.err != nil && ctx.Err() != nil {
				p.err = refuse(http.StatusNotFound, "Cancelled", "Run %s was cancelled before it began.", run)
			}
			cancel()
			all.mu.Lock()
			defer all.mu.Unlock()
			delete(all.active, key)
			all.ended.Add(key, p)
			close(p.ended)
		}()
		p.err = work(ctx, p)
	}()
	return p, nil
}

// of returns a run's latest preparation, or nil.
func (all *preparations) of(run string) *preparation {
	all.mu.Lock()
	defer all.mu.Unlock()
	p := all.active[strings.ToLower(run)]
	if p == nil {
		p, _ = all.ended.Get(strings.ToLower(run))
	}
	if p == nil || p.run != run {
		return nil
	}
	return p
}

// notices returns what reading a city's files found, if this dashboard has just prepared the run.
func (all *preparations) notices(run string) []string {
	if p := all.of(run); p != nil && p.outcome() == nil {
		return p.notices
	}
	return nil
}

// remember keeps the warnings of a run that needed no preparation.
func (all *preparations) remember(run string, warnings []string) {
	p := &preparation{run: run, cancel: func() {}, ended: make(chan struct{}), warnings: warnings}
	close(p.ended)
	all.ended.Add(strings.ToLower(run), p)
}

// warnings returns what a run leaves out of its scenario, if this dashboard has just started or forked it.
func (all *preparations) warnings(run string) []string {
	p := all.of(run)
	if p == nil || p.outcome() != nil {
		return nil
	}
	return p.warnings
}

// runs returns the names of the runs that are being prepared.
func (all *preparations) runs() (names []string) {
	all.mu.Lock()
	defer all.mu.Unlock()
	for _, key := range slices.Sorted(maps.Keys(all.active)) {
		names = append(names, all.active[key].run)
	}
	return names
}
