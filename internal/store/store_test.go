package store

import (
	"context"
	"errors"
	"fmt"
	"math/rand/v2"
	"net"
	"net/url"
	"slices"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"

	"karmasim/internal/output"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) { servertest.Main(m) }

func wantError(t *testing.T, err error, parts ...string) {
	t.Helper()
	for _, part := range parts {
		if err == nil || !strings.Contains(err.Error(), part) {
			t.Errorf("got error %v, want one with %q", err, part)
		}
	}
}

func open(t testing.TB) *Store {
	t.Helper()
	s, err := Open(t.Context(), servertest.Postgres(t), zerolog.Nop())
	servertest.Must(t, err)
	t.Cleanup(s.Close)
	return s
}

// ask returns a query's rows as lines of comma-separated values.
func ask(t testing.TB, s *Store, sql string) string {
	t.Helper()
	var lines []string
	servertest.Must(t, s.Query(t.Context(), sql, false, func([]output.Column) error {
		return nil
	}, func(row [][]byte) error {
		cells := make([]string, len(row))
		for i, v := range row {
			if cells[i] = string(v); v == nil {
				cells[i] = "NULL"
			}
		}
		lines = append(lines, strings.Join(cells, ","))
		return nil
	}))
	return strings.Join(lines, "\n")
}

func wantRows(t *testing.T, s *Store, sql, want string) {
	t.Helper()
	if got := ask(t, s, sql); got != want {
		t.Errorf("%s\ngot  %s\nwant %s", sql, got, want)
	}
}

func setUp(users, routes int) *Batch {
	b := &Batch{
		Started:    &events.RunStarted{ID: "id", Detail: events.DetailLedger, Created: time.Unix(0, 0)},
		Population: &events.PopulationListed{Users: users},
		Status:     &events.StatusChanged{Status: events.StatusRunning, Days: 99},
		Position:   3,
	}
	for j := range routes {
		b.Started.Scenario.Routes = append(b.Started.Scenario.Routes, scenario.Route{Name: fmt.Sprint("r", j+1)})
	}
	for i := range users {
		b.Population.Population.Karma = append(b.Population.Population.Karma, int32(1000+i))
	}
	return b
}

func randomDay(day, users, routes int) *events.DayClosed {
	rng := rand.New(rand.NewPCG(1, uint64(day)))
	d := &events.Decisions{Amounts: []int32{0}}
	for range routes {
		d.Amounts = append(d.Amounts, rng.Int32N(200)-100)
	}
	for range users {
		d.Route = append(d.Route, uint8(rng.IntN(routes+1)))
		d.Urgency = append(d.Urgency, rng.Float32())
		d.Reserve = append(d.Reserve, rng.Int32N(100))
		d.Karma = append(d.Karma, rng.Int32N(1<<30))
	}
	return &events.DayClosed{Day: day, Flows: make([]events.Flow, routes), Decisions: d}
}

// fill records a run of random days.
func fill(t testing.TB, s *Store, run string, users, days, routes int) {
	t.Helper()
	l, err := s.Lease(t.Context(), run)
	servertest.Must(t, err)
	defer l.Release()
	servertest.Must(t, l.Write(t.Context(), setUp(users, routes)))
	for day := 1; day <= days; day++ {
		servertest.Must(t, l.Write(t.Context(),
			&Batch{Days: []*events.DayClosed{randomDay(day, users, routes)}, Position: uint64(3 + day)}))
	}
}

func TestOpenAtOnceAndRefuseNewerSchema(t *testing.T) {
	t.Parallel()
	address := servertest.EmptyPostgres(t)
	var wg sync.WaitGroup
	for range 6 {
		wg.Go(func() {
			s, err := Open(t.Context(), address, zerolog.Nop())
			if err != nil {
				t.Error(err)
				return
			}
			s.Close()
		})
	}
	wg.Wait()
	s, err := Open(t.Context(), address, zerolog.Nop())
	servertest.Must(t, err)
	defer s.Close()
	_, err = s.Pool().Exec(t.Context(), `insert into karmasim.migrations (version_id, is_applied) values (9000, true)`)
	servertest.Must(t, err)
	_, err = Open(t.Context(), address, zerolog.Nop())
	wantError(t, err, "version 9000", "upgrade")
}

