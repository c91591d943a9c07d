package table

import (
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func save(t *testing.T, content string) string {
	path := filepath.Join(t.TempDir(), "t.csv")
	must(t, os.WriteFile(path, []byte(content), 0o600))
	return path
}

// dump returns each row below a header with a and b, or the error.
func dump(path string) string {
	tb, err := Find(path, Options{}, "a", "b")
	if err != nil {
		return err.Error()
	}
	defer func() { _ = tb.Close() }()
	out := ""
	for {
		row, err := tb.Next()
		if errors.Is(err, io.EOF) {
			return out
		} else if err != nil {
			return err.Error()
		}
		out += fmt.Sprintf("%d:%s ", tb.Line(tb.Rows()-1), strings.Join(row.Cells, "/"))
	}
}

func TestForms(t *testing.T) {
	for content, want := range map[string]string{
		"a,b\n1,2":                           "2:1/2 ",
		"\ufeff A ; B \r\n1,5;2,5\r\n":       "2:1,5/2,5 ",
		"a\tb\r\t2\r":                        "2:/2 ",
		"sep=;\na;b\n1;2\n":                  "3:1/2 ",
		"The 5\" map; x\n\na,b\n,\n1\n\n3,4": "5:1/ 7:3/4 ",
		"a,b\n\"x\ny\", \"1,\"\"2\"\n3,4\n":  "2:x\ny/1,\"2 4:3/4 ",
		"a,b\nZo\xeb,1\na,b\nx;y;z,2\n\x1a":  "2:Zoë/1 4:x;y;z/2 ",
	} {
		if got := dump(save(t, content)); got != want {
			t.Errorf("%q: got %q, want %q", content, got, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	for content, want := range map[string]string{
		"":                       ":1: the file is empty",
		"title\na,c\n":           `:2: no column "b"`,
		"a,b\n1,2,5\n":           ":2: 3 cells under a header of 2",
		"a,b,\n1,2,5,\n":         ":2: 4 cells",
		"a,b\n1,2\n\"3,4\n5,6\n": ":3: a quoted cell",
		"a,b\n1,2\"\n":           `:2: a " inside`,
		"PK\x03\x04":             "not a readable xlsx",
		"\xd0\xcf\x11\xe0":       "xls",
		"\x1f\x8b":               "gzip",
		"\x00\x00\x01\x02":       "not a text file",

		"a,b\n\"" + strings.Repeat("x", 2*maxRowSize): ":2: a row is longer",
	} {
		if got := dump(save(t, content)); !strings.Contains(got, want) {
			t.Errorf("%.40q: got %.200q, want %q", content, got, want)
		}
	}
}

func TestDelimiterWithoutHeader(t *testing.T) {
	for content, want := range map[string]rune{
		"Counts, 2024\nx;y\n" + strings.Repeat("1,5;2,5\n", 9): ';',
		"Site 1; north\nx,y\n1,2\n3,4\n":                       ',',
		"x\ty\n1,5\t2\n":                                       '\t',
	} {
		r, err := Open(save(t, content), Options{})
		must(t, err)
		if r.Delimiter != want {
			t.Errorf("%q: delimiter %q, want %q", content, r.Delimiter, want)
		}
		must(t, r.Close())
	}
}

func TestWorkbook(t *testing.T) {
	path := filepath.Join(t.TempDir(), "t.xlsx")
	book := excelize.NewFile()
	must(t, book.SetCellValue("Sheet1", "A1", "Notes"))
	addSheet := func(name string) {
		_, err := book.NewSheet(name)
		must(t, err)
		must(t, book.SetSheetRow(name, "A3", &[]any{"a", "b"}))
		must(t, book.SetSheetRow(name, "A6", &[]any{name, 1234.5678}))
		rounded, err := book.NewStyle(&excelize.Style{NumFmt: 3})
		must(t, err)
		must(t, book.SetCellStyle(name, "B6", "B6", rounded))
		must(t, book.SaveAs(path))
	}
	addSheet("May")
	if got := dump(path); got != "6:May/1234.5678 " {
		t.Errorf("one table: %q", got)
	}
	addSheet("June")
	if got := dump(path); !strings.Contains(got, `["May" "June"] each hold a table`) {
		t.Errorf("two tables: %q", got)
	}
	r, err := Open(path, Options{Sheet: "June"})
	must(t, err)
	if row, err := r.Next(); err != nil || row.Line != 3 {
		t.Errorf("named sheet: %v, %v", row, err)
	}
	must(t, r.Close())
}

func column[T int32 | float64](delimiter rune, cells string) string {
	c := Column[T]{From: &Reader{Delimiter: delimiter}, Name: "n", Max: 1e7}
	for i, cell := range strings.Split(cells, "|") {
		if err := c.Add(i+1, cell); err != nil {
			return err.Error()
		}
	}
	values, err := c.Values()
	if err != nil {
		return err.Error()
	}
	return fmt.Sprint(values)
}

func TestNumbersAreDecidedByTheColumn(t *testing.T) {
	whole, fractions := column[int32], column[float64]
	for _, c := range []struct {
		read        func(rune, string) string
		delimiter   rune
		cells, want string
	}{
		{fractions, ';', "1.234|0.5|2.000", "[1.234 0.5 2]"},
		{fractions, ';', "1.234|0,5|2,125", "[1234 0.5 2.125]"},
		{fractions, ';', "1.234,5|1 234|1'234,5|1,5E-1", "[1234.5 1234 1234.5 0.15]"},
		{fractions, ';', "2|1.234", `:2: n "1.234" may mean 1.234 or 1234`},
		{fractions, '\t', "1,234", `:1: n "1,234" may mean`},
		{fractions, ',', "1.234|2|-0.0", "[1.234 2 0]"},
		{fractions, 0, "1.234|1,5", ":2: n \"1,5\" needs ','"},
		{fractions, ',', "NaN", `:1: n "NaN"`},
		{fractions, ',', "1e999", `:1: n "1e999"`},
		{fractions, ',', "0x10", `:1: n "0x10"`},
		{fractions, ',', "1,23,4", `:1: n "1,23,4"`},
		{fractions, ';', "-1,234|0,5", `:1: n "-1,234": use`},
		{whole, ',', "1,234|950|1,234,567|1,23,456", "[1234 950 1234567 123456]"},
		{whole, ',', "1,000|950", "[1000 950]"},
		{whole, ';', "1.234|950", "[1234 950]"},
		{whole, ',', "1.234|950", `:1: n "1.234" may mean`},
		{whole, ';', "1.000|2.000", `:1: n "1.000" may mean`},
		{whole, ',', "1.000|0.000|4e2", "[1 0 400]"},
		{whole, ',', "1.234|4.0", `:1: n "1.234": use an integer`},
		{whole, ',', "1|", ":2: n is missing"},
	} {
		if got := c.read(c.delimiter, c.cells); !strings.HasPrefix(got, c.want) {
			t.Errorf("%q in a file with %q: got %s, want %s", c.cells, c.delimiter, got, c.want)
		}
	}
}

// A sign sends a cell down the general path, which must agree with the quick one.
func FuzzNumber(f *testing.F) {
	for _, seed := range []string{"1", "1.234", "0,123", "1234.567", ".5", "5.", "1 234,5", "1e5", ".", ""} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, cell string) {
		if n, ok := parseNumber(cell); ok && (math.IsNaN(n.value) || math.IsInf(n.value, 0)) {
			t.Fatalf("%q gave %v", cell, n)
		}
		if quick, ok := parseSimple(cell); ok {
			if general, _ := parseNumber("+" + cell); general != quick {
				t.Fatalf("%q: quick %v, general %v", cell, quick, general)
			}
		}
	})
}
