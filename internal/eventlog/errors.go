package eventlog

import (
	"context"
	"errors"
	"fmt"
	"net"
	"slices"
	"strings"

	"github.com/nats-io/nats.go"
	"github.com/nats-io/nats.go/jetstream"
)

var (
	// ErrNoRun means that a run does not exist, is not set up yet, or was deleted while in use.
	ErrNoRun = errors.New("no such run")
	// ErrTaken means that a run has this name, or one that differs only in case.
	ErrTaken = errors.New("the name is taken")
	// ErrFenced means that the log has an event that this writer has not seen.
	ErrFenced = errors.New("another engine is writing this run")
	// ErrFull means that the server has no room. What it has acknowledged is kept.
	ErrFull = errors.New("the event log is out of space")
	// ErrDamaged means that a message is missing or cannot be decoded. For an
	// event of a newer format, the error also wraps events.ErrNewerFormat.
	ErrDamaged = errors.New("the log cannot be read")
	// ErrOffline means that the servers of a cluster that hold a run are down, while the cluster is up.
	ErrOffline = errors.New("its log is offline")

	errAway       = errors.New("no connection to NATS")
	errAgain      = errors.New("the stream changed meanwhile")
	errLeaderless = errors.New("the stream has no leader")
)

// The server's error codes that the client has no names for.
const (
	codeAccountFull     = 10002
	codeNotLeader       = 10009
	codeNoResources     = 10023
	codeRaft            = 10041
	codeStorageFull     = 10047
	codeSubjectsOverlap = 10065
	codeStoreFailed     = 10077
	codeStreamOffline   = 10118
	codeConsumerOffline = 10119
)

var transientErrors = []error{
	errAway, errAgain, errLeaderless, context.DeadlineExceeded,
	nats.ErrTimeout, nats.ErrNoResponders, nats.ErrDisconnected, nats.ErrConnectionReconnecting,
	nats.ErrReconnectBufExceeded, nats.ErrStaleConnection, nats.ErrSlowConsumer,
	jetstream.ErrNoStreamResponse, jetstream.ErrAsyncPublishTimeout, jetstream.ErrTooManyStalledMsgs,
	jetstream.ErrServerShutdown, jetstream.ErrConsumerLeadershipChanged, jetstream.ErrNoHeartbeat,
}

// Transient reports whether a failed request to NATS may succeed if made again.
func Transient(err error) bool {
	_, network := errors.AsType[*net.OpError](err)
	if network || slices.ContainsFunc(transientErrors, func(target error) bool { return errors.Is(err, target) }) {
		return true
	}
	api, ok := errors.AsType[*jetstream.APIError](err)
	if !ok || full(err) {
		return false
	}
	switch api.ErrorCode {
	case codeNotLeader, codeRaft, codeStreamOffline, codeConsumerOffline:
		return true
	}
	// A server that is shutting down passes on the errors of its closed parts.
	closing := api.Code == 500 && (strings.Contains(api.Description, "closed") ||
		strings.Contains(api.Description, "invalid stream") || strings.Contains(api.Description, "not enabled"))
	return api.Code == 503 || api.Code == 429 || closing
}

func full(err error) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	if !ok {
		return false
	}
	switch api.ErrorCode {
	case codeAccountFull, codeNoResources, codeStorageFull:
		return true
	case codeStoreFailed:
		return !strings.Contains(api.Description, "closed")
	}
	return strings.Contains(api.Description, "no space left") || strings.Contains(api.Description, "quota exceeded")
}

func hasCode(err error, code jetstream.ErrorCode) bool {
	api, ok := errors.AsType[*jetstream.APIError](err)
	return ok && api.ErrorCode == code
}

// outOfSequence reports whether a message was refused because another came first.
func outOfSequence(err error) bool {
	return hasCode(err, jetstream.JSErrCodeStreamWrongLastSequence) ||
		hasCode(err, jetstream.JSErrCodeStreamWrongLastSequenceConstant)
}

func fullError(run, cause string) error {
	return fmt.Errorf("run %q: %w (%s): free some disk space or raise JetStream's storage limit, "+
		"and restart the NATS server", run, ErrFull, cause)
}

func damaged(run string, seq uint64, cause error) error {
	return fmt.Errorf("run %q, sequence %d: %w: %w", run, seq, ErrDamaged, cause)
}
