package dashboard_test

import (
	"fmt"
	"html"
	"net/http"
	"net/http/httptest"
	"regexp"
	"testing"
	"time"

	"github.com/rs/zerolog"

	"karmasim/internal/web"
	"karmasim/internal/workspace"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/services/dashboard"
	"karmasim/services/recorder"
	engine "karmasim/services/sim-engine"
)

// BenchmarkPages times a page with all its figures, one after another, on a
// dashboard with an empty cache. The two sizes take turns, so both meet the same load.
func BenchmarkPages(b *testing.B) {
	check := func(err error) {
		b.Helper()
		if err != nil {
			b.Fatal(err)
		}
	}
	ctx, w := b.Context(), workspace.Workspace{Data: b.TempDir(), Replicas: 1, Logger: zerolog.Nop()}
	defer w.Close()
	log, err := w.Log(ctx)
	check(err)
	db, err := w.Store(ctx)
	check(err)
	sizes := [2]int{1000, 1_000_000}
	for _, users := range sizes {
		sc, err := scenario.Paper().With("days=10", fmt.Sprint("population.users=", users))
		check(err)
		sc.Name = fmt.Sprint("u", users)
		setup, err := engine.Prepare(engine.Request{Scenario: sc, Detail: events.DetailLedger})
		check(err)
		run, err := engine.New(log, w.Logger, 0).Create(ctx, setup)
		check(err)
		check(run.Advance(ctx))
		check(recorder.New(log, db, w.Logger).CatchUp(ctx, sc.Name))
	}

	// The API has the page's images, but fails where a page would show an apology.
	images := regexp.MustCompile(`<img src="(/figures/[^"]+)"`)
	load := func(b *testing.B, path string) time.Duration {
		server, err := web.Listen(":0", "")
		if err != nil {
			b.Fatal(err)
		}
		defer server.Close()
		dashboard.Mount(b.Context(), server, dashboard.Config{Log: log, DB: db, Logger: w.Logger})
		get := func(path string) string {
			answer := httptest.NewRecorder()
			server.Mux.ServeHTTP(answer, httptest.NewRequest(http.MethodGet, path, nil))
			if answer.Code != http.StatusOK {
				b.Fatalf("%s: %d %s", path, answer.Code, answer.Body)
			}
			return answer.Body.String()
		}
		began := time.Now()
		figures := images.FindAllStringSubmatch(get(path), -1)
		if len(figures) == 0 {
			b.Fatalf("%s has no figures", path)
		}
		for _, match := range figures {
			get("/api" + html.UnescapeString(match[1]))
		}
		return time.Since(began)
	}
	for _, page := range [][2]string{{"run", "/runs/u%d"}, {"user", "/runs/u%d/users/%[1]d"}} {
		b.Run(page[0], func(b *testing.B) {
			load(b, fmt.Sprintf(page[1], sizes[0])) // fonts are read once in a process
			var took [2]time.Duration
			for b.Loop() {
				for i, users := range sizes {
					took[i] += load(b, fmt.Sprintf(page[1], users))
				}
			}
			b.ReportMetric(0, "ns/op")
			b.ReportMetric(1000*took[0].Seconds()/float64(b.N), "ms/thousand")
			b.ReportMetric(1000*took[1].Seconds()/float64(b.N), "ms/million")
			b.ReportMetric(took[1].Seconds()/took[0].Seconds(), "ratio")
		})
	}
}
