package dashboard_test

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"html"
	"io"
	"net/http"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/internal/feed"
	"karmasim/internal/store"
	"karmasim/internal/web"
	"karmasim/internal/workspace"
	"karmasim/services/dashboard"
	"karmasim/services/designer"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

// A site is a dashboard in the test's own process, with a client that follows no redirects.
type site struct {
	dashboard.Config
	t      *testing.T
	engine *engine.Engine
	base   string
	header http.Header
}

// A setup says what a site has. The zero value has no token and no Postgres, and no engine is promised.
type setup struct {
	postgres, token string
	hasEngine       bool
	wrap            func(dashboard.Actions) dashboard.Actions // if not nil, it changes the actions
}

// newSite starts a dashboard on an empty event log, and no other service.
func newSite(t *testing.T, with setup) *site {
	t.Helper()
	w := &workspace.Workspace{Data: t.TempDir(), Postgres: with.postgres, Replicas: 1, Logger: zerolog.Nop()}
	t.Cleanup(w.Close)
	log, err := w.Log(t.Context())
	servertest.Must(t, err)
	var db *store.Store
	if with.postgres != "" {
		db, err = w.Store(t.Context())
		servertest.Must(t, err)
	}
	server, err := web.Listen(":0", with.token)
	servertest.Must(t, err)
	s := &site{t: t, engine: engine.New(log, w.Logger, 1), base: server.URL(), header: http.Header{}}
	s.Config = dashboard.Config{
		Log: log, DB: db, Logger: w.Logger, Command: "karmasim", HasEngine: with.hasEngine,
		Actions: engine.Submitter{Engine: s.engine, Admit: w.CheckFree},
	}
	if with.wrap != nil {
		s.Actions = with.wrap(s.Actions)
	}
	dashboard.Mount(t.Context(), server, s.Config)
	feed.Mount(server.Mux, log)
	s.background(func(ctx context.Context) error { return server.Serve(ctx, w.Logger) })
	return s
}

// newFullSite starts the services of "karmasim serve".
func newFullSite(t *testing.T, token string) *site {
	t.Helper()
	s := newSite(t, setup{postgres: servertest.Postgres(t), token: token, hasEngine: true})
	s.startEngine()
	s.startRecorder()
	s.background(func(ctx context.Context) error { return designer.Run(ctx, s.Log.Conn(), s.Logger, 1, func() {}) })
	return s
}

func (s *site) startEngine() {
	s.background(func(ctx context.Context) error { return s.engine.Serve(ctx, 2, nil) })
}

func (s *site) startRecorder() { s.background(recorder.New(s.Log, s.DB, s.Logger).Service(2).Run) }

// background runs a service until the test ends.
func (s *site) background(service func(context.Context) error) {
	done := make(chan error, 1)
	go func() { done <- service(s.t.Context()) }()
	s.t.Cleanup(func() {
		if err := <-done; err != nil && !errors.Is(err, context.Canceled) {
			s.t.Errorf("a service failed: %v", err)
		}
	})
}

func (s *site) send(method, path, body string) (status int, header http.Header, text string) {
	s.t.Helper()
	r, err := http.NewRequestWithContext(s.t.Context(), method, s.base+path, strings.NewReader(body))
	servertest.Must(s.t, err)
	r.Header, r.Host = s.header.Clone(), s.header.Get("Host")
	// As curl does, also for JSON.
	r.Header.Set("Content-Type", cmp.Or(s.header.Get("Content-Type"), "application/x-www-form-urlencoded"))
	response, err := http.DefaultTransport.RoundTrip(r)
	servertest.Must(s.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	servertest.Must(s.t, err)
	return response.StatusCode, response.Header, string(data)
}

func (s *site) expect(want int, method, path, body string, parts ...string) http.Header {
	s.t.Helper()
	status, header, text := s.send(method, path, body)
	if status != want {
		s.t.Errorf("%s %s with %.80q: %d, want %d\n%.2000s", method, path, body, status, want, text)
	}
	if want >= 400 && strings.HasPrefix(path, "/api/") && !json.Valid([]byte(text)) {
		s.t.Errorf("%s %s: the error is not JSON:\n%.2000s", method, path, text)
	}
	for _, part := range parts {
		if !strings.Contains(html.UnescapeString(text), part) {
			s.t.Errorf("%s %s lacks %q:\n%.4000s", method, path, part, text)
		}
	}
	return header
}

func (s *site) await(path, part string) {
	s.t.Helper()
	servertest.Await(s.t, path+" with "+part, func() bool {
		_, _, text := s.send("GET", path, "")
		return strings.Contains(text, part)
	})
}

func (s *site) awaitRest(run string) {
	s.t.Helper()
	s.await("/runs/"+run, `<main id="main">`)
}
