package scenario

import (
	"maps"
	"math"
	"reflect"
	"slices"
	"strconv"
	"time"

	"github.com/pelletier/go-toml/v2"

	"karmasim/pkg/internal/cityfile"
)

// A table holds TOML values as go-toml gives them.
type table map[string]any

func (t table) has(name string) bool {
	_, ok := t[name]
	return ok
}

// build turns a document into a valid scenario.
//
// The struct fields and their JSON tags are the schema. A new table needs a
// field in Scenario, its defaults in complete and its checks in Validate;
// unknown keys, types, line numbers and With follow from those.
func build(doc map[string]any) (Scenario, error) {
	var s Scenario
	var c checker
	c.decode("", doc, reflect.ValueOf(&s).Elem())
	if err := c.err(); err != nil {
		return Scenario{}, err
	}
	if err := s.Validate(); err != nil {
		return Scenario{}, err
	}
	return s, nil
}

func (c *checker) decode(key string, value any, dst reflect.Value) {
	if c.first != nil {
		return
	}
	if r, ok := dst.Addr().Interface().(*Reserve); ok {
		karma, whole := asInteger(value)
		*r = Reserve{FollowsPrices: value == followsPrices, Karma: int(karma)}
		if !whole && !r.FollowsPrices {
			c.fail(key, value, reserveRule)
		}
		return
	}
	if n, whole := asInteger(value); whole && dst.Type() == reflect.TypeFor[RouteRef]() {
		value = strconv.FormatInt(n, 10)
	}
	switch dst.Kind() {
	case reflect.Pointer:
		dst.Set(reflect.New(dst.Type().Elem()))
		c.decode(key, value, dst.Elem())
	case reflect.Struct:
		c.decodeTable(key, value, dst)
	case reflect.Slice:
		c.decodeList(key, value, dst)
	case reflect.String:
		s, ok := asString(value)
		if !ok && key == "start_date" {
			c.fail(key, value, "use a date without a time, written as 2025-01-31")
		} else if !ok {
			c.fail(key, value, "use text in quotes")
		}
		dst.SetString(s)
	case reflect.Bool:
		b, ok := value.(bool)
		if !ok {
			c.fail(key, value, "use true or false")
		}
		dst.SetBool(b)
	case reflect.Float64:
		x, ok := asNumber(value)
		if !ok {
			c.fail(key, value, "use a finite number%s", quotesHint(value))
		}
		dst.SetFloat(x)
	default:
		n, ok := asInteger(value)
		if !ok || dst.OverflowInt(n) {
			c.fail(key, value, "use an integer%s", quotesHint(value))
		}
		dst.SetInt(n)
	}
}

func (c *checker) decodeTable(key string, value any, dst reflect.Value) {
	names := fields(dst.Type())
	t, ok := value.(map[string]any)
	if !ok {
		c.fail(key, value, "use one table with the keys %v, such as { %s = … }", names, names[0])
		return
	}
	for _, name := range slices.Sorted(maps.Keys(t)) {
		i := slices.Index(names, name)
		if key == columnsKey {
			i = slices.Index(names, cityfile.ColumnKey(name))
		}
		if i < 0 {
			c.unknown(key, name, names)
			return
		}
		if key == columnsKey && !dst.Field(i).IsZero() {
			c.fail(join(key, name), nil, "is a second name for the column %s; keep one", names[i])
		}
		c.decode(join(key, name), t[name], dst.Field(i))
	}
	c.complete(key, dst.Addr().Interface(), t)
}

func (c *checker) decodeList(key string, value any, dst reflect.Value) {
	items, ok := value.([]any)
	if !ok && isTable(dst.Type().Elem()) {
		c.fail(key, value, "start each one with [[%s]], in double brackets", key)
	} else if !ok {
		c.fail(key, value, "use a list, such as [1, 2]")
	}
	if len(items) == 0 {
		return
	}
	dst.Set(reflect.MakeSlice(dst.Type(), len(items), len(items)))
	for i, item := range items {
		c.decode(join(key, i+1), item, dst.Index(i))
	}
}

func quotesHint(value any) string {
	if _, ok := value.(string); ok {
		return ", in digits and without quotes"
	}
	return ""
}

func asString(value any) (string, bool) {
	if date, ok := value.(toml.LocalDate); ok {
		return date.AsTime(time.UTC).Format(time.DateOnly), true
	}
	s, ok := value.(string)
	return s, ok
}

func asNumber(value any) (float64, bool) {
	if n, ok := value.(int64); ok {
		return float64(n), true
	}
	x, ok := value.(float64)
	if x == 0 {
		return 0, ok // not −0, which JSON would not bring back
	}
	return x, ok && !math.IsNaN(x) && !math.IsInf(x, 0)
}

// asInteger takes 4 and 4.0, but no float so large that it may have been rounded.
func asInteger(value any) (int64, bool) {
	if x, ok := value.(float64); ok && x == math.Trunc(x) && math.Abs(x) < 1<<53 {
		return int64(x), true
	}
	n, ok := value.(int64)
	return n, ok
}
