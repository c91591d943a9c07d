package dashboard_test

import (
	"archive/zip"
	"bytes"
	"cmp"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"math"
	"mime/multipart"
	"net/url"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"karmasim/internal/figure"
	"karmasim/test/servertest"
)

// The ids of the two bridges of [village].
const north, south = "<img src=x onerror=alert(1)>", "</svg><script>alert(2)</script>&amp;"

// village has two ways from west to east, each over a bridge. The northern one is closed on days 5 and 6.
func village() map[string]string {
	return map[string]string{
		"node.csv":   "node_id,x_coord,y_coord,zone_id\nw,8.50,47.40,1\nn,8.52,47.41,\ns,8.52,47.39,\ne,8.54,47.40,2\n",
		"demand.csv": "o_zone_id,d_zone_id,volume\n1,2,1000\n",
		"link.csv": "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity,name\n" +
			north + ",w,n,true,2,60,1,400,<i>High Street\nne,n,e,true,2,60,1,2000\n" + south + ",w,s,true,3,60,1,900\nse,s,e,true,2,60,1,2000\nback,e,s,true,2,60,1,2000\n",
		"prices.csv": "link,price\n" + north + ",60\n",
		"village.toml": `days = 8
start_date = 2025-03-03
population = { users = 40, initial_karma = { min = 0, max = 100 } }
network = { links = "roads/link.csv", nodes = "node.csv", demand = "demand.csv" }
groups = [{ name = "<b>rich</b>", share = 1, value_of_time = 300, horizon = 2 }, { name = "poor", share = 1, value_of_time = 30 }]
changes = [{ day = 5, until = 6, link = "<I>high street", closed = true }]`,
	}
}

func zipped(t *testing.T, files map[string]string) string {
	t.Helper()
	var out bytes.Buffer
	archive := zip.NewWriter(&out)
	for name, content := range files {
		w, err := archive.Create("folder/" + name)
		servertest.Must(t, err)
		_, err = w.Write([]byte(content))
		servertest.Must(t, err)
	}
	servertest.Must(t, archive.Close())
	return out.String()
}

// upload posts a form with files, and checks the answer as expect does.
func (s *site) upload(want int, path, query string, files map[string]string, parts ...string) {
	s.t.Helper()
	fields, err := url.ParseQuery(query)
	servertest.Must(s.t, err)
	var body strings.Builder
	form := multipart.NewWriter(&body)
	for key := range fields {
		servertest.Must(s.t, form.WriteField(key, fields.Get(key)))
	}
	for name, content := range files {
		w, err := form.CreateFormFile("files", name)
		servertest.Must(s.t, err)
		_, err = w.Write([]byte(content))
		servertest.Must(s.t, err)
	}
	servertest.Must(s.t, form.Close())
	s.header.Set("Content-Type", form.FormDataContentType())
	defer s.header.Del("Content-Type")
	s.expect(want, "POST", path, body.String(), parts...)
}

func (s *site) read(path string, into any) {
	s.t.Helper()
	status, _, text := s.send("GET", path, "")
	if err := json.Unmarshal([]byte(text), into); err != nil || status != 200 {
		s.t.Fatalf("%s: %d, %v\n%.2000s", path, status, err, text)
	}
}

func (s *site) lacks(path string, parts ...string) {
	s.t.Helper()
	_, _, text := s.send("GET", path, "")
	for _, part := range parts {
		if i := strings.Index(text, part); i >= 0 {
			s.t.Errorf("%s has %q: %.200s", path, part, text[max(0, i-100):])
		}
	}
}

