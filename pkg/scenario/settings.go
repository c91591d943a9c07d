package scenario

import (
	"errors"
	"fmt"
	"maps"
	"os"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/pelletier/go-toml/v2"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/text"
)

// With returns a deep copy of s with settings of the form key=value applied in
// order, and validates it after the last.
//
// A key is a dotted path, such as population.urgency.max, or an ending that only
// one path has, such as horizon. A route or a group goes by its number or name:
// routes.2.price. A value is TOML, or else a bare word. Setting one of a route's
// capacity and capacity_share clears the other, and a new urgency distribution
// drops the keys of the old one. Changing the mechanism between Karma and money
// drops the prices, so that those of the new one are designed.
//
// The first list of changes replaces the scenario's. Later ones add to it, unless they are empty.
func (s Scenario) With(settings ...string) (Scenario, error) {
	doc := encode(reflect.ValueOf(s)).(map[string]any)
	listed := false
	for _, setting := range settings {
		earlier, _ := doc["changes"].([]any)
		if err := apply(doc, setting); err != nil {
			return Scenario{}, fmt.Errorf("setting %s: %w", text.Quote(setting), err)
		}
		key, _, _ := strings.Cut(setting, "=")
		if strings.TrimSpace(key) != "changes" {
			continue
		}
		later, _ := doc["changes"].([]any)
		if listed && len(later) > 0 {
			doc["changes"] = slices.Concat(earlier, later)
		}
		listed = true
	}
	return build(doc)
}

// States reports whether the scenario file at path, or one of the settings, gives a value
// to a key or to a key beneath it. It tells a default from the same value written out.
// Path may be "" for no file, and a file that cannot be read states nothing.
func States(key, path string, settings ...string) bool {
	doc := map[string]any{}
	if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() { // a pipe cannot be read again
		raw, _ := readFile(path)
		if _, parsed, _ := parseTOML("scenario", path, raw); parsed != nil {
			doc = parsed
		}
	}
	for _, setting := range settings {
		_ = apply(doc, setting) // With reports any fault
	}
	var value any = doc
	for name := range strings.SplitSeq(key, ".") {
		t, _ := value.(map[string]any)
		value = t[name]
	}
	return value != nil
}

// encode is the inverse of decode.
func encode(v reflect.Value) any {
	if r, ok := v.Interface().(Reserve); ok {
		if r.FollowsPrices {
			return followsPrices
		}
		return int64(r.Karma)
	}
	switch v.Kind() {
	case reflect.Pointer:
		return encode(v.Elem())
	case reflect.Struct:
		t := map[string]any{}
		for i, name := range fields(v.Type()) {
			if !v.Field(i).IsZero() || !strings.Contains(v.Type().Field(i).Tag.Get("json"), ",omit") {
				t[name] = encode(v.Field(i))
			}
		}
		if u, ok := v.Interface().(agents.Urgency); ok && u.Distribution == agents.Lognormal {
			t["sd"] = u.SD // required, even when 0
		}
		return t
	case reflect.Slice:
		items := make([]any, v.Len())
		for i := range items {
			items[i] = encode(v.Index(i))
		}
		return items
	case reflect.Int:
		return v.Int()
	case reflect.String:
		return v.String()
	default:
		return v.Interface()
	}
}

func apply(doc map[string]any, setting string) error {
	key, raw, ok := strings.Cut(setting, "=")
	key, raw = strings.TrimSpace(key), strings.TrimSpace(raw)
	if !ok || key == "" {
		return errors.New("write key=value, such as days=100")
	}
	key, item := cutItem(key)
	e, err := resolve(key)
	if err != nil {
		return err
	}
	path := strings.Split(e.key, ".")
	t := doc
	for len(path) > 1 {
		name := path[0]
		if path[1] == anyItem {
			if t, err = findItem(t, name, item); err != nil {
				return err
			}
			path = path[2:]
			continue
		}
		inner, ok := t[name].(map[string]any)
		if !ok {
			inner = map[string]any{}
			if strings.HasPrefix(e.key, "groups.") { // a group's urgency starts as the population's
				population, _ := doc["population"].(map[string]any)
				inherited, _ := population[name].(map[string]any)
				maps.Copy(inner, inherited)
			}
			t[name] = inner
		}
		t, path = inner, path[1:]
	}
	set(t, path[0], parseValue(raw, e.typ))
	return nil
}

