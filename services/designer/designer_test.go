package designer

import (
	"context"
	"encoding/json"
	"fmt"
	"sync/atomic"
	"testing"

	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func review() events.Review {
	paper := scenario.Paper()
	return events.Review{
		Format: events.Format, Run: "r", RunID: "id",
		Day: 28, Days: 28, Prices: paper.Prices(), MaxPrice: 100, MinGain: 0.0005,
		Routes: paper.Network(), Users: 1000, Travellers: []int{950},
		KarmaMean: 90, Horizon: 4, Urgency: paper.Population.Urgency,
		Karma: []events.Cohort{{Weight: 1, Quantiles: []int{40, 90, 140}}},
	}
}

func TestRequestsThatNoEngineSendsAreRefused(t *testing.T) {
	if err := review().Check(); err != nil {
		t.Fatal(err)
	}
	for name, spoil := range map[string]func(*events.Review){
		"empty":                    func(r *events.Review) { *r = events.Review{} },
		"a newer format":           func(r *events.Review) { r.Format++ },
		"no window":                func(r *events.Review) { r.Travellers = nil },
		"too few prices":           func(r *events.Review) { r.Prices = r.Prices[1:] },
		"too few first prices":     func(r *events.Review) { r.FirstPrices = r.Prices[1:] },
		"no horizon":               func(r *events.Review) { r.Horizon = 0 },
		"no capacity":              func(r *events.Review) { r.Routes[0].CapacityShare = 0 },
		"an unknown route's price": func(r *events.Review) { r.FixedPrices = map[int]int{6: 1} },
		"a negative max_price":     func(r *events.Review) { r.MaxPrice = -1 },
		"no days":                  func(r *events.Review) { r.Days = 0 },
		"an empty cohort":          func(r *events.Review) { r.Karma[0].Quantiles = nil },
		"a change too soon": func(r *events.Review) {
			r.NextChange = &events.RoadChange{Day: 30, Routes: r.Routes}
		},
		"a change of other routes": func(r *events.Review) {
			r.NextChange = &events.RoadChange{Day: 90, Routes: r.Routes[1:]}
		},
	} {
		r := review()
		if spoil(&r); r.Check() == nil {
			t.Errorf("%s: the request passed", name)
		}
	}
}

// A slowDesigner works on each review until it is cancelled or released.
type slowDesigner struct {
	*testing.T
	conn                   *nats.Conn
	release                chan struct{}
	working, most, dropped atomic.Int32
}

func newSlowDesigner(t *testing.T) *slowDesigner {
	d := &slowDesigner{T: t, conn: servertest.NATS(t), release: make(chan struct{})}
	stop, err := serve(d.conn, zerolog.Nop(), allRuns,
		func(ctx context.Context, r events.Review) (*events.Proposal, error) {
			d.most.Store(max(d.most.Load(), d.working.Add(1)))
			defer d.working.Add(-1)
			select {
			case <-d.release:
				return &events.Proposal{Day: r.Day}, nil
			case <-ctx.Done():
				d.dropped.Add(1)
				return nil, ctx.Err()
			}
		}, func() {})
	servertest.Must(t, err)
	t.Cleanup(stop)
	return d
}

func (d *slowDesigner) ask(r events.Review) {
	request, err := json.Marshal(r)
	servertest.Must(d.T, err)
	servertest.Must(d.T, d.conn.PublishRequest(r.Subject(scenario.BuiltinDesigner), "answers", request))
}

func TestReviewsTakeTurns(t *testing.T) {
	d := newSlowDesigner(t)
	answers, err := d.conn.SubscribeSync("answers")
	servertest.Must(t, err)
	runs := 3*cap(reviewSlots) + 1
	for i := range runs {
		r := review()
		r.Run = fmt.Sprint("r", i)
		d.ask(r)
	}
	servertest.Await(t, "every turn to be taken", func() bool { return int(d.working.Load()) >= cap(reviewSlots) })
	for range runs {
		d.release <- struct{}{}
		_, err := answers.NextMsgWithContext(t.Context())
		servertest.Must(t, err)
	}
	if most := int(d.most.Load()); most > cap(reviewSlots) {
		t.Errorf("%d reviews were worked on at once, want at most %d", most, cap(reviewSlots))
	}
}

func TestWorkEndsWhenNobodyWaitsForTheAnswer(t *testing.T) {
	d, r := newSlowDesigner(t), review()
	d.ask(r)
	servertest.Await(t, "the first review to begin", func() bool { return d.working.Load() == 1 })
	r.Day, r.Timeout = r.Day+28, 0.5
	d.ask(r)
	servertest.Await(t, "the superseded review to end", func() bool { return d.dropped.Load() >= 1 })
	servertest.Await(t, "the review to end at its timeout", func() bool { return d.dropped.Load() == 2 })
}
