//go:build linux

package faults

import (
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"regexp"
	"syscall"
	"testing"
	"time"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/test/servertest"
)

func (p *process) residentBytes() int {
	p.t.Helper()
	statm, err := os.ReadFile(fmt.Sprintf("/proc/%d/statm", p.cmd.Process.Pid))
	servertest.Must(p.t, err)
	var size, resident int
	_, err = fmt.Sscan(string(statm), &size, &resident)
	servertest.Must(p.t, err)
	return resident * os.Getpagesize()
}

func TestLongWithNATSAwayARunWaitsInFlatMemoryAndCanBeInterrupted(t *testing.T) {
	t.Parallel()
	server := newNATS(t, "")
	s := newSite(t, server.url)
	p := s.start("run", "--name", "endless", "--users", "66000", "--days", "100000", "--set", "designer.review_every=0")
	s.awaitDay("endless", 2)
	server.kill()
	p.awaitSaying("writing run endless: the server is away")
	before := p.residentBytes()
	time.Sleep(2 * time.Second) // an engine that went on would gather about 1 MB a day
	if grown := p.residentBytes() - before; grown > 16<<20 {
		t.Errorf("memory grew by %d bytes", grown)
	}
	server.start(t)
	p.awaitSaying("writing run endless: the server is back")

	server.kill()
	p.signal(syscall.SIGINT)
	p.exits(1, "without an answer from NATS", "karmasim resume endless")
	server.start(t)
	var safe int
	_, err := fmt.Sscanf(regexp.MustCompile(`days 1 to \d+`).FindString(p.stderr.String()), "days 1 to %d", &safe)
	if logged := s.logged("endless"); err != nil || logged < safe {
		t.Errorf("%d days were called safe (%v), and the log has %d", safe, err, logged)
	}
}

func TestWithPostgresAwayTheRunGoesOnAndIsRecordedLater(t *testing.T) {
	t.Parallel()
	s := newSiteWithOwnPostgres(t, newNATS(t, "").url)
	recorder := s.start("recorder")
	s.run(small.args("later", "--detach")...)
	servertest.Await(t, "the recorder", func() bool { _, status := s.recorded("later"); return status != "" })
	s.start("designer")
	s.postgres.stop()
	s.start("engine")
	recorder.awaitSaying("the server is away")
	s.awaitDay("later", small.days)
	s.postgres.start(t)
	s.awaitRecorded("later")
	s.matches("later", small)
}

func TestLongASuspendedEngineIsFencedOut(t *testing.T) {
	t.Parallel()
	s := newSite(t, newNATS(t, "").url)
	first := s.hold("taken", large)
	s.release("taken")
	first.signal(syscall.SIGSTOP)
	second := s.start("engine")
	second.awaitSaying("took the run")
	first.signal(syscall.SIGCONT)
	first.awaitSaying(eventlog.ErrFenced.Error())
	s.awaitRecorded("taken")
	s.matches("taken", large)
}

func TestLongTimeSpentSuspendedDoesNotTimeOutAReview(t *testing.T) {
	t.Parallel()
	url := newNATS(t, "").url
	conn := openLog(t, url).Conn()
	requests, err := conn.SubscribeSync(events.Review{Run: "asleep"}.Subject("silent"))
	servertest.Must(t, errors.Join(err, conn.Flush()))
	reviewedDay := func() int {
		request, err := requests.NextMsg(servertest.Patience)
		servertest.Must(t, err)
		var review events.Review
		servertest.Must(t, json.Unmarshal(request.Data, &review))
		return review.Day
	}
	s := newShell(t, "--nats", url)
	s.run(small.args("asleep", "--detach", "--set", "designer.name=silent", "--set", "designer.timeout=4.5")...)
	engine := s.start("engine")
	before := reviewedDay()
	engine.signal(syscall.SIGSTOP)
	time.Sleep(4500 * time.Millisecond)
	engine.signal(syscall.SIGCONT)
	if after := reviewedDay(); after != before {
		t.Errorf("the engine gave up the review of day %d, and went on to day %d", before, after)
	}
}