// cutItem splits routes.Main St..price into routes.N.price and "Main St.".
func cutItem(key string) (general, item string) {
	list, rest, _ := strings.Cut(key, ".")
	dot := strings.LastIndexByte(rest, '.')
	if dot >= 0 && list == "groups" && strings.HasSuffix(rest[:dot], ".urgency") {
		dot -= len(".urgency")
	}
	isList := func(e entry) bool { return parent(e.key) == join(list, anyItem) }
	if dot < 0 || !slices.ContainsFunc(schema, isList) {
		return key, ""
	}
	return join(list, anyItem) + rest[dot:], rest[:dot]
}

// resolve finds the one key that a full or short key means.
func resolve(key string) (entry, error) {
	keys := endingIn(key)
	ofGroup := func(k string) bool { return strings.HasPrefix(k, "groups.") }
	if plain := slices.DeleteFunc(slices.Clone(keys), ofGroup); len(plain) > 0 {
		keys = plain // horizon is the population's, not a group's
	}
	switch {
	case len(keys) > 1:
		return entry{}, fmt.Errorf("the key is ambiguous; write %s", strings.Join(keys, " or "))
	case len(keys) == 0:
		var endings []string
		for _, e := range schema[1:] {
			for k, more := e.key, true; more; _, k, more = strings.Cut(k, ".") {
				endings = append(endings, k)
			}
		}
		best, _ := nearest(key, endings)
		return entry{}, fmt.Errorf("unknown key; the nearest is %s", strings.Join(endingIn(best), " or "))
	}
	return schema[slices.IndexFunc(schema, func(e entry) bool { return e.key == keys[0] })], nil
}

// findItem returns the table in a list that has the given number or name.
// Quotes mark a name, for names that are numbers.
func findItem(t table, list, item string) (map[string]any, error) {
	items, _ := t[list].([]any)
	name := item
	if unquoted, err := strconv.Unquote(item); err == nil {
		name = unquoted
	}
	i := slices.IndexFunc(items, func(v any) bool {
		t, _ := v.(map[string]any)
		return t["name"] == name
	})
	if n, err := strconv.Atoi(item); err == nil && n >= 1 && n <= len(items) {
		if i >= 0 && i != n-1 {
			return nil, fmt.Errorf("%s is both a number and a name in %s; "+
				"put the name you mean in quotes, as in %s.%q.KEY", item, list, list, item)
		}
		i = n - 1
	}
	if i >= 0 {
		if found, ok := items[i].(map[string]any); ok {
			return found, nil
		}
	}
	return nil, fmt.Errorf("say which of the %s, by a name or a number from 1 to %d, as in %s.1.KEY",
		list, len(items), list)
}

// parseValue reads raw as TOML. What is not TOML, or is meant for a text key
// and not in quotes, is taken as it stands.
func parseValue(raw string, want reflect.Type) any {
	var doc map[string]any
	if toml.Unmarshal([]byte("v = "+raw), &doc) != nil || len(doc) != 1 {
		return raw
	}
	if _, quoted := doc["v"].(string); want.Kind() == reflect.String && !quoted {
		return raw
	}
	return doc["v"]
}

func set(t map[string]any, name string, value any) {
	switch name {
	case "mechanism":
		dropPrices(t, value)
	case "capacity":
		delete(t, "capacity_share")
	case "capacity_share":
		delete(t, "capacity")
	case "distribution":
		if old, _ := t[name].(string); value != old {
			for _, k := range urgencyKeys[old] {
				delete(t, k)
			}
		}
	}
	t[name] = value
}
