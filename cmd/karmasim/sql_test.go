package main

import (
	"strings"
	"testing"
)

func TestSQLAndURL(t *testing.T) {
	t.Parallel()
	s := newShell(t).withCluster()
	alone := s.start("url")
	url := s.wait(alone)
	if !strings.Contains(alone.stderr.String(), `"karmasim serve"`) {
		t.Errorf("with the server down, url says %q", &alone.stderr)
	}
	s.keepServers()
	conn := s.connect()
	if kept := s.start("url"); s.wait(kept) != url || kept.stderr.Len() > 0 {
		t.Errorf("with the server up, url says %q", &kept.stderr)
	}

	s.run("sql", "--write", `create table mine as select 1 as n`)
	s.run("sql", "--write", `create function wipe() returns void language sql as 'delete from mine'`)
	s.run("sql", "--write",
		`create procedure sneak() language plpgsql as 'begin commit; delete from mine; commit; end'`)
	for _, statement := range []string{
		`delete from mine`,
		`with gone as (delete from mine returning n) select * from gone`,
		`select wipe()`,
		`call sneak()`,
		`do 'begin delete from mine; end'`,
		`do 'begin commit; delete from mine; end'`,
		`do 'begin set transaction read write; delete from mine; end'`,
		`do 'begin reset transaction_read_only; delete from mine; end'`,
		`select set_config('transaction_read_only', 'off', true), wipe()`,
		`select * into other from mine`,
		`explain analyze create table other as select 1`,
		`vacuum mine`,
	} {
		if p := s.command("sql", statement); p.Run() == nil || !strings.Contains(p.stderr.String(), "--write") {
			t.Errorf("%s: %q", statement, &p.stderr)
		}
	}
	if row := queryRows(t, conn, `select count(*) = 1 and to_regclass('other') is null from mine`)[0]; row[0] != true {
		t.Error("a read-only query changed the database")
	}

	for _, c := range []struct{ args, input, want string }{
		{"sql", "\ufeff-- a file\r\nselect n\r\nfrom mine;\r\n", "n\n1\n"},
		{"sql - --write", "update mine set n = 2 returning n", "n\n2\n"},
		{"sql", "set transaction read write; delete from mine", "one statement"},
		{"sql -", " \n", "give a query"},
		{"sql", "s\x00e\x00", "UTF-8"},
	} {
		p := s.command(strings.Fields(c.args)...)
		p.Stdin = strings.NewReader(c.input)
		if _ = p.Run(); !strings.Contains(p.stdout.String()+p.stderr.String(), c.want) {
			t.Errorf("%s < %q: %q, %q", c.args, c.input, &p.stdout, &p.stderr)
		}
	}
}
