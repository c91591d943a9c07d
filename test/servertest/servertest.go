// Package servertest gives tests real, private NATS and Postgres servers.
package servertest

import (
	"context"
	"crypto/rand"
	"errors"
	"flag"
	"fmt"
	"net/url"
	"os"
	"regexp"
	"strings"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgxpool"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
	"karmasim/migrations"
)

// shared is the test binary's one Postgres server, and the folder for all temporary files.
var shared struct {
	sync.Mutex
	dir    string
	server *embedded.Postgres
}

// Main is the TestMain of a package that uses servers.
func Main(m *testing.M) { os.Exit(Run(m)) }

// Run runs the tests, stops the shared server and returns the exit code. Temporary files go
// into memory if possible, where the servers' many calls of fsync cost nothing.
func Run(m *testing.M) (code int) {
	err := leaveOutLongTrials()
	if err != nil {
		fmt.Fprintln(os.Stderr, "servertest:", err)
		return 1
	}
	if shared.dir, err = os.MkdirTemp(memoryFolder(), "karmasim-test-"); err == nil {
		// Tests of servers often wait, so more of them run at once than there are cores. -parallel overrides this.
		err = errors.Join(os.Setenv("TMPDIR", shared.dir), os.Chmod(shared.dir, 0o711), flag.Set("test.parallel", "8"))
		if code = m.Run(); shared.server != nil {
			err = errors.Join(err, shared.server.Close())
		}
		err = errors.Join(err, os.RemoveAll(shared.dir))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "servertest:", err)
		return 1
	}
	return code
}

// leaveOutLongTrials keeps the tests named TestLong… from running, unless KARMASIM_LONG is set or flags choose the tests.
func leaveOutLongTrials() error {
	flag.Parse()
	if os.Getenv("KARMASIM_LONG")+flag.Lookup("test.run").Value.String()+flag.Lookup("test.skip").Value.String() != "" {
		return nil
	}
	return flag.Set("test.skip", "^TestLong")
}

// NATS returns a connection to a fresh server that ends with the test.
func NATS(t testing.TB) *nats.Conn {
	t.Helper()
	conn, err := openNATS(t).Connect()
	Must(t, err)
	return conn
}

// NATSURL returns the address of a fresh server that ends with the test.
func NATSURL(t testing.TB) string { return openNATS(t).URL() }

func openNATS(t testing.TB) *embedded.NATS {
	server, err := embedded.OpenNATS(context.Background(), t.TempDir(), zerolog.Nop())
	Must(t, err)
	t.Cleanup(func() { Must(t, server.Close()) })
	return server
}

// Postgres returns the URL of a fresh database in the server that the package's tests share. It has
// karmasim's schema and no runs, since copying the schema is quicker than migrating to it.
func Postgres(t testing.TB) string {
	t.Helper()
	migrate.Do(func() {
		pool, err := pgxpool.New(t.Context(), newDatabase(t, "migrated", "template1"))
		Must(t, err)
		defer pool.Close()
		Must(t, migrations.Apply(t.Context(), pool))
	})
	return newDatabase(t, "test_"+strings.ToLower(rand.Text()), "migrated")
}

var migrate sync.Once

// EmptyPostgres is like Postgres, but the database has no schema yet.
func EmptyPostgres(t testing.TB) string {
	t.Helper()
	return newDatabase(t, "test_"+strings.ToLower(rand.Text()), "template1")
}

func newDatabase(t testing.TB, name, template string) string {
	t.Helper()
	address, err := url.Parse(sharedServer(t).URL())
	Must(t, err)
	conn, err := pgx.Connect(t.Context(), address.String())
	Must(t, err)
	defer conn.Close(t.Context())
	_, err = conn.Exec(t.Context(), "create database "+name+" template "+template)
	Must(t, err)
	_, err = conn.Exec(t.Context(), `insert into pg_db_role_setting -- which a copy lacks
		select copy.oid, setrole, setconfig from pg_db_role_setting, pg_database copy, pg_database template
		where copy.datname = $1 and template.datname = $2 and setdatabase = template.oid`, name, template)
	Must(t, err)
	address.Path = "/" + name
	return address.String()
}

func sharedServer(t testing.TB) *embedded.Postgres {
	shared.Lock()
	defer shared.Unlock()
	if shared.dir == "" {
		t.Fatal("nothing would stop Postgres: add func TestMain(m *testing.M) { servertest.Main(m) }")
	}
	if shared.server == nil {
		dir, err := os.MkdirTemp(shared.dir, "shared-")
		Must(t, err)
		Cluster(t, dir)
		// Background work in one test's database would keep a vacuum in another from removing rows.
		Must(t, os.WriteFile(dir+"/postgres/data/postgresql.auto.conf", []byte("autovacuum = off\n"), 0o600))
		shared.server, err = embedded.OpenPostgres(context.Background(), dir, zerolog.Nop())
		Must(t, err)
	}
	return shared.server
}

// Must ends the test if there is an error.
func Must(t testing.TB, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// Patience bounds a test's wait. Only a test that fails uses it up.
const Patience = 2 * time.Minute

// Await repeats a check until it holds, and ends the test if it never does.
func Await(t testing.TB, what string, done func() bool) {
	t.Helper()
	for deadline := time.Now().Add(Patience); !done(); time.Sleep(10 * time.Millisecond) {
		if time.Now().After(deadline) {
			t.Fatalf("waited in vain for %s", what)
		}
	}
}

// memoryFolder returns Linux's folder in memory, or "" for the usual temporary folder. It respects TMPDIR,
// and passes over a folder that is small or forbids programs, as a container's usually does.
func memoryFolder() string {
	mounts, _ := os.ReadFile("/proc/mounts") // other systems have none
	mount := regexp.MustCompile(`(?m) /dev/shm tmpfs rw.*$`).FindString(string(mounts))
	small := regexp.MustCompile(`size=([1-3]?\d{1,6})k`) // below 4 GB
	if os.Getenv("TMPDIR") != "" || mount == "" || strings.Contains(mount, "noexec") || small.MatchString(mount) {
		return ""
	}
	return "/dev/shm"
}
