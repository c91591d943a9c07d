// Package designer answers runs' requests for prices. It knows nothing of a run
// but what a request says, and gives the same answer whenever it is asked.
//
// The karmasim command wires it up, on the connection of its internal event log.
// Other programs find prices with package pricing.
package designer

import (
	"context"
	"encoding/json"
	"sync"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// An engine repeats its request every few seconds until it has the answer. One
// that has been silent for this long has given up, or died.
const silence = 20 * time.Second

// allRuns stands for every run in a subject.
const allRuns = "*"

type service struct {
	conn     *nats.Conn
	logger   zerolog.Logger
	threads  int
	onAnswer func()
	ctx      context.Context
	working  sync.WaitGroup

	mu   sync.Mutex
	jobs map[string]*job // by request
}

// A job is one review, which may be asked for many times.
type job struct {
	forget *time.Timer
	reply  string // the subject to answer on
	answer []byte // nil until done
}

// Serve answers the reviews of one run until stop is called.
// Designers share the work, however many there are.
func Serve(conn *nats.Conn, logger zerolog.Logger, run string, threads int) (stop func(), err error) {
	return serve(conn, logger, run, threads, func() {})
}

// Run answers the reviews of all runs until ctx ends or the connection is closed
// for good. It calls onAnswer for each review that it has worked out.
func Run(ctx context.Context, conn *nats.Conn, logger zerolog.Logger, threads int, onAnswer func()) error {
	closed := conn.StatusChanged(nats.CLOSED)
	defer conn.RemoveStatusListener(closed)
	stop, err := serve(conn, logger, allRuns, threads, onAnswer)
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

func serve(conn *nats.Conn, logger zerolog.Logger, run string, threads int, onAnswer func()) (stop func(), err error) {
	ctx, cancel := context.WithCancel(context.Background())
	s := &service{conn: conn, logger: logger, threads: threads, onAnswer: onAnswer, ctx: ctx, jobs: map[string]*job{}}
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
	if s.ctx.Err() != nil {
		return
	}
	key := string(m.Data)
	if j := s.jobs[key]; j != nil {
		j.forget.Reset(silence)
		j.reply = m.Reply
		s.respond(j)
		return
	}
	ctx, cancel := context.WithCancel(s.ctx)
	j := &job{reply: m.Reply, forget: time.AfterFunc(silence, func() {
		s.mu.Lock()
		defer s.mu.Unlock()
		cancel()
		delete(s.jobs, key)
	})}
	s.jobs[key] = j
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
		s.respond(j)
	})
}

func (s *service) answer(ctx context.Context, request []byte) ([]byte, error) {
	var review events.Review
	if err := json.Unmarshal(request, &review); err != nil {
		return nil, err
	}
	proposal, err := propose(ctx, review, s.threads)
	if err != nil {
		return nil, err
	}
	return json.Marshal(proposal)
}

func (s *service) respond(j *job) {
	if j.answer != nil {
		_ = s.conn.Publish(j.reply, j.answer) // if it is lost, the engine asks again
	}
}
