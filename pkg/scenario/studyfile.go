package scenario

import (
	"cmp"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"

	"github.com/pelletier/go-toml/v2/unstable"

	"karmasim/pkg/internal/text"
)

const maxStudySettings = 200

var studyKeys = []string{"name", "scenario", "replications", "seed", "detail", "set", "grid"}

// A studyFile is a study's TOML, as text and as values.
type studyFile struct {
	path string
	data []byte
	doc  map[string]any
}

// LoadStudy reads a study file of up to 1 MiB and 10,000 runs, and validates
// every cell. Errors start with the path and the line. A name that is not empty
// replaces the file's. Settings, as for [Scenario.With], follow those of its [set].
func LoadStudy(path, name string, settings ...string) (*Study, error) {
	f, err := readStudyFile(path)
	if err != nil {
		return nil, err
	}
	s, base, err := f.head()
	if err != nil {
		return nil, err
	}
	s.Name = cmp.Or(name, s.Name)
	if !validStudyName(s.Name) {
		return nil, fmt.Errorf("study name %s: %s", text.Quote(name), studyNameRule)
	}
	fixed, grid, err := f.choices()
	if err != nil {
		return nil, err
	}
	for _, setting := range settings {
		key, raw, _ := strings.Cut(setting, "=")
		c := choice{key: strings.TrimSpace(key), setting: setting}
		if c.key == "prices" {
			c.value = parseValue(strings.TrimSpace(raw), schema[0].typ)
		}
		fixed = append(fixed, c)
	}
	if err := checkKeys(base, fixed, grid); err != nil {
		return nil, err
	}
	if err := s.expand(base, fixed, grid); err != nil {
		return nil, err
	}
	return s, nil
}

const studyNameRule = "use 1 to 48 ASCII letters, digits, - and _, starting with a letter or digit"

func validStudyName(name string) bool { return len(name) <= maxStudyName && CheckName(name) == nil }

func readStudyFile(path string) (*studyFile, error) {
	raw, err := readFile(path)
	if err != nil {
		return nil, err
	}
	data, doc, err := parseTOML("study", path, raw)
	return &studyFile{path, data, doc}, err
}

func (f *studyFile) origin(key string) string {
	return fmt.Sprintf("%s:%d", f.path, lineOf(f.data, key))
}

func (f *studyFile) fail(key string, value any, format string, args ...any) error {
	return fmt.Errorf("%s: %w", f.origin(key), &fault{key, value, fmt.Sprintf(format, args...)})
}

// head reads the keys above the first table, and the scenario that they name.
func (f *studyFile) head() (*Study, Scenario, error) {
	name := nameFromPath(f.path)
	s, base := &Study{Name: name[:min(len(name), maxStudyName)], Detail: "days"}, Paper()
	for _, key := range slices.Sorted(maps.Keys(f.doc)) {
		if err := f.readKey(key, s, &base); err != nil {
			return nil, base, err
		}
	}
	if s.Replications == 0 {
		return nil, base, f.fail("replications", nil, "is missing; put it at the top of the file, "+
			"as in replications = 5")
	}
	s.Seed = base.Seed
	return s, base, nil
}

