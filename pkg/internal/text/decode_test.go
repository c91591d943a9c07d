package text

import (
	"io"
	"strings"
	"testing"
	"testing/iotest"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

func TestEncodingsAndLineEnds(t *testing.T) {
	want := strings.Repeat("name,Zoë 道\n\n", 1000)
	for _, enc := range []encoding.Encoding{
		unicode.UTF8, unicode.UTF8BOM,
		unicode.UTF16(unicode.LittleEndian, unicode.UseBOM), unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM),
		unicode.UTF16(unicode.BigEndian, unicode.UseBOM), unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM),
		utf32.UTF32(utf32.LittleEndian, utf32.UseBOM), utf32.UTF32(utf32.BigEndian, utf32.UseBOM),
	} {
		for _, end := range []string{"\n", "\r", "\r\n", "\r\r\n"} {
			saved, err := enc.NewEncoder().String(strings.ReplaceAll(want, "\n", end))
			if err != nil {
				t.Fatal(err)
			}
			got, err := io.ReadAll(NewReader(iotest.OneByteReader(strings.NewReader(saved))))
			if err != nil || string(got) != want {
				t.Errorf("%v with %q: got %.40q, %v", enc, end, got, err)
			}
		}
	}
}

func TestUTF8(t *testing.T) {
	for in, want := range map[string]string{
		"Zoë":              "Zoë",
		"Zo\xeb \x80":      "Zoë €",
		"Concei\xe7\xe3o":  "Conceição",
		"\xb1\xf6\xe0\xe8": "\ufffd",
		"Zoë\xff":          "Zoë\ufffd",
	} {
		if got := UTF8(in); got != want {
			t.Errorf("UTF8(%q) = %q, want %q", in, got, want)
		}
	}
}

func TestOtherCodePages(t *testing.T) {
	for name, words := range map[string]string{
		"cp949": "승차인원", "Shift_JIS": "日付", "cp932": "交通量", "EUC-JP": "交通量", "GBK": "日期", "gb18030": "车流量", "Big5": "車流量",
		"windows-1251": "Дата", "KOI8-R": "Дата", "cp866": "Количество", "cp1250": "Wrocław", "latin-2": "Łódź", "iso-8859-7": "Ημερομηνία", "cp874": "วันที่",
	} {
		enc, err := Lookup(name)
		if err != nil {
			t.Fatal(err)
		}
		saved, err := enc.NewEncoder().String(words)
		if err != nil {
			t.Fatal(err)
		}
		if got := UTF8(saved); !strings.Contains(got, "\ufffd") {
			t.Errorf("%s passes for Windows-1252: %q", name, got)
		}
		for _, content := range []string{saved, words} {
			r, _, err := Decode(strings.NewReader(content), name)
			if err != nil {
				t.Fatal(err)
			}
			if got, err := io.ReadAll(r); string(got) != words {
				t.Errorf("%q with the encoding %s: got %q, %v", content, name, got, err)
			}
		}
	}
}

func TestWesternTextIsNotTakenForAnother(t *testing.T) {
	for _, words := range []string{"Größe", "Côte-Sainte-Catherine", "l’été", "Temp (°C)", "µg/m³", "n°1", "Päivämäärä", "£5", "© Ville", "«Été»", "1½ km"} {
		saved, err := charmap.Windows1252.NewEncoder().String(words)
		if got := UTF8(saved); got != words {
			t.Errorf("got %q, %v; want %q", got, err, words)
		}
	}
}
