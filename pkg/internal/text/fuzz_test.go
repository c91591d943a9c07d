package text

import (
	"io"
	"regexp"
	"strings"
	"testing"
	"testing/iotest"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func FuzzEveryEncodingGivesTheSameText(f *testing.F) {
	f.Add("a\r\nb\r\r\n\r\r\rZoë 🚲\r")
	f.Add("Zo\xeb\xa0\x80")
	lineEnd := regexp.MustCompile("\r\r\n|\r\n|\r")
	f.Fuzz(func(t *testing.T, raw string) {
		s := UTF8(raw)
		if !utf8.ValidString(s) || utf8.ValidString(raw) && s != raw {
			t.Fatalf("%q became %q", raw, s)
		}
		s = "x" + s // after UTF-16's mark, a NUL would make that of UTF-32
		for _, e := range []encoding.Encoding{
			unicode.UTF8BOM, unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.UseBOM),
			utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
		} {
			saved, err := e.NewEncoder().String(s)
			if err != nil {
				t.Fatal(err)
			}
			got, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(saved))))
			if err != nil || string(got) != lineEnd.ReplaceAllString(s, "\n") {
				t.Fatalf("%q in %v gives %q, %v", s, e, got, err)
			}
		}
	})
}
