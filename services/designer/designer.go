// Package designer answers runs' requests for prices. It knows nothing of a run
// but what a request says, and gives the same answer whenever it is asked.
//
// The karmasim command wires it up, on the connection of its internal event log.
// Other programs find prices with package pricing.
package designer

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"runtime"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
)

const (
	// An engine repeats its request every few seconds until it has the answer. One
	// that has been silent for this long has given up, or died.
	silence = 20 * time.Second
	// Requests beyond this many are ignored. Their engines repeat them.
	maxJobs = 10_000
	// allRuns stands for every run in a subject.
	allRuns = "*"
)

// reviewSlots has room for as many reviews as this process works on at once: one for each core.
var reviewSlots = make(chan struct{}, runtime.GOMAXPROCS(0))

var errFetch = errors.New("cannot fetch the request")

type service struct {
	conn     *nats.Conn
	logger   zerolog.Logger
	propose  proposer
	onAnswer func()
	ctx      context.Context
	working  sync.WaitGroup

	mu   sync.Mutex
	jobs map[string]*job // by subject, so one for each run
}

// A job is one review, which may be asked for many times.
type job struct {
	request  []byte
	cancel   context.CancelFunc
	patience time.Duration // how long after a request its engine may still be waiting
	forget   *time.Timer
	reply    string // the subject to answer on
	answer   []byte // nil until done
}

// Serve answers the reviews of one run until stop is called.
// Designers share the work, however many there are.
func Serve(conn *nats.Conn, logger zerolog.Logger, run string, threads int) (stop func(), err error) {
	return serve(conn, logger, run, builtin(threads), func() {})
}

// Run answers the reviews of all runs until ctx ends or the connection is closed
// for good. It calls onAnswer for each review that it has worked out.
func Run(ctx context.Context, conn *nats.Conn, logger zerolog.Logger, threads int, onAnswer func()) error {
	closed := conn.StatusChanged(nats.CLOSED)
	defer conn.RemoveStatusListener(closed)
	stop, err := serve(conn, logger, allRuns, builtin(threads), onAnswer)
	if err != nil {
		return err
	}
	defer stop()
	select {
	case <-ctx.Done():
		return nil
	case <-closed:
		return nats.ErrConnectionClosed
	}
}

// A proposer answers a review, or gives up when its context ends.
type proposer func(context.Context, events.Review) (*events.Proposal, error)

func builtin(threads int) proposer {
	return func(ctx context.Context, r events.Review) (*events.Proposal, error) {
		return pricing.Propose(ctx, r, threads)
	}
}

func serve(
	conn *nats.Conn, logger zerolog.Logger, run string, propose proposer, onAnswer func(),
) (stop func(), err error) {
	ctx, cancel := context.WithCancel(context.Background())
	s := &service{conn: conn, logger: logger, propose: propose, onAnswer: onAnswer, ctx: ctx, jobs: map[string]*job{}}
	sub, err := conn.QueueSubscribe(events.Review{Run: run}.Subject(scenario.BuiltinDesigner), "designers", s.receive)
	if err != nil {
		cancel()
		return nil, err
	}
	return func() {
		_ = sub.Unsubscribe() // fails only if it is gone already
		s.mu.Lock()
		cancel()
		s.mu.Unlock()
		s.working.Wait()
	}, nil
}

func (s *service) receive(m *nats.Msg) {
	s.mu.Lock()
	defer s.mu.Unlock()
	old := s.jobs[m.Subject]
	if old != nil && bytes.Equal(old.request, m.Data) {
		old.forget.Reset(old.patience)
		old.reply = m.Reply
		s.respond(old)
		return
	}
	if s.ctx.Err() != nil || old == nil && len(s.jobs) >= maxJobs {
		return
	}
	if old != nil { // its run has moved on, so nobody wants its answer
		old.cancel()
	}
	s.start(m)
}

func (s *service) start(m *nats.Msg) {
	var review struct{ Timeout float64 }
	_ = json.Unmarshal(m.Data, &review) // answer reports any fault
	ctx, cancel := context.WithCancel(s.ctx)
	j := &job{request: m.Data, reply: m.Reply, cancel: cancel, patience: silence}
	if 0 < review.Timeout && review.Timeout < silence.Seconds() {
		j.patience = time.Duration(review.Timeout * float64(time.Second))
	}
	j.forget = time.AfterFunc(j.patience, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		if cancel(); s.jobs[m.Subject] == j {
			delete(s.jobs, m.Subject)
		}
	})
	s.jobs[m.Subject] = j
	s.working.Go(func() {
		answer, err := s.answer(ctx, m.Data)
		if err == nil {
			s.onAnswer()
		} else if ctx.Err() == nil {
			s.logger.Error().Str("subject", m.Subject).Err(err).Msg("cannot answer the review")
		}
		s.mu.Lock()
		defer s.mu.Unlock()
		j.answer = answer
		if errors.Is(err, errFetch) && s.jobs[m.Subject] == j {
			delete(s.jobs, m.Subject) // so that the engine's next request starts again
		}
		s.respond(j)
	})
}

// answer waits for a turn, and then works out the answer.
func (s *service) answer(ctx context.Context, message []byte) ([]byte, error) {
	select {
	case reviewSlots <- struct{}{}:
		defer func() { <-reviewSlots }()
	case <-ctx.Done():
		return nil, ctx.Err()
	}
	request, err := eventlog.Fetch(ctx, s.conn, message)
	if err != nil {
		return nil, errors.Join(errFetch, err)
	}
	var review events.Review
	if err := json.Unmarshal(request, &review); err != nil {
		return nil, err
	}
	if err := review.Check(); err != nil {
		return nil, err
	}
	proposal, err := s.propose(ctx, review)
	if err != nil {
		return nil, err
	}
	return json.Marshal(proposal)
}

func (s *service) respond(j *job) {
	if j.answer != nil {
		_ = eventlog.Reply(s.conn, j.reply, j.answer) // if it is lost, the engine asks again
	}
}
