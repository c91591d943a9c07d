package output

import (
	"fmt"
	"io"
	"os"
	"strings"
	"unicode"
	"unicode/utf8"

	"golang.org/x/term"
)

// Visible writes the characters that could command a terminal as escapes, such as \u001b. It keeps tabs and line
// feeds. These escapes are JSON's, so JSON keeps its meaning. Bytes that are not UTF-8 become U+FFFD.
func Visible(text string) string {
	var shown strings.Builder
	for _, r := range text {
		if unicode.IsControl(r) && r != '\n' && r != '\t' {
			fmt.Fprintf(&shown, `\u%04x`, r)
		} else {
			shown.WriteRune(r)
		}
	}
	return shown.String()
}

// Stdout returns standard output for data. A terminal gets it as [Visible] text, and a file or a pipe as it is.
func Stdout() io.Writer {
	if term.IsTerminal(int(os.Stdout.Fd())) {
		return &visibleWriter{out: os.Stdout}
	}
	return os.Stdout
}

type visibleWriter struct {
	out  io.Writer
	held string // the start of a character that the last write cut off
}

func (v *visibleWriter) Write(p []byte) (int, error) {
	text := v.held + string(p)
	end := len(text)
	for i := max(0, end-utf8.UTFMax); i < end; i++ {
		if !utf8.FullRuneInString(text[i:]) {
			end = i
		}
	}
	v.held = text[end:]
	_, err := io.WriteString(v.out, Visible(text[:end]))
	if err != nil {
		return 0, err
	}
	return len(p), nil
}
