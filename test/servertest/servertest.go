// Package servertest gives tests real, private NATS and Postgres servers.
package servertest

import (
	"context"
	"errors"
	"fmt"
	"net/url"
	"os"
	"sync"
	"testing"
	"time"

	"github.com/jackc/pgx/v5"
	"github.com/nats-io/nats.go"
	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
)

// shared is the test binary's one Postgres server.
var shared struct {
	sync.Mutex
	inMain    bool
	dir       string
	server    *embedded.Postgres
	databases int
}

// Main is the TestMain of a package that uses Postgres: it runs the tests,
// stops the server, removes its folder and exits.
func Main(m *testing.M) {
	shared.inMain = true
	code := m.Run()
	var err error
	if shared.server != nil {
		err = errors.Join(shared.server.Close(), os.RemoveAll(shared.dir))
	}
	if err != nil {
		fmt.Fprintln(os.Stderr, "servertest:", err)
		code = 1
	}
	os.Exit(code)
}

// NATS returns a connection to a fresh server that ends with the test.
func NATS(t testing.TB) *nats.Conn {
	t.Helper()
	conn, err := openNATS(t).Connect()
	if err != nil {
		t.Fatal(err)
	}
	return conn
}

// NATSURL returns the address of a fresh server that ends with the test.
func NATSURL(t testing.TB) string {
	t.Helper()
	return openNATS(t).URL()
}

func openNATS(t testing.TB) *embedded.NATS {
	t.Helper()
	server, err := embedded.OpenNATS(context.Background(), t.TempDir(), zerolog.Nop())
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() {
		if err := server.Close(); err != nil {
			t.Error(err)
		}
	})
	return server
}

// Postgres returns the URL of a fresh, empty database.
func Postgres(t testing.TB) string {
	t.Helper()
	address, err := newDatabase(context.Background())
	if err != nil {
		t.Fatal(err)
	}
	return address
}

func newDatabase(ctx context.Context) (string, error) {
	shared.Lock()
	defer shared.Unlock()
	if !shared.inMain {
		return "", errors.New("nothing would stop Postgres: add func TestMain(m *testing.M) { servertest.Main(m) }")
	}
	if shared.server == nil {
		dir, err := os.MkdirTemp("", "karmasim-test-")
		if err != nil {
			return "", err
		}
		if shared.server, err = embedded.OpenPostgres(ctx, dir, zerolog.Nop()); err != nil {
			return "", errors.Join(err, os.RemoveAll(dir))
		}
		shared.dir = dir
	}
	address, err := url.Parse(shared.server.URL())
	if err != nil {
		return "", err
	}
	conn, err := pgx.Connect(ctx, address.String())
	if err != nil {
		return "", err
	}
	defer conn.Close(ctx)
	shared.databases++
	name := fmt.Sprintf("test_%d", shared.databases)
	if _, err := conn.Exec(ctx, "create database "+name); err != nil {
		return "", err
	}
	address.Path = "/" + name
	return address.String(), nil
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
