//go:build linux

package faults

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/nats-io/nats.go"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/pkg/scenario"
	"karmasim/test/servertest"
)

func seeded(t *testing.T) *rand.Rand {
	seed := setting(t, "KARMASIM_KILL_SEED", 1)
	t.Log("KARMASIM_KILL_SEED", seed)
	return rand.New(rand.NewPCG(uint64(seed), 0))
}

func dawdle(random *rand.Rand, most time.Duration) {
	time.Sleep(time.Duration(random.Int64N(int64(most))))
}

// A deployment has each service and server in a process of its own.
type deployment struct {
	*site
	nats     *natsServer
	services map[string]*process
	random   *rand.Rand
}

func TestKillsAcrossADeploymentChangeNothing(t *testing.T) {
	t.Parallel()
	d := &deployment{nats: newNATS(t, ""), services: map[string]*process{}, random: seeded(t)}
	d.site = newSiteWithOwnPostgres(t, d.nats.url)
	for _, name := range []string{"engine", "recorder", "designer"} {
		d.services[name] = d.start(name)
	}
	var victims []string
	for want := setting(t, "KARMASIM_KILLS", size(5, 15)); len(victims) < want; {
		victims = append(victims, "engine", "recorder", "designer", "NATS", "Postgres")
	}
	d.random.Shuffle(len(victims), func(i, j int) { victims[i], victims[j] = victims[j], victims[i] })

	workloads, kills, runs := []*workload{town, large, totals, small}, map[string]int{}, 0
	for most, rounds := (len(victims)+3)/4, 30+3*len(victims); len(victims) > 0; runs++ {
		if runs == rounds {
			t.Fatalf("%d runs were over before the %s could be killed", runs, victims[0])
		}
		w := workloads[runs%len(workloads)]
		run := fmt.Sprint(w.name, "-", runs)
		d.run(w.args(run, "--detach")...)
		for landed := 0; landed < most && len(victims) > 0 && d.strike(victims[0], run, w); landed++ {
			kills[victims[0]]++
			victims = victims[1:]
		}
		d.awaitRecorded(run)
		d.matches(run, w)
		t.Logf("run %s matches; kills so far: %v", run, kills)
		for name, p := range d.services {
			if !p.running() {
				t.Fatalf("the %s ended by itself", name)
			}
		}
	}
	t.Logf("kills that landed in work under way: %v, over %d runs", kills, runs)
}

// strike waits until the victim is at work on a run, kills it at a random moment
// and restarts it. It reports whether the victim's work was then still undone.
func (d *deployment) strike(victim, run string, w *workload) bool {
	if victim == "designer" {
		return d.strikeDesigner(run, w)
	}
	progress := func() int { return d.logged(run) }
	if victim == "recorder" || victim == "Postgres" {
		progress = func() (days int) {
			servertest.Await(d.t, "the run in Postgres", func() bool {
				var status string
				days, status = d.recorded(run)
				return status != ""
			})
			return days
		}
	}
	before := progress()
	servertest.Await(d.t, "progress of run "+run, func() bool { return before == w.days || progress() > before })
	dawdle(d.random, 40*time.Millisecond)
	if progress() == w.days {
		return false
	}
	switch victim {
	case "NATS":
		d.nats.kill()
		dawdle(d.random, 200*time.Millisecond)
		d.nats.start(d.t)
		return progress() < w.days
	case "Postgres":
		d.postgres.kill(d.t)
		return progress() < w.days
	default:
		d.services[victim].kill()
		defer d.restart(victim)
		return progress() < w.days
	}
}

func (d *deployment) restart(service string) {
	dawdle(d.random, 200*time.Millisecond)
	d.services[service] = d.start(service)
}

func (d *deployment) strikeDesigner(run string, w *workload) bool {
	requests := make(chan *nats.Msg, 1024)
	sub, err := d.log.Conn().ChanSubscribe(events.Review{Run: run}.Subject(scenario.BuiltinDesigner), requests)
	servertest.Must(d.t, err)
	defer func() { servertest.Must(d.t, sub.Unsubscribe()) }()
	servertest.Await(d.t, "a review of run "+run, func() bool { return len(requests) > 0 || d.logged(run) == w.days })
	if len(requests) == 0 {
		return false
	}
	var review events.Review
	servertest.Must(d.t, json.Unmarshal((<-requests).Data, &review))
	dawdle(d.random, 20*time.Millisecond)
	d.services["designer"].kill()
	defer d.restart("designer")
	verdict, _, err := eventlog.Last[*events.ProposalJudged](bounded(d.t), d.log, run)
	servertest.Must(d.t, err)
	return verdict == nil || verdict.Day < review.Day
}

