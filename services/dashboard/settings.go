package dashboard

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
)

// A difference is a setting that is not the same in all compared runs.
type difference struct {
	Key    string   `json:"key"`
	Values []string `json:"values"` // by run; "" where it is not set
}

// differences compares the runs' scenarios in force, and how their demand and detail were chosen.
func differences(runs []*state) ([]difference, error) {
	byKey := map[string][]string{}
	for i, s := range runs {
		keys, err := keysOf(s.Scenario)
		if err != nil {
			return nil, err
		}
		delete(keys, "name")
		keys["mechanism"], keys["days"] = s.Scenario.Pricing(), s.Days
		keys["demand"], keys["detail"] = s.Demand, s.Detail
		flatten("", keys, func(key, value string) {
			if byKey[key] == nil {
				byKey[key] = make([]string, len(runs))
			}
			byKey[key][i] = value
		})
	}
	var all []difference
	for _, key := range slices.SortedFunc(maps.Keys(byKey), byDepthAndNumber) {
		if values := byKey[key]; slices.ContainsFunc(values, func(v string) bool { return v != values[0] }) {
			all = append(all, difference{key, values})
		}
	}
	return all, nil
}

// flatten calls visit for each value, with its key as --set takes it.
func flatten(key string, value any, visit func(key, value string)) {
	switch value := value.(type) {
	case map[string]any:
		for name, inner := range value {
			flatten(strings.TrimPrefix(key+"."+name, "."), inner, visit)
		}
	case []any:
		for i, item := range value {
			if _, isTable := item.(map[string]any); !isTable {
				visit(key, strings.ReplaceAll(fmt.Sprint(value), " ", ", "))
				return
			}
			flatten(fmt.Sprint(key, ".", i+1), item, visit)
		}
	default:
		visit(key, fmt.Sprint(value))
	}
}

// byDepthAndNumber puts keys such as seed first, and routes.2 before routes.10.
func byDepthAndNumber(a, b string) int {
	x, y := strings.Split(a, "."), strings.Split(b, ".")
	return cmp.Or(min(len(x), 3)-min(len(y), 3), slices.CompareFunc(x, y, func(x, y string) int {
		if x[0] <= '9' && y[0] <= '9' && len(x) != len(y) {
			return len(x) - len(y)
		}
		return strings.Compare(x, y)
	}))
}
