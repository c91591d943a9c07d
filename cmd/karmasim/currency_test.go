package main

import (
	"fmt"
	"html"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"karmasim/test/servertest"
)

const twoGroups = `days = 6
population = { users = 60, initial_karma = { min = 100, max = 200 } }
groups = [{ name = "low", share = 1, value_of_time = 50 }, { name = "high", share = 1, value_of_time = 2500 }]
`

var currencyFiles = map[string]string{
	"corridor.toml": twoGroups + `routes = [
  { name = "fast", free_flow = 0.5, capacity_share = 0.3, alpha = 0.15, beta = 4, cost_weight = 1, price = 10 },
  { name = "slow", free_flow = 0.9, capacity_share = 0.9, alpha = 0.15, beta = 4, cost_weight = 1, price = -8 },
]`,
	"city.toml":  twoGroups + `network = { links = "link.csv", nodes = "node.csv", demand = "demand.csv" }`,
	"node.csv":   "node_id,x_coord,y_coord,zone_id\nw,0,0,1\nn,1,1,\ne,2,0,2\n",
	"demand.csv": "o_zone_id,d_zone_id,volume\n1,2,600\n",
	"link.csv": "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity\n" +
		"direct,w,e,true,3,60,1,300\nwn,w,n,true,2,60,1,900\nne,n,e,true,2,60,1,900\n",
	"karma.csv": "link,price\ndirect,20\n",
	"money.csv": "link,price\ndirect,100\n",
}

func TestAForkShowsEachDayInItsOwnCurrency(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	for name, content := range currencyFiles {
		servertest.Must(t, os.WriteFile(filepath.Join(s.dir, name), []byte(content), 0o600))
	}
	pages := s.monitor(nil, "dashboard", "--listen", ":0").site()
	names := map[string]string{"karma": "Karma", "money": "money"}
	for kind, prices := range map[string]map[string]string{
		"corridor": {"karma": "10,-8", "money": "100,0"},
		"city":     {"karma": "karma.csv", "money": "money.csv"},
	} {
		for before, after := range map[string]string{"karma": "money", "money": "karma"} {
			parent, run := kind+"-"+before, kind+"-to-"+after
			s.run("run", kind+".toml", "--name", parent, "--mechanism", before, "--prices", prices[before])
			across := s.summary("fork", parent, "--name", run, "--day",
				"3", "--mechanism", after, "--prices", prices[after])

			paid := across.Groups[1].PaidIn
			for mechanism := range names {
				want, err := strconv.ParseFloat(s.value(fmt.Sprintf(`select sum(paid * g.travellers) / sum(g.travellers)
					from group_days g join days using (run, day)
					where run = '%s' and user_group = 'high' and mechanism = '%s'`, run, mechanism)), 64)
				if err != nil || want == 0 || math.Abs(paid[mechanism]-want) > 1e-9 {
					t.Errorf("%s: the summary has %v, but SQL has %v in %s (%v)", run, paid, want, mechanism, err)
				}
			}
			if across.Groups[1].Paid != paid[after] || !strings.Contains(across.Unsettled, "last on day 4") {
				t.Errorf("%s: paid %v of %v, and unsettled since %q",
					run, across.Groups[1].Paid, paid, across.Unsettled)
			}

			report := func(args ...string) string {
				s.run(append([]string{"report", run, "--user", "1"}, args...)...)
				page, err := os.ReadFile(filepath.Join(s.dir, "report.html"))
				servertest.Must(t, err)
				return html.UnescapeString(string(page))
			}
			lastKarmaDay := map[string]string{"karma": "6", "money": "3"}[after]
			both := []string{"Karma paid is for the 3 days in Karma", "Money paid is for the 3 days in money",
				"on the 3 days with tolls", "After day " + lastKarmaDay + ", mean Karma was", "Karma over time"}
			whole := report()
			expectText(t, "the report of "+run, whole, both...)
			if strings.Contains(whole, `<p class="missing">`) {
				t.Errorf("the report of %s lacks a figure", run)
			}
			_, page := pages.send("GET", "/runs/"+run, "")
			expectText(t, "the page of "+run, page, both...)
			pages.expect(200, "GET", "/runs/"+run+"/users/1", "", `<span class="num">toll `)
			for _, label := range []string{"Toll paid", "Reserve"} {
				pages.expect(200, "GET", "/figures/user.svg?user=1&run="+run, "", label)
			}

			_, page = pages.send("GET", "/runs/"+run+"?days=1-3", "")
			for _, early := range []string{report("--summary-days", "1-3"), page} {
				early = strings.ToLower(early)
				if !strings.Contains(early, before+" paid") || strings.Contains(early, after+" paid") {
					t.Errorf("%s: the days before the fork are not in %s alone", run, names[before])
				}
			}
		}
	}
}
