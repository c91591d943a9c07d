package scenario

import (
	"bytes"
	"cmp"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"
	"unicode/utf8"

	"github.com/pelletier/go-toml/v2"
	"github.com/pelletier/go-toml/v2/unstable"

	"karmasim/pkg/internal/cityfile"
	"karmasim/pkg/internal/text"
)

const (
	maxFileSize = 1 << 20
	maxKeys     = 20_000 // decoding takes time quadratic in the keys of a table
)

// Load reads a scenario file as [Parse] does. Given a folder, it returns the
// default scenario for the city whose TNTP or GMNS files are in it.
func Load(path string) (Scenario, error) {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return loadFolder(path)
	}
	data, err := readFile(path)
	if err != nil {
		return Scenario{}, err
	}
	s, err := Parse(path, data)
	if err != nil {
		return s, cmp.Or(cityfile.NotAScenario(path), err)
	}
	if s.City != nil {
		s.City.relativeTo(filepath.Dir(path))
	}
	return s, nil
}

// readFile stops once the file is known to be too large.
func readFile(path string) ([]byte, error) {
	f, err := os.Open(path)
	if err != nil {
		return nil, err
	}
	defer func() { _ = f.Close() }()
	return io.ReadAll(io.LimitReader(f, maxFileSize+1))
}

// Parse reads a TOML scenario of up to 1 MiB, fills in the defaults and
// validates it. name is the file's path: errors start with it and the line, and
// its base names the run unless the scenario does.
func Parse(name string, data []byte) (Scenario, error) {
	data, doc, err := parseTOML("scenario", name, data)
	if err != nil {
		return Scenario{}, err
	}
	if len(doc) == 0 {
		return Scenario{}, fmt.Errorf("%s:1: the scenario is empty; `karmasim init` writes one to start from", name)
	}
	if !table(doc).has("name") {
		doc["name"] = nameFromPath(name)
	}
	s, err := build(doc)
	if f, ok := errors.AsType[*fault](err); ok {
		return Scenario{}, fmt.Errorf("%s:%d: %w", name, lineOf(data, f.key), err)
	}
	return s, err
}

// parseTOML returns a scenario's or a study's file as UTF-8, and as values.
func parseTOML(kind, name string, raw []byte) (data []byte, doc map[string]any, err error) {
	if len(raw) > maxFileSize {
		return nil, nil, fmt.Errorf("%s: larger than 1 MiB, the limit for a %s; is it the right file?", name, kind)
	}
	if data, err = io.ReadAll(text.NewReader(bytes.NewReader(raw))); err != nil {
		return nil, nil, fmt.Errorf("%s: %w", name, err)
	}
	if countKeys(data) > maxKeys {
		return nil, nil, fmt.Errorf("%s: more than %d keys, the limit for a %s; is it the right file?",
			name, maxKeys, kind)
	}
	if err := toml.Unmarshal(data, &doc); err != nil {
		return nil, nil, syntaxError(name, data, err)
	}
	return data, doc, nil
}

// countKeys counts the keys of a document, up to its first syntax error.
func countKeys(data []byte) (n int) {
	var visit func(*unstable.Node)
	visit = func(node *unstable.Node) {
		if node.Kind == unstable.Key {
			n++
		}
		for children := node.Children(); children.Next(); {
			visit(children.Node())
		}
	}
	var p unstable.Parser
	for p.Reset(data); p.NextExpression(); {
		visit(p.Expression())
	}
	return n
}

func syntaxError(name string, data []byte, err error) error {
	problem := strings.TrimPrefix(err.Error(), "toml: ")
	bad, ok := errors.AsType[*toml.DecodeError](err)
	if !ok {
		return fmt.Errorf("%s: not valid TOML: %s", name, problem)
	}
	row, _ := bad.Position()
	lines := strings.Split(string(data), "\n")
	line := strings.TrimSpace(lines[max(0, min(row, len(lines))-1)])
	fix := `write each key once, as key = value, with text in "quotes" and numbers like 1000 or 0.5`
	switch {
	case !utf8.ValidString(line):
		fix = "save the file as UTF-8"
	case strings.ContainsAny(line, "“”‘’−–\u00a0"):
		fix = "retype typographic quotes, dashes and spaces as plain ones"
	}
	return fmt.Errorf("%s:%d: %s is not valid TOML (%s); %s", name, row, text.Quote(line), problem, fix)
}