func TestOpenFailsWithoutThePassword(t *testing.T) {
	t.Parallel()
	listener, err := net.Listen("tcp", "127.0.0.1:0")
	servertest.Must(t, err)
	servertest.Must(t, listener.Close())
	stranger, err := url.Parse(servertest.Postgres(t))
	servertest.Must(t, err)
	stranger.User = url.UserPassword("stranger", "s3cret")
	for address, transient := range map[string]bool{
		"postgres://u:s3cret@" + listener.Addr().String() + "/db": true,
		"postgres://u:s3cret%zz@127.0.0.1:port/db":                false,
		"postgres//u:s3cret@127.0.0.1/db":                         false,
		stranger.String():                                         false,
	} {
		_, err := Open(t.Context(), address, zerolog.Nop())
		if err == nil || strings.Contains(err.Error(), "s3cret") || Transient(err) != transient {
			t.Errorf("%s: got %v (transient: %t)", address, err, Transient(err))
		}
	}
}

func TestEveryViewAndColumnHasAComment(t *testing.T) {
	t.Parallel()
	s := open(t)
	const views = `from pg_class c where relkind = 'v' and relnamespace = 'public'::regnamespace`
	wantRows(t, s,
		`select string_agg(relname, ' ' order by relname) `+views+` and obj_description(c.oid, 'pg_class') <> ''`,
		"credits days flows group_days ledger link_flows links nodes pairs "+
			"paths proposals runs studies study_runs trip_links trips users")
	var listed []string
	for _, v := range Views {
		listed = append(listed, v.Name)
	}
	slices.Sort(listed)
	wantRows(t, s, `select relname `+views+` order by 1`, strings.Join(listed, "\n"))
	wantRows(t, s, `select attrelid::regclass, attname from pg_attribute
		where attrelid in (select oid `+views+`) and col_description(attrelid, attnum) is null`, "")
}

func TestLedgerGivesBackEveryValue(t *testing.T) {
	t.Parallel()
	s := open(t)
	for _, c := range []struct{ users, routes int }{
		{1, 1}, {BlockSize - 1, 5}, {BlockSize, 32}, {BlockSize + 1, 5}, {5000, 32}, {7, 2},
	} {
		run := fmt.Sprintf(`it's \ %%s %d`, c.users)
		fill(t, s, run, c.users, 2, c.routes)
		type line struct {
			Day, User                      int
			Route                          *int
			Urgency                        float32
			Reserve, Before, Amount, After int32
		}
		rows, _ := s.Pool().Query(t.Context(), `
			select day, user_id, route, urgency, reserve, karma_before, amount, karma_after
				from ledger where run = $1 order by 1, 2`, run)
		lines, err := pgx.CollectRows(rows, pgx.RowToStructByPos[line])
		servertest.Must(t, err)
		if len(lines) != 2*c.users {
			t.Fatalf("%d users: got %d rows", c.users, len(lines))
		}
		for day := 1; day <= 2; day++ {
			d := randomDay(day, c.users, c.routes).Decisions
			for i, got := range lines[(day-1)*c.users:][:c.users] {
				route, amount := int(d.Route[i]), d.Amounts[d.Route[i]]
				want := line{day, i + 1, got.Route, d.Urgency[i], d.Reserve[i], d.Karma[i], amount, d.Karma[i] + amount}
				if got != want || (got.Route == nil) != (route == 0) || (route != 0 && *got.Route != route) {
					t.Fatalf("%d users: got %+v, want %+v on route %d", c.users, got, want, route)
				}
			}
		}
	}
	wantRows(t, s, `select count(*), `+
		`count(*) filter (where initial_karma = 999 + user_id and label = user_id::text) from users`, "5872,5872")
}

