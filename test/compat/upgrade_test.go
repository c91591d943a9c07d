package compat

import (
	"bytes"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"

	"karmasim/internal/store"
)

const firstSample = "testdata/format-1"

// upgrade runs SQL in the first release's database and then opens it, without its log.
func upgrade(t *testing.T, sql string) (url string, db *store.Store, logged string) {
	t.Helper()
	url = restore(t, firstSample)
	conn, err := pgx.Connect(t.Context(), url)
	must(t, err)
	_, err = conn.Exec(t.Context(), sql)
	must(t, err)
	must(t, conn.Close(t.Context()))
	var log bytes.Buffer
	db, err = store.Open(t.Context(), url, zerolog.New(&log))
	must(t, err)
	t.Cleanup(db.Close)
	return url, db, log.String()
}

func checkClaims(t *testing.T, db *store.Store, queries map[string]string) {
	t.Helper()
	for claim, query := range queries {
		var holds bool
		if err := db.Pool().QueryRow(t.Context(), query).Scan(&holds); err != nil || !holds {
			t.Errorf("not true that %s; error %v", claim, err)
		}
	}
}

func TestTheFirstReleaseGetsNewViewsAndUsersKeepTheirs(t *testing.T) {
	t.Parallel()
	_, db, logged := upgrade(t, `
		create table links as select 1 as n; create table links_own as select 2 as n;
		create view paths as select run from flows; create table karmasim.nodes as select 3 as n;
		create table trips as select 4 as n; create view trip_links as select 5 as n`)
	for _, name := range []string{"links_own2", "paths_own", "nodes_own", "trips_own", "trip_links_own"} {
		if !strings.Contains(logged, "renamed to "+name) {
			t.Errorf("the log does not mention %s: %s", name, logged)
		}
	}
	checkClaims(t, db, map[string]string{
		"the user's tables are kept": `select (a.n, b.n, c.n) = (1, 2, 3) from links_own2 a, links_own b, nodes_own c`,
		"the user's view is kept":    `select count(*) = (select count(*) from flows) from paths_own`,
		"each route is a link": `
			select array_agg(concat_ws(' ', link, id, from_node, to_node, free_flow, capacity::real, alpha, beta) order by link)
			     = '{1 bridge origin destination 1 1.8 0.15 4, 2 ring origin destination 1.5 5 0.15 4}' from links where run = 'counts'`,
		"each route is a path":   `select count(*) = 16 and bool_and(pair = 1 and links = array[route]) from paths`,
		"each run is one pair":   `select count(*) = 8 and bool_and(pair = 1 and users = 6 and credit = 0) from pairs join credits using (run, pair)`,
		"users are of one group": `select bool_and(pair = 1 and user_group = 'all') from users`,
		"runs are under Karma":   `select bool_and(mechanism = 'karma') from runs`,
		"link flows are the flows": `
			select count(*) = (select count(*) from flows) and bool_and(vehicles = travellers and abs(optimal_vehicles - 6 * optimal_share) < 1e-12)
			from link_flows join (select *, route as link from flows) f using (run, day, link, discomfort, price, closed)`,
		"trips have the groups' times": `
			select bool_and(coalesce(abs(discomfort - time) < 1e-9 and travellers = n, travellers = 0)) from group_days
			left join (select run, day, avg(time) as time, count(*) as n from trips group by 1, 2) t using (run, day)
			where run in (select run from runs where detail = 'ledger')`,
		"each trip has one link": `
			select count(*) = (select count(route) from ledger) and bool_and(link = route and id = name and time = discomfort)
			from trip_links join ledger using (run, day, user_id) join flows using (run, day, route)`,
		"each day has a group": `select count(*) = (select count(*) from days) from group_days`,
		"group_days has the ledger's means": `
			select bool_and(travellers = n and abs(discomfort - time) < 1e-9 and coalesce(abs(felt - weighted) < 1e-9, false) and abs(paid + amount) < 1e-9)
			from group_days join (
				select run, day, count(*) as n, avg(discomfort) as time, avg(urgency * discomfort) as weighted, avg(amount) as amount
				from ledger join flows using (run, day, route) group by 1, 2
			) means using (run, day)`,
	})
}

func TestAForkWithoutItsParentHasNoFeltMeanForTheParentsDays(t *testing.T) {
	t.Parallel()
	url, db, _ := upgrade(t, `delete from karmasim.run_rows where run = 'ledger'; delete from karmasim.day_rows where run = 'ledger'`)
	checkClaims(t, db, map[string]string{
		"felt is NULL just on the parent's days": `select bool_and((felt is null) = (day <= 2)) from group_days where run = 'fork'`,
	})
	open(t, unpack(t, firstSample), url).verify(t, "fork")
}
