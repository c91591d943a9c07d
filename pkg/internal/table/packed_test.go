package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"
	"testing/fstest"

	"golang.org/x/text/encoding/japanese"
)

// Writing to memory does not fail, so these helpers ignore errors.

func gzipped(content string) string {
	var out bytes.Buffer
	w := gzip.NewWriter(&out)
	_, _ = io.WriteString(w, content)
	_ = w.Close()
	return out.String()
}

// zipped takes names and contents in turn.
func zipped(files ...string) string {
	var out bytes.Buffer
	w := zip.NewWriter(&out)
	for i := 0; i < len(files); i += 2 {
		f, _ := w.CreateHeader(&zip.FileHeader{Name: files[i], Method: zip.Store})
		_, _ = io.WriteString(f, files[i+1])
	}
	_ = w.Close()
	return out.String()
}

// workbookOf returns a workbook with one sheet, given as XML, whose shared texts are a and b.
func workbookOf(sheet string) string {
	const relations = "http://schemas.openxmlformats.org/officeDocument/2006/relationships"
	return zipped("[Content_Types].xml", `<Types xmlns="http://schemas.openxmlformats.org/package/2006/content-types"/>`,
		"_rels/.rels", `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="r" Type="`+relations+`/officeDocument" Target="xl/workbook.xml"/></Relationships>`,
		"xl/workbook.xml", `<workbook xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main" xmlns:r="`+relations+`"><sheets><sheet name="S" sheetId="1" r:id="s"/></sheets></workbook>`,
		"xl/_rels/workbook.xml.rels", `<Relationships xmlns="http://schemas.openxmlformats.org/package/2006/relationships"><Relationship Id="s" Type="`+relations+`/worksheet" Target="worksheets/sheet1.xml"/></Relationships>`,
		"xl/sharedStrings.xml", `<sst xmlns="http://schemas.openxmlformats.org/spreadsheetml/2006/main"><si><t>a</t></si><si><t>b</t></si></sst>`,
		"xl/worksheets/sheet1.xml", sheet)
}

const (
	sheetXML = `<worksheet><sheetData><row r="1"><c t="s"><v>0</v></c><c t="s"><v>1</v></c></row>` +
		`<row r="2"><c><v>1</v></c><c><v>2</v></c></row><row r="3"><c><v>3</v></c><c><v>4</v></c></row></sheetData></worksheet>`
	plainCSV  = "a,b\n1,2\n3,4\n"
	plainRows = "2:1/2 3:3/4 "
)

// rowsOf returns the rows below a header with a and b, of a file called t.
func rowsOf(content string, opts Options) (rows string, err error) {
	opts.FS = fstest.MapFS{"t": {Data: []byte(content)}}
	tb, err := Find("t", opts, "a", "b")
	if err != nil {
		return "", err
	}
	defer func() { _ = tb.Close() }()
	var out strings.Builder
	for {
		row, err := tb.Next()
		if errors.Is(err, io.EOF) {
			return out.String(), nil
		} else if err != nil {
			return "", err
		}
		fmt.Fprintf(&out, "%d:%s ", row.Line, strings.Join(row.Cells, "/"))
	}
}

