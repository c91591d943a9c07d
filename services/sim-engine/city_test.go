package engine

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
)

// A diamond has two ways from zone a to zone d, and zone b has only one.
var diamond = map[string]string{
	"node.csv":   "node_id,zone_id\n1,a\n2,b\n3,\n4,d\n",
	"link.csv":   "link_id,from_node_id,to_node_id,free_flow_time,capacity\nab,1,2,2,40\nbd,2,4,2,60\nac,1,3,3,90\ncd,3,4,3,90\n",
	"demand.csv": "o_zone_id,d_zone_id,volume\na,d,76\nb,d,19\n",
	"prices.csv": "link,price\nbd,30\n",
	"city.toml":  "[network]\nlinks = 'link.csv'\nnodes = 'node.csv'\ndemand = 'demand.csv'\n",
}

// prepareCity reads the diamond from files that are gone afterwards. Request.Population is the content of a file.
func (f fixture) prepareCity(r Request, settings ...string) (*Setup, error) {
	f.Helper()
	dir := f.TempDir()
	defer os.RemoveAll(dir)
	write := func(name, content string) string {
		f.check(os.WriteFile(filepath.Join(dir, name), []byte(content), 0o644))
		return filepath.Join(dir, name)
	}
	for name, content := range diamond {
		write(name, content)
	}
	if r.Population != "" {
		r.Population = write("users.csv", r.Population)
	}
	sc, err := scenario.Load(filepath.Join(dir, "city.toml"))
	f.check(err)
	r.Scenario, err = sc.With(append(settings, "network.prices="+strconv.Quote(filepath.Join(dir, "prices.csv")))...)
	f.check(err)
	return Prepare(r)
}

func (f fixture) startCity(r Request, settings ...string) *Run {
	f.Helper()
	setup, err := f.prepareCity(r, settings...)
	f.check(err)
	return f.must(f.Create(f.Context(), setup))
}

func TestACityResumesAndForksFromItsLogAlone(t *testing.T) {
	f := newFixture(t)
	for _, mechanism := range []string{"karma", "money"} {
		start := func(name, detail string) *Run {
			return f.startCity(Request{Detail: detail}, "name="+name, "days=40",
				"review_every=10", "mechanism="+mechanism,
				"groups=[{name='x', share=1}, {name='y', share=2, horizon=2}]",
				"changes=[{day=8, until=27, link='ab', closed=true}, "+
					"{day=12, link='3-4', capacity_factor=0.5, price=7}]")
		}
		want := f.finish(start(mechanism, events.DetailLedger))
		for _, detail := range details {
			name := mechanism + "-" + detail
			r := start(name, detail)
			for _, day := range []int{3, 10, 25, 28} {
				f.crash(r, day)
				r = f.must(f.Resume(f.Context(), name, 40))
			}
			if got := f.finish(r); !slices.Equal(got, want) {
				t.Errorf("%s: after crashes only %d days are the same", name, shared(got, want))
			}
			for _, day := range []int{0, 7, 20, 26} {
				if got := f.finish(f.must(f.Fork(f.Context(), name, day,
					fmt.Sprint(name, day), set()))); !slices.Equal(got, want) {
					t.Errorf("%s: a plain fork at day %d shares only %d days", name, day, shared(got, want))
				}
			}
			if got := f.finish(f.must(f.Fork(f.Context(), name, 30, name+"-free", set("mechanism=none")))); shared(got,
				want) != 30 {
				t.Errorf("%s: a fork without prices at day 30 shares %d days", name, shared(got, want))
			}
		}
		verdict, _, err := eventlog.Last[*events.ProposalJudged](f.Context(), f.log, mechanism)
		if f.check(err); verdict == nil || !verdict.Accepted {
			t.Errorf("%s: the last review is %+v, want accepted prices", mechanism, verdict)
		}
	}
}