func TestLongTheAllInOneCommandSurvivesKills(t *testing.T) {
	t.Parallel()
	s, random, w := newShell(t), seeded(t), large
	exists := func(path ...string) bool {
		_, err := os.Stat(filepath.Join(s.data, filepath.Join(path...)))
		return err == nil
	}
	logSize := func(run string) (size int64) {
		blocks, _ := filepath.Glob(filepath.Join(s.data, "nats/jetstream/*/streams/*_"+run, "msgs/*.blk"))
		for _, block := range blocks {
			if info, err := os.Stat(block); err == nil {
				size += info.Size()
			}
		}
		return size
	}
	// goOn does as a user would, and kills the command soon after a moment. It reports whether that was in time.
	goOn := func(run string, moment func() bool, within time.Duration) bool {
		p := s.start("resume", run)
		servertest.Await(t, "the moment to kill", func() bool {
			if !p.running() && p.said(eventlog.ErrNoRun.Error()) {
				p = s.start(w.args(run)...)
			}
			return !p.running() && !p.said(eventlog.ErrNoRun.Error()) || moment()
		})
		dawdle(random, within)
		if p.kill(); p.cmd.ProcessState.Exited() && !p.said(eventlog.ErrNoRun.Error()) {
			p.exits(0)
		}
		return p.stdout.String() == ""
	}

	goOn("run-0", func() bool { return exists("nats", "access.json") }, time.Millisecond)
	goOn("run-0", func() bool { return exists("postgres", "unfinished", "data") || exists("postgres", "data") }, 100*time.Millisecond)
	goOn("run-0", func() bool { return exists("postgres", "data", "postmaster.pid") }, 50*time.Millisecond)
	kills, runs := 3, 0
	for want := max(7, setting(t, "KARMASIM_KILLS", size(5, 15))/2); kills < want; runs++ {
		run := fmt.Sprint("run-", runs)
		for alive := true; alive; {
			// The first kill of a run falls into its set-up.
			logged, within := logSize(run), 100*time.Millisecond
			if logged == 0 {
				within = 5 * time.Millisecond
			}
			if alive = goOn(run, func() bool { return kills < want && logSize(run) > logged+min(logged, 1<<20) }, within); alive {
				kills++
			}
		}
		if s.postgresLives() { // the last kill came between the summary and the clean-up
			s.run("resume", run)
		}
		s.matches(run, w)
		if s.postgresLives() {
			t.Fatal("Postgres was left running")
		}
	}
	t.Logf("%d kills over %d runs", kills, runs)
}

func TestLongARunOutlivesTheLeaderOfItsStream(t *testing.T) {
	t.Parallel()
	routes := []string{freeAddress(t), freeAddress(t), freeAddress(t)}
	nodes := map[string]*natsServer{}
	var urls []string
	for i, route := range routes {
		name := fmt.Sprint("node-", i)
		nodes[name] = newNATS(t, fmt.Sprintf(`server_name: %s
			cluster { name: faults, listen: %q, routes: ["nats://%s"] }`, name, route, strings.Join(routes, `", "nats://`)))
		urls = append(urls, nodes[name].url)
	}
	s := newSite(t, strings.Join(urls, ","), "--replicas", "3")
	s.hold("replicated", large)
	stream, err := s.log.JetStream().Stream(bounded(t), "KARMA_RUN_replicated")
	servertest.Must(t, err)
	info := stream.CachedInfo()
	if info.Config.Replicas != 3 || nodes[info.Cluster.Leader] == nil {
		t.Fatalf("the stream has %d replicas and the leader %q", info.Config.Replicas, info.Cluster.Leader)
	}
	s.release("replicated")
	killed := time.Now()
	nodes[info.Cluster.Leader].kill()
	s.awaitRecorded("replicated")
	s.matches("replicated", large)
	if end, err := s.log.Info(bounded(t), "replicated"); err != nil || end.Status.At.Before(killed) {
		t.Fatalf("the run was over before the kill (%v)", err)
	}
}
