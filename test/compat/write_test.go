package compat

import (
	"archive/tar"
	"bytes"
	"compress/gzip"
	"context"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/rs/zerolog"

	"karmasim/internal/eventlog"
	"karmasim/internal/feed"
	"karmasim/internal/store"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/services/designer"
	engine "karmasim/services/sim-engine"
	"karmasim/test/servertest"
)

var writeSample = flag.Bool("write-sample", false, "add the sample of this release's format, unless there is one")

const storeFolder = "nats/jetstream"

// The days whose demand waits in the inbox of the run "live".
const firstEarlyDay, lastEarlyDay = 3, 4

const town = `days = 3
start_date = 2025-03-03
population = { users = 6, horizon = 2 }

[[routes]]
name = "bridge"
free_flow = 1
capacity_share = 0.3
price = 1

[[routes]]
name = "ring"
free_flow = 1.5
capacity = 5
price = -9
`

func TestEachFormatHasASample(t *testing.T) {
	testdata, err := filepath.Abs("testdata") // writing changes the working folder
	must(t, err)
	folder := func(format int) string { return fmt.Sprintf("%s/format-%d", testdata, format) }
	if *writeSample {
		write(t, folder(events.Format))
	}
	for format := 1; format <= events.Format; format++ {
		if _, err := os.Stat(folder(format)); err != nil {
			t.Errorf("%v; doc.go says how to write the sample of a new format", err)
		}
	}
}

func write(t *testing.T, sample string) {
	must(t, os.MkdirAll(filepath.Dir(sample), 0o755))
	if err := os.Mkdir(sample, 0o755); err != nil {
		t.Fatalf("%v; a sample is never replaced", err)
	}
	t.Cleanup(func() {
		if t.Failed() {
			os.RemoveAll(sample)
		}
	})
	data, postgres := t.TempDir(), servertest.EmptyPostgres(t)
	r := open(t, data, postgres)
	r.storeFinishedRuns(t)
	r.storeCities(t)
	r.storeWaitingRuns(t)

	var all []byte
	for _, run := range r.runs(t) {
		must(t, r.recorder.CatchUp(r.ctx, run))
		lines := r.eventLines(t, run)
		save(t, sample+"/events/"+run+".jsonl", lines)
		all = append(all, lines...)
	}
	checkComplete(t, all)
	inbox := r.log.Inbox(r.info(t, "live").Started)
	save(t, sample+"/inbox.jsonl", demandLines(t, firstEarlyDay, lastEarlyDay, func(day int) (*events.DemandGiven, error) {
		return inbox.Get(r.ctx, day)
	}))
	for _, view := range store.Views {
		save(t, sample+"/views/"+view.Name+".jsonl", r.viewLines(t, view.Name))
	}
	r.close()
	save(t, sample+"/jetstream.tar.gz", pack(t, filepath.Join(data, storeFolder)))
	save(t, sample+"/postgres.sql", dump(t, postgres))
}

func (r *rig) create(t *testing.T, name string, request engine.Request, settings ...string) *engine.Run {
	t.Helper()
	sc, err := scenario.Parse(name, []byte(town))
	must(t, err)
	return r.createFrom(t, sc, request, settings...)
}

func (r *rig) createFrom(t *testing.T, sc scenario.Scenario, request engine.Request, settings ...string) *engine.Run {
	t.Helper()
	var err error
	request.Scenario, err = sc.With(settings...)
	must(t, err)
	setup, err := engine.Prepare(request)
	must(t, err)
	if sc.Name == "tolls" {
		setup.JoinComparison()
	}
	run, err := r.engine.Create(r.ctx, setup)
	must(t, err)
	return run
}

