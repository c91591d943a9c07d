// Package export streams the views to CSV, Parquet and GeoJSON files.
package export

import (
	"context"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"strings"

	"github.com/jackc/pgx/v5"

	"karmasim/internal/output"
	"karmasim/internal/store"
)

// A Request says which rows go where.
type Request struct {
	Name        string // of the run, or for a study's views of the study
	View        string
	Days, Users Ranges // empty for all
	Out         string // a .csv, .parquet or .geojson file, or "-" for CSV on standard output

	// Progress, if set, is called now and then. Its total may be UnknownTotal.
	Progress func(done, total int)
	// Notice, if set, is told what users should know about the file.
	Notice func(text string)
}

// Check reports what is wrong with a request, as far as that needs no database.
func (r Request) Check() error {
	v, err := findView(r.View)
	if err != nil {
		return err
	}
	if len(r.Days) > 0 && !hasDay(v) {
		return fmt.Errorf("the view %s has no column day: --days is for %s", v.Name, viewNames(hasDay))
	}
	if len(r.Users) > 0 && !hasUser(v) {
		return fmt.Errorf("the view %s has no column user_id: --users is for %s", v.Name, viewNames(hasUser))
	}
	if r.Out == "-" {
		return nil
	}
	ext := r.extension()
	switch {
	case ext == ".geojson" && v.Name != "link_flows":
		return fmt.Errorf("--out %q: GeoJSON is for --table link_flows; "+
			"write the view %s to a .csv or .parquet file", r.Out, v.Name)
	case ext != ".csv" && ext != ".parquet" && ext != ".geojson":
		return fmt.Errorf("--out %q: end the file's name in .csv or .parquet (or .geojson for link_flows), "+
			"or give - to print CSV", r.Out)
	}
	return checkDestination(r.Out)
}

func (r Request) extension() string { return strings.ToLower(filepath.Ext(r.Out)) }

// The text of a value must not depend on the server's settings.
const settings = `set local datestyle = iso; set local timezone = 'UTC'; set local extra_float_digits = 3;
	set local idle_in_transaction_session_timeout = 0`

// Write exports the rows as they are at one moment, and returns their number.
func Write(ctx context.Context, db *store.Store, r Request) (rows int, err error) {
	if err := r.Check(); err != nil {
		return 0, err
	}
	snapshot := pgx.TxOptions{IsoLevel: pgx.RepeatableRead, AccessMode: pgx.ReadOnly}
	err = pgx.BeginTxFunc(ctx, db.Pool(), snapshot, func(tx pgx.Tx) error {
		if _, err := tx.Exec(ctx, settings); err != nil {
			return err
		}
		s, err := choose(ctx, tx, r)
		if err != nil {
			return err
		}
		write := func(w io.Writer) (err error) {
			rows, err = r.stream(ctx, s, w)
			return err
		}
		if r.Out == "-" {
			return write(output.Stdout())
		}
		return replace(ctx, r.Out, write)
	})
	return rows, err
}

const progressEvery = 1 << 14 // rows

func (r Request) stream(ctx context.Context, s *selection, w io.Writer) (int, error) {
	out, err := r.writer(ctx, w, s)
	if err != nil {
		return 0, err
	}
	rows, total := 0, s.total()
	err = s.read(ctx, func(row [][]byte) error {
		if rows%progressEvery == 0 && r.Progress != nil {
			r.Progress(rows, total)
		}
		rows++
		return out.Write(row)
	})
	if err != nil {
		return 0, err
	}
	// Dropping a ledger, as delete and rebuild do, is the one change that shows through a snapshot.
	if total >= 0 && rows != total {
		return 0, fmt.Errorf("found %d rows of run %q instead of %d: "+
			"if it was being rebuilt, try again; otherwise \"karmasim rebuild %s\" restores them",
			rows, r.Name, total, r.Name)
	}
	return rows, errors.Join(out.Flush(), ctx.Err())
}

func (r Request) writer(ctx context.Context, w io.Writer, s *selection) (output.Writer, error) {
	switch r.extension() {
	case ".parquet":
		return newParquet(w, s.fields)
	case ".geojson":
		return newGeoJSON(ctx, w, s, r.Notice)
	}
	return output.NewCSV(w, store.Columns(s.fields)), nil
}
