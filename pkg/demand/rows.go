package demand

import (
	"errors"
	"io"

	"karmasim/pkg/internal/table"
)

// indexes returns the position of each named column, or -1 where there is none.
func indexes(t *table.Table, names ...string) ([]int, error) {
	at := make([]int, len(names))
	for i, name := range names {
		var err error
		if at[i], err = t.Index(name); err != nil {
			return nil, err
		}
	}
	return at, nil
}

// eachRow calls visit for every row, and refuses more than most of them.
func eachRow(t *table.Table, most int, visit func(table.Row) error) error {
	for {
		row, err := t.Next()
		if errors.Is(err, io.EOF) {
			return nil
		} else if err != nil {
			return err
		}
		if t.Rows() > most {
			return t.Errorf(row.Line, "more than %d rows, the limit for this file; use fewer", most)
		}
		if err := visit(row); err != nil {
			return err
		}
	}
}
