package embedded

import (
	"errors"
	"fmt"
	"sync/atomic"

	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"
)

// storeLimit leaves the disk as the only limit. The server's default is three
// quarters of what is free at each start, which a large log soon exceeds.
const storeLimit = 1 << 56

// startNATS starts a server on the store in dir, whose lock the caller holds.
func startNATS(dir string, log zerolog.Logger) (*server.Server, error) {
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
	logger := &natsLogger{log: log.With().Str("server", "nats").Logger()}
	s.SetLogger(logger, false, false)
	s.Start() // returns with the store recovered and the port open, or having logged why not
	fatal := logger.fatal.Load()
	if fatal == nil && s.Addr() != nil {
		return s, nil
	}
	s.Shutdown()
	s.WaitForShutdown()
	if fatal == nil {
		return nil, errors.New("NATS did not open its port")
	}
	return nil, fmt.Errorf("NATS did not start: %s", *fatal)
}

// natsLogger shows the server's errors and keeps its routine talk for debugging.
type natsLogger struct {
	log   zerolog.Logger
	fatal atomic.Pointer[string]
}

func (l *natsLogger) Tracef(format string, v ...any)  { l.log.Trace().Msgf(format, v...) }
func (l *natsLogger) Debugf(format string, v ...any)  { l.log.Trace().Msgf(format, v...) }
func (l *natsLogger) Noticef(format string, v ...any) { l.log.Trace().Msgf(format, v...) }
func (l *natsLogger) Warnf(format string, v ...any)   { l.log.Debug().Msgf(format, v...) }
func (l *natsLogger) Errorf(format string, v ...any)  { l.log.Error().Msgf(format, v...) }

func (l *natsLogger) Fatalf(format string, v ...any) {
	message := fmt.Sprintf(format, v...)
	l.fatal.CompareAndSwap(nil, &message)
	l.log.Debug().Msg(message)
}
