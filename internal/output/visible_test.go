package output

import (
	"slices"
	"strings"
	"testing"
)

func TestControlCharactersAreShownHoweverWritesAreCut(t *testing.T) {
	const text = "a\x1b[2J\r\u009b\x7f\x9b\t東🚗é\n"
	const want = `a\u001b[2J\u000d\u009b\u007f` + "\ufffd\t東🚗é\n"
	for size := 1; size <= len(text); size++ {
		var got strings.Builder
		w := &visibleWriter{out: &got}
		for part := range slices.Chunk([]byte(text), size) {
			n, err := w.Write(part)
			if n != len(part) || err != nil {
				t.Fatalf("wrote %d of %d bytes: %v", n, len(part), err)
			}
		}
		if got.String() != want {
			t.Errorf("in writes of %d bytes: got %q, want %q", size, got.String(), want)
		}
	}
}
