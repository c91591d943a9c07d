package main

import (
	"encoding/json"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"karmasim/internal/audit"
	"karmasim/internal/store"
	"karmasim/test/servertest"
)

// The files of a city with two ways from a to d and from b to d. On day 3 the free road
// is closed, so that no open path is free. The ids and a group's name look like numbers.
var smallCity = map[string]string{
	"node.csv": "node_id,x_coord,y_coord,zone_id\n01,8.5,47.3,a\n02,8.6,47.3,b\n03,8.5,47.4,\n04,8.6,47.4,d\n",
	"link.csv": `link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity
007,01,02,true,1,60,1,400
bridge,02,04,true,2,60,1,200
"say ""hi""",01,03,true,3,60,1,400
free,03,04,true,3,60,1,400
back,02,03,true,2,60,1,400
`,
	"demand.csv": "o_zone_id,d_zone_id,volume\na,d,300\nb,d,200\n",
	"prices.csv": "link,price\nbridge,90\n007,7\n",
	"city.toml": `days = 5
population = { users = 400 }
network = { links = "link.csv", nodes = "node.csv", demand = "demand.csv", prices = "prices.csv" }
groups = [{ name = "01", share = 1, value_of_time = 20 }, { name = "nurses", share = 2, horizon = 2 }]
changes = [{ day = 3, until = 3, link = "free", closed = true }]
`,
}

func (s *shell) withSmallCity() *shell {
	for name, text := range smallCity {
		servertest.Must(s.t, os.WriteFile(filepath.Join(s.dir, name), []byte(text), 0o644))
	}
	return s
}

// cityTrips has a row for each trip, with its path's time and price, and the pair's credit before and after it rises.
// The views are copied first, since Postgres plans a direct join of them badly.
const cityTrips = `
	create temporary table ledger_rows as table ledger;
	create temporary table user_rows as table users;
	create temporary table credit_rows as table credits;
	create temporary table path_days as
	select p.run, f.day, p.pair, p.route, sum(f.discomfort) as time, sum(f.price) as price, bool_or(f.closed) as closed
	from paths p join link_flows f on f.run = p.run and f.link = any(p.links) and f.day >= p.first_day
	group by 1, 2, 3, 4;
	analyze ledger_rows, user_rows, path_days;
	create temporary table joined as
	select l.*, u.pair, u.user_group, p.time, p.price, p.closed, cheapest,
	       (select credit from credit_rows c where (c.run, c.pair) = (l.run, u.pair) and c.day <= l.day
	        order by c.day desc limit 1) as credit
	from ledger_rows l join user_rows u using (run, user_id) join path_days p using (run, day, pair, route)
	join (select run, day, pair, min(price) as cheapest from path_days where not closed group by 1, 2, 3) m
	     using (run, day, pair)`