func TestUserIndexGrowsBesideReadersAndOlderSnapshots(t *testing.T) {
	t.Parallel()
	for _, before := range []string{`select from runs`, `select from ledger where user_id = 1`} {
		// The second locks the user index.
		s := open(t)
		fill(t, s, "small", 300, 1, 2)
		reader, err := s.Pool().BeginTx(t.Context(), pgx.TxOptions{IsoLevel: pgx.RepeatableRead})
		servertest.Must(t, err)
		_, err = reader.Exec(t.Context(), before)
		servertest.Must(t, err)
		fill(t, s, "large", 101_000, 1, 2)
		var seen int
		servertest.Must(t, reader.QueryRow(t.Context(), `select count(user_id) from ledger`).Scan(&seen))
		servertest.Must(t, reader.Rollback(t.Context()))
		if seen != 300 {
			t.Errorf("after %s, an older snapshot sees %d of its 300 users", before, seen)
		}
		wantRows(t, s, `select count(distinct user_id), max(user_id) from ledger where run = 'large'`, "101000,101000")
		wantRows(t, s, `select count(*) from pg_indexes where tablename = 'seats'`, "2")
	}
}

func TestLabelsStayText(t *testing.T) {
	t.Parallel()
	s := open(t)
	b := setUp(BlockSize+3, 1)
	b.Population.Population.Labels = append(make([]string, BlockSize), `NULL`, `{"a",\N}`, "Zoë's")
	l, err := s.Lease(t.Context(), "a")
	servertest.Must(t, err)
	defer l.Release()
	servertest.Must(t, l.Write(t.Context(), b))
	wantRows(t, s, `select user_id, length(label), label from users where label <> '' order by 1`,
		"289,4,NULL\n290,8,{\"a\",\\N}\n291,5,Zoë's")
}

// The counts of rows and pages in a plan do not depend on the machine's speed.
// A planner that expects a handful of rows unpacks a whole block for each.
func TestJoinsWithTheLedgerAreExpectedToBeLarge(t *testing.T) {
	t.Parallel()
	s := open(t)
	fill(t, s, "a", 1000, 40, 2)
	for _, join := range []string{`users using (run, user_id)`,
		`days using (run, day)`, `ledger other using (run, user_id, day)`,
		`trips using (run, user_id, day)`, `trip_links using (run, user_id, day)`} {
		plan, _, _ := strings.Cut(ask(t, s, `explain select 1 from ledger join `+join), "\n")
		_, estimate, _ := strings.Cut(plan, "rows=")
		var rows int
		if _, err := fmt.Sscan(estimate, &rows); err != nil || rows < 4000 {
			t.Errorf("joining %s gives 40,000 rows, but the plan is %s", join, plan)
		}
	}
}

func TestFiltersReadOnlyTheirBlocks(t *testing.T) {
	t.Parallel()
	const users, days = 100 * BlockSize, 20
	s := open(t)
	run := strings.Repeat("n", 64)
	fill(t, s, "other", 1000, 2, 5)
	fill(t, s, run, users, days, 32)
	for filter, want := range map[string]int{
		"user_id = 7": days, "day = 5": 100, "user_id = 20000 and day = 5": 1, "user_id in (7, 9000)": 2 * days,
	} {
		plan := ask(t, s,
			`explain (analyze, costs off, timing off) select * from ledger where run = '`+run+`' and `+filter)
		_, scan, _ := strings.Cut(plan, "Function Scan on generate_series")
		scan, _, _ = strings.Cut(scan, "\n")
		if !strings.HasSuffix(scan, fmt.Sprintf("loops=%d)", want)) || strings.Contains(plan, "Seq Scan on ledger") {
			t.Errorf("%s should unpack %d blocks, found by an index:\n%s", filter, want, plan)
		}
	}
	for _, view := range []string{"trips", "trip_links"} {
		plan := ask(t, s, `explain select * from `+view+` where run = '`+run+`' and user_id = 7`)
		if strings.Contains(plan, "Seq Scan on ledger") {
			t.Errorf("one user's %s should be found by an index:\n%s", view, plan)
		}
	}
	size, err := s.Bytes(t.Context(), run)
	servertest.Must(t, err)
	if perRow := float64(size) / (users * days); perRow < 13 || perRow > 16 {
		t.Errorf("a user-day takes %.1f bytes, want 13 to 16", perRow)
	}
}

