// Package servertest gives tests real, private NATS and Postgres servers.
package servertest

import (
	"context"
	"crypto/rand"
	"net/url"
	"os"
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
	"karmasim/test/scratch"
)

// shared is the test binary's one Postgres server.
var shared struct {
	sync.Mutex
	allowed bool // Run is there to stop the server
	server  *embedded.Postgres
}

// Main is the TestMain of a package that uses servers.
func Main(m *testing.M) { os.Exit(Run(m)) }

// Run is like [scratch.Run], and stops the shared server after the tests.
func Run(m *testing.M) int {
	shared.allowed = true
	return scratch.Run(m, func() error {
		if shared.server == nil {
			return nil
		}
		return shared.server.Close()
	})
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
	create := "create database " + name + " template " + template
	// Copying the files takes a third of the time of copying through the log. Postgres 14 knows no other way.
	if !strings.HasPrefix(conn.PgConn().ParameterStatus("server_version"), "14") {
		create += " strategy file_copy"
	}
	_, err = conn.Exec(t.Context(), create)
	Must(t, err)
	_, err = conn.Exec(t.Context(), `insert into pg_db_role_setting -- which a copy lacks
		select copy.oid, setrole, setconfig from pg_db_role_setting, pg_database copy, pg_database template
		where copy.datname = $1 and template.datname = $2 and setdatabase = template.oid`, name, template)
	Must(t, err)
	address.Path = "/" + name
	return address.String()
}

// sharedSettings are those of the shared server, which no test kills.
const sharedSettings = `
# Background work in one test's database would keep a vacuum in another from removing rows.
autovacuum = off
# The server never has to recover from a crash.
fsync = off
full_page_writes = off
`

func sharedServer(t testing.TB) *embedded.Postgres {
	shared.Lock()
	defer shared.Unlock()
	if !shared.allowed {
		t.Fatal("nothing would stop Postgres: add func TestMain(m *testing.M) { servertest.Main(m) }")
	}
	if shared.server == nil {
		dir, err := os.MkdirTemp("", "shared-")
		Must(t, err)
		Cluster(t, dir)
		Must(t, os.WriteFile(dir+"/postgres/data/postgresql.auto.conf", []byte(sharedSettings), 0o600))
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