func TestCitiesInSQL(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers().withSmallCity()
	s.run("run", "city.toml", "--name", "karma", "--set", "groups.nurses.credit=5")
	s.run("run", "city.toml", "--name", "money", "--mechanism", "money")
	s.run("fork", "money", "--day", "3", "--name", "fork", "--mechanism", "karma", "--prices", "prices.csv")
	conn := s.connect()
	exec := func(sql string) {
		t.Helper()
		if _, err := conn.Exec(t.Context(), sql); err != nil {
			t.Fatalf("%s: %v", sql, err)
		}
	}

	t.Run("the views agree with each other", func(t *testing.T) {
		// Postgres expects too few rows from joins on several keys, and would rescan the views for each row.
		exec("set jit = off; set enable_nestloop = off; " + cityTrips)
		for claim, query := range map[string]string{
			"every trip has an open path": `select count(*) = (select sum(travellers) from days) ` +
				`and not bool_or(closed) from joined`,
			"link flows equal the ledger's paths": `
				select count(*) = 75
					and bool_and(abs(vehicles - coalesce(n, 0) * (city->>'vehicles')::float8 / travellers) < 1e-9)
				from link_flows join days using (run, day) left join (
					select run, day, unnest(links) as link, count(*) as n from joined
						join paths using (run, pair, route) group by 1, 2, 3
				) used using (run, day, link)`,
			"Karma is the credits less the prices": `
				select bool_and(amount = greatest(credit, cheapest) - price
					+ case when user_group = 'nurses' and run = 'karma' then 5 else 0 end)
				from joined join days using (run, day) where mechanism = 'karma'`,
			"credits are given, and rise during the closure": `select bool_or(credit > 0) ` +
				`and bool_or(cheapest > credit and day = 3) from joined where run = 'karma'`,
			"tolls have no credit": `
				select bool_and(amount = -price and credit = 0) and bool_or(price > 0)
					from joined join days using (run, day) where mechanism = 'money'`,
			"group_days has the ledger's means": `
				select count(*) = 30 and bool_and(travellers = n
					and abs(discomfort / time - 1) < 1e-6 and abs(felt / weighted - 1) < 1e-6
						and abs(paid + amount) < 1e-9)
				from group_days join (
					select run, day, user_group, count(*) as n, avg(time) as time,
						avg(urgency * time) as weighted, avg(amount) as amount from joined group by 1, 2, 3
				) means using (run, day, user_group)`,
			"felt_change is that of the trips": `
				select bool_and(abs(felt_change - change) < 1e-6) from days
				join (select run, day, avg(urgency * time) / avg(urgency) / avg(time) - 1 as change
					from joined group by 1, 2) t using (run, day)`,
			"the ledger and days show Karma unless money is paid": `
				select bool_and(num_nulls(reserve, karma_before, karma_after,
					karma_total, karma_mean, karma_sd, karma_min, karma_max, karma_gini)
				                = case when run = 'money' or run = 'fork' and day <= 3 then 9 else 0 end)
				from ledger join days using (run, day)`,
			"users have no Karma under money": `select bool_and((initial_karma is null) = (run <> 'karma')) from users`,
			"runs have their last mechanism": `
				select array_agg(mechanism order by run) = '{karma,karma,money}' from runs`,
			"pairs count their users": `
				select count(*) = 6 and bool_and(users = n) from pairs
					join (select run, pair, count(*) as n from users group by 1, 2) u using (run, pair)`,
			"ids and names stay text": `
				select (id, from_node, to_node) = ('007', '01', '02')
					and exists (select from users where user_group = '01') from links where run = 'karma' and link = 1`,
			"trips are the ledger's, in each day's currency": `
				select bool_and(coalesce(t.user_group = j.user_group and t.route = j.route and t.urgency = j.urgency
				    and t.amount = j.amount and t.karma_after is not distinct from j.karma_after
				    and abs(t.time - j.time) < 1e-9 and t.origin = (array['a', 'b'])[pair] and t.destination = 'd', false))
				from trips t full join joined j using (run, day, user_id)`,
			"trip_links are the trips' paths": `
				select bool_and(coalesce(s.links = p.links and abs(s.time - j.time) < 1e-9 and named, false))
				from joined j join paths p using (run, pair, route) full join (
					select run, day, user_id, array_agg(link order by position) as links, sum(time) as time,
					       bool_and(t.id = l.id) and max(position) = count(*) as named
					from trip_links t join links l using (run, link) group by 1, 2, 3
				) s using (run, day, user_id)`,
			"a city has no flows": `select count(*) = 0 from flows`,
		} {
			if holds := queryRows(t, conn, query)[0][0]; holds != true {
				t.Errorf("%s: the query gives %v", claim, holds)
			}
		}
		exec("discard temporary; reset enable_nestloop")
	})

	t.Run("verify finds edits", func(t *testing.T) {
		before := viewHashes(t, conn)
		s.run("verify", "money")
		s.run("verify", "fork")
		// Each edit comes to light before those above it, so they can pile up.
		for _, edit := range []struct {
			sql  string
			want store.Difference
		}{
			{"update karmasim.run_rows set mechanism = 'none'", store.Difference{View: "runs", Column: "mechanism"}},
			{"update karmasim.run_rows set scenario = jsonb_set(scenario, '{days}', '5.00000000000000000001')",
				store.Difference{View: "runs", Column: "scenario"}},
			{"insert into karmasim.credit_blocks values ('karma', 9, 0, '{1,1}')", store.Difference{
				View: "credits", Day: 9, Pair: 1,
			}},
			{"update karmasim.day_rows set city = '{}' where day = 5", store.Difference{
				View: "days", Day: 5, Column: "city",
			}},
			{"update karmasim.group_rows set paid = 0.123 where day = 4 and user_group = '01'", store.Difference{
				View: "group_days", Day: 4, Group: "01", Column: "paid",
			}},
			{"insert into karmasim.path_rows values ('karma', 2, 300, 3, '{1}')", store.Difference{
				View: "paths", Day: 3, Pair: 2, Route: 300,
			}},
			{"update karmasim.link_blocks set closed = null where day = 3", store.Difference{
				View: "link_flows", Day: 3, Link: 4, Column: "closed",
			}},
			{"update karmasim.ledger_blocks set small_received[2] = 999 where day = 2 and block = 1", store.Difference{
				View: "ledger", Day: 2, User: 290, Column: "amount",
			}},
			{"update karmasim.credit_blocks set credit[2] = -1", store.Difference{
				View: "credits", Day: 1, Pair: 2, Column: "credit",
			}},
			{"update karmasim.path_rows set links = '{5}' where pair = 1 and route = 1", store.Difference{
				View: "paths", Day: 1, Pair: 1, Route: 1, Column: "links",
			}},
			{"delete from karmasim.pair_rows where pair = 2", store.Difference{View: "pairs", Pair: 2}},
			{"update karmasim.link_rows set capacity = 1 where link = 3", store.Difference{
				View: "links", Link: 3, Column: "capacity",
			}},
			{"update karmasim.node_rows set x = null where node = 2", store.Difference{
				View: "nodes", Node: 2, Column: "x",
			}},
			{"update karmasim.user_blocks set user_group[3] = 'x' where block = 0", store.Difference{
				View: "users", User: 3, Column: "user_group",
			}},
		} {
			exec(edit.sql)
			var report audit.Report
			servertest.Must(t,
				json.Unmarshal([]byte(s.refused("karmasim rebuild karma", "verify", "karma", "--json")), &report))
			got := *report.Difference
			if got.Stored, got.Logged = "", ""; got != edit.want {
				t.Errorf("%s: got %+v, want %+v", edit.sql, got, edit.want)
			}
		}
		for _, rebuild := range [][]string{{"rebuild"}, {"rebuild", "--reset"}} {
			if s.run(rebuild...); viewHashes(t, conn) != before {
				t.Errorf("the views differ after %v", rebuild)
			}
		}
	})

	t.Run("GeoJSON", func(t *testing.T) {
		export := []string{"export", "karma", "--table", "link_flows", "--days", "3-4", "--out", "map.geojson"}
		var file struct {
			Type     string
			CRS      struct{ Properties struct{ Name string } }
			Features []struct {
				Geometry struct {
					Type        string
					Coordinates [2][2]float64
				}
				Properties map[string]any
			}
		}
		read := func() (notices string) {
			p := s.start(export...)
			s.wait(p)
			text, err := os.ReadFile(filepath.Join(s.dir, "map.geojson"))
			servertest.Must(t, err)
			servertest.Must(t, json.Unmarshal(text, &file))
			return p.stderr.String()
		}
		if notices := read(); !strings.Contains(notices, "names no coordinate reference system") {
			t.Errorf("coordinates of an unknown system get the notice %q", notices)
		}
		exec("update karmasim.node_rows set crs = 'EPSG:4326'")
		if notices := read(); notices != "" {
			t.Errorf("coordinates in degrees get the notice %q", notices)
		}
		var got [][]any
		for _, f := range file.Features {
			got = append(got, []any{f.Properties})
		}
		sameRows(t, "the features' properties", got, queryRows(t, conn, `
			select to_jsonb(f) || jsonb_build_object('id', id, 'name', name, 'kind', kind,
				'from_node', from_node, 'to_node', to_node, 'capacity', capacity)
			from link_flows f join links using (run, link)
			where run = 'karma' and day in (3, 4) order by day, link`), sameValue)
		if g := file.Features[1].Geometry; file.Type != "FeatureCollection" ||
			g.Type != "LineString" || g.Coordinates != [2][2]float64{{8.6, 47.3}, {8.6, 47.4}} {
			t.Errorf("a %s has the bridge as %+v", file.Type, g)
		}

		exec("update karmasim.node_rows set x = 1000 * node")
		if notices := read(); !strings.Contains(notices, "not longitude and latitude") {
			t.Errorf("projected coordinates get the notice %q", notices)
		}
		if x := file.Features[1].Geometry.Coordinates[0][0]; x != 2000 {
			t.Errorf("the projected coordinate 2000 became %v", x)
		}
		exec("update karmasim.node_rows set crs = 'EPSG:3735'; " +
			"update karmasim.link_rows set geometry = 'LINESTRING (1 2, 3 4, 5 6)'")
		if notices := read(); notices != "" || file.CRS.Properties.Name != "urn:ogc:def:crs:EPSG::3735" {
			t.Errorf("a projected system is written as %+v, with the notice %q", file.CRS, notices)
		}
		if got := file.Features[1].Geometry.Coordinates; got != [2][2]float64{{1, 2}, {3, 4}} {
			t.Errorf("a link's geometry begins with %v", got)
		}
		exec("update karmasim.node_rows set x = null, y = null")
		s.refused("run a city with a node file", export...)
		s.refused("GeoJSON is for --table link_flows", "export", "karma", "--out", "map.geojson")
	})

	t.Run("delete leaves no rows", func(t *testing.T) {
		s.run("delete", "money")
		for _, row := range queryRows(t, conn, `select table_name::text `+
			`from information_schema.columns where table_schema = 'karmasim' and column_name = 'run'`) {
			if n := queryRows(t, conn,
				`select count(*) from karmasim.`+row[0].(string)+` where run = 'money'`)[0][0]; n != int64(0) {
				t.Errorf("%s still has %v rows", row[0], n)
			}
		}
	})
}
