package eventlog

import (
	"context"
	"errors"
	"strings"
	"time"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"

	"karmasim/pkg/scenario"
)

const (
	queueStream = "KARMA_QUEUE"
	queuePrefix = "karma.queue."

	// A job goes to another engine if its holder sends no heartbeat for ackWait, which allows for a few lost ones.
	ackWait   = 4 * time.Second
	heartbeat = time.Second
)

func (l *Log) ensureQueue(ctx context.Context) (*stream, error) {
	return l.shared(ctx, jetstream.StreamConfig{
		Name: queueStream, Subjects: []string{queuePrefix + "*"}, Retention: jetstream.WorkQueuePolicy,
	})
}

// Enqueue adds a run to the work queue that all engines share.
func (l *Log) Enqueue(ctx context.Context, run string) error {
	if err := scenario.CheckName(run); err != nil {
		return err
	}
	return l.tryStream(ctx, "queueing run "+run, l.ensureQueue, func(ctx context.Context, _ *stream) error {
		_, err := l.js.Publish(ctx, queuePrefix+run, nil)
		return err
	})
}

// A Queue hands each job to one of all the engines that have opened it.
type Queue struct {
	l        *Log
	consumer jetstream.Consumer // nil after a failure
}

// OpenQueue joins the engines that take jobs.
func (l *Log) OpenQueue(ctx context.Context) (*Queue, error) {
	q := &Queue{l: l}
	return q, l.try(ctx, "opening the queue", q.open)
}

func (q *Queue) open(ctx context.Context) error {
	if q.consumer != nil {
		return nil
	}
	s, err := q.l.ensureQueue(ctx)
	if err == nil {
		q.consumer, err = s.CreateOrUpdateConsumer(ctx, jetstream.ConsumerConfig{
			Durable: "engines", AckPolicy: jetstream.AckExplicitPolicy, AckWait: ackWait, MaxAckPending: -1,
		})
	}
	return againIfGone(err)
}

// Next waits for a job.
func (q *Queue) Next(ctx context.Context) (*Job, error) {
	var m jetstream.Msg
	for m == nil {
		err := q.l.try(ctx, "waiting for queued runs", func(ctx context.Context) (err error) {
			if err := q.open(ctx); err != nil {
				return err
			}
			ctx, cancel := context.WithTimeout(ctx, 2*time.Second)
			defer cancel()
			m, err = q.consumer.Next(jetstream.FetchContext(ctx))
			if err == nil || errors.Is(err, nats.ErrTimeout) || errors.Is(err, context.DeadlineExceeded) {
				return nil
			}
			q.consumer = nil // it may have been lost with the server
			return errors.Join(errAgain, err)
		})
		if err != nil {
			return nil, err
		}
	}
	job := &Job{Run: strings.TrimPrefix(m.Subject(), queuePrefix), m: m, ended: make(chan struct{})}
	go job.sendHeartbeats()
	return job, nil
}

// A Job stays with its holder until Done or Return is called, or the holder dies.
// Their messages to the server may be lost, and the job then comes again.
type Job struct {
	Run string

	m     jetstream.Msg
	ended chan struct{}
}

func (j *Job) sendHeartbeats() {
	for beat := time.Tick(heartbeat); ; {
		select {
		case <-j.ended:
			return
		case <-beat:
			_ = j.m.InProgress()
		}
	}
}

// Done takes the job off the queue.
func (j *Job) Done() {
	close(j.ended)
	_ = j.m.Ack()
}

// Return puts the job back, to be handed out again after a delay.
func (j *Job) Return(delay time.Duration) {
	close(j.ended)
	_ = j.m.NakWithDelay(delay)
}
