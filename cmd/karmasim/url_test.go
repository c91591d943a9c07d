package main

import (
	"context"
	"errors"
	"strings"
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"

	"karmasim/internal/store"
	"karmasim/test/servertest"
)

func TestTheReadOnlyLoginSeesAllViewsAndChangesNothing(t *testing.T) {
	t.Parallel()
	s := newShell(t).withCluster()
	s.keepServers()
	s.run("run", "--name", "r", "--users", "20", "--days", "2")
	address := s.run("url", "--read-only")
	reader, err := pgx.Connect(t.Context(), strings.TrimSpace(address))
	servertest.Must(t, err)
	defer func() { _ = reader.Close(context.Background()) }()

	readAll := func() {
		t.Helper()
		for _, view := range store.Views {
			queryRows(t, reader, "select * from "+view.Name)
		}
		if row := queryRows(t, reader,
			"select count(*) = (select sum(travellers) from days) from trips")[0]; row[0] != true {
			t.Error("the login does not see every trip")
		}
	}
	readAll()
	s.run("rebuild", "--reset") // which runs all migrations again
	readAll()

	queryRows(t, reader, "set default_transaction_read_only = off")
	for _, statement := range []string{
		"update runs set seed = 1",
		"delete from karmasim.day_rows",
		"select karmasim.list_corridor('r')",
		"drop view trips",
		"create table mine ()",
		"create temporary table mine ()",
		"create schema mine",
		"select lo_create(0)",
	} {
		_, err := reader.Exec(t.Context(), statement)
		const denied = "42501"
		if pg, ok := errors.AsType[*pgconn.PgError](err); !ok || pg.Code != denied {
			t.Errorf("%s: got %v, want a refusal", statement, err)
		}
	}
	if again := s.run("url", "--read-only"); again != address {
		t.Errorf("the URL changed from %s to %s", address, again)
	}
	s.refused("only Postgres", "url", "nats", "--read-only")
	newShell(t).withDatabase().refused("external Postgres", "url", "--read-only")
}
