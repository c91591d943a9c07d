package eventlog

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/nats-io/nats.go/jetstream"

	"karmasim/pkg/events"
)

// A chunkSource fetches the n chunks of a stream's JSON message.
type chunkSource func(ctx context.Context, s *stream, m *jetstream.RawStreamMsg, n int) ([][]byte, error)

// assemble decodes the whole event of a JSON message. Held are the chunks just before it
// that the caller has; if they are too few, it fetches them.
func assemble[E events.Event](ctx context.Context, s *stream, m *jetstream.RawStreamMsg, held [][]byte) (E, error) {
	var none E
	n, err := events.ChunkCount(m.Data)
	if err != nil {
		return none, damaged(s.run, m.Sequence, err)
	}
	if n > len(held) {
		held, err = s.chunks(ctx, s, m, n)
		if err != nil {
			return none, err
		}
	}
	decoded, err := events.Decode(m.Data, held[len(held)-n:])
	if err != nil {
		return none, damaged(s.run, m.Sequence, err)
	}
	e, ok := decoded.(E)
	if !ok {
		err := fmt.Errorf("a %s event is on the subject of %s", decoded.Kind(), e.Kind())
		return none, damaged(s.run, m.Sequence, err)
	}
	return e, nil
}

// decodeKeys decodes an event's keys, for callers that need none of its columns and tables.
// It fetches chunks only if the keys were too large for the JSON message.
func decodeKeys[E events.Event](ctx context.Context, s *stream, m *jetstream.RawStreamMsg) (E, error) {
	var e E
	var envelope struct{ Spilled bool }
	n, err := events.ChunkCount(m.Data) // which checks the format
	if err == nil && n > 0 {
		err = json.Unmarshal(m.Data, &envelope)
	}
	if envelope.Spilled {
		return assemble[E](ctx, s, m, nil)
	}
	if err == nil {
		err = json.Unmarshal(m.Data, &e)
	}
	if err != nil {
		return e, damaged(s.run, m.Sequence, err)
	}
	return e, nil
}

// chunksBefore is the [chunkSource] of a run's log, where chunks come just before their JSON message.
func (l *Log) chunksBefore(ctx context.Context, s *stream, m *jetstream.RawStreamMsg, n int) ([][]byte, error) {
	seq := m.Sequence
	tooFew := damaged(s.run, seq, fmt.Errorf("the event counts %d chunks, but fewer precede it", n))
	if uint64(n) >= seq {
		return nil, tooFew
	}
	c := l.newCursor(s, seq-uint64(n)-1)
	defer c.close()
	var chunks [][]byte
	for range n {
		chunk, err := c.next(ctx)
		if err != nil {
			return nil, err
		}
		if chunk.Subject != subject(s.run, chunkToken) {
			return nil, tooFew
		}
		chunks = append(chunks, chunk.Data)
	}
	return chunks, nil
}