func TestPagesShowCitiesGroupsAndMoney(t *testing.T) {
	t.Parallel()
	s := newFullSite(t, "")
	mechanisms := []string{"none", "money", "karma"}
	for _, mechanism := range mechanisms {
		s.upload(201, "/api/runs", "name="+mechanism+"&mechanism="+mechanism, map[string]string{"village.zip": zipped(t, village())})
	}
	flat := village()
	flat["node.csv"] = "node_id,zone_id\nw,1\nn,\ns,\ne,2\n"
	s.upload(303, "/new", "name=flat&roads=network&days=1", flat)
	s.expect(201, "POST", "/api/runs", `{"name":"tolls","mechanism":"money","users":40,"days":2,"prices":[30,20,10,5,0]}`)
	for _, run := range append(mechanisms, "flat", "tolls") {
		s.awaitRest(run)
		s.lacks("/runs/"+run, "<img src=x", "<b>rich", "<script>")
	}

	s.expect(200, "GET", "/runs/karma", "", "Vehicles", "<b>rich</b>", "Karma paid", "Day 8 of 8 (2025-03-10)", "Read a GMNS network of 5 links")
	s.expect(200, "GET", "/runs/money", "", "Revenue", "Money paid")
	s.expect(200, "GET", "/compare?run=karma&run=none&run=money", "", "Who gains", "compare-gain.svg", "<code>mechanism</code>")
	s.lacks("/compare?run=karma&run=money", "Who gains", "<code>seed</code>")
	for _, path := range []string{"/runs/money", "/runs/money/users/1", "/runs/none/users/1", "/runs/tolls/users/1", "/runs/money/links/1"} {
		s.lacks(path, "Karma")
	}
	s.expect(200, "GET", "/runs/karma/links/1", "", "Link "+north+" (<i>High Street)", "closed", "2025-03-07")
	s.expect(200, "GET", "/api/runs/karma/links/4", "", `"reverse":5`)
	for find, want := range map[string]string{south: "3", "s-e": "4", "5": "5", "<i>HIGH street": "1"} {
		if got := s.expect(303, "GET", "/runs/karma/links?find="+url.QueryEscape(find), "").Get("Location"); got != "/runs/karma/links/"+want {
			t.Errorf("finding %q leads to %s, want link %s", find, got, want)
		}
	}
	s.expect(404, "GET", "/runs/karma/links/6", "", "from 1 to 5")
	s.expect(404, "GET", "/api/runs/tolls/map", "", "is a corridor")
	s.expect(400, "GET", "/api/runs/karma/map?day=9", "", "from 1 to 8")
	s.expect(200, "GET", "/api/runs/karma/map?against=flat", "", "has only 1 day")
	s.expect(200, "GET", "/api/figures/map.svg?run=karma&days=5", "", "day 5 (2025-03-07)", "closed")
	s.expect(200, "GET", "/api/figures/map.svg?run=flat", "", "ne (n to e)")
	s.lacks("/api/figures/map.svg?run=flat", "<img", "<script")
	s.lacks("/api/runs/flat/network", `"plane"`)
	s.expect(404, "GET", "/api/figures/map-price.pdf?run=none", "", "No link had a price")

	// The map's differences and a zoomed chart's values are those of SQL.
	var vehicles, differences []float64
	servertest.Must(t, s.DB.Pool().QueryRow(t.Context(), `select
		(select array_agg(vehicles order by day) from link_flows where run = 'karma' and link = 3 and day between 4 and 7),
		(select array_agg(a.vehicles - b.vehicles order by link) from link_flows a join link_flows b using (day, link) where a.run = 'karma' and b.run = 'none' and day = 3)`,
	).Scan(&vehicles, &differences))
	var day struct{ Colourings []figure.Colouring }
	s.read("/api/runs/karma/map?day=3&against=none", &day)
	shown := day.Colourings[len(day.Colourings)-1].Values
	if differences[0] == 0 || !slices.EqualFunc(shown, differences, func(a float32, b float64) bool { return math.Abs(float64(a)-b) < 1e-3 }) {
		t.Errorf("the map's differences are %v, and SQL's %v; they should agree, and not be 0", shown, differences)
	}
	var chart figure.Values
	s.read("/api/figures/link.json?run=karma&link=3&days=4-7", &chart)
	got := map[string][]float64{}
	for _, series := range chart.Panels[0].Series {
		for _, value := range series.Values {
			got[series.Label] = append(got[series.Label], *cmp.Or(value, new(0.0)))
		}
	}
	if !slices.Equal(got["Vehicles"], vehicles) || !slices.Equal(got["Closure"], []float64{0, 1, 1, 0}) {
		t.Errorf("days 4 to 7 of the chart are %v, want vehicles %v and a closure on the middle two", got, vehicles)
	}
	for _, path := range []string{"karma.svg?run=karma", "user.svg?run=karma&user=1", "compare-gap.svg?run=karma&run=none"} {
		s.expect(200, "GET", "/api/figures/"+path, "", "Closure", "Mar<", "day 1<")
	}

	// Each choice, repeated from what the API shows, leaves the regret that the engine found.
	for _, run := range append(mechanisms, "tolls") {
		worst, regrets := s.regretsOnPages(run, 40), []float64{}
		servertest.Must(t, s.DB.Pool().QueryRow(t.Context(), `select array_agg(max_regret order by day) from days where run = $1`, run).Scan(&regrets))
		for i, want := range regrets {
			if got, shown := worst[i+1]; !shown || math.Abs(got-want) > 1e-4 {
				t.Errorf("run %s, day %d: the largest regret is %v on the pages (shown: %v), and %v in SQL", run, i+1, got, shown, want)
			}
		}
	}
}

// regretsOnPages returns by day the most that a user could have saved, as their pages tell it.
func (s *site) regretsOnPages(run string, users int) map[int]float64 {
	s.t.Helper()
	type option struct {
		Route int
		Cost  *float64
	}
	worst := map[int]float64{}
	for user := 1; user <= users; user++ {
		var page struct {
			Days []struct {
				Day, Route int
				Options    []option
			}
		}
		s.read(fmt.Sprintf("/api/runs/%s/users/%d", run, user), &page)
		for _, day := range page.Days {
			for _, o := range day.Options {
				if taken := slices.IndexFunc(day.Options, func(o option) bool { return o.Route == day.Route }); o.Cost != nil {
					worst[day.Day] = max(worst[day.Day], *day.Options[taken].Cost-*o.Cost)
				}
			}
		}
	}
	return worst
}

