// Package dashboard shows runs in a browser and as JSON, and lets users start,
// stop, resume and fork them. It reads the log and Postgres, and writes to neither.
//
// The karmasim command wires it up. It takes internal types, so other programs use the packages in pkg instead.
package dashboard

import (
	"context"
	"embed"
	"io/fs"
	"net/http"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/store"
	"karmasim/internal/web"
	"karmasim/pkg/pricing"
	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

//go:embed static templates
var files embed.FS

// Actions start, fork, resume and stop runs for the dashboard. All but Stop return once the run is queued.
type Actions interface {
	Start(ctx context.Context, sc scenario.Scenario, uploaded fs.FS, detail string, live bool,
		check func(*sim.City) error, progress func(pricing.Result)) error
	Fork(ctx context.Context, parent string, day int, name string,
		edit func(scenario.Scenario) (scenario.Scenario, error)) (notices []string, err error)
	Resume(ctx context.Context, run string, days int) error // 0 days keeps the total
	Stop(ctx context.Context, run string) error
}

// A Config is what a dashboard works with.
type Config struct {
	Log     *eventlog.Log
	DB      *store.Store // without one, pages show what the log alone can tell
	Logger  zerolog.Logger
	Actions Actions

	Command   string // how a user calls karmasim on the same servers, for hints
	HasEngine bool   // an engine is known to serve the queue
}

type dashboard struct {
	Config
	server    *web.Server
	templates templates
	cache     *cache
	acting    semaphore
	uploading semaphore
	preparing *preparations
}

// Mount adds the pages and the JSON API to a server. Runs that are still being prepared when ctx ends are given up.
func Mount(ctx context.Context, server *web.Server, c Config) {
	d := &dashboard{
		Config: c, server: server, templates: parseTemplates(c.Command), cache: newCache(),
		acting: make(semaphore, maxActions), uploading: make(semaphore, maxActions), preparing: newPreparations(ctx),
	}
	mux := server.Mux

	mux.Handle("GET /{$}", page(d, "runs", d.list))
	mux.Handle("GET /runs/{run}", page(d, "run", d.run))
	mux.Handle("GET /runs/{run}/users", d.handle(d.openUser))
	mux.Handle("GET /runs/{run}/users/{user}", page(d, "user", d.user))
	mux.Handle("GET /runs/{run}/links", d.handle(d.openLink))
	mux.Handle("GET /runs/{run}/links/{link}", page(d, "link", d.link))
	mux.Handle("GET /compare", page(d, "compare", d.comparePage))
	mux.Handle("GET /studies/{study}", page(d, "study", d.study))
	mux.Handle("GET /figures/{file}", d.handle(d.inlineFigure))
	mux.Handle("GET /new", page(d, "new", d.newForm))
	mux.Handle("POST /new", d.submit("new", d.start))
	mux.Handle("GET /runs/{run}/fork", page(d, "fork", d.forkForm))
	mux.Handle("POST /runs/{run}/fork", d.submit("fork", d.fork))
	mux.Handle("GET /runs/{run}/resume", page(d, "resume", d.resumeForm))
	mux.Handle("POST /runs/{run}/resume", d.submit("resume", d.resume))
	mux.Handle("POST /runs/{run}/stop", d.submit("", d.stop))

	mux.Handle("GET /api/runs", api(d, d.list))
	mux.Handle("GET /api/runs/{run}", api(d, d.run))
	mux.Handle("GET /api/runs/{run}/users", api(d, d.findUser))
	mux.Handle("GET /api/runs/{run}/users/{user}", api(d, d.user))
	mux.Handle("GET /api/runs/{run}/network", api(d, d.network))
	mux.Handle("GET /api/runs/{run}/map", api(d, d.mapOfDay))
	mux.Handle("GET /api/runs/{run}/links/{link}", api(d, d.link))
	mux.Handle("GET /api/compare", api(d, d.compare))
	mux.Handle("GET /api/studies/{study}", api(d, d.study))
	mux.Handle("GET /api/figures/{file}", d.handle(d.figureFile))
	mux.Handle("POST /api/runs", d.call(http.StatusCreated, d.start, "name", "scenario", "users", "days", "seed",
		"prices", "set", "detail", "live", "mechanism"))
	mux.Handle("POST /api/runs/{run}/fork", d.call(http.StatusCreated, d.fork, "name", "day", "days", "seed", "prices",
		"set"))
	mux.Handle("POST /api/runs/{run}/resume", d.call(http.StatusOK, d.resume, "days"))
	mux.Handle("POST /api/runs/{run}/stop", d.call(http.StatusOK, d.stop))
	mux.Handle("/", d.handle(d.unknown))

	server.Public.HandleFunc("GET /static/{file}", func(w http.ResponseWriter, r *http.Request) {
		w.Header().Set("Content-Security-Policy", pagePolicy)
		http.ServeFileFS(w, r, files, "static/"+r.PathValue("file"))
	})
	server.Public.Handle("GET /favicon.ico", http.RedirectHandler("/static/icon.svg", http.StatusFound))
	if server.HasToken() {
		server.Public.HandleFunc("GET "+web.SignInPath, d.signInForm)
		server.Public.HandleFunc("POST "+web.SignInPath, d.signIn)
		mux.HandleFunc("POST /sign-out", d.signOut)
	}
}

// unknown tells a wrong method from a wrong path.
func (d *dashboard) unknown(w http.ResponseWriter, r *http.Request) error {
	for _, method := range []string{http.MethodGet, http.MethodPost} {
		if _, pattern := d.server.Mux.Handler(&http.Request{Method: method, URL: r.URL}); pattern != "/" {
			w.Header().Set("Allow", method)
			return refuse(http.StatusMethodNotAllowed, "Wrong method", "This address takes %s requests only.", method)
		}
	}
	return refuse(http.StatusNotFound, "No such page", "There is nothing at %.200s.", r.URL.Path)
}
