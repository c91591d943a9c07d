package store

import (
	"context"
	"errors"
	"fmt"
	"regexp"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"

	"karmasim/internal/output"
)

// COPY has a protocol of its own, in which rows would be lost or waited for.
var copyStatement = regexp.MustCompile(`(?is)^(?:[\s;]|--[^\n]*\n|/\*.*?\*/)*copy\b`)

// Query runs one statement, in a read-only transaction unless write is set. If
// the statement has a result, Query calls header once and then row for each row
// as it arrives. Values are in Postgres' text form, nil for NULL, and are valid
// only during the call. An error from header or row is returned as it is.
func (s *Store) Query(
	ctx context.Context, sql string, write bool, header func([]output.Column) error, row func([][]byte) error,
) error {
	if strings.Trim(sql, "; \t\r\n") == "" {
		return errors.New("the query is empty: try \"select * from runs\"")
	}
	if copyStatement.MatchString(sql) {
		return errors.New("COPY is not supported: give the SELECT itself, and redirect the output")
	}
	conn, err := s.connect(ctx)
	if err != nil {
		return err
	}
	defer closeConn(conn)
	setup := `set datestyle = iso`
	if !write {
		setup += `; begin read only`
	}
	if _, err := conn.Exec(ctx, setup); err != nil {
		return err
	}

	// The extended protocol takes only one statement, so none can follow a COMMIT.
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	result := conn.PgConn().ExecParams(ctx, sql, nil, nil, nil, nil)
	columns := Columns(result.FieldDescriptions())
	more := result.NextRow()
	if !more { // a statement that fails before its first row gets no header
		if _, err := result.Close(); err != nil {
			return explain(err, sql, write)
		}
	}
	if len(columns) > 0 {
		err = header(columns)
	}
	for err == nil && more {
		if err = row(result.Values()); err == nil {
			more = result.NextRow()
		}
	}
	if err != nil && !write { // a change is carried through, also when nobody reads its rows
		cancel()
		_, _ = result.Close()
		return err
	}
	if _, failure := result.Close(); failure != nil {
		return explain(failure, sql, write)
	}
	if write {
		return err
	}
	return refuseChanges(ctx, conn)
}

const writeHint = "queries are read-only: give --write to allow changes"

// refuseChanges reports the few writes that Postgres lets a read-only transaction
// make, such as EXPLAIN ANALYZE CREATE TABLE. They are never committed.
func refuseChanges(ctx context.Context, conn *pgx.Conn) error {
	var wrote bool
	err := conn.QueryRow(ctx, `select pg_catalog.pg_current_xact_id_if_assigned() is not null`).Scan(&wrote)
	if err != nil || !wrote {
		return err
	}
	return errors.New("the statement's changes were undone\nhint: " + writeHint)
}

// Columns says how to take the text of a result's fields.
func Columns(fields []pgconn.FieldDescription) []output.Column {
	columns := make([]output.Column, len(fields))
	for i, f := range fields {
		columns[i].Name = f.Name
		switch f.DataTypeOID {
		case pgtype.Int2OID, pgtype.Int4OID, pgtype.Int8OID, pgtype.Float4OID, pgtype.Float8OID, pgtype.NumericOID:
			columns[i].Kind = output.Numeric
		case pgtype.BoolOID:
			columns[i].Kind = output.Bool
		case pgtype.JSONOID, pgtype.JSONBOID:
			columns[i].Kind = output.JSON
		}
	}
	return columns
}

// A queryError words an error from Postgres for the person who wrote the query.
type queryError struct {
	pg    *pgconn.PgError
	sql   string
	write bool
}

func explain(err error, sql string, write bool) error {
	if pg, ok := errors.AsType[*pgconn.PgError](err); ok {
		return &queryError{pg, sql, write}
	}
	return err
}

func (e *queryError) Unwrap() error { return e.pg }

func (e *queryError) Error() string {
	text := e.pg.Message
	// The position counts characters from 1.
	if chars, at := []rune(e.sql), int(e.pg.Position)-1; at >= 0 && at <= len(chars) {
		lines := strings.Split(string(chars[:at]), "\n")
		before := []rune(lines[len(lines)-1])
		after, _, _ := strings.Cut(string(chars[at:]), "\n")
		shown := before[max(0, len(before)-60):]
		text += fmt.Sprintf(" (line %d, column %d)\n  %s\n  %*s^", len(lines), len(before)+1,
			strings.ReplaceAll(fmt.Sprintf("%s%.40s", string(shown), after), "\t", " "), len(shown), "")
	}
	if e.pg.Detail != "" {
		text += "\ndetail: " + e.pg.Detail
	}
	hint := e.pg.Hint
	switch {
	// A write, a statement that cannot run in a transaction, or one that tries to end it.
	case !e.write && (e.pg.Code == "25006" || e.pg.Code == "25001" || e.pg.Code == "2D000"):
		hint = writeHint
	case e.pg.Code == "53200" && strings.Contains(hint, "max_locks_per_transaction"):
		hint = "each partition of the ledger takes three locks: name the runs, as in run = 'paper', " +
			"or set max_locks_per_transaction = 1024 on the Postgres server and restart it"
	case hint != "":
	case e.pg.Code == "42P01":
		hint = "the views include runs, days, trips, trip_links, link_flows, ledger and studies"
	case e.pg.Code == "42703" && strings.Contains(e.sql, `"`):
		hint = "text goes in single quotes, as in run = 'paper'"
	case e.pg.Code == "42601" && e.pg.Routine == "exec_parse_message":
		hint = "give one statement at a time"
	}
	if hint != "" {
		text += "\nhint: " + hint
	}
	return text
}
