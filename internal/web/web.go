// Package web serves HTTP. Every request passes the same checks: of its address and token,
// that it comes from no other site, and of size and rate. A [Monitor] serves health and metrics.
package web

import (
	"context"
	"errors"
	"fmt"
	stdlog "log"
	"net"
	"net/http"
	"strings"
	"time"

	"github.com/rs/zerolog"
)

const minToken = 16 // characters; a shorter token could be guessed

// A Server holds an address. Mount handlers on Mux, before or while it serves.
type Server struct {
	Mux *http.ServeMux
	// Public is for the few handlers that need no token, such as the form at SignInPath.
	Public *http.ServeMux

	listener net.Listener
	guard    *guard
}

// Listen takes an address, which without a host is on loopback. Any other needs a token.
func Listen(address, token string) (*Server, error) {
	unfit := func(r rune) bool { return r <= ' ' || r > '~' }
	if token != "" && (len(token) < minToken || strings.ContainsFunc(token, unfit)) {
		return nil, fmt.Errorf("the token needs %d or more ASCII characters and no spaces: "+
			"make one with \"openssl rand -hex 24\"", minToken)
	}
	at, err := net.ResolveTCPAddr("tcp", withHost(address))
	if err != nil {
		return nil, fmt.Errorf("%w; give an address such as :8080", err)
	}
	if !at.IP.IsLoopback() && token == "" {
		return nil, errors.New("other machines can reach this address, so it needs a token: " +
			"set KARMASIM_TOKEN or --token, or give a port alone, as in :8080")
	}
	listener, err := net.ListenTCP("tcp", at)
	if err != nil {
		return nil, fmt.Errorf("%w; give a free port, or :0 for any", err)
	}
	mux := http.NewServeMux()
	g := newGuard(mux, token)
	return &Server{Mux: mux, Public: g.public, listener: listener, guard: g}, nil
}

// URL returns the real address, as http://127.0.0.1:8080.
func (s *Server) URL() string { return "http://" + s.listener.Addr().String() }

// Close frees the address of a server that is not serving.
func (s *Server) Close() { _ = s.listener.Close() }

// Serve answers until ctx ends, and then gives requests under way a moment to finish.
func (s *Server) Serve(ctx context.Context, logger zerolog.Logger) error {
	server := &http.Server{
		Handler: s.guard, MaxHeaderBytes: 64 << 10, ErrorLog: stdlog.New(logger, "", 0),
		ReadHeaderTimeout: 10 * time.Second, ReadTimeout: 2 * time.Minute, WriteTimeout: 15 * time.Minute,
		IdleTimeout: 2 * time.Minute,
	}
	defer server.Close()
	failed := make(chan error, 1)
	go func() { failed <- server.Serve(s.listener) }()
	logger.Info().Str("url", s.URL()).Msg("listening")
	select {
	case err := <-failed:
		return fmt.Errorf("serving %s: %w", s.URL(), err)
	case <-ctx.Done():
	}
	brief, cancel := context.WithTimeout(context.WithoutCancel(ctx), 2*time.Second)
	defer cancel()
	_ = server.Shutdown(brief) // Close ends those that are left
	return nil
}

// withHost puts an address that is only a port, as 8080 or :8080, on loopback.
func withHost(address string) string {
	if !strings.Contains(address, ":") {
		address = ":" + address
	}
	if strings.HasPrefix(address, ":") {
		address = "127.0.0.1" + address
	}
	return address
}
