package demand

import (
	"fmt"
	"slices"
	"strings"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// A Reader reads files of users and of trips.
type Reader struct {
	Note func(string) // if not nil, is told which of a file's columns are ignored

	// Encoding names the encoding of files that are not Unicode, such as "shift-jis". The default is Windows-1252.
	Encoding string

	// If not nil, these return the position of a user's group, and of their pair of zones.
	Group func(name string) (uint8, error)
	Pair  func(origin, destination string) (int32, error)
}

// noteOthers names the columns that are not among those used.
func (r Reader) noteOthers(path string, t *table.Table, used ...string) {
	const most = 20
	var others []string
	for _, name := range t.Header.Cells {
		if name != "" && !slices.Contains(used, strings.ToLower(name)) {
			others = append(others, text.Quote(name))
		}
	}
	if len(others) > most {
		others = append(others[:most], fmt.Sprintf("and %d more", len(others)-most))
	}
	switch {
	case others == nil || r.Note == nil:
	case t.EncodingHint() != "":
		r.Note(fmt.Sprintf("%s: ignoring all columns but %s; %s", path, strings.Join(used, ", "), t.EncodingHint()))
	default:
		r.Note(fmt.Sprintf("%s: ignoring the columns %s; only %s are read",
			path, strings.Join(others, ", "), strings.Join(used, ", ")))
	}
}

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
	return table.Each(t.Next, func(row table.Row) error {
		if t.Rows() > most {
			return t.Errorf(row.Line, "more than %d rows, the limit for this file; use fewer", most)
		}
		return visit(row)
	})
}
