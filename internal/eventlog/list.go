package eventlog

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/nats-io/nats.go/jetstream"
)

// A Listed is a run as the server's list of streams shows it.
type Listed struct {
	Run     string    // in lower case if the run is offline and the cluster does not tell its true case
	Offline error     // wraps [ErrOffline] if no server answers for the run; the fields below are then unknown
	Created time.Time // of the stream
	End     uint64    // the stream's last sequence
}

// List returns all runs, sorted, with those that are still being set up. It takes
// two requests for every 256 runs.
func (l *Log) List(ctx context.Context) ([]Listed, error) {
	byStream := map[string]Listed{}
	for offset, total := 0, 1; offset < total; {
		var page streamPage
		err := l.try(ctx, "listing runs", func(ctx context.Context) (err error) {
			page, err = l.listStreams(ctx, offset)
			return err
		})
		if err != nil {
			return nil, err
		}
		for _, s := range page.Streams {
			if run := s.Config.Metadata[metaRun]; run != "" && s.Config.Name == streamName(run) {
				byStream[s.Config.Name] = Listed{Run: run, Created: s.Created, End: s.State.LastSeq}
			}
		}
		for _, name := range page.Missing {
			if run, ours := strings.CutPrefix(name, streamPrefix); ours {
				run = cmp.Or(byStream[name].Run, run)
				byStream[name] = Listed{Run: run, Offline: offline(run)}
			}
		}
		offset += max(page.Limit, 1)
		total = page.Total
	}
	return slices.SortedFunc(maps.Values(byStream), func(a, b Listed) int { return strings.Compare(a.Run, b.Run) }), nil
}

// A streamPage is an answer to STREAM.LIST. The client's own lister leaves out the missing streams.
type streamPage struct {
	Error        *jetstream.APIError
	Total, Limit int
	Streams      []jetstream.StreamInfo
	Missing      []string // the streams for which no server of the cluster answered
}

func (l *Log) listStreams(ctx context.Context, offset int) (page streamPage, err error) {
	request := fmt.Appendf(nil, `{"offset":%d,"subject":"%s>"}`, offset, SubjectPrefix)
	answer, err := l.nc.RequestWithContext(ctx, jetstream.DefaultAPIPrefix+"STREAM.LIST", request)
	if err == nil {
		err = json.Unmarshal(answer.Data, &page)
	}
	if err != nil {
		return page, err
	}
	if page.Error != nil {
		return page, page.Error
	}
	_, err = l.js.AccountInfo(ctx) // fails if the list was short because the server is shutting down
	return page, err
}

// Runs returns the names of the runs that [Log.List] finds.
func (l *Log) Runs(ctx context.Context) ([]string, error) {
	listed, err := l.List(ctx)
	var runs []string
	for _, entry := range listed {
		runs = append(runs, entry.Run)
	}
	return runs, err
}

// CheckOnline returns [ErrOffline] if a cluster is up but none of its servers answers
// for a run. Other calls wait for such a run, so use this first where waiting would hold
// up other work. It leaves all other faults, such as an unknown name, to those calls.
func (l *Log) CheckOnline(ctx context.Context, run string) error {
	if l.nc.ConnectedClusterName() == "" {
		return nil
	}
	err := l.once(ctx, func(ctx context.Context) error {
		_, err := l.lookUp(ctx, run)
		return err
	})
	// A cluster takes minutes to declare a crashed server offline. Until then its streams are just silent.
	silent := errors.Is(err, context.DeadlineExceeded) && l.once(ctx, func(ctx context.Context) error {
		_, err := l.js.AccountInfo(ctx)
		return err
	}) == nil
	if silent || hasCode(err, codeStreamOffline) {
		return offline(run)
	}
	return nil
}

func offline(run string) error {
	return fmt.Errorf("run %q: %w: the NATS servers that hold it do not answer; start them again", run, ErrOffline)
}
