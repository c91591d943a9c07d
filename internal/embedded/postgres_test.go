//go:build unix

package embedded

import (
	"context"
	"errors"
	"fmt"
	"net"
	"os"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"
	"syscall"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"
	"golang.org/x/sync/errgroup"

	"karmasim/internal/retry"
)

func openPostgres(t *testing.T, dir string) *Postgres {
	t.Helper()
	p := must(OpenPostgres(t.Context(), dir, zerolog.Nop()))(t)
	t.Cleanup(func() { check(t, p.Close()) })
	return p
}

// query returns the first value of the last statement's result, if any.
func query(ctx context.Context, url, sql string) (string, error) {
	conn, err := pgx.Connect(ctx, url)
	if err != nil {
		return "", err
	}
	defer conn.Close(ctx)
	results, err := conn.PgConn().Exec(ctx, sql).ReadAll()
	if err != nil || len(results[len(results)-1].Rows) == 0 {
		return "", err
	}
	return string(results[len(results)-1].Rows[0][0]), nil
}

func answers(ctx context.Context, url, sql, want string) error {
	got, err := query(ctx, url, sql)
	if err == nil && got != want {
		err = fmt.Errorf("%s gives %q, want %q", sql, got, want)
	}
	return err
}

func wantStopped(t *testing.T, c *cluster) {
	t.Helper()
	if must(c.alive())(t) || c.postmaster().pid != 0 {
		t.Error("Postgres was not shut down")
	}
	check(t, checkFree(must(readAccess(c.dir))(t)))
}

func killPostgres(t *testing.T, c *cluster) {
	t.Helper()
	pid := c.postmaster().pid
	if pid <= 0 {
		t.Fatal("Postgres is not running")
	}
	check(t, syscall.Kill(pid, syscall.SIGKILL))
}

