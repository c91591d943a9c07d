package table

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/tidwall/gjson"
)

// maxNesting is how deep in a JSON document lists are looked for, and how deep in a record its values.
const maxNesting = 6

var jsonStart = regexp.MustCompile(`^\s*(\{\s*["}]|\[\s*[\[\]{])`)

// metadataKeys hold what portals say about a table, and never the table itself.
var metadataKeys = []string{
	"meta", "metadata", "fields", "columns", "schema", "links", "_links", "facet_groups", "geometry",
}

// A jsonList is a part of a JSON document that may be the table.
type jsonList struct {
	path   string       // its keys from the top, joined by dots
	value  gjson.Result // an array of records, or an object with an array for each column
	parent gjson.Result // the object that holds it, if any
}

// openJSON reads a JSON document that has a list of records somewhere, or JSON Lines with a record on each line.
func (r *Reader) openJSON(in io.Reader) error {
	data, err := readAll(in, "JSON")
	if err != nil {
		return err
	}
	document, err := parseJSON(data)
	if err != nil {
		return err
	}
	lists := findLists(jsonList{value: document}, 0)
	if len(lists) == 0 && document.IsObject() && !document.Get("error").Exists() {
		lists = []jsonList{{value: gjson.Parse("[" + document.Raw + "]")}} // JSON Lines of one line
	}
	if len(lists) == 0 {
		start := strings.Join(strings.Fields(string(data[:min(len(data), 400)])), " ")
		return fmt.Errorf("the JSON has no list of records; it starts with %.120q", start)
	}
	var paths []string
	for _, list := range lists {
		paths = append(paths, list.path)
	}
	i, err := choose("list", paths, r.opts, func(i int) bool {
		rows, err := newRecords(lists[i])
		return err != nil || hasHeader(rows, r.opts.IsHeader)
	})
	if err != nil {
		return err
	}
	rows, err := newRecords(lists[i])
	if err != nil {
		return err
	}
	r.src, r.Format, r.Sheet = rows, JSON, lists[i].path
	r.Paged = isPage(lists[i].parent, rows.length)
	return nil
}

// parseJSON checks the syntax, which gjson does not. If several values follow each other, it returns them as an array.
func parseJSON(data []byte) (document gjson.Result, err error) {
	joined, values := []byte{'['}, 0
	decoder := json.NewDecoder(bytes.NewReader(data))
	for value := (json.RawMessage{}); ; values++ {
		start := decoder.InputOffset()
		if err := decoder.Decode(&value); errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return document, syntaxError(data, start)
		}
		joined = append(append(joined, value...), ',')
	}
	if values == 1 {
		return gjson.ParseBytes(joined[1 : len(joined)-1]), nil
	}
	joined[len(joined)-1] = ']'
	return gjson.ParseBytes(joined), nil
}

// syntaxError describes the fault of the value that begins at an offset.
func syntaxError(data []byte, start int64) error {
	err := json.Unmarshal(data[start:], new(json.RawMessage))
	if bad, ok := errors.AsType[*json.SyntaxError](err); ok {
		start = min(start+max(bad.Offset-1, 0), int64(len(data)))
	}
	return fmt.Errorf("not valid JSON on line %d (%w); correct it, or fetch the file again",
		1+bytes.Count(data[:start], []byte("\n")), err)
}

// findLists returns the lists at or below a place in the document.
func findLists(at jsonList, depth int) (lists []jsonList) {
	first := at.value.Get("0")
	switch {
	case depth > maxNesting:
	case at.value.IsArray() && (first.IsObject() || first.IsArray()):
		if first.IsObject() && !at.value.Get("1").Exists() { // the only element may be a wrapper
			lists = findLists(jsonList{path: at.path, value: first, parent: at.value}, depth+1)
		}
		if lists == nil {
			lists = []jsonList{at}
		}
	case at.value.IsObject():
		columns := 0
		for key, value := range at.value.ForEach {
			if isColumn(value) {
				columns++
			} else if !slices.Contains(metadataKeys, key.Str) {
				path := strings.TrimPrefix(at.path+"."+key.Str, ".")
				lists = append(lists, findLists(jsonList{path: path, value: value, parent: at.value}, depth+1)...)
			}
		}
		if lists == nil && columns >= 2 {
			lists = []jsonList{at}
		}
	}
	return lists
}

// isColumn reports whether a value is an array of plain values.
func isColumn(value gjson.Result) bool {
	if !value.IsArray() {
		return false
	}
	first := value.Get("0")
	return first.Exists() && first.Type != gjson.JSON
}

// isPage reports whether the object around a list says that more records exist, as ArcGIS, CKAN and OpenDataSoft do.
func isPage(parent gjson.Result, length int) bool {
	return parent.Get("exceededTransferLimit").Bool() || parent.Get("properties.exceededTransferLimit").Bool() ||
		parent.Get("total_count").Int() > int64(length) || parent.Get("nhits").Int() > int64(length) ||
		parent.Get("resource_id").Exists() && parent.Get("total").Int() > int64(length)
}
