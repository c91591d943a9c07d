package dashboard

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/http"
	"strconv"
	"strings"
	"time"

	"karmasim/internal/analysis"
	"karmasim/internal/eventlog"
	"karmasim/internal/figure"
	"karmasim/internal/store"
	"karmasim/internal/web"
)

const pagePolicy = "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; " +
	"form-action 'self'; base-uri 'none'; frame-ancestors 'none'"

const (
	readTime   = time.Minute
	actionTime = 10 * time.Minute
	maxBody    = 4 << 20 // a scenario of 1 MiB, percent-encoded
)

// A problem is an error as a user is told it.
type problem struct {
	status        int
	Title, Reason string
	Run           string // to go back to
	passing       bool   // it should end by itself
}

func (p *problem) Error() string { return p.Reason }
func (p *problem) live() bool    { return p.passing }

func refuse(status int, title, format string, args ...any) *problem {
	return &problem{status: status, Title: title, Reason: fmt.Sprintf(format, args...), passing: status == http.StatusServiceUnavailable}
}

func (p *problem) in(run string) *problem {
	p.Run = run
	return p
}

func invalid(format string, args ...any) *problem {
	return refuse(http.StatusBadRequest, "That cannot be done", format, args...)
}

var (
	errNATSAway   = refuse(http.StatusServiceUnavailable, "NATS is away", "The event log cannot be reached. The dashboard goes on when it is back.")
	errAway       = refuse(http.StatusServiceUnavailable, "Postgres is away", "Postgres does not answer. Runs go on and nothing is lost; findings, figures and users return with it.")
	errNoPostgres = refuse(http.StatusNotImplemented, "There is no Postgres", "Findings, figures and users need Postgres. Install it or give --postgres, and start the dashboard again.")
)

// recognise returns nil for an error of no known kind.
func recognise(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	_, large := errors.AsType[*http.MaxBytesError](err)
	switch {
	case large:
		return refuse(http.StatusRequestEntityTooLarge, "Too large", "A request may have 4 MiB, and its scenario 1 MiB.")
	case errors.Is(err, eventlog.ErrNoRun), errors.Is(err, analysis.ErrNoRun):
		return refuse(http.StatusNotFound, "No such run", "%v", err)
	case errors.Is(err, analysis.ErrNoUser):
		return refuse(http.StatusNotFound, "No such user", "%v", err)
	case errors.Is(err, analysis.ErrNoStudy):
		return refuse(http.StatusNotFound, "No such study", "%v", err)
	case errors.Is(err, figure.ErrUnknown), errors.Is(err, figure.ErrNoData):
		return refuse(http.StatusNotFound, "No such figure", "%v", err)
	case errors.Is(err, eventlog.ErrFull):
		return refuse(http.StatusInsufficientStorage, "The disk is full", "%v", err)
	case errors.Is(err, eventlog.ErrDamaged):
		return refuse(http.StatusInternalServerError, "This run cannot be read", "%v", err)
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return refuse(http.StatusServiceUnavailable, "That took too long", "The servers did not answer in time. Try again.")
	case store.Misshapen(err):
		return refuse(http.StatusInternalServerError, "The views have been changed", "The views in Postgres are not as karmasim made them; \"karmasim rebuild\" restores them.")
	case store.Transient(err):
		return errAway
	}
	return nil
}

func (d *dashboard) explain(err error) *problem {
	if p := recognise(err); p != nil {
		return p
	}
	d.Logger.Error().Err(err).Msg("the dashboard could not answer a request")
	return refuse(http.StatusInternalServerError, "Something went wrong", "The dashboard met an error, which its log shows.")
}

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
		r.Body = http.MaxBytesReader(w, r.Body, maxBody)
		w.Header().Set("Cache-Control", "no-store")
		err := serve(w, r)
		if err == nil {
			return
		}
		if p := d.explain(err); strings.HasPrefix(r.URL.Path, "/api/") {
			web.Refuse(w, p.status, p.Reason)
		} else {
			d.render(w, p.status, "error", p)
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
	err := d.templates[name].Execute(&text, map[string]any{"Name": name, "Data": data, "Live": ok && changing.live(), "HasToken": d.server.HasToken()})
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

// parameter reads a whole number from the query.
func parameter(r *http.Request, name string, fallback, least, most int) (int, error) {
	text := r.URL.Query().Get(name)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.Atoi(text)
	if err != nil || n < least || n > most {
		return 0, invalid("%s is %.40q: use a whole number from %d to %d.", name, text, least, most).in(r.PathValue("run"))
	}
	return n, nil
}
