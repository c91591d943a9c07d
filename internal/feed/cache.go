package feed

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"sync"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
)

// A feedCache keeps recently used feeds open, so that a request need not read the run's
// population from the log again.
type feedCache struct {
	log *eventlog.Log

	mu    sync.Mutex
	feeds map[string]*Feed
}

const maxOpenFeeds = 64 // bounds memory, since each feed holds its run's user labels; a full cache is emptied

func newFeedCache(log *eventlog.Log) *feedCache {
	return &feedCache{log: log, feeds: map[string]*Feed{}}
}

func (c *feedCache) open(ctx context.Context, run string) (*Feed, error) {
	c.mu.Lock()
	f := c.feeds[run]
	c.mu.Unlock()
	if f != nil { // the name may have passed to another run
		if now, _, _ := eventlog.Last[*events.RunStarted](ctx, c.log, run); now != nil && now.ID == f.started.ID {
			return f, nil
		}
	}
	f, err := Open(ctx, c.log, run)
	c.mu.Lock()
	defer c.mu.Unlock()
	if delete(c.feeds, run); len(c.feeds) >= maxOpenFeeds {
		clear(c.feeds)
	}
	if err == nil {
		c.feeds[run] = f
	}
	return f, err
}

// processRequest passes each message of a body to [Feed.Take]. The body is JSON Lines, or one object on any number
// of lines. On an error, it also returns the answers so far.
func (c *feedCache) processRequest(ctx context.Context, run string, body []byte) (acks []Ack, _ error) {
	opening, cancel := context.WithTimeout(ctx, natsTimeout)
	defer cancel()
	f, err := c.open(opening, run)
	if err != nil {
		return nil, err
	}
	if body, err = io.ReadAll(decode(bytes.NewReader(body))); err != nil {
		return nil, err
	}
	messages := [][]byte{body}
	if !json.Valid(trim(body)) {
		if bytes.Count(body, []byte("\n")) > maxLines {
			return nil, errTooLarge
		}
		messages = bytes.Split(body, []byte("\n"))
	}
	for i, message := range messages {
		message = trim(message)
		if len(message) == 0 {
			continue
		}
		taking, cancel := context.WithTimeout(ctx, natsTimeout)
		ack, err := f.Take(taking, message)
		cancel()
		if err != nil {
			return acks, fmt.Errorf("line %d: %w", i+1, err)
		}
		ack.Line = i + 1
		acks = append(acks, ack)
	}
	if acks == nil {
		acks = []Ack{{Status: Refused, Reason: "the request is empty: send a message such as " + example}}
	}
	return acks, nil
}

// isSenderError reports whether the request is at fault, and not the server.
func isSenderError(err error) bool {
	return errors.Is(err, eventlog.ErrNoRun) || errors.Is(err, ErrNotLive) || errors.Is(err, errTooLarge)
}

// render returns a request's answers as JSON Lines, with any error as the last.
func render(acks []Ack, err error) []byte {
	if isSenderError(err) {
		acks = append(acks, Ack{Status: Refused, Reason: err.Error()})
	} else if err != nil {
		acks = append(acks, Ack{Status: Failed, Reason: err.Error()})
	}
	var out bytes.Buffer
	for _, ack := range acks {
		_ = json.NewEncoder(&out).Encode(ack) // it holds only strings and integers
	}
	return out.Bytes()
}