func TestRequestsCannotReadTheServersFilesOrPassItsLimits(t *testing.T) {
	t.Parallel()
	s := newSite(t, setup{hasEngine: true})
	s.startEngine()
	dir := filepath.ToSlash(writeFiles(t, village())) // valid files, so a request that read them would succeed
	s.upload(201, "/api/runs", "name=city&days=1", village())
	s.expect(201, "POST", "/api/runs", `{"name":"corridor","users":5,"days":1}`)
	s.awaitRest("city")

	own := fmt.Sprintf("network = { links = '%s/link.csv', nodes = '%[1]s/node.csv', demand = '%[1]s/demand.csv', prices = '%[1]s/prices.csv' }", dir)
	const refusal = "cannot name files"
	s.expect(400, "POST", "/api/runs", fmt.Sprintf(`{"name":"c","scenario":%q}`, own), refusal)
	s.expect(400, "POST", "/new", "name=c&scenario="+url.QueryEscape(own), refusal)
	s.expect(400, "POST", "/api/runs", fmt.Sprintf(`{"name":"c","set":["routes=[]","reserve=0",%q]}`, own), refusal)
	s.expect(400, "POST", "/api/runs/city/fork", fmt.Sprintf(`{"name":"c","day":0,"set":["network.prices=%s/prices.csv"]}`, dir), refusal)
	s.expect(400, "POST", "/runs/city/fork", "name=c&day=0&set=network.prices%3D"+dir+"/prices.csv", refusal)
	s.expect(400, "POST", "/runs/city/fork", "name=c&day=0&set=network.links%3D"+dir+"/link.csv", "cannot change")
	s.expect(400, "POST", "/api/runs/corridor/fork", fmt.Sprintf(`{"name":"c","day":0,"set":["routes=[]","reserve=0",%q]}`, own), "cannot change")
	s.expect(400, "POST", "/runs/city/resume", "days=2&set=network.prices%3D"+dir+"/prices.csv", "only the number of days")

	with := func(name, content string) map[string]string {
		files := village()
		if files[name] = content; content == "" {
			delete(files, name)
		}
		return files
	}
	var bomb bytes.Buffer // it only states its size, which is all that may be looked at
	var mebibyte bytes.Buffer
	packer := gzip.NewWriter(&mebibyte)
	_, _ = packer.Write(make([]byte, 1<<20))
	servertest.Must(t, packer.Close())
	gzipBomb := strings.Repeat(mebibyte.String(), 257) // gzip files may be joined
	archive := zip.NewWriter(&bomb)
	_, err := archive.CreateRaw(&zip.FileHeader{Name: "link.csv", Method: zip.Deflate, UncompressedSize64: 256<<20 + 1})
	servertest.Must(t, err)
	servertest.Must(t, archive.Close())
	crowd, many := with("village.toml", ""), map[string]string{}
	crowd["demand.csv"] = "o_zone_id,d_zone_id,volume\n1,2,2000000\n"
	for i := range 101 {
		many[fmt.Sprint(i)] = "x"
	}
	for _, c := range []struct {
		want  int
		query string
		files map[string]string
		part  string
	}{
		{400, "scenario=" + url.QueryEscape(own), with("link.csv", ""), "reads no files of its own"},
		{400, "set=network.prices%3D" + dir + "/prices.csv", with("prices.csv", ""), "reads no files of its own"},
		{400, "", with("link.csv", "link_id,from_node_id,to_node_id,length,free_speed\n1,w,nowhere,1,1\n"), "link.csv:2"},
		{400, "roads=network", nil, "Choose the network's files"},
		{400, "", map[string]string{"notes.txt": "x"}, "The upload holds no road network"},
		{400, "", with("all.zip", "no zip"), "not a zip"},
		{400, "", with("all.zip", zipped(t, village())), "two files named"},
		{400, "", crowd, "1,000,000 users"},
		{413, "", with("all.zip", bomb.String()), "256 MiB once unpacked"},
		{413, "", with("more.csv.gz", gzipBomb), "256 MiB once unpacked"},
		{413, "", with("more.xlsx", zipped(t, map[string]string{"more.csv.gz": gzipBomb})), "256 MiB once unpacked"},
		{413, "", with("link.xlsx", bomb.String()), "256 MiB once unpacked"},
		{413, "", with("large.csv", strings.Repeat("x", 60<<20)), "60 MiB"},
		{413, "", map[string]string{"all.zip": zipped(t, many)}, "100 files"},
		{400, "roads=routes&route_name=a&route_free_flow=slow", nil, "Route 1, free flow"},
	} {
		s.upload(c.want, "/api/runs", "name=c&"+c.query, c.files, c.part)
	}
	s.expect(404, "GET", "/api/runs/c", "")
}

func writeFiles(t *testing.T, files map[string]string) (dir string) {
	t.Helper()
	dir = t.TempDir()
	for name := range files {
		servertest.Must(t, os.WriteFile(filepath.Join(dir, name), []byte(files[name]), 0o600))
	}
	return dir
}