// The cases share one cluster, since initdb is slow. It lies below a 0700
// folder, which as root is one that Postgres's account cannot enter.
func TestPostgres(t *testing.T) {
	home := t.TempDir()
	check(t, os.Chmod(home, 0o700))
	t.Chdir(home)
	dir := filepath.Join(strings.Repeat("long ", 40)+"name", "it's \"données\" $HOME")
	c := &cluster{dir: filepath.Join(home, dir, "postgres")}

	first := openPostgres(t, dir)
	url := first.URL()
	must(query(t.Context(), url, "create table kept as select 'é' as word"))(t)
	check(t, first.Close())
	intact := func(url string) error { return answers(t.Context(), url, "select word from kept", "é") }
	run := func(name string, f func(*testing.T)) {
		t.Run(name, f)
		wantStopped(t, c)
	}

	run("private and durable", func(t *testing.T) {
		t.Setenv("PGDATESTYLE", "German")
		p := openPostgres(t, dir)
		for setting, want := range map[string]string{
			"listen_addresses": loopback, "unix_socket_directories": "", "fsync": "on", "server_encoding": "UTF8", "datestyle": "ISO, MDY",
		} {
			check(t, answers(t.Context(), url, "show "+setting, want))
		}
		wantError(t, intact(strings.Replace(url, p.opened.Password, "wrong", 1)), "password authentication failed")
		for _, folder := range []string{home, filepath.Dir(dir), dir, c.dir} {
			wantMode(t, folder, 0o700)
		}
		wantMode(t, c.path(accessFile), 0o600)
	})

	if os.Getenv("KARMASIM_LONG") != "" {
		t.Run("a shutdown that hangs is cut short", func(t *testing.T) {
			p := openPostgres(t, dir)
			checkpointer := must(strconv.Atoi(must(query(t.Context(), url, "select pid from pg_stat_activity where backend_type = 'checkpointer'"))(t)))(t)
			check(t, syscall.Kill(checkpointer, syscall.SIGSTOP))
			check(t, p.Close())
			wantStopped(t, c)
			check(t, intact(openPostgres(t, dir).URL()))
		})
	}

	run("last one out stops it", func(t *testing.T) {
		starter := startHolder(t, "postgres", dir)
		starter.url()
		pid := c.postmaster().pid
		one, two := openPostgres(t, dir), openPostgres(t, dir)
		starter.end()
		check(t, one.Close())
		check(t, intact(two.URL()))
		if c.postmaster().pid != pid {
			t.Error("the server was restarted")
		}
	})

	run("commands come and go", func(t *testing.T) {
		var group errgroup.Group
		for range 3 {
			group.Go(func() (err error) {
				for i := 0; i < 4 && err == nil; i++ {
					var p *Postgres
					if p, err = OpenPostgres(t.Context(), dir, zerolog.Nop()); err == nil {
						err = errors.Join(intact(p.URL()), p.Close())
					}
				}
				return err
			})
		}
		check(t, group.Wait())
	})

	for _, signal := range []syscall.Signal{syscall.SIGKILL, syscall.SIGTERM} {
		run("adopted after its command's group is "+signal.String(), func(t *testing.T) {
			h := startHolder(t, "postgres", dir)
			h.url()
			pid := c.postmaster().pid
			h.die(signal)
			check(t, intact(openPostgres(t, dir).URL()))
			if c.postmaster().pid != pid {
				t.Error("the signal reached Postgres")
			}
		})
	}

	run("all killed, and the id now names another process", func(t *testing.T) {
		h := startHolder(t, "postgres", dir)
		must(query(t.Context(), h.url(), "create table late as select 7 as n"))(t)
		h.die(syscall.SIGKILL)
		killPostgres(t, c)
		stranger := startHolder(t, "nats", t.TempDir())
		stranger.url()
		pidFile, id := c.path("data", "postmaster.pid"), fmt.Sprint(stranger.cmd.Process.Pid)
		_, rest, _ := strings.Cut(string(must(os.ReadFile(pidFile))(t)), "\n")
		check(t, os.WriteFile(pidFile, []byte(id+"\n"+rest), 0o600))
		check(t, os.WriteFile(c.path(aliveLock), []byte(id), 0o600))
		p := openPostgres(t, dir)
		check(t, answers(t.Context(), p.URL(), "select n from late", "7"))
		check(t, p.Close())
		stranger.end()
	})

	run("restarted on its port when killed in a query", func(t *testing.T) {
		openPostgres(t, dir)
		timeout := "90s"
		if runtime.GOOS != "linux" {
			timeout = "3s" // there a busy backend is waited for
		}
		var busy errgroup.Group
		busy.Go(func() error {
			_, err := query(t.Context(), url, "set statement_timeout = '"+timeout+"'; do $$ begin loop end loop; end $$")
			return err
		})
		eventually(t, func() error {
			return answers(t.Context(), url, "select count(*) from pg_stat_activity where query like 'set %'", "1")
		})
		killPostgres(t, c)
		eventually(t, func() error { return intact(url) })
		if busy.Wait() == nil {
			t.Error("the query survived")
		}
	})

	run("opening is cancelled", func(t *testing.T) {
		ctx, cancel := context.WithCancel(t.Context())
		go func() {
			for ctx.Err() == nil && c.postmaster().pid == 0 {
				_ = retry.Pause(ctx, pollEvery/10)
			}
			cancel()
		}()
		if p, err := OpenPostgres(ctx, dir, zerolog.Nop()); err == nil {
			check(t, p.Close())
		} else if !errors.Is(err, context.Canceled) {
			t.Error(err)
		}
	})

	run("port is taken", func(t *testing.T) {
		squatter := must(net.Listen("tcp", first.opened.address()))(t)
		defer squatter.Close()
		check(t, intact(openPostgres(t, dir).URL()))
	})

	run("failure to start is explained", func(t *testing.T) {
		check(t, os.WriteFile(c.path("data", "postgresql.auto.conf"), []byte("no_such_setting = 1\n"), 0o600))
		_, err := OpenPostgres(t.Context(), dir, zerolog.Nop())
		wantError(t, err, "no_such_setting", serverLog)
	})

	check(t, os.Remove(c.path(accessFile)))
	_, err := OpenPostgres(t.Context(), dir, zerolog.Nop())
	wantError(t, err, accessFile, "restore")
}

func TestKilledWhileCreatingTheCluster(t *testing.T) {
	dir := t.TempDir()
	c := &cluster{dir: filepath.Join(dir, "postgres")}
	h := startHolder(t, "postgres", dir)
	eventually(t, func() error {
		_, err := os.Stat(c.path("unfinished", "data", "PG_VERSION"))
		return err
	})
	h.die(syscall.SIGKILL)
	p := openPostgres(t, dir)
	check(t, answers(t.Context(), p.URL(), "select 1", "1"))
	check(t, p.Close())
	wantStopped(t, c)
	if _, err := os.Stat(c.path("unfinished")); err == nil {
		t.Error("the unfinished cluster is still there")
	}
}

func BenchmarkOpenPostgres(b *testing.B) {
	dir := b.TempDir()
	openAndClose := func() {
		p, err := OpenPostgres(b.Context(), dir, zerolog.Nop())
		if err != nil || p.Close() != nil {
			b.Fatal("open and close failed:", err)
		}
	}
	openAndClose()
	for b.Loop() {
		openAndClose()
	}
}