// readKey must meet scenario before seed, which changes it.
func (f *studyFile) readKey(key string, s *Study, base *Scenario) (err error) {
	value := f.doc[key]
	word, _ := value.(string)
	switch key {
	case "name":
		s.Name = word
		if !validStudyName(word) {
			return f.fail(key, value, "%s, in quotes", studyNameRule)
		}
	case "detail":
		s.Detail = word
		if word != "days" && word != "ledger" {
			return f.fail(key, value, `use "days" or "ledger"`)
		}
	case "replications":
		n, whole := asInteger(value)
		s.Replications = int(n)
		if !whole || n < 1 || n > maxStudyRuns {
			return f.fail(key, value, "use an integer from 1 to %d%s", maxStudyRuns, quotesHint(value))
		}
	case "scenario":
		if word == "" {
			return f.fail(key, value, "use a scenario file's path in quotes, or leave the key out for the paper's")
		}
		if !filepath.IsAbs(word) {
			word = filepath.Join(filepath.Dir(f.path), word)
		}
		if *base, err = Load(word); err != nil {
			return fmt.Errorf("%s: reading the scenario: %w", f.origin(key), err)
		}
	case "seed":
		c := newChoice(key, value, f.origin(key))
		if *base, err = base.With(c.setting); err != nil {
			return c.blame(err)
		}
	case "set", "grid":
		if _, ok := value.(map[string]any); !ok {
			return f.fail(key, value, "use one table, headed [%s]", key)
		}
	default:
		if best, near := nearest(key, studyKeys); near && endingIn(key) == nil {
			return f.fail(key, nil, "is an unknown key; did you mean %q?", best)
		}
		return f.fail(key, nil, "is not a key of a study, which has %s; a scenario's keys go under [set] or [grid]",
			strings.Join(studyKeys, ", "))
	}
	return nil
}

// choices returns the entries of [set] and the axes of [grid], in the file's order.
func (f *studyFile) choices() (fixed []choice, grid [][]choice, err error) {
	var last []string
	for _, path := range leaves(f.data) {
		var value any = f.doc
		for i, part := range path {
			t, ok := value.(map[string]any)
			if !ok { // within a list of [[tables]], which is one value
				path = path[:i]
				break
			}
			value = t[part]
		}
		if len(path) == 1 || slices.Equal(path, last) {
			continue
		}
		last = path
		at, key := strings.Join(path, "."), strings.Join(path[1:], ".")
		switch {
		case len(fixed)+len(grid) == maxStudySettings:
			return nil, nil, f.fail(at, nil, "is one key too many; [set] and [grid] take %d together", maxStudySettings)
		case path[0] == "set":
			fixed = append(fixed, newChoice(key, value, f.origin(at)))
		default:
			axis, err := f.axis(at, key, value)
			if err != nil {
				return nil, nil, err
			}
			grid = append(grid, axis)
		}
	}
	return fixed, grid, nil
}

func (f *studyFile) axis(at, key string, value any) ([]choice, error) {
	values, _ := value.([]any)
	switch {
	case slices.Contains(studyKeys, key):
		return nil, f.fail(at, nil, "belongs to the whole study; put it at the top of the file, above the first table")
	case len(values) == 0 || len(values) > 1000:
		return nil, f.fail(at, value, "use a list of 1 to 1000 values, such as [2, 4], or move the key under [set]")
	}
	var axis []choice
	for i, v := range values {
		c := newChoice(key, v, f.origin(join(at, i+1)))
		if slices.ContainsFunc(axis, func(earlier choice) bool { return earlier.setting == c.setting }) {
			return nil, f.fail(join(at, i+1), v, "this value is in the list twice; remove one")
		}
		axis = append(axis, c)
	}
	return axis, nil
}

// leaves returns the path of each value that is not a table, in the order of a valid document.
func leaves(data []byte) (paths [][]string) {
	extend := func(path []string, node *unstable.Node) []string {
		path = slices.Clone(path)
		for parts := node.Key(); parts.Next(); {
			path = append(path, string(parts.Node().Data))
		}
		return path
	}
	var visit func([]string, *unstable.Node)
	visit = func(table []string, pair *unstable.Node) {
		path := extend(table, pair)
		if pair.Value().Kind != unstable.InlineTable {
			paths = append(paths, path)
			return
		}
		for children := pair.Value().Children(); children.Next(); {
			visit(path, children.Node())
		}
	}
	var p unstable.Parser
	var table []string
	for p.Reset(data); p.NextExpression(); {
		if node := p.Expression(); node.Kind == unstable.KeyValue {
			visit(table, node)
		} else {
			table = extend(nil, node)
		}
	}
	return paths
}
