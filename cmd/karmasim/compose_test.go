package main

import (
	"encoding/json"
	"fmt"
	"net"
	"net/http"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/compose-spec/compose-go/v2/cli"
	"github.com/compose-spec/compose-go/v2/types"
	"github.com/nats-io/nats-server/v2/server"
	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
	"karmasim/test/servertest"
)

// The first starts like a number, which NATS's parser must not take it for.
const composeNATSPassword, composePostgresPassword = "12e4k0ffee", "7ea5p00n"

const composeToken = "0ddba11-0ddba11-0ddba11"

var composeSecrets = []string{"NATS_PASSWORD=" + composeNATSPassword, "POSTGRES_PASSWORD=" +
	composePostgresPassword, "DASHBOARD_TOKEN=" + composeToken}

func loadCompose(t *testing.T, env ...string) (*types.Project, error) {
	options, err := cli.NewProjectOptions([]string{"../../docker-compose.yml"},
		cli.WithEnv(env), cli.WithProfiles([]string{"*"}))
	servertest.Must(t, err)
	return options.LoadProject(t.Context())
}

func composeProject(t *testing.T) *types.Project {
	project, err := loadCompose(t, composeSecrets...)
	servertest.Must(t, err)
	return project
}

func TestComposeIsPinnedPrivateAndChecked(t *testing.T) {
	t.Parallel()
	for i, missing := range composeSecrets {
		if _, err := loadCompose(t, slices.Delete(slices.Clone(composeSecrets), i, i+1)...); err == nil ||
			!strings.Contains(err.Error(), "write .env") {
			t.Errorf("without %s: %v", missing, err)
		}
	}
	pinned := regexp.MustCompile(`^[a-z]+:\d+\.\d+`)
	project := composeProject(t)
	for name, s := range project.Services {
		if s.Build == nil && !pinned.MatchString(s.Image) {
			t.Errorf("%s: the image %q is not pinned", name, s.Image)
		}
		if name != "cli" && (s.HealthCheck == nil || len(s.HealthCheck.Test) < 2) {
			t.Errorf("%s has no health check", name)
		}
		for _, port := range s.Ports {
			if port.HostIP != "127.0.0.1" {
				t.Errorf("%s publishes port %d on %q", name, port.Target, port.HostIP)
			}
		}
		for key, value := range s.Environment {
			secret := strings.Contains(key, "PASSWORD") || strings.Contains(*value, "@")
			if secret && !strings.Contains(*value, composeNATSPassword) &&
				!strings.Contains(*value, composePostgresPassword) {
				t.Errorf("%s has a fixed password in %s", name, key)
			}
		}
	}
	if image := project.Services["nats"].Image; !strings.HasPrefix(image, "nats:"+server.VERSION+"-") {
		t.Errorf("the image is %s, but the tests run NATS %s", image, server.VERSION)
	}
	postgres := project.Services["postgres"]
	if mount(t, postgres, "/var/lib/postgresql/data").Type != types.VolumeTypeVolume {
		t.Error("Postgres has no volume")
	}
	env := postgres.Environment
	want := fmt.Sprintf("postgres://%s:%s@postgres:5432/%s?",
		*env["POSTGRES_USER"], *env["POSTGRES_PASSWORD"], *env["POSTGRES_DB"])
	if got := *project.Services["recorder"].Environment["KARMASIM_POSTGRES"]; !strings.HasPrefix(got, want) {
		t.Errorf("the recorder connects to %s, want %s", got, want)
	}

	dockerfile, err := os.ReadFile("../../Dockerfile")
	servertest.Must(t, err)
	stages := strings.Split(string(dockerfile), "FROM ")[1:]
	for _, stage := range stages {
		if !pinned.MatchString(stage) {
			t.Errorf("not pinned: FROM %s", stage)
		}
	}
	if !regexp.MustCompile(`(?m)^USER [1-9]`).MatchString(stages[len(stages)-1]) {
		t.Error("the image runs as root")
	}
}

