package store

import (
	"testing"

	"github.com/jackc/pgx/v5"
	"github.com/rs/zerolog"

	"karmasim/test/servertest"
)

func TestRepairRestoresEveryViewOfTheMigrations(t *testing.T) {
	t.Parallel()
	ctx := t.Context()
	s, err := Open(ctx, servertest.Postgres(t), zerolog.Nop())
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	ofViews := func(what string) (text string) {
		t.Helper()
		err := s.Pool().QueryRow(ctx,
			`select `+what+` from pg_class c where relkind = 'v' and relnamespace = 'public'::regnamespace`).Scan(&text)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	const definitions = `string_agg(relname || pg_get_viewdef(c.oid) ||
		(select string_agg(description, '' order by objsubid) from pg_description where objoid = c.oid), ''
			order by relname)`
	before := ofViews(definitions)
	if _, err := s.Pool().Exec(ctx, `drop view `+ofViews(`string_agg(relname, ', ')`)); err != nil {
		t.Fatal(err)
	}
	if err := s.Repair(ctx); err != nil {
		t.Fatal(err)
	}
	if after := ofViews(definitions); after != before {
		t.Errorf("the views were\n%s\nand are\n%s", before, after)
	}
}

func TestUsersTablesLandInPublicAndSurviveAReset(t *testing.T) {
	t.Parallel()
	ctx, address := t.Context(), servertest.EmptyPostgres(t)
	asOtherClient := func(sql string) {
		t.Helper()
		conn, err := pgx.Connect(ctx, address)
		servertest.Must(t, err)
		defer closeConn(conn)
		_, err = conn.Exec(ctx, sql)
		servertest.Must(t, err)
	}
	// Up to migration 3, a user's tables landed in the schema karmasim.
	asOtherClient(
		`create schema karmasim; create table earlier as select 7 as n; create table runs as select 'mine' as run`)
	s, err := Open(ctx, address, zerolog.Nop())
	servertest.Must(t, err)
	defer s.Close()
	write := func(sql string) error { return s.Query(ctx, sql, true, nil, nil) }
	fill(t, s, "a", 10, 1, 2)

	asOtherClient(`create table from_psql as table earlier`)
	// As in a restored dump.
	asOtherClient(`alter role karmasim in database ` + s.pool.Config().ConnConfig.Database + ` reset search_path`)
	servertest.Must(t, write(`create table from_sql as table earlier`))
	wantRows(t, s, `select schemaname, tablename from pg_tables where tablename ~ '^(earlier|from_)' order by 2`,
		"karmasim,earlier\npublic,from_psql\npublic,from_sql")
	wantRows(t, s, `select run from runs`, "a")
	wantError(t, write(`create table days ()`), "already exists")

	servertest.Must(t, write(`drop table karmasim.flow_rows cascade`))
	wantError(t, s.Repair(ctx), "karmasim rebuild --reset")
	servertest.Must(t, s.Reset(ctx))
	fill(t, s, "b", 10, 1, 2)
	wantRows(t, s, `select distinct run from runs full join flows using (run) full join ledger using (run)`, "b")
	wantRows(t, s, `select * from earlier, from_psql, from_sql, karmasim.runs`, "7,7,7,mine")
}
