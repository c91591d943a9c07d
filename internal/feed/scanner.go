package feed

import (
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"
)

// A scanner reads JSON more strictly than encoding/json's decoding does: keys
// must be known, in their exact case and there once, and nothing may be null.
// After its first fault it reads nothing more.
type scanner struct {
	in  *json.Decoder
	err error
}

func newScanner(text []byte) *scanner {
	in := json.NewDecoder(bytes.NewReader(text))
	in.UseNumber()
	return &scanner{in: in}
}

func (s *scanner) fail(format string, args ...any) {
	if s.err == nil {
		s.err = fmt.Errorf(format, args...)
	}
}

func (s *scanner) token() json.Token {
	if s.err != nil {
		return nil
	}
	t, err := s.in.Token()
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		s.fail("the JSON ends early: put each whole message on one line")
	} else if err != nil {
		s.fail("this is not JSON (%v): send an object such as %s", err, example)
	}
	return t
}

// show describes a value in an error, briefly.
func show(t json.Token) string {
	switch t := t.(type) {
	case nil:
		return "null"
	case json.Delim:
		if t == '[' {
			return "a list"
		}
		return "an object"
	case string:
		return fmt.Sprintf("%.60q", t)
	}
	return fmt.Sprintf("%.60s", fmt.Sprint(t))
}

// object calls value for each key, and returns the keys that were there.
func (s *scanner) object(what string, known []string, value func(key string)) (seen []string) {
	if t := s.token(); t != json.Delim('{') {
		s.fail("%s is %s: give one object, with keys among %s", what, show(t), strings.Join(known, ", "))
	}
	for s.err == nil && s.in.More() {
		key, _ := s.token().(string)
		if !slices.Contains(known, key) {
			s.fail("%s has the unknown key %s: use %s", what, show(key), strings.Join(known, ", "))
		} else if slices.Contains(seen, key) {
			s.fail("%s has the key %q twice: keep one", what, key)
		}
		seen = append(seen, key)
		value(key)
	}
	s.token()
	return seen
}

// list calls element for each, counting from 1.
func (s *scanner) list(key string, most int, element func(i int)) {
	if t := s.token(); t != json.Delim('[') {
		s.fail("%s is %s: give a list", key, show(t))
	}
	for i := 1; s.err == nil && s.in.More(); i++ {
		if i > most {
			s.fail("%s has too many entries: give at most %d", key, most)
		}
		element(i)
	}
	s.token()
}

func within(t json.Token, least, most float64) (float64, bool) {
	n, _ := t.(json.Number)
	x, err := strconv.ParseFloat(string(n), 64)
	if x == 0 {
		x = 0 // not −0
	}
	return x, err == nil && x >= least && x <= most
}

func (s *scanner) number(key string, least, most float64) float64 {
	t := s.token()
	x, ok := within(t, least, most)
	if !ok {
		s.fail("%s is %s: give a number from %s to %s",
			key, show(t), strconv.FormatFloat(least, 'f', -1, 64), strconv.FormatFloat(most, 'f', -1, 64))
	}
	return x
}

// whole reads an integer within a range. It accepts 870.0 too, which is how data frames write a count.
func whole(t json.Token, least, most int) (int, bool) {
	x, ok := within(t, float64(least), float64(most))
	return int(x), ok && x == math.Trunc(x)
}

func (s *scanner) integer(key string, least, most int, suffix string) int {
	t := s.token()
	n, ok := whole(t, least, most)
	if !ok {
		s.fail("%s is %s: give a whole number from %d to %d%s", key, show(t), least, most, suffix)
	}
	return n
}

func (s *scanner) end() {
	if _, err := s.in.Token(); !errors.Is(err, io.EOF) {
		s.fail("something follows the message: put each on a line of its own, with no comma")
	}
}