// storeFinishedRuns leaves demand for a day more, and no review due before it.
func (r *rig) storeFinishedRuns(t *testing.T) {
	dir := t.TempDir()
	file := func(name, content string) string { return save(t, filepath.Join(dir, name), []byte(content)) }
	stop, err := designer.Serve(r.log.Conn(), zerolog.Nop(), "*", 1)
	must(t, err)
	defer stop()

	labels, trips := []string{"Zoë", "007", "O'Neil", "a b", "東", "x"}, "day,user,urgency\n"
	population := "user,karma,reserve\n"
	for i, label := range labels {
		population += fmt.Sprintf("%s,%d,%d\n", label, i*i*i*i, i%3)
		for day := 1; day <= 6; day++ {
			if day != i+1 {
				trips += fmt.Sprintf("%d,%s,%.2f\n", day, label, float64((7*i+3*day)%11)/5)
			}
		}
	}
	must(t, r.create(t, "ledger",
		engine.Request{Detail: events.DetailLedger, Population: file("users.csv", population), Trips: file("trips.csv", trips), DaysFixed: true},
		"days=5", "designer={review_every=3, max_price=12}",
		"changes=[{day=1, until=1, route='bridge', closed=true}, {day=2, until=2, route=2, capacity_factor=0.5, cost_weight=2, price=-3}]",
	).Advance(r.ctx))

	fork, err := r.engine.Fork(r.ctx, "ledger", 2, "fork", func(sc scenario.Scenario) (scenario.Scenario, error) {
		return sc.With("days=4", "routes.1.price=7", "review_every=0")
	})
	must(t, err)
	must(t, fork.Advance(r.ctx))

	must(t, r.create(t, "days", engine.Request{Detail: events.DetailDays},
		"days=26", "designer={name='absent', review_every=20, timeout=1}", "urgency={distribution='lognormal', sd=0.5}",
	).Advance(r.ctx))

	counts := engine.CountFile{Path: file("counts.csv", "date,count\n2025-03-03,50\n2025-03-05,30\n2025-03-06,40\n2025-03-07,20\n")}
	must(t, r.create(t, "counts", engine.Request{Detail: events.DetailLedger, Counts: counts, DaysFixed: true},
		"reserve=2", "initial_karma={min=0, max=70000}", "urgency={distribution='discrete', values=[0.5, 3], weights=[3, 1]}",
	).Advance(r.ctx))

	file("town.toml", town)
	study, err := scenario.LoadStudy(file("study.toml", "scenario = 'town.toml'\nreplications = 2\n[grid]\nprices = ['design']"), "")
	must(t, err)
	nothing := func(context.Context, string) error { return nil }
	must(t, r.engine.Study(r.ctx, study, engine.StudyOptions{Slots: 1, Admit: nothing, OnEnd: nothing}))
}

// storeCities stores what format 2 has added: a city, groups and money.
func (r *rig) storeCities(t *testing.T) {
	dir := t.TempDir()
	t.Chdir(dir) // so that the scenario names no folder of this machine
	for name, content := range map[string]string{
		"node.csv":   "node_id,zone_id,x_coord,y_coord\n1,a,0,0\n2,b,0.01,0.01\n3,,0.01,-0.01\n4,d,0.02,0\n",
		"link.csv":   "link_id,from_node_id,to_node_id,free_flow_time,capacity\nab,1,2,2,3\nbd,2,4,2,4\nac,1,3,3,9\ncd,3,4,3,9\n",
		"demand.csv": "o_zone_id,d_zone_id,volume\na,d,7\nb,d,2\n",
		"prices.csv": "link,price\nac,30\n",
		"other.csv":  "link,price\nbd,12\n",
	} {
		save(t, name, []byte(content))
	}
	stop, err := designer.Serve(r.log.Conn(), zerolog.Nop(), "*", 1)
	must(t, err)
	defer stop()
	const groups = "groups=[{name='Zoë', share=1, horizon=3, value_of_time=9, urgency={max=4}}, {name='007', share=2, stay_home=0.3}]"
	must(t, r.create(t, "tolls", engine.Request{Detail: events.DetailLedger}, groups, "mechanism=money", "routes.1.price=20", "routes.2.price=0").Advance(r.ctx))
	must(t, r.create(t, "credit", engine.Request{Detail: events.DetailLedger}, groups, "groups.007.credit=2").Advance(r.ctx))

	start := func(name string, request engine.Request, settings ...string) *engine.Run {
		sc, err := scenario.Parse(name, []byte("days = 4\nnetwork = {links='link.csv', nodes='node.csv', demand='demand.csv', prices='prices.csv'}"))
		must(t, err)
		return r.createFrom(t, sc, request, settings...)
	}
	must(t, start("city", engine.Request{Detail: events.DetailLedger}, groups, "review_every=3", "changes=[{day=2, until=2, link='ab', closed=true}]").Advance(r.ctx))
	fork, err := r.engine.Fork(r.ctx, "city", 2, "city-fork", func(sc scenario.Scenario) (scenario.Scenario, error) {
		return sc.With("network.prices=other.csv", "review_every=0")
	})
	must(t, err)
	must(t, fork.Advance(r.ctx))

	fed := start("city-fed", engine.Request{Detail: events.DetailDays, Live: true}, "days=1", "mechanism=money", "network.prices=other.csv")
	f, err := feed.Open(r.ctx, r.log, "city-fed")
	must(t, err)
	for day := 1; day <= 2; day++ {
		message := fmt.Sprintf(`{"day":%d,"share":0.5,"pairs":[{"origin":"b","destination":"d","trips":2}],"changes":[{"link":"3-4","price":5}]}`, day)
		if ack, err := f.Take(r.ctx, []byte(message)); err != nil || ack.Status != feed.Accepted {
			t.Fatalf("%s: %+v, %v", message, ack, err)
		}
	}
	must(t, fed.Advance(r.ctx))
}

