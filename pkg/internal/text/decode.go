// Package text turns files into UTF-8, however an editor or a spreadsheet saved them.
package text

import (
	"bufio"
	"bytes"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
	"golang.org/x/text/transform"
)

// NewReader returns r without its byte-order mark, with UTF-16 and UTF-32
// turned into UTF-8 and every CR or CRLF into LF. Other bytes pass unchanged,
// so the result need not be valid UTF-8.
func NewReader(r io.Reader) io.Reader {
	in := bufio.NewReaderSize(r, 64<<10)
	head, _ := in.Peek(HeadSize) // a failure comes back on the first Read
	r = in
	switch Encoding(head) {
	case "UTF-32":
		r = utf32.UTF32(utf32.LittleEndian, utf32.UseBOM).NewDecoder().Reader(in)
	case "UTF-16LE":
		r = unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewDecoder().Reader(in)
	case "UTF-16BE":
		r = unicode.UTF16(unicode.BigEndian, unicode.UseBOM).NewDecoder().Reader(in)
	default:
		if bytes.HasPrefix(head, []byte("\xef\xbb\xbf")) {
			_, _ = in.Discard(3) // already buffered
		}
	}
	return transform.NewReader(r, &lineEnds{})
}

// HeadSize is how many of a file's first bytes tell its encoding.
const HeadSize = 512

// Encoding names the Unicode form that a file's first bytes suggest.
func Encoding(head []byte) string {
	starts := func(mark string) bool { return bytes.HasPrefix(head, []byte(mark)) }
	// In UTF-16 without a byte-order mark, each ASCII character has a zero byte, always at even or always at
	// odd offsets. The thresholds below ask that about a quarter of the characters have one, mostly on one side.
	var zeros [2]int
	for i, b := range head {
		if b == 0 {
			zeros[i%2]++
		}
	}
	switch {
	case starts("\xef\xbb\xbf"):
	case starts("\xff\xfe\x00\x00"), starts("\x00\x00\xfe\xff"):
		return "UTF-32"
	case starts("\xfe\xff"), zeros[0] > len(head)/8+4*zeros[1]:
		return "UTF-16BE"
	case starts("\xff\xfe"), zeros[1] > len(head)/8+4*zeros[0]:
		return "UTF-16LE"
	}
	return "UTF-8"
}

// lineEnds rewrites CR, CRLF and the CRCRLF of a twice-converted file as LF.
type lineEnds struct{ transform.NopResetter }

func (*lineEnds) Transform(dst, src []byte, atEOF bool) (written, read int, err error) {
	for read < len(src) {
		rest := src[read:]
		if written == len(dst) {
			return written, read, transform.ErrShortDst
		}
		if rest[0] != '\r' {
			if i := bytes.IndexByte(rest, '\r'); i >= 0 {
				rest = rest[:i]
			}
			n := copy(dst[written:], rest)
			written += n
			read += n
			continue
		}
		switch {
		case len(rest) < 3 && !atEOF:
			return written, read, transform.ErrShortSrc
		case bytes.HasPrefix(rest, []byte("\r\r\n")):
			read += 3
		case bytes.HasPrefix(rest, []byte("\r\n")):
			read += 2
		default:
			read++
		}
		dst[written] = '\n'
		written++
	}
	return written, read, nil
}

// UTF8 returns s if it is valid UTF-8, and otherwise reads it as Windows-1252.
// Text that does not look like either gets U+FFFD for its invalid bytes.
func UTF8(s string) string {
	if utf8.ValidString(s) {
		return s
	}
	runes := make([]rune, len(s))
	for i := range runes {
		runes[i] = charmap.Windows1252.DecodeByte(s[i])
	}
	// A validly encoded accented letter suggests damaged UTF-8.
	if notWestern.MatchString(string(runes)) ||
		strings.ContainsFunc(s, func(r rune) bool { return r >= 'À' && r <= 'ÿ' }) {
		return strings.ToValidUTF8(s, "\ufffd")
	}
	return string(runes)
}

// symbols are the characters of Windows-1252 that words do not contain. Other code pages have letters in their places.
const symbols = `[ƒ†‡ˆ‰•˜™¢£¤¥¦§¨©¬®¯±²³¶¸¹¼½¾]`

// notWestern matches what other code pages look like when they are read as Windows-1252.
var notWestern = regexp.MustCompile(strings.Join([]string{
	`[\x{80}-\x{9f}\x{fffd}]`, // a byte that Windows-1252 does not use
	`[^\x00-\x7f\x{a0}]{4}`,   // four characters in a row that are not ASCII
	`\pL` + symbols + `\pL`,   // a symbol within a word
	symbols + `[À-ÖØ-öø-ÿ]`,   // a symbol before an accented letter
}, "|"))