func TestLeaseAndDelete(t *testing.T) {
	t.Parallel()
	s, ctx := open(t), t.Context()
	fill(t, s, "a", 10, 2, 2)
	fill(t, s, "b", 10, 3, 2)
	l, err := s.Lease(ctx, "a")
	servertest.Must(t, err)
	defer l.Release()
	if _, err := s.Lease(ctx, "a"); !errors.Is(err, ErrBusy) {
		t.Errorf("a second lease: got %v", err)
	}

	reader, err := s.Pool().Begin(ctx)
	servertest.Must(t, err)
	_, err = reader.Exec(ctx, `select count(*) from ledger`)
	servertest.Must(t, err)
	fill(t, s, "c", 1000, 1, 2) // a reader does not hold up a new run
	time.AfterFunc(300*time.Millisecond, func() { _ = reader.Rollback(context.Background()) })
	servertest.Must(t, s.Delete(ctx, "a"))
	servertest.Must(t, s.Delete(ctx, "c"))
	servertest.Must(t, s.Delete(ctx, "never"))

	if err := l.Write(ctx,
		&Batch{Days: []*events.DayClosed{randomDay(3, 10, 2)}, Position: 9}); !errors.Is(err, ErrMoved) {
		t.Errorf("writing to a deleted run: got %v", err)
	}
	for _, view := range []string{
		"runs", "days", "flows", "users", "ledger", "nodes", "links",
		"link_flows", "pairs", "paths", "credits", "group_days",
	} {
		wantRows(t, s, `select distinct run from `+view, "b")
	}
	wantRows(t, s, `select count(*) from pg_tables where tablename ~ '^ledger_\d'`, "1")
	for run, want := range map[string]bool{"a": false, "b": true} {
		has, err := s.Has(ctx, run)
		servertest.Must(t, err)
		size, err := s.Bytes(ctx, run)
		servertest.Must(t, err)
		if has != want || (size > 0) != want {
			t.Errorf("run %s: Has is %t and Bytes %d", run, has, size)
		}
	}
}

func TestQuery(t *testing.T) {
	t.Parallel()
	s := open(t)
	var header []output.Column
	run := func(sql string, write bool) error {
		header = nil
		return s.Query(t.Context(), sql, write, func(c []output.Column) error {
			header = c
			return nil
		}, func([][]byte) error { return nil })
	}
	wantRows(t, s, `select null, '', 1.5, true, date '2026-01-02';`, "NULL,,1.5,t,2026-01-02")
	servertest.Must(t, run(`select run, day, gap from days`, false))
	if got := fmt.Sprint(header); got != "[{run 0} {day 1} {gap 1}]" {
		t.Errorf("the header of an empty result is %s", got)
	}

	for sql, want := range map[string]string{
		"select 'é',\n  gapp from days": "(line 2, column 3)\n    gapp from days\n    ^\nhint: Perhaps",
		`select * from`:                 "column 14",
		`select * from legder`:          "hint: the views",
		`create table t ()`:             "read-only",
		`commit; create table t ()`:     "one statement",
		`/* c */ COPY days FROM stdin`:  "COPY is not",
		` ; `:                           "empty",
		`select 1 / (1 - count(*)::int) from (values (1)) v`: "division by zero",
	} {
		wantError(t, run(sql, false), want)
		if header != nil {
			t.Errorf("%s: a failed query gave a header", sql)
		}
	}
	wantError(t, run(`select 1 / (5000 - i) from generate_series(1, 5000) i`, false), "division by zero")
	servertest.Must(t, run(`create table t as select 1`, true))
	servertest.Must(t, run(`vacuum t`, true))
	wantRows(t, s, `table t`, "1")

	enough := errors.New("enough")
	err := s.Query(t.Context(), `select generate_series(1, 1e15)`, false, func([]output.Column) error {
		return nil
	}, func([][]byte) error { return enough })
	if !errors.Is(err, enough) {
		t.Errorf("stopping an endless result: got %v", err)
	}
}
