package table

import (
	"errors"
	"fmt"
	"io"
	"iter"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// maxKeys limits the columns of a JSON table, since every row gets a cell for each.
const maxKeys = 2000

var errManyKeys = fmt.Errorf("the records have more than %d different keys, the limit for JSON; "+
	"use one record for each row", maxKeys)

// wrapperKeys hold a record's own values in ArcGIS, GeoJSON and OpenDataSoft files.
var wrapperKeys = []string{"attributes", "properties", "record.fields", "fields"}

// headerPaths lead from the object around a list of arrays to the names of the columns,
// in Socrata, CKAN and pandas files.
var headerPaths = []string{
	"meta.view.columns.#.name", "fields.#.id", "fields.#.name", "columns.#.name", "columns", "fields",
}

// records is the source for JSON. It gives the names of the columns as row 0, and then each record.
type records struct {
	header  []string
	hidden  []int // columns that are given as empty
	length  int
	fill    func(cells []string, record int) []string // appends a record's cells
	cells   []string
	current int
}

func newRecords(list jsonList) (*records, error) {
	if list.value.IsObject() {
		return fromColumns(list.value)
	}
	var items []string
	for _, item := range list.value.ForEach {
		if item.Type != gjson.JSON || len(items) > 0 && item.Raw[0] != items[0][0] {
			return nil, fmt.Errorf("record %d is not of the same kind as the first; "+
				"make all of them objects, or all arrays", len(items)+1)
		}
		items = append(items, item.Raw)
	}
	if items[0][0] == '[' {
		return fromArrays(items, list.parent), nil
	}
	return fromObjects(items)
}

// fromObjects has a column for every key of any record, since portals leave out the keys of empty cells.
func fromObjects(items []string) (*records, error) {
	r, columns := &records{length: len(items)}, map[string]int{}
	wrapper := slices.IndexFunc(wrapperKeys, func(key string) bool { return gjson.Get(items[0], key).IsObject() })
	values := func(item string) iter.Seq2[string, gjson.Result] {
		record := gjson.Parse(item)
		if wrapper >= 0 {
			record = record.Get(wrapperKeys[wrapper])
		}
		return func(yield func(string, gjson.Result) bool) { flatten(record, "", 0, yield) }
	}
	var lastSeen []int // for each column, the last record that has it, from 1
	for i, item := range items {
		for name := range values(item) {
			column, known := columns[name]
			switch {
			case !known && len(columns) == maxKeys:
				return nil, errManyKeys
			case !known:
				columns[name] = len(r.header)
				r.header = append(r.header, name)
				lastSeen = append(lastSeen, i+1)
			case lastSeen[column] == i+1:
				return nil, fmt.Errorf("record %d has the key %.60q twice; remove or rename one", i+1, name)
			default:
				lastSeen[column] = i + 1
			}
		}
	}
	r.fill = func(cells []string, record int) []string {
		cells = append(cells, make([]string, len(r.header))...)
		for name, value := range values(items[record]) {
			cells[columns[name]] = cellOf(value)
		}
		return cells
	}
	return r, nil
}

// flatten yields an object's plain values. Those of an inner object get names such as "site.id". Arrays are left out.
func flatten(object gjson.Result, prefix string, depth int, yield func(string, gjson.Result) bool) bool {
	if !object.IsObject() || depth > maxNesting {
		return true
	}
	for key, value := range object.ForEach {
		if value.Type == gjson.JSON {
			if !flatten(value, prefix+key.Str+".", depth+1, yield) {
				return false
			}
		} else if !yield(prefix+key.Str, value) {
			return false
		}
	}
	return true
}

// fromArrays takes the header from beside the list. If none is there, the first record may be the header.
func fromArrays(items []string, parent gjson.Result) *records {
	r := &records{length: len(items)}
	r.fill = func(cells []string, record int) []string {
		for _, value := range gjson.Parse(items[record]).ForEach {
			cells = append(cells, cellOf(value))
		}
		return cells
	}
	for _, path := range headerPaths {
		if names := parent.Get(path); isColumn(names) {
			for _, name := range names.ForEach {
				r.header = append(r.header, name.String())
			}
			break
		}
	}
	// Socrata's own columns, such as the time of a row's upload, are not part of the table.
	for i, field := range parent.Get("meta.view.columns.#.fieldName").Array() {
		if i < len(r.header) && strings.HasPrefix(field.Str, ":") {
			r.hidden = append(r.hidden, i)
		}
	}
	return r
}

// fromColumns reads an object that has an array for each column.
func fromColumns(object gjson.Result) (*records, error) {
	r := &records{}
	var columns [][]string
	for key, value := range object.ForEach {
		if !isColumn(value) {
			continue
		}
		var column []string
		for _, item := range value.ForEach {
			column = append(column, cellOf(item))
		}
		if columns != nil && len(column) != r.length {
			return nil, errors.New("the JSON has no list of records, and its arrays differ in length, " +
				"so they are not the columns of a table")
		}
		r.header = append(r.header, key.Str)
		r.length = len(column)
		columns = append(columns, column)
	}
	r.fill = func(cells []string, record int) []string {
		for _, column := range columns {
			cells = append(cells, column[record])
		}
		return cells
	}
	return r, nil
}

// cellOf returns a plain value as text. A number such as 1.234 gains a 0, so that nobody takes it for 1234.
func cellOf(value gjson.Result) string {
	switch value.Type {
	case gjson.Null, gjson.JSON:
		return ""
	case gjson.Number:
		if n, _ := parseNumber(value.Raw); n.open != 0 {
			return value.Raw + "0"
		}
		return value.Raw
	}
	return value.String()
}

func (r *records) next() (Row, error) {
	switch {
	case r.current > r.length:
		return Row{}, io.EOF
	case r.current == 0:
		r.cells = slices.Clone(r.header)
	default:
		r.cells = r.fill(r.cells[:0], r.current-1)
	}
	for _, column := range r.hidden {
		if column < len(r.cells) {
			r.cells[column] = ""
		}
	}
	r.current++
	return Row{r.current - 1, r.cells}, nil
}

func (*records) close() error { return nil }
