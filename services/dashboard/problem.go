package dashboard

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"karmasim/internal/analysis"
	"karmasim/internal/eventlog"
	"karmasim/internal/figure"
	"karmasim/internal/store"
)

// A problem is an error as a user is told it.
type problem struct {
	status        int
	Title, Reason string
	Run           string // to go back to
	Preparing     string // the run that is not queued yet, if that is all that is wrong
	passing       bool   // it should end by itself
}

func (p *problem) Error() string { return p.Reason }

func (p *problem) live() bool { return p.passing }

func refuse(status int, title, format string, args ...any) *problem {
	return &problem{status: status, Title: title, Reason: fmt.Sprintf(format, args...),
		passing: status == http.StatusServiceUnavailable}
}

func (p *problem) in(run string) *problem {
	p.Run = run
	return p
}

func invalid(format string, args ...any) *problem {
	return refuse(http.StatusBadRequest, "That cannot be done", format, args...)
}

var (
	errNATSAway = refuse(http.StatusServiceUnavailable, "NATS is away",
		"The event log cannot be reached. The dashboard goes on when it is back.")
	errAway = refuse(http.StatusServiceUnavailable, "Postgres is away",
		"Postgres does not answer. Runs go on and nothing is lost; findings, figures and users return with it.")
	errNoPostgres = refuse(http.StatusNotImplemented, "There is no Postgres",
		"Findings, figures and users need Postgres. Install it or give --postgres, and start the dashboard again.")
)

// recognise returns nil for an error of no known kind.
func recognise(err error) *problem {
	if p, ok := errors.AsType[*problem](err); ok {
		return p
	}
	_, large := errors.AsType[*http.MaxBytesError](err)
	switch {
	case large:
		return errTooLarge
	case errors.Is(err, eventlog.ErrNoRun), errors.Is(err, analysis.ErrNoRun):
		return refuse(http.StatusNotFound, "No such run", "%v", err)
	case errors.Is(err, analysis.ErrNoUser):
		return refuse(http.StatusNotFound, "No such user", "%v", err)
	case errors.Is(err, analysis.ErrNoLink):
		return refuse(http.StatusNotFound, "No such link", "%v", err)
	case errors.Is(err, analysis.ErrNoStudy):
		return refuse(http.StatusNotFound, "No such study", "%v", err)
	case errors.Is(err, figure.ErrUnknown), errors.Is(err, figure.ErrNoData):
		return refuse(http.StatusNotFound, "No such figure", "%v", err)
	case errors.Is(err, eventlog.ErrFull):
		return refuse(http.StatusInsufficientStorage, "The disk is full", "%v", err)
	case errors.Is(err, eventlog.ErrDamaged):
		return refuse(http.StatusInternalServerError, "This run cannot be read", "%v", err)
	case errors.Is(err, context.DeadlineExceeded), errors.Is(err, context.Canceled):
		return refuse(http.StatusServiceUnavailable, "That took too long",
			"The servers did not answer in time. Try again.")
	case store.Misshapen(err):
		return refuse(http.StatusInternalServerError, "The views have been changed",
			"The views in Postgres are not as karmasim made them; \"karmasim rebuild\" restores them.")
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
	return refuse(http.StatusInternalServerError, "Something went wrong",
		"The dashboard met an error, which its log shows.")
}
