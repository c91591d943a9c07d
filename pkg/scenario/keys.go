package scenario

import (
	"reflect"
	"slices"
	"strings"

	"github.com/agnivade/levenshtein"

	"karmasim/pkg/internal/cityfile"
)

// anyItem stands for the number of a list item in a key, as in routes.N.price.
const anyItem = "N"

// fields returns the keys of a table type, which are its JSON names, in field order.
func fields(t reflect.Type) []string {
	var names []string
	for f := range t.Fields() {
		name, _, _ := strings.Cut(f.Tag.Get("json"), ",")
		names = append(names, name)
	}
	return names
}

func isTable(t reflect.Type) bool {
	return t.Kind() == reflect.Struct && t != reflect.TypeFor[Reserve]()
}

// schema lists every valid key, and the type of its value.
var schema = describe("", reflect.TypeFor[Scenario]())

type entry struct {
	key string
	typ reflect.Type
}

func describe(key string, t reflect.Type) []entry {
	var all []entry
	switch {
	case t.Kind() == reflect.Pointer:
		return describe(key, t.Elem())
	case t.Kind() == reflect.Slice && isTable(t.Elem()):
		all = describe(join(key, anyItem), t.Elem())[1:]
	case isTable(t):
		for i, name := range fields(t) {
			all = append(all, describe(join(key, name), t.Field(i).Type)...)
		}
	}
	return append([]entry{{key, t}}, all...)
}

// columnsKey is the table whose keys are the names of columns.
const columnsKey = "network.columns"

// usualKey replaces another name of a column by its usual one, as in columns.origin. Other keys stay as they are.
func usualKey(key string) string {
	table := parent(key)
	if table != columnsKey && table != "columns" {
		return key
	}
	return join(table, cityfile.ColumnKey(key[len(table)+1:]))
}

// endingIn returns the valid keys that are short, or else those that end in it.
// A column's key counts only if no other does, so that alpha stays a route's.
func endingIn(short string) (keys []string) {
	short = usualKey(short)
	var columns []string
	for _, e := range schema[1:] {
		switch {
		case e.key == short:
			return []string{short}
		case !strings.HasSuffix(e.key, "."+short):
		case parent(e.key) == columnsKey:
			columns = append(columns, e.key)
		default:
			keys = append(keys, e.key)
		}
	}
	if keys == nil {
		return columns
	}
	return keys
}

// nearest returns the name with the fewest edits from word, and whether it is
// close enough for a slip.
func nearest(word string, names []string) (string, bool) {
	word = strings.ToLower(word[:min(len(word), 100)])
	distance := func(name string) int { return levenshtein.ComputeDistance(word, name) }
	best := slices.MinFunc(names, func(a, b string) int { return distance(a) - distance(b) })
	return best, distance(best) <= max(2, len(best)/3)
}

// unknown reports a name that is not among the valid ones of the table at key.
func (c *checker) unknown(key, name string, valid []string) {
	at := key + "." + name
	if key == "" {
		at = name
	}
	if homes := endingIn(name); len(homes) > 0 && !slices.Contains(valid, name+"s") {
		for i, home := range homes {
			homes[i] = describeTable(parent(home))
		}
		c.fail(at, nil, "is in the wrong table; move it %s", strings.Join(homes, " or "))
		return
	}
	if best, near := nearest(name, valid); near {
		c.fail(at, nil, "is an unknown key; did you mean %q?", best)
	} else {
		c.fail(at, nil, "is an unknown key; the nearest is %q, and this table has %s", best, strings.Join(valid, ", "))
	}
}

func describeTable(key string) string {
	if key == "" {
		return "to the top of the file, above the first table"
	}
	if list, ok := strings.CutSuffix(key, "."+anyItem); ok {
		return "under [[" + list + "]]"
	}
	return "under [" + key + "]"
}

func parent(key string) string {
	return key[:max(0, strings.LastIndexByte(key, '.'))]
}
