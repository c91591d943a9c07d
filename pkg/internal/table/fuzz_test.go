package table

import (
	"encoding/csv"
	"errors"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

// rowsBelow returns the rows below a header with a and b, having checked what a Row promises.
func rowsBelow(t *testing.T, path, content string) (rows [][]string, err error) {
	_ = os.Remove(path) // a file that is cut short and rewritten waits for the disk
	must(t, os.WriteFile(path, []byte(content), 0o600))
	tb, err := Find(path, Options{}, "a", "b")
	if err != nil {
		return nil, err
	}
	defer func() { _ = tb.Close() }()
	for last := tb.Header.Line; ; {
		row, err := tb.Next()
		if errors.Is(err, io.EOF) {
			return rows, nil
		} else if err != nil {
			return nil, err
		}
		untidy := func(cell string) bool { return !utf8.ValidString(cell) || cell != strings.TrimSpace(cell) }
		if row.Line <= last || tb.Line(len(rows)) != row.Line {
			t.Fatalf("after line %d comes line %d, which Line calls %d", last, row.Line, tb.Line(len(rows)))
		}
		if len(row.Cells) < len(tb.Header.Cells) {
			t.Fatalf("%#v is shorter than the header", row)
		}
		if strings.Join(row.Cells, "") == "" {
			t.Fatalf("%#v is empty", row)
		}
		if slices.ContainsFunc(row.Cells, untidy) {
			t.Fatalf("%#v has an untidy cell", row)
		}
		last, rows = row.Line, append(rows, slices.Clone(row.Cells))
	}
}

func FuzzTable(f *testing.F) {
	for _, seed := range []string{
		"a,b\n1,\"x\n\"\"y\"\n", "sep=|\r\nA|B|c\r\n1|\xe9\r\n", "Title \"x\n\nb;a\n1,5;2\nb;a\n;\n3;4;\n", "\xff\xfea\x00\t\x00b\x00\r\x001\x00", "PK\x03\x04",
	} {
		f.Add(seed, "x, \"y\"\n;z", uint8(len(seed)))
	}
	path := filepath.Join(f.TempDir(), "t.csv")
	f.Fuzz(func(t *testing.T, content, cell string, delimiter uint8) {
		if _, err := rowsBelow(t, path, content); err != nil && !strings.Contains(err.Error(), path) {
			t.Fatalf("the error does not name the file: %v", err)
		}

		// Any text that a CSV writer saves comes back.
		cell = "<" + strings.NewReplacer("\r", "", "\x00", "").Replace(strings.ToValidUTF8(cell, "")) + ">"
		want := [][]string{{"1", cell}, {cell, "2"}}
		var saved strings.Builder
		w := csv.NewWriter(&saved)
		w.Comma, w.UseCRLF = rune(",;\t"[delimiter%3]), delimiter%2 == 0
		must(t, w.WriteAll(append([][]string{{"a", "b"}}, want...)))
		if got, err := rowsBelow(t, path, saved.String()); len(cell) < 1000 && (err != nil || !slices.EqualFunc(got, want, slices.Equal)) {
			t.Fatalf("%q gives %q, %v", &saved, got, err)
		}
	})
}