func TestComposeGivesTheCLIAWorkFolder(t *testing.T) {
	t.Parallel()
	clone, err := filepath.Abs("../..")
	servertest.Must(t, err)
	other := t.TempDir()
	for _, c := range []struct {
		env          []string
		folder, user string
	}{
		{nil, clone, "1000:1000"},
		{[]string{"WORK_FOLDER=" + other, "CLI_USER=501:20"}, other, "501:20"},
	} {
		project, err := loadCompose(t, append(c.env, composeSecrets...)...)
		servertest.Must(t, err)
		s := project.Services["cli"]
		if v := mount(t, s, s.WorkingDir); v.Type != types.VolumeTypeBind || v.Source != c.folder || v.ReadOnly {
			t.Errorf("with %v, cli works in %+v, want a writable %s", c.env, v, c.folder)
		}
		if s.User != c.user {
			t.Errorf("with %v, cli runs as %q, want %q", c.env, s.User, c.user)
		}
	}
}

func mount(t *testing.T, s types.ServiceConfig, target string) types.ServiceVolumeConfig {
	t.Helper()
	for _, v := range s.Volumes {
		if v.Target == target {
			return v
		}
	}
	t.Fatalf("%s has nothing at %s", s.Name, target)
	return types.ServiceVolumeConfig{}
}

// composeNATS returns the options of the compose file's server, moved to a free loopback port and a test's folder.
func composeNATS(t *testing.T, s types.ServiceConfig) *server.Options {
	for key, value := range s.Environment {
		servertest.Must(t, os.Setenv(key, *value)) // only the parser reads it, so tests can stay parallel
	}
	options, err := server.ProcessConfigFile(mount(t, s, s.Command[1]).Source)
	servertest.Must(t, err)
	if !options.SyncAlways || mount(t, s, options.StoreDir).Type != types.VolumeTypeVolume {
		t.Error("NATS does not sync each write to a volume")
	}
	if check := fmt.Sprintf("http://%s:%d/healthz",
		options.HTTPHost, options.HTTPPort); !slices.Contains(s.HealthCheck.Test, check) {
		t.Errorf("the health check %v does not ask %s", s.HealthCheck.Test, check)
	}
	if options.Port != int(s.Ports[0].Target) {
		t.Errorf("NATS listens on %d", options.Port)
	}
	free, err := net.Listen("tcp", "127.0.0.1:0")
	servertest.Must(t, err)
	defer free.Close()
	options.Port, options.HTTPPort, options.StoreDir = free.Addr().(*net.TCPAddr).Port, 0, t.TempDir()
	return options
}

// startConfigured starts a NATS server on loopback.
func startConfigured(t *testing.T, options *server.Options) *server.Server {
	options = options.Clone()
	options.Host, options.NoSigs, options.NoLog = "127.0.0.1", true, true
	s, err := server.NewServer(options)
	servertest.Must(t, err)
	s.Start()
	t.Cleanup(func() { s.Shutdown(); s.WaitForShutdown() })
	if !s.ReadyForConnections(time.Minute) {
		t.Fatal("NATS did not start")
	}
	return s
}

