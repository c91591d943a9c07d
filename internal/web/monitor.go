package web

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net"
	"net/http"
	"strings"
	"sync/atomic"
	"time"

	"github.com/prometheus/client_golang/prometheus"
	"github.com/prometheus/client_golang/prometheus/collectors"
	"github.com/prometheus/client_golang/prometheus/promhttp"
	"github.com/rs/zerolog"
)

const (
	checkTimeout = 2 * time.Second
	httpTimeout  = 5 * time.Second
)

// A Monitor serves a process's health checks and Prometheus metrics. It is safe for concurrent use.
type Monitor struct {
	registry *prometheus.Registry
	check    atomic.Pointer[func(context.Context) error]
}

// NewMonitor returns a monitor of a process that is not ready yet.
func NewMonitor() *Monitor {
	m := &Monitor{registry: prometheus.NewRegistry()}
	m.registry.MustRegister(collectors.NewGoCollector(),
		collectors.NewProcessCollector(collectors.ProcessCollectorOpts{}))
	m.ReadyIf(func(context.Context) error { return errors.New("waiting for the servers") })
	return m
}

// ReadyIf sets the check behind /readyz. Anyone who can ask sees its error.
func (m *Monitor) ReadyIf(check func(context.Context) error) { m.check.Store(&check) }

// Listen serves /healthz, /readyz and /metrics until stop is called. An address
// without a host is on loopback.
func (m *Monitor) Listen(address string, logger zerolog.Logger) (stop func(), err error) {
	listener, err := net.Listen("tcp", withHost(address))
	if err != nil {
		return nil, fmt.Errorf("%w; give a free port, as in :9090 or 0.0.0.0:9090", err)
	}
	mux := http.NewServeMux()
	mux.HandleFunc("GET /healthz", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "ok\n") })
	mux.HandleFunc("GET /readyz", m.ready)
	mux.Handle("GET /metrics", promhttp.HandlerFor(m.registry, promhttp.HandlerOpts{}))
	server := &http.Server{
		Handler: mux, ReadTimeout: httpTimeout, WriteTimeout: httpTimeout, IdleTimeout: 2 * time.Minute,
	}
	go func() {
		if err := server.Serve(listener); !errors.Is(err, http.ErrServerClosed) {
			logger.Error().Err(err).Msg("no longer serving health and metrics")
		}
	}()
	logger.Info().Str("url", "http://"+listener.Addr().String()).Msg("serving health and metrics")
	return func() { _ = server.Close() }, nil
}

func (m *Monitor) ready(w http.ResponseWriter, r *http.Request) {
	ctx, cancel := context.WithTimeout(r.Context(), checkTimeout)
	defer cancel()
	if err := (*m.check.Load())(ctx); err != nil {
		http.Error(w, err.Error(), http.StatusServiceUnavailable)
		return
	}
	_, _ = io.WriteString(w, "ok\n")
}

// Probe returns an error unless a URL answers with status 200.
func Probe(ctx context.Context, url string) error {
	ctx, cancel := context.WithTimeout(ctx, httpTimeout)
	defer cancel()
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
	if err != nil || request.URL.Host == "" {
		return errors.New("give a URL such as http://127.0.0.1:9090/readyz")
	}
	response, err := http.DefaultClient.Do(request)
	if err != nil {
		return err
	}
	defer response.Body.Close()
	if response.StatusCode != http.StatusOK {
		reason, _ := io.ReadAll(io.LimitReader(response.Body, 200))
		return fmt.Errorf("%s: %q", response.Status, strings.TrimSpace(string(reason)))
	}
	return nil
}