func TestPackedFiles(t *testing.T) {
	for name, c := range map[string]struct{ content, sheet string }{
		"gzip":                {content: gzipped(plainCSV)},
		"joined gzip files":   {content: gzipped(plainCSV[:8]) + gzipped(plainCSV[8:])},
		"zip":                 {content: zipped("d/", "", "d/t.csv", plainCSV, "__MACOSX/d/._t.csv", "x")},
		"no suffix":           {content: zipped("t", plainCSV)},
		"beside other files":  {content: zipped("README.txt", "a,b", "notes.pdf", "%PDF", "sites.csv", "x,y\n1,2\n", "t.csv", plainCSV)},
		"chosen file":         {zipped("s.csv", "a,b\n9,9\n", "t.csv", plainCSV), "t.csv"},
		"gzip in zip":         {content: zipped("t.csv.gz", gzipped(plainCSV))},
		"workbook in gzip":    {content: gzipped(workbookOf(sheetXML))},
		"sheet in an archive": {zipped("t.xlsx", workbookOf(sheetXML)), "S"},
	} {
		if got, err := rowsOf(c.content, Options{Sheet: c.sheet}); got != plainRows {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	for want, content := range map[string]string{
		`the files ["s.csv" "t.csv"] each hold a table; choose one with --sheet`: zipped("s.csv", plainCSV, "t.csv", plainCSV),

		"each hold a table": zipped("s.csv", plainCSV, "t.csv.gz", "\x1f\x8b"),
		"has no files":      zipped("d/", ""),
		"more than twice":   gzipped(gzipped(gzipped(plainCSV))),
		"OpenDocument":      zipped("mimetype", "", "content.xml", ""),
		"checksum":          strings.Replace(zipped("t.csv", plainCSV), "3,4", "3,5", 1),
		"7z":                "7z\xbc\xaf\x27\x1c",
	} {
		if got, err := rowsOf(content, Options{SheetFlag: "--sheet"}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %q, %v; want an error with %q", got, err, want)
		}
	}
}

func TestAFileThatIsCutOffIsRefused(t *testing.T) {
	t.Parallel()
	long := plainCSV + strings.Repeat("5,6\n", 40_000) // longer than any sample
	for name, c := range map[string]struct {
		whole string
		pack  func(string) string
	}{
		"gzip":      {gzipped(plainCSV), strings.Clone},
		"long gzip": {gzipped(long), strings.Clone},
		"zip":       {zipped("t.csv", plainCSV), strings.Clone},
		"JSON":      {`{"rows":[{"a":1,"b":2},{"a":3,"b":4}]}`, strings.Clone},
		"sheet":     {sheetXML, workbookOf},
	} {
		for n := range len(c.whole) + 1 {
			if _, err := rowsOf(c.pack(c.whole[:n]), Options{}); (err == nil) != (n == len(c.whole)) {
				t.Errorf("%s, %d of %d bytes: got the error %v", name, n, len(c.whole), err)
			}
		}
	}
}

func TestMalformedSheetNamesItsRow(t *testing.T) {
	for _, cell := range []string{"<v>3 & 4</v>", "<v>3</c>", "<v>3\x01</v>", "<v>\xff</v>", "<v>&nbsp;</v>", "<v x=1>3</v>"} {
		got, err := rowsOf(workbookOf(strings.Replace(sheetXML, "<v>3</v>", cell, 1)), Options{})
		if err == nil || !strings.Contains(err.Error(), "at row 3") {
			t.Errorf("%q: got %q, %v; want an error that names row 3", cell, got, err)
		}
	}
}

func TestSizeLimit(t *testing.T) {
	t.Parallel()
	for size, want := range map[int]error{100: nil, 101: errUnpackedSize} {
		if _, err := io.ReadAll(&sizeLimit{strings.NewReader(strings.Repeat("x", size)), 100, errUnpackedSize}); !errors.Is(err, want) {
			t.Errorf("%d bytes: got %v, want %v", size, err, want)
		}
	}
	small := gzipped("[{") + strings.Repeat(gzipped(strings.Repeat(" ", 1<<20)), maxInMemory>>20)
	if _, err := rowsOf(small, Options{}); err == nil || !strings.Contains(err.Error(), "256 MiB") {
		t.Errorf("JSON that is too large when unpacked: got %v", err)
	}
}

func TestNamedEncoding(t *testing.T) {
	encode := func(s string) string {
		s, err := japanese.ShiftJIS.NewEncoder().String(s)
		must(t, err)
		return s
	}
	// The second bytes of ポ and 表 are a bar and a backslash in ASCII.
	for content, want := range map[string]string{
		encode("a|b\nポ|表\n"):                 "2:ポ/表 ",
		gzipped(encode("a,b\nポ,表\n")):        "2:ポ/表 ",
		encode(`[{"a":"ポ","b":"表"}]`):        "1:ポ/表 ",
		"a,b\nポ,表\n":                         "2:ポ/表 ",
		"\xff\xfea\x00,\x00b\x00\n\x001\x00": "2:1/ ",
	} {
		if got, err := rowsOf(content, Options{Encoding: "Shift_JIS"}); got != want {
			t.Errorf("%q: got %q, %v; want %q", content, got, err, want)
		}
	}
	for encoding, want := range map[string]string{
		"":        "t: the text on line 1 is neither UTF-8 nor Windows-1252; name its encoding with --encoding NAME",
		"utf-8":   "t: the text on line 1 is not utf-8; name its encoding",
		"klingon": `t: unknown encoding "klingon"`,
	} {
		if _, err := rowsOf(encode("日付,交通量\n1,2\n"), Options{Encoding: encoding}); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("encoding %q: got %v, want %q", encoding, err, want)
		}
	}
}

// FuzzPacked checks that packing changes no table, and that no damage to an archive or a sheet causes a panic.
func FuzzPacked(f *testing.F) {
	for _, seed := range []string{plainCSV, sheetXML, gzipped(plainCSV), zipped("s.csv", "x\n", "t.csv", plainCSV), workbookOf(sheetXML)} {
		f.Add(seed, uint8(0))
		f.Add(seed, uint8(1))
	}
	f.Fuzz(func(t *testing.T, content string, choice uint8) {
		if strings.HasPrefix(content, "<") {
			content = workbookOf(content)
		}
		want, wantErr := rowsOf(content, Options{})
		packed := zipped("t.csv", content)
		if choice%8 == 1 {
			packed = gzipped(content)
		}
		got, err := rowsOf(packed, Options{})
		if err != nil && strings.Contains(err.Error(), "more than twice") {
			return
		}
		if got != want || (err == nil) != (wantErr == nil) {
			t.Fatalf("packed: %q, %v; not packed: %q, %v", got, err, want, wantErr)
		}
	})
}