func TestLongComposeCommandsRecordAQueuedRun(t *testing.T) {
	t.Parallel()
	project, folder := composeProject(t), t.TempDir()
	options := composeNATS(t, project.Services["nats"])
	servertest.Cluster(t, folder)
	postgres, err := embedded.OpenPostgres(t.Context(), folder, zerolog.Nop())
	servertest.Must(t, err)
	postgresURL := postgres.URL()
	servertest.Must(t, postgres.Close())
	local := func(service, key string) string {
		value := *project.Services[service].Environment[key]
		if key == "KARMASIM_POSTGRES" {
			return postgresURL
		}
		if key == "KARMASIM_LISTEN" {
			if want := fmt.Sprint("0.0.0.0:", project.Services[service].Ports[0].Target); value != want {
				t.Errorf("%s listens on %s, but its published port leads to %s", service, value, want)
			}
			return ":0"
		}
		return strings.Replace(value, "@nats:4222", fmt.Sprint("@127.0.0.1:", options.Port), 1)
	}

	// The services come first, and wait for their servers.
	home, services := newShell(t), map[string]*monitored{}
	for _, name := range []string{"engine", "designer", "recorder", "dashboard"} {
		var env []string
		for key := range project.Services[name].Environment {
			env = append(env, key+"="+local(name, key))
		}
		services[name] = home.monitor(env, project.Services[name].Command...)
	}
	healthy := func(name string) bool {
		check := slices.Clone(project.Services[name].HealthCheck.Test[2:])
		_, port, _ := net.SplitHostPort(local(name, "KARMASIM_MONITOR"))
		check[1] = strings.Replace(check[1], "http://127.0.0.1:"+port, services[name].url, 1)
		if !strings.HasPrefix(check[1], services[name].url) {
			t.Fatalf("%s: the health check asks %s, not port %s", name, check[1], port)
		}
		return home.command(check...).Run() == nil
	}
	for name, m := range services {
		m.awaitLog("connecting to NATS.*still trying")
		m.awaitStatus("/healthz", http.StatusOK)
		if healthy(name) {
			t.Errorf("%s is ready without NATS", name)
		}
	}
	nats := startConfigured(t, options)
	engine, recorder := services["engine"], services["recorder"]
	recorder.awaitLog("connecting to Postgres.*still trying")
	postgres, err = embedded.OpenPostgres(t.Context(), folder, zerolog.Nop())
	servertest.Must(t, err)
	defer postgres.Close()
	for name, m := range services {
		m.until("healthy", func() bool { return healthy(name) })
	}

	// The queries go around the log, since "karmasim sql" would record the run itself.
	user := newShell(t, "--nats", local("cli", "KARMASIM_NATS"), "--postgres", local("cli", "KARMASIM_POSTGRES"))
	reader := newShell(t, "--postgres", postgresURL)
	user.run("run", "--detach", "--users", "100", "--days", "30", "--set", "designer.review_every=28")
	reader.await("select count(*) = 1 from runs where status = 'finished'")
	if got := reader.value("select count(*), (select count(*) from proposals) from ledger"); got != "3000,1" {
		t.Errorf("ledger rows and proposals: %s", got)
	}
	site := services["dashboard"].site()
	site.expect(http.StatusUnauthorized, "GET", "/api/runs/paper", "", "token")
	site.token = composeToken
	site.expect(http.StatusOK, "GET", "/api/runs/paper", "", `"days_recorded":30`)
	engine.awaitMetric("days_total", 30)
	engine.awaitMetric("user_days_total", 3000)
	for metric, query := range map[string]string{
		"max_regret": "max(max_regret)", "unconverged_days_total": "count(*) filter (where not converged)",
	} {
		want, err := strconv.ParseFloat(reader.value("select "+query+" from days"), 64)
		servertest.Must(t, err)
		engine.awaitMetric(metric, want)
	}
	services["designer"].awaitMetric("reviews_total", 1)
	recorder.awaitMetric("recorder_lag_days", 0)

	// They outlast a restart of NATS, and stop cleanly while it is away.
	nats.Shutdown()
	for _, m := range services {
		m.awaitStatus("/readyz", http.StatusServiceUnavailable)
	}
	nats.WaitForShutdown()
	nats = startConfigured(t, options)
	user.run("resume", "paper", "--days", "32", "--detach")
	reader.await("select days_done = 32 and status = 'finished' from runs")
	nats.Shutdown()
	for name, m := range services {
		m.terminate()
		for line := range strings.Lines(m.log()) {
			if !json.Valid([]byte(line)) {
				t.Errorf("%s logged a line that is not JSON: %s", name, line)
			}
			for _, secret := range []string{composeNATSPassword, composeToken, "://karmasim:"} {
				if strings.Contains(line, secret) {
					t.Errorf("%s logged the secret %q: %s", name, secret, line)
				}
			}
		}
	}
	if left, _ := os.ReadDir(home.dir); len(left) > 0 {
		t.Errorf("a service opened a server that it does not need: %v", left)
	}
}
