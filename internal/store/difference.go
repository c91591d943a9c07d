package store

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"maps"
	"math/big"
	"reflect"
	"slices"
	"strings"
	"sync"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// A Difference is a place where a view is not what the log says.
type Difference struct {
	View   string `json:"view"`
	Day    int    `json:"day,omitempty"`
	User   int    `json:"user_id,omitempty"`
	Group  string `json:"user_group,omitempty"`
	Node   int    `json:"node,omitempty"`
	Link   int    `json:"link,omitempty"`
	Pair   int    `json:"pair,omitempty"`
	Route  int    `json:"route,omitempty"`
	Column string `json:"column,omitempty"` // "" if a whole row is missing or extra
	Stored string `json:"postgres"`
	Logged string `json:"log"`
}

// What a Difference has in place of values when it is about a whole row.
const noRow, aRow = "no row", "a row"

var integerKeys = []string{"day", "user_id", "node", "link", "pair", "route"}

// numbers returns the fields for the integerKeys.
func (d *Difference) numbers() []*int {
	return []*int{&d.Day, &d.User, &d.Node, &d.Link, &d.Pair, &d.Route}
}

func (d *Difference) Error() string {
	var place []string
	for i, n := range d.numbers() {
		if *n != 0 {
			place = append(place, fmt.Sprint(strings.TrimSuffix(integerKeys[i], "_id"), " ", *n))
		}
	}
	if d.Group != "" {
		place = append(place, fmt.Sprintf("group %q", d.Group))
	}
	place = append(place, "view "+d.View)
	if d.Column != "" {
		place = append(place, "column "+d.Column)
	}
	return fmt.Sprintf("%s: Postgres has %s, and the log has %s", strings.Join(place, ", "), d.Stored, d.Logged)
}

// compareRows checks that a view has exactly the rows that a part of the log adds. Of a dated view it reads
// the days from first to last. Of another it reads all of the run's rows, if the part has any for it.
func compareRows(ctx context.Context, conn *pgx.Conn, v View, p *part, first, last int) error {
	m := &matcher{view: v, part: p, keys: splitColumns(v.Keys)}
	filter, order := "", v.Keys
	if v.dated != "" {
		filter = fmt.Sprintf("and %s between %d and %d", v.dated, first, last)
	}
	if strings.HasPrefix(v.Order, v.dated+",") { // the log has its rows day by day
		order = v.Order
	}
	begin := sync.OnceFunc(func() {
		query := `select ` + v.Keys + `, ` + v.columns + ` from ` + v.Name + ` where run = $1 ` + filter
		m.stored, _ = conn.Query(ctx, query+` order by `+order, // Err reports the error
			pgx.QueryExecModeDescribeExec, pgx.QueryResultFormats{pgx.BinaryFormatCode}, p.run)
	})
	var err error
	v.rows(p, func(logged ...any) {
		begin()
		if err == nil {
			err = m.match(logged)
		}
	})
	if m.stored == nil && v.dated == "" {
		return nil
	}
	begin()
	if err == nil && m.stored.Next() {
		err = m.differ(m.storedKeys(), "", aRow, noRow)
	}
	m.stored.Close()
	return cmp.Or(m.stored.Err(), err)
}

// A matcher steps through a view's stored rows, beside the logged ones.
type matcher struct {
	view    View
	part    *part
	keys    []string
	stored  pgx.Rows
	encoded []byte // room for one logged value
}

// match compares the next stored row with a logged one. Most values are the same bytes, and need no decoding.
func (m *matcher) match(logged []any) error {
	if !m.stored.Next() {
		return m.differ(logged, "", noRow, aRow)
	}
	for i, field := range m.stored.FieldDescriptions() {
		raw := m.stored.RawValues()[i]
		m.encoded = slices.Grow(m.encoded[:0], 64)
		encoded, err := m.stored.Conn().TypeMap().Encode(field.DataTypeOID, pgx.BinaryFormatCode, logged[i], m.encoded)
		if err != nil {
			return fmt.Errorf("the column %s of the view %s: %w", field.Name, m.view.Name, err)
		}
		if bytes.Equal(raw, encoded) && (raw == nil) == (encoded == nil) {
			continue
		}
		got, want := m.decode(i, raw), m.decode(i, encoded)
		if i < len(m.keys) {
			if comesBefore(got, want) {
				return m.differ(m.storedKeys(), "", aRow, noRow)
			}
			return m.differ(logged, "", noRow, aRow)
		}
		if sameValue(got, want) {
			continue
		}
		day, _ := logged[0].(int)
		if m.view.accept == nil || !m.view.accept(m.part, day, field.Name, got, want) {
			return m.differ(logged, field.Name, showValue(got), showValue(want))
		}
	}
	return nil
}

// decode returns the value of a field in binary form. It has an integer as an int, and the digits of JSON's numbers.
func (m *matcher) decode(column int, raw []byte) (value any) {
	if raw == nil {
		return nil
	}
	oid := m.stored.FieldDescriptions()[column].DataTypeOID
	if oid == pgtype.JSONBOID {
		decoder := json.NewDecoder(bytes.NewReader(raw[1:])) // after the format's version
		decoder.UseNumber()
		if decoder.Decode(&value) == nil && value != nil {
			return value
		}
	}
	if m.stored.Conn().TypeMap().Scan(oid, pgx.BinaryFormatCode, raw, &value) != nil || value == nil {
		return string(raw)
	}
	if n, ok := value.(int32); ok {
		return int(n)
	}
	return value
}

func (m *matcher) storedKeys() []any {
	keys := make([]any, len(m.keys))
	for i := range keys {
		keys[i] = m.decode(i, m.stored.RawValues()[i])
	}
	return keys
}

func (m *matcher) differ(keys []any, column, stored, logged string) *Difference {
	d := &Difference{View: m.view.Name, Column: column, Stored: stored, Logged: logged}
	for i, name := range m.keys {
		if name == m.view.dated {
			d.Day, _ = keys[i].(int)
		} else if k := slices.Index(integerKeys, name); k >= 0 {
			*d.numbers()[k], _ = keys[i].(int)
		} else if name == "user_group" {
			d.Group, _ = keys[i].(string)
		}
	}
	return d
}

// comesBefore orders two values of a key. NULL comes last: it is the user_id where the user index lacks a row.
func comesBefore(stored, logged any) bool {
	if n, ok := stored.(int); ok {
		want, _ := logged.(int)
		return n < want
	}
	return stored != nil && fmt.Sprint(stored) < fmt.Sprint(logged)
}

// sameValue compares JSON's numbers by their values, since Postgres writes 1e-07 as 0.0000001.
func sameValue(a, b any) bool {
	switch a := a.(type) {
	case json.Number:
		other, _ := b.(json.Number)
		x, _ := new(big.Rat).SetString(string(a))
		y, _ := new(big.Rat).SetString(string(other))
		return x != nil && y != nil && x.Cmp(y) == 0
	case []any:
		other, ok := b.([]any)
		return ok && slices.EqualFunc(a, other, sameValue)
	case map[string]any:
		other, ok := b.(map[string]any)
		return ok && maps.EqualFunc(a, other, sameValue)
	}
	return reflect.DeepEqual(a, b)
}

func showValue(value any) string {
	text, err := json.Marshal(value)
	if err != nil { // JSON has no infinite numbers
		return fmt.Sprint(value)
	}
	return string(text)
}
