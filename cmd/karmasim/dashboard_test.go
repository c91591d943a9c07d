package main

// The dashboard's own tests are in services/dashboard. These check how the commands set it up.

import (
	"html"
	"io"
	"net/http"
	"regexp"
	"strings"
	"testing"

	"karmasim/test/servertest"
)

// A site is the dashboard of a command.
type site struct {
	*monitored
	base, token string
}

func (m *monitored) site() *site {
	line := m.awaitLog(`(?m)^.*listening.*dashboard.*$|^.*dashboard.*listening.*$`)
	return &site{monitored: m, base: regexp.MustCompile(`http://127\.0\.0\.1:\d+`).FindString(line)}
}

func (s *site) send(method, path, body string) (status int, text string) {
	s.t.Helper()
	r, err := http.NewRequestWithContext(s.t.Context(), method, s.base+path, strings.NewReader(body))
	servertest.Must(s.t, err)
	if s.token != "" {
		r.Header.Set("Authorization", "Bearer "+s.token)
	}
	response, err := http.DefaultTransport.RoundTrip(r)
	servertest.Must(s.t, err)
	defer response.Body.Close()
	data, err := io.ReadAll(response.Body)
	servertest.Must(s.t, err)
	return response.StatusCode, html.UnescapeString(string(data))
}

func (s *site) expect(want int, method, path, body, part string) {
	s.t.Helper()
	if status, text := s.send(method, path, body); status != want || !strings.Contains(text, part) {
		s.t.Errorf("%s %s: %d, want %d with %q\n%.2000s", method, path, status, want, part, text)
	}
}

func (s *site) await(path, part string) {
	s.t.Helper()
	s.until(path+" with "+part, func() bool { _, text := s.send("GET", path, ""); return strings.Contains(text, part) })
}

func TestServeSimulatesAndRecordsWhatItsDashboardIsGiven(t *testing.T) {
	t.Parallel()
	const token = "a-token-of-some-length"
	s := newShell(t).withServers().monitor(nil, "serve", "--listen", ":0", "--token", token).site()
	s.expect(401, "GET", "/api/runs", "", "token")
	s.token = token
	s.expect(201, "POST", "/api/runs", `{"name":"twin","users":20,"days":1,"live":true}`, `"run":"twin"`)
	s.expect(200, "POST", "/api/runs/twin/demand", `{"day":1,"share":1}`, "accepted")
	s.await("/api/runs/twin", `"days_recorded":1`)
}

func TestTheDashboardCommandQueuesAndRecordsInADataFolder(t *testing.T) {
	t.Parallel()
	const token = "a-token-of-some-length"
	home := newShell(t).withCluster()
	s := home.monitor([]string{"KARMASIM_TOKEN=" + token}, "dashboard").site()
	s.expect(401, "GET", "/api/runs", "", "token")
	s.token = token
	s.expect(201, "POST", "/api/runs", `{"name":"a","users":20,"days":3}`, `"run":"a"`)
	s.await("/runs/a", "No engine has taken this run")
	home.start("engine")
	s.await("/api/runs/a", `"days_recorded":3`)
}
