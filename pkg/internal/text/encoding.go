package text

import (
	"bufio"
	"fmt"
	"io"
	"regexp"
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/ianaindex"
)

// aliases are names in common use that neither the WHATWG nor IANA lists.
var aliases = map[string]string{
	"cp932": "shift_jis", "cp936": "gbk", "cp949": "euc-kr", "uhc": "euc-kr", "cp950": "big5", "cp874": "windows-874",
	"mac-roman": "macintosh", "macroman": "macintosh", "utf-8-sig": "utf-8",
}

var latinName = regexp.MustCompile(`^latin-(\d+)$`)

// Lookup returns the encoding that has a name, such as "shift-jis", "cp949" or "windows-1251".
func Lookup(name string) (encoding.Encoding, error) {
	lower := strings.ToLower(strings.TrimSpace(name))
	dashed := strings.NewReplacer("_", "-", " ", "-").Replace(lower)
	for _, spelling := range []string{lower, dashed, aliases[dashed], latinName.ReplaceAllString(dashed, "latin$1")} {
		if e, err := htmlindex.Get(spelling); err == nil && e != encoding.Replacement {
			return e, nil
		}
		if e, err := ianaindex.IANA.Encoding(spelling); err == nil && e != nil {
			return e, nil
		}
	}
	return nil, fmt.Errorf("unknown encoding %s; use a name such as %s", Quote(name), Examples)
}

// Examples lists some encodings, for messages.
const Examples = "windows-1250, windows-1251, shift-jis, cp949, gbk or big5"

// Decode is like [NewReader] for text that may be in a named encoding, and also returns the name of the encoding
// that it uses. Text that shows itself to be Unicode is read as such, so that one name can serve several files.
// Bytes that the named encoding does not have become U+FFFD.
func Decode(r io.Reader, name string) (decoded io.Reader, used string, err error) {
	in := bufio.NewReaderSize(r, 64<<10)
	head, _ := in.Peek(in.Size()) // a failure comes back on the first Read
	used = Encoding(head[:min(len(head), HeadSize)])
	if name == "" {
		return NewReader(in), used, nil
	}
	e, err := Lookup(name)
	if err != nil {
		return nil, "", err
	}
	if used != "UTF-8" || showsUTF8(head, len(head) == in.Size()) {
		return NewReader(in), used, nil
	}
	return NewReader(e.NewDecoder().Reader(in)), name, nil
}

// showsUTF8 reports whether the start of a file is valid UTF-8 and not all ASCII.
// If the file goes on, the last character may be incomplete.
func showsUTF8(head []byte, goesOn bool) bool {
	for cut := 1; goesOn && cut < utf8.UTFMax && !utf8.Valid(head); cut++ {
		head = head[:len(head)-1]
	}
	return utf8.Valid(head) && utf8.RuneCount(head) < len(head)
}
