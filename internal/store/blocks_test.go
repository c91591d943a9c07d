package store

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"

	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/test/servertest"
)

// setUpCity returns the first batch of a city with one pair and parallel links.
func setUpCity(users, links int) *Batch {
	b := setUp(users, 0)
	b.Started.Scenario.City, b.Population.Population.Pair = new(scenario.CityFiles), make([]int32, users)
	b.Network = &events.NetworkListed{VehiclesPerUser: 2, Network: &events.Network{
		Nodes: make([]events.Node, 1), Zones: make([]events.Zone, 1),
		Links: make([]events.Link, links), Pairs: make([]events.Pair, 1),
	}}
	return b
}

func cityDay(day, users, links int) *events.DayClosed {
	d, reals, ints := randomDay(day, users, 0), make([]float32, links), make([]int32, links)
	d.City = &events.CityDay{
		Links: events.LinkFlows{
			Travellers: ints, OptimalVehicles: reals, Discomfort: reals,
			Planned: reals, Price: ints, Closed: make([]bool, links),
		},
	}
	d.Decisions.Route, d.Decisions.Amounts, d.Decisions.Path, d.Decisions.Received = nil,
		nil, make([]uint16, users), make([]int32, users)
	return d
}

func write(t *testing.T, s *Store, run string, batches ...*Batch) {
	t.Helper()
	l, err := s.Lease(t.Context(), run)
	servertest.Must(t, err)
	defer l.Release()
	for _, b := range batches {
		servertest.Must(t, l.Write(t.Context(), b))
	}
}

func TestEachFormOfABlockReadsBack(t *testing.T) {
	t.Parallel()
	const users = 40 * BlockSize
	s := open(t)
	for _, c := range []struct {
		name                  string
		path, amount, reserve int // the values of user 2; the others have 0
		mechanism             string
		compact               bool
	}{
		{"usual", 255, -32768, 0, "", true},
		{"high-paths", 65535, 32767, 0, "", true},
		{"large-amounts", 1, 32768, 0, "", true},
		{"reserves", 1, 5, 32767, "", true},
		{"all-large", 256, -32769, 32768, "", false},
		{"money", 300, -40000, 0, scenario.Money, true},
	} {
		run, day := c.name+strings.Repeat("-", 64-len(c.name)), cityDay(1, users, 1)
		d := day.Decisions
		day.Mechanism, d.Reserve = c.mechanism, make([]int32, users)
		for i := 1; i < users; i += BlockSize {
			d.Path[i], d.Received[i], d.Reserve[i] = uint16(c.path), int32(c.amount), int32(c.reserve)
		}
		write(t, s, run, setUpCity(users, 1), &Batch{Days: []*events.DayClosed{day}, Position: 4})

		want := fmt.Sprintf("%d,%d,%d,%d", c.path, c.amount, c.reserve, d.Karma[1])
		if c.mechanism == scenario.Money {
			want = fmt.Sprintf("%d,%d,NULL,NULL", c.path, c.amount)
		}
		wantRows(t, s, `select route, amount, reserve, karma_before from ledger where user_id = 2 and run = '`+run+`'`,
			want)
		var got string
		servertest.Must(t, pgx.BeginFunc(t.Context(), s.pool, func(tx pgx.Tx) error {
			return ReadLedger(t.Context(), tx, run, 1, 1, []int{0}, func(b *LedgerBlock) error {
				if got = fmt.Sprintf("%d,%d,NULL,NULL", b.RouteOf(1), b.AmountOf(1)); b.HasKarma {
					got = fmt.Sprintf("%d,%d,%d,%d", b.RouteOf(1), b.AmountOf(1), b.Reserve[1], b.Karma[1])
				}
				return nil
			})
		}))
		if got != want {
			t.Errorf("%s: ReadLedger gives %s, want %s", c.name, got, want)
		}
		if size, _ := strconv.Atoi(ask(t, s, `select pg_relation_size(`+partitionOfRun+
			`) from karmasim.run_rows where run = '`+run+`'`)); c.compact && size > 15*users {
			t.Errorf("%s: %d bytes for %d users, want at most 15 each", c.name, size, users)
		}
	}
}

func TestLinkDaysAreCompactAndAPathKeepsItsFirstDay(t *testing.T) {
	t.Parallel()
	const links, days = 1000, 40
	s, b := open(t), &Batch{Position: 4}
	for day := 1; day <= days; day++ {
		b.Days = append(b.Days, cityDay(day, 1, links))
	}
	paths := []events.Path{
		{Route: 1, Links: []int32{0, 7}}, {Route: 2, Links: []int32{4, 5, 6}}, {Route: 300, Links: []int32{999}},
	}
	b.Days[0].City.Added, b.Days[4].City.Added, b.Days[30].City.Added = paths[:1], paths[1:], slices.Clone(paths)
	write(t, s, "city", setUpCity(1, links), b)
	wantRows(t, s, `select route, first_day, links from paths order by route`, "1,1,{1,8}\n2,5,{5,6,7}\n300,5,{1000}")
	wantRows(t, s, `select count(*), count(price) from link_flows`, "40000,40000")
	if size, _ := strconv.Atoi(ask(t, s,
		`select pg_total_relation_size('karmasim.link_blocks')`)); size > 30*links*days {
		t.Errorf("%d link-days take %d bytes, want at most 30 each", links*days, size)
	}
	if size, err := s.Bytes(t.Context(), "city"); err != nil || size < 20*links*days {
		t.Errorf("the run's size is %d bytes, which leaves out its link-days; error %v", size, err)
	}
}
