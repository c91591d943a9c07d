package store

import (
	"testing"

	"github.com/rs/zerolog"

	"karmasim/internal/servertest"
)

func TestRepairRestoresEveryViewOfTheMigrations(t *testing.T) {
	ctx := t.Context()
	s, err := Open(ctx, servertest.Postgres(t), zerolog.Nop())
	if err != nil {
		t.Fatal(err)
	}
	defer s.Close()
	ofViews := func(what string) (text string) {
		t.Helper()
		err := s.Pool().QueryRow(ctx, `select `+what+` from pg_class c where relkind = 'v' and relnamespace = 'public'::regnamespace`).Scan(&text)
		if err != nil {
			t.Fatal(err)
		}
		return text
	}
	const definitions = `string_agg(relname || pg_get_viewdef(c.oid) ||
		(select string_agg(description, '' order by objsubid) from pg_description where objoid = c.oid), '' order by relname)`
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
