package dashboard

import (
	"bytes"
	"context"
	"encoding/json"
	"net/http"
	"strconv"
	"strings"
	"time"

	"karmasim/internal/summary"
	"karmasim/internal/web"
)

const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

const (
	readTime   = time.Minute
	actionTime = 10 * time.Minute
	maxBody    = 4 << 20 // a scenario of 1 MiB, percent-encoded
)

// handle gives a handler its limits, and reports its error as JSON or as a page.
func (d *dashboard) handle(serve func(http.ResponseWriter, *http.Request) error) http.HandlerFunc {
	return func(w http.ResponseWriter, r *http.Request) {
		limit := readTime
		if r.Method == http.MethodPost {
			limit = actionTime
		}
		ctx, cancel := context.WithTimeout(r.Context(), limit)
		defer cancel()
		r = r.WithContext(ctx)
		if !hasFiles(r) || r.URL.Path != "/new" && r.URL.Path != "/api/runs" {
			r.Body = http.MaxBytesReader(w, r.Body, maxBody)
		}
		w.Header().Set("Cache-Control", "no-store")
		err := serve(w, r)
		if err == nil {
			return
		}
		switch p := d.explain(err); {
		case !strings.HasPrefix(r.URL.Path, "/api/"):
			d.render(w, p.status, "error", p)
		case p.Preparing != "":
			w.Header().Set("Location", "/api/runs/"+p.Preparing)
			// Texts always marshal.
			_ = writeJSON(w, p.status, map[string]string{"run": p.Preparing, "status": "preparing", "reason": p.Reason})
		default:
			web.Refuse(w, p.status, p.Reason)
		}
	}
}

func page[T any](d *dashboard, name string, read func(*http.Request) (T, error)) http.HandlerFunc {
	return d.handle(func(w http.ResponseWriter, r *http.Request) error {
		data, err := read(r)
		if err == nil {
			d.render(w, http.StatusOK, name, data)
		}
		return err
	})
}

func api[T any](d *dashboard, read func(*http.Request) (T, error)) http.HandlerFunc {
	return d.handle(func(w http.ResponseWriter, r *http.Request) error {
		data, err := read(r)
		if err != nil {
			return err
		}
		return writeJSON(w, http.StatusOK, data)
	})
}

func writeJSON(w http.ResponseWriter, status int, data any) error {
	text, err := json.Marshal(data)
	if err == nil {
		w.Header().Set("Content-Type", "application/json")
		w.WriteHeader(status)
		_, _ = w.Write(append(text, '\n')) // the reader may have left
	}
	return err
}

// render writes a page, which follows changes for as long as its data is live.
func (d *dashboard) render(w http.ResponseWriter, status int, name string, data any) {
	changing, ok := data.(interface{ live() bool })
	var text bytes.Buffer
	err := d.templates[name].Execute(&text, map[string]any{
		"Name": name, "Data": data, "Live": ok && changing.live(), "HasToken": d.server.HasToken(),
	})
	if err != nil {
		http.Error(w, d.explain(err).Reason, http.StatusInternalServerError)
		return
	}
	h := w.Header()
	h.Set("Content-Type", "text/html; charset=utf-8")
	h.Set("Content-Security-Policy", pagePolicy)
	h.Set("X-Frame-Options", "DENY")
	h.Set("Referrer-Policy", "same-origin")
	w.WriteHeader(status)
	_, _ = text.WriteTo(w) // the reader may have left
}

// spanParameter reads a range of days from the query.
func spanParameter(r *http.Request, name string) (span summary.Span, err error) {
	if text := r.URL.Query().Get(name); text != "" {
		if err := span.Set(text); err != nil {
			return span, invalid("%s is %.40q: %v.", name, text, err).in(r.PathValue("run"))
		}
	}
	return span, nil
}

// parameter reads a whole number from the query.
func parameter(r *http.Request, name string, fallback, least, most int) (int, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, invalid("%s is %.40q: use a whole number from %d to %d.", name, text, least,
			most).in(r.PathValue("run"))
	}
	return n, nil
}
