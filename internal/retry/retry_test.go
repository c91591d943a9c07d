package retry

import (
	"context"
	"errors"
	"strings"
	"testing"
	"testing/synctest"
	"time"

	"github.com/rs/zerolog"
)

var errAway = errors.New("away")

func away(err error) bool { return errors.Is(err, errAway) }

func TestOutage(t *testing.T) {
	for _, tc := range []struct {
		outage          time.Duration
		warnings, backs int
	}{{0, 0, 0}, {900 * time.Millisecond, 0, 0}, {5 * time.Second, 1, 1}, {time.Minute, 4, 1}} {
		synctest.Test(t, func(t *testing.T) { // the clock is simulated
			var out strings.Builder
			start := time.Now()
			err := Do(t.Context(), zerolog.New(&out), "reading", away, func() error {
				if time.Since(start) < tc.outage {
					return errAway
				}
				return nil
			})
			if late := time.Since(start) - tc.outage; err != nil || late > 2*time.Second {
				t.Errorf("outage of %v: error %v, %v late", tc.outage, err, late)
			}
			if strings.Count(out.String(), "still trying") != tc.warnings || strings.Count(out.String(), "is back") != tc.backs {
				t.Errorf("outage of %v:\n%s", tc.outage, &out)
			}
		})
	}
}

func TestLastingErrorEndsIt(t *testing.T) {
	lasting, calls := errors.New("refused"), 0
	err := Do(t.Context(), zerolog.Nop(), "reading", away, func() error { calls++; return lasting })
	if !errors.Is(err, lasting) || calls != 1 {
		t.Errorf("error %v after %d calls", err, calls)
	}
}

func TestContextEndsIt(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	err := Do(ctx, zerolog.Nop(), "reading", away, func() error { cancel(); return errAway })
	if !errors.Is(err, context.Canceled) || !strings.Contains(err.Error(), "away") {
		t.Errorf("error %v", err)
	}
}
