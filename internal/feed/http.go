package feed

import (
	"errors"
	"io"
	"net/http"

	"golang.org/x/sync/semaphore"

	"karmasim/internal/eventlog"
)

// maxRequests is how many requests are processed at once; others wait. Each may hold maxBytes in memory.
const maxRequests = 8

// Mount adds POST /api/runs/{run}/demand to a mux.
func Mount(mux *http.ServeMux, log *eventlog.Log) {
	feeds, slots := newFeedCache(log), semaphore.NewWeighted(maxRequests)
	mux.HandleFunc("POST /api/runs/{run}/demand", func(w http.ResponseWriter, r *http.Request) {
		if slots.Acquire(r.Context(), 1) != nil {
			return
		}
		defer slots.Release(1)
		var acks []Ack
		body, err := io.ReadAll(http.MaxBytesReader(w, r.Body, maxBytes))
		if _, large := errors.AsType[*http.MaxBytesError](err); large {
			err = errTooLarge
		} else if err == nil {
			acks, err = feeds.processRequest(r.Context(), r.PathValue("run"), body)
		}
		w.Header().Set("Content-Type", "application/x-ndjson")
		w.WriteHeader(statusOf(acks, err))
		_, _ = w.Write(render(acks, err)) // a sender that has left can safely send again
	})
}

func statusOf(acks []Ack, err error) int {
	switch {
	case errors.Is(err, errTooLarge):
		return http.StatusRequestEntityTooLarge
	case errors.Is(err, eventlog.ErrNoRun):
		return http.StatusNotFound
	case errors.Is(err, ErrNotLive):
		return http.StatusConflict
	case err != nil:
		return http.StatusServiceUnavailable
	}
	for _, ack := range acks {
		if ack.conflict {
			return http.StatusConflict
		} else if ack.Status == Refused {
			return http.StatusBadRequest
		}
	}
	return http.StatusOK
}
