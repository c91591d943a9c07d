//go:build linux

package faults

import (
	"fmt"
	"strings"
	"testing"

	"karmasim/internal/eventlog"
	"karmasim/pkg/events"
	"karmasim/test/servertest"
)

func TestLongUnreadableRunsAreNamedAndHoldUpNoOthers(t *testing.T) {
	t.Parallel()
	s := newSite(t, newNATS(t, "").url)
	newer := events.Format + 1
	unreadable := []struct{ run, event, complaint string }{
		{"damaged", `{"format":1,"type":"day-clo`, eventlog.ErrDamaged.Error()},
		{"newer", fmt.Sprintf(`{"format":%d,"type":"day-closed","chunks":0}`, newer), fmt.Sprintf("newer release of karmasim: it has format %d", newer)},
	}
	for _, u := range unreadable {
		s.run(small.args(u.run, "--detach")...)
		_, err := s.log.JetStream().Publish(bounded(t), "karma.log."+u.run+".day-closed", []byte(u.event))
		servertest.Must(t, err)
	}
	s.run(small.args("sound", "--detach")...)
	recorder, engine := s.start("recorder"), s.start("engine")
	s.start("designer")
	s.awaitRecorded("sound")
	s.matches("sound", small)

	for _, u := range unreadable {
		recorder.awaitSaying(u.run)
		recorder.awaitSaying(u.complaint)
		engine.awaitSaying(u.complaint)
		s.start("resume", u.run).exits(1, fmt.Sprintf("run %q", u.run), u.complaint)
		s.start("events", u.run).exits(1, u.complaint)
		s.start("sql", "select count(*) from days").exits(0, u.complaint)
	}
	if list := s.run("runs"); !strings.Contains(list, "sound") {
		t.Errorf("runs lists:\n%s", list)
	}
}
