package store

import (
	"context"
	"fmt"
	"reflect"
	"slices"
	"strings"
)

// A table describes rows that the log calls for, where they may be too many to send to Postgres as JSON.
type table struct {
	place   Difference // the view, and the day if the rows are of one
	keys    string     // the integer columns that identify a row, separated by ", "
	columns string     // the others
	filter  string     // SQL that selects the rows, among those of the run; "" for all
	args    []any      // of the filter, from $2

	rows int
	row  func(i int) []any // keys and then columns, as pgx returns them; the keys ascend with i
}

// table checks that a view has exactly the wanted rows.
func (c *Comparison) table(ctx context.Context, t table) error {
	names, keys := strings.Split(t.keys+", "+t.columns, ", "), strings.Count(t.keys, ",")+1
	query := fmt.Sprintf(`select %s, %s from %s where run = $1`, t.keys, t.columns, t.place.View)
	if t.filter != "" {
		query += ` and ` + t.filter
	}
	rows, _ := c.conn.Query(ctx, query+` order by `+t.keys, append([]any{c.run}, t.args...)...) // rows has the error
	defer rows.Close()
	differ := func(row []any, column, stored, logged string) error {
		d := t.place
		d.Column, d.Stored, d.Logged = column, stored, logged
		for k, name := range names[:keys] {
			*d.key(name) = number(row[k])
		}
		return &d
	}
	i := 0
	for ; rows.Next(); i++ {
		stored, err := rows.Values()
		if err != nil {
			return err
		}
		order, logged := -1, []any(nil)
		if i < t.rows {
			logged = t.row(i)
			order = slices.CompareFunc(stored[:keys], logged[:keys], func(a, b any) int { return number(a) - number(b) })
		}
		if stored[0] == nil || order > 0 { // the ledger's user_id is NULL where the user index lacks a row
			break
		}
		if order < 0 {
			return differ(stored, "", "an extra row", "no such row")
		}
		for k := keys; k < len(names); k++ {
			if !sameValue(stored[k], logged[k]) {
				return differ(logged, names[k], showValue(stored[k]), showValue(logged[k]))
			}
		}
	}
	if err := rows.Err(); err != nil || i == t.rows {
		return err
	}
	return differ(t.row(i), "", noRow, aRow)
}

// number returns a key's value, and 0 for NULL.
func number(key any) int {
	if n, ok := key.(int32); ok {
		return int(n)
	}
	n, _ := key.(int)
	return n
}

func sameValue(stored, logged any) bool {
	if _, array := logged.([]any); array {
		return reflect.DeepEqual(stored, logged)
	}
	return stored == logged
}

func showValue(v any) string {
	switch v.(type) {
	case nil:
		return "null"
	case string:
		return fmt.Sprintf("%q", v)
	}
	return fmt.Sprint(v)
}

// orNull returns the value if it is given, and otherwise what pgx returns for NULL.
func orNull(given bool, value any) any {
	if given {
		return value
	}
	return nil
}
