package embedded

import (
	"errors"
	"fmt"
	"strings"
	"sync/atomic"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"
)

// storeLimit leaves the disk as the only limit. The server's default is three
// quarters of what is free at each start, which a large log soon exceeds.
const storeLimit = 1 << 56

type natsServer struct {
	*server.Server
	faults <-chan string // failures to write to the store
}

// startNATS starts a server on the store in dir, whose lock the caller holds.
func startNATS(dir string, log zerolog.Logger) (*natsServer, error) {
	a, err := claimAccess(dir)
	if err != nil {
		return nil, err
	}
	s, err := server.NewServer(&server.Options{
		ServerName:             account,
		Host:                   loopback,
		Port:                   a.Port,
		Username:               a.User,
		Password:               a.Password,
		NoSigs:                 true,
		JetStream:              true,
		DisableJetStreamBanner: true,
		JetStreamMaxStore:      storeLimit,
		StoreDir:               dir,
		SyncAlways:             true,
	})
	if err != nil {
		return nil, err
	}
	logger := &natsLogger{log: log.With().Str("server", "nats").Logger(), faults: make(chan string, 1)}
	s.SetLogger(logger, false, false)
	s.Start() // returns with the store recovered and the port open, or having logged why not
	fatal := logger.fatal.Load()
	if fatal == nil && s.Addr() != nil {
		return &natsServer{s, logger.faults}, nil
	}
	s.Shutdown()
	s.WaitForShutdown()
	if fatal == nil {
		return nil, errors.New("NATS did not open its port")
	}
	return nil, fmt.Errorf("NATS did not start: %s", *fatal)
}

// natsLogger logs the server's errors as errors, and its other messages at the debug and trace levels.
type natsLogger struct {
	log   zerolog.Logger
	fatal atomic.Pointer[string]

	faults chan string
	failed atomic.Bool // the store has had a write error
}

func (l *natsLogger) Tracef(format string, v ...any)  { l.log.Trace().Msgf(format, v...) }
func (l *natsLogger) Debugf(format string, v ...any)  { l.log.Trace().Msgf(format, v...) }
func (l *natsLogger) Noticef(format string, v ...any) { l.log.Trace().Msgf(format, v...) }
func (l *natsLogger) Warnf(format string, v ...any)   { l.log.Debug().Msgf(format, v...) }

// Errorf is the only way in which the server tells of a failed store. It shows the first such message only.
func (l *natsLogger) Errorf(format string, v ...any) {
	message := fmt.Sprintf(format, v...)
	fault := strings.Contains(strings.ToLower(message), "critical write error") ||
		l.failed.Load() && strings.Contains(message, "failed to store")
	if !fault || !l.failed.Swap(true) {
		l.log.Error().Msg(message)
	}
	if fault {
		select {
		case l.faults <- message:
		default:
		}
	}
}

func (l *natsLogger) Fatalf(format string, v ...any) {
	message := fmt.Sprintf(format, v...)
	l.fatal.CompareAndSwap(nil, &message)
	l.log.Debug().Msg(message)
}