func TestAClosureThatCutsAPairOffIsRefusedBeforehand(t *testing.T) {
	f := newFixture(t)
	const closure, want = "changes=[{day=5, link='bd', closed=true}]", "zone b to zone d"
	_, atStart := f.prepareCity(Request{Detail: events.DetailDays}, closure)
	f.finish(f.startCity(Request{Detail: events.DetailDays}, "name=open", "days=6"))
	_, atFork := f.Fork(f.Context(), "open", 2, "cut", set(closure))
	for when, err := range map[string]error{"start": atStart, "fork": atFork} {
		if err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("at the %s: got %v, want an error about %s", when, err, want)
		}
	}
}

func TestACityTakesPairsAndClosuresFromItsFeed(t *testing.T) {
	f := newFixture(t)
	r := f.startCity(Request{Detail: events.DetailDays, Live: true}, "name=twin", "days=3")
	for _, c := range [][2]string{
		{`{"day":1,"share":0,"pairs":[{"origin":"d","destination":"b","trips":1}]}`, "has no trips from"},
		{`{"day":1,"travellers":9,"pairs":[{"origin":"b","destination":"d","trips":1}]}`, "need a share"},
		{`{"day":1,"share":1,"changes":[{"link":"zz","closed":true}]}`, `"zz"`},
		{`{"day":1,"share":1,"changes":[{"route":1,"closed":true}]}`, "a city has links"},
		{`{"day":1,"share":0,"pairs":[{"origin":"b","destination":"d","trips":20}]}`, "accepted"},
		{`{"day":1,"share":0,"pairs":[{"origin":"b","destination":"d","trips":21}]}`, "repeat"}, // it has 20 users
		{
			`{"day":2,"share":0.5,"pairs":[{"origin":"b","destination":"d","trips":3}],"changes":[{"link":"ab","closed":true}]}`, "accepted",
		},
		{`{"day":3,"share":1,"changes":[{"link":"cd","closed":true}]}`, "zone a to zone d"},
		{`{"day":3,"share":1,"changes":[{"link":"ab","closed":false},{"link":"cd","closed":true}]}`, "accepted"},
	} {
		f.send("twin", c[0], c[1])
	}
	f.finish(r)
	var flows [][]int32
	f.check(f.log.Read(f.Context(), "twin", 0, func(entry eventlog.Entry) error {
		if day, ok := entry.Event.(*events.DayClosed); ok {
			flows = append(flows, day.City.Links.Travellers)
		}
		return nil
	}))
	if got, want := fmt.Sprint(flows), "[[0 20 0 0] [0 3 40 40] [80 100 0 0]]"; got != want {
		t.Errorf("the links' travellers by day are %s, want %s", got, want)
	}
}

func TestAPopulationFileGivesGroupsAndPairs(t *testing.T) {
	f := newFixture(t)
	const header, groups = "user,group,origin,destination\n", "groups=[{name='Café', share=1}, {name='007', share=9}]"
	setup, err := f.prepareCity(Request{
		Detail: events.DetailDays, Population: header + "2,cafe\u0301,b,d\n1,007,a,d\n3,007,b,d\n",
	}, groups)
	f.check(err)
	if p := setup.Population; !slices.Equal(p.Group, []uint8{1, 0, 1}) || !slices.Equal(p.Pair, []int32{0, 1, 1}) {
		t.Errorf("users have the groups %v and pairs %v", p.Group, p.Pair)
	}
	for file, want := range map[string]string{
		header + "1,007,a,d\n2,7,a,d\n": `users.csv:3: .*"7"`,
		header + "1,007,a,x\n":          `users.csv:2: .*no zone "x"`,
		header + "1,007,d,a\n":          `users.csv:2: .*no trips from`,
		"user,origin\n1,a\n":            `users.csv:1: .*go together`,
	} {
		if _, err := f.prepareCity(Request{Detail: events.DetailDays, Population: file}, groups); err == nil ||
			!regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%q: got %v, want %s", file, err, want)
		}
	}
}
