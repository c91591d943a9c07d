// Package retry repeats an operation while a server is unreachable, with exponential backoff and jitter.
package retry

import (
	"context"
	"fmt"
	"math/rand/v2"
	"time"

	"github.com/rs/zerolog"
)

const (
	firstPause   = 20 * time.Millisecond // short, since an embedded server is usually back at once
	longestPause = 2 * time.Second       // bounds the delay after a server returns

	// quiet is how long an outage lasts before the first warning. An embedded server is unreachable for a moment
	// whenever another process takes it over, which is not worth one.
	quiet     = time.Second
	warnEvery = 15 * time.Second
)

// Do calls op until it succeeds, fails with an error that is not transient, or
// ctx is done. In the last case the error wraps ctx's, and quotes op's last.
// What names the operation in the log, such as "reading run paper".
func Do(ctx context.Context, log zerolog.Logger, what string, transient func(error) bool, op func() error) error {
	var since, nextWarning time.Time
	warned := false
	for pause := firstPause; ; pause = min(2*pause, longestPause) {
		err := op()
		if err == nil && warned {
			away := time.Since(since).Round(time.Millisecond)
			log.Info().Str("away", away.String()).Msgf("%s: the server is back", what)
		}
		if err == nil || !transient(err) {
			return err
		}
		if now := time.Now(); since.IsZero() {
			since, nextWarning = now, now.Add(quiet)
		} else if !now.Before(nextWarning) && ctx.Err() == nil {
			log.Warn().Err(err).Msgf("%s: the server is away; still trying", what)
			warned, nextWarning = true, now.Add(warnEvery)
		}
		if Pause(ctx, pause-rand.N(pause/4)) != nil { // jitter, so that clients do not all return at once
			return fmt.Errorf("%s: %w (the last try: %s)", what, ctx.Err(), err.Error())
		}
	}
}

// Pause sleeps for d, or returns the context's error if that ends first.
func Pause(ctx context.Context, d time.Duration) error {
	select {
	case <-ctx.Done():
		return ctx.Err()
	case <-time.After(d):
		return nil
	}
}