// storeWaitingRuns leaves something in an inbox, on a feed's subject and in the queue.
func (r *rig) storeWaitingRuns(t *testing.T) {
	must(t, r.create(t, "live", engine.Request{Detail: events.DetailLedger, Live: true}, "days=5", "live.missing=wait").Queue(r.ctx))
	f, err := feed.Open(r.ctx, r.log, "live")
	must(t, err)
	send := func(message string) {
		if ack, err := f.Take(r.ctx, []byte(message)); err != nil || ack.Status != feed.Accepted {
			t.Fatalf("%s: %+v, %v", message, ack, err)
		}
	}
	send(`{"day":1,"travellers":5,"urgency_scale":2}`)
	send(`{"day":2,"share":0.5,"changes":[{"route":"bridge","until":3,"capacity_factor":0.5}]}`)
	r.serve(t, "live", firstEarlyDay-1)
	must(t, r.engine.Stop(r.ctx, "live"))
	send(`{"day":4,"travellers":4,"changes":[{"route":1,"closed":true}]}`)
	send(`{"day":3,"trips":[{"user":5,"urgency":0.1},{"user":2,"urgency":7}]}`)

	must(t, r.log.EnsureFeedStream(r.ctx))
	must(t, r.log.Conn().Publish(eventlog.FeedPrefix+"live", []byte(`{"day":5,"travellers":1}`)))
	for letter := (*eventlog.FeedMessage)(nil); letter == nil; {
		letter, err = r.log.NextFeedMessage(r.ctx, "live")
		must(t, err)
	}
	must(t, r.create(t, "queued", engine.Request{Detail: events.DetailLedger}).Queue(r.ctx))
}

// checkComplete requires every kind of event, key and column in a new sample's lines.
func checkComplete(t *testing.T, lines []byte) {
	need := func(kind, pattern string) {
		if !regexp.MustCompile(`"type":"` + kind + `".*` + pattern).Match(lines) {
			t.Errorf("no %s line has %s: add a run that does", kind, pattern)
		}
	}
	for _, e := range []events.Event{
		new(events.RunStarted), new(events.PopulationListed), new(events.DemandGiven), new(events.DayClosed),
		new(events.ProposalJudged), new(events.ScenarioChanged), new(events.SnapshotTaken), new(events.StatusChanged), new(events.NetworkListed),
	} {
		for field := range reflect.TypeOf(e).Elem().Fields() {
			if key, _, _ := strings.Cut(field.Tag.Get("json"), ","); key != "-" {
				need(e.Kind(), `"`+key+`":`)
			}
		}
	}
	for _, column := range []string{"label", "reserve", "rank"} {
		need("user", column)
	}
	for _, kind := range []string{"node", "link", "pair", "pair-demand", "path", "credit", "link-flow"} {
		need(kind, "")
	}
	need("user", `"pair":.*"group":`)
	need("trip", "urgency")
	need("decision", `"route":null`)
	need("proposal-judged", `"accepted":true`)
	need("proposal-judged", `"prices":null`)
}

func pack(t *testing.T, dir string) []byte {
	var packed bytes.Buffer
	zipper := gzip.NewWriter(&packed)
	archive := tar.NewWriter(zipper)
	must(t, archive.AddFS(os.DirFS(dir)))
	must(t, archive.Close())
	must(t, zipper.Close())
	return packed.Bytes()
}

// dump leaves out comments, psql's commands, and the time limits, which not every version of Postgres has.
func dump(t *testing.T, url string) []byte {
	cmd := exec.CommandContext(t.Context(), "pg_dump", "--no-owner", "--no-privileges", "--rows-per-insert=1000", url)
	cmd.Stderr = os.Stderr
	sql, err := cmd.Output()
	must(t, err)
	return regexp.MustCompile(`(?m)^(--.*|\\.*|SET \w+_timeout .*|)\n`).ReplaceAll(sql, nil)
}
