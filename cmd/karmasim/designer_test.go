package main

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"testing"

	"karmasim/test/servertest"
)

func example(t *testing.T, name string) string {
	t.Helper()
	path, err := filepath.Abs(filepath.Join("../../examples", name))
	if err != nil {
		t.Fatal(err)
	}
	return path
}

func TestLongTheDesignerMendsMispricedRoutesTheSameWayTwice(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	args := []string{"run", example(t, "mispriced.toml"), "--detail", "days", "--users", "30000"}
	repeated := "45" // days, which take in the review that changes the prices
	if os.Getenv("KARMASIM_LONG") != "" {
		repeated = "130"
	}
	first, second := s.summary(append(args, "--days", "130")...),
		s.summary(append(args, "--days", repeated, "--name", "again", "--threads", "1")...)
	if first.Gap > 0.0002 {
		t.Errorf("the gap is %v, want at most 0.0002", first.Gap)
	}
	if want := s.value("select digest from days where run = 'mispriced' and day = " + repeated); second.Digest != want {
		t.Errorf("the digest is %s, but %s on one thread", want, second.Digest)
	}
	got := s.value(`select p.day, accepted, gap_before > 0.003, abs(predicted_gap - avg(gap)) < 0.0001
		from proposals p join days d on d.run = p.run and d.day between p.day + 1 and p.day + 40
		where p.run = 'mispriced' group by p.day, accepted, gap_before, predicted_gap order by 1`)
	if got != "40,true,true,true\n80,false,false,true\n120,false,false,true" {
		t.Errorf("each review's day, whether it was accepted, "+
			"had much to gain, and predicted the gap that followed:\n%s", got)
	}
}

func TestLongTheExampleDesignerPlugsIn(t *testing.T) {
	t.Parallel()
	s := newShell(t, "--nats", servertest.NATSURL(t)).withDatabase()
	program := filepath.Join(s.dir, "designer")
	if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o",
		program, example(t, "designer")).CombinedOutput(); err != nil {
		t.Fatalf("%v\n%s", err, out)
	}
	designer := exec.CommandContext(t.Context(), program, s.run("url", "nats"))
	if err := designer.Start(); err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { _ = designer.Wait() })
	s.run("run", "--days", "60", "--set", "designer.name=halver")
	if got := s.value("select min(day), price from flows where route = 5 " +
		"group by price order by 1"); got != "1,-45\n29,-22" {
		t.Errorf("prices by first day:\n%s", got)
	}

	// A ring with a trip between any two of its nodes. Its review is larger than a NATS message.
	const nodes = 150
	nodeList, links, trips := "node_id,zone_id\n",
		"from_node_id,to_node_id,free_flow_time,capacity\n", []byte("o_zone_id,d_zone_id,volume\n")
	for from := range nodes {
		nodeList += fmt.Sprintf("%d,%[1]d\n", from)
		links += fmt.Sprintf("%d,%d,1,5000\n", from, (from+1)%nodes)
		for to := range nodes {
			trips = fmt.Appendf(trips, "%d,%d,1\n", from, to)
		}
	}
	for name, content := range map[string]string{
		"node.csv": nodeList, "link.csv": links, "demand.csv": string(trips), "prices.csv": "link,price\n1,5\n",
	} {
		servertest.Must(t, os.WriteFile(filepath.Join(s.dir, name), []byte(content), 0o644))
	}
	s.run("run", ".", "--name", "ring", "--prices", "prices.csv", "--detail", "days",
		"--days", "2", "--set", "designer={name='halver', review_every=1, timeout=60}")
	if got := s.value("select day, min(price), max(price) from link_flows " +
		"where run = 'ring' group by day order by day"); got != "1,0,5\n2,10,15" {
		t.Errorf("the city's least and highest price by day:\n%s", got)
	}
}
