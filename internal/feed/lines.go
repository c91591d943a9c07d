package feed

import (
	"bufio"
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"

	"karmasim/internal/eventlog"
)

const (
	maxBytes = 64 << 20 // of a line, and of a request
	maxLines = maxDay   // of a request

	// How long a request waits for NATS before its sender is told to try again.
	patience = 30 * time.Second
)

var errTooLarge = fmt.Errorf("a request may have %d MiB and %d lines: split it", maxBytes>>20, maxLines)

// decode drops a byte-order mark, and turns the UTF-16 of Windows shells into UTF-8.
func decode(r io.Reader) io.Reader { return transform.NewReader(r, unicode.BOMOverride(transform.Nop)) }

// trim also drops the marks that joined files have in their middle.
func trim(line []byte) []byte { return bytes.Trim(line, " \t\r\n\ufeff") }

type line struct {
	text []byte // cut short if it is over the limit
	err  error
}

func readLine(in *bufio.Reader) (l line) {
	for {
		part, err := in.ReadSlice('\n')
		if len(l.text) <= maxBytes {
			l.text = append(l.text, part...)
		}
		if !errors.Is(err, bufio.ErrBufferFull) {
			l.err = err
			return l
		}
	}
}

// TakeLines judges JSON Lines as they come, and calls answer for each that is not blank.
func (f *Feed) TakeLines(ctx context.Context, r io.Reader, answer func(Ack) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	lines := make(chan line)
	go func() { // a read cannot be interrupted, but the wait for it can
		in := bufio.NewReader(decode(r))
		for l := (line{}); l.err == nil; {
			l = readLine(in)
			select {
			case lines <- l:
			case <-ctx.Done():
				return
			}
		}
	}()
	for n := 1; ; n++ {
		var l line
		select {
		case <-ctx.Done():
			return ctx.Err()
		case l = <-lines:
		}
		if l.err != nil && !errors.Is(l.err, io.EOF) {
			return fmt.Errorf("line %d: %w", n, l.err)
		}
		var ack Ack
		var err error
		if len(l.text) > maxBytes {
			ack = Ack{Status: Refused, Reason: fmt.Sprintf("the line has over %d MiB: give travellers or a share, or use a trips file", maxBytes>>20)}
		} else if text := trim(l.text); len(text) > 0 {
			ack, err = f.Take(ctx, text)
		}
		if ack.Line = n; ack.Status != "" {
			err = answer(ack)
		}
		if err != nil {
			return fmt.Errorf("line %d: %w", n, err)
		}
		if l.err != nil {
			return nil
		}
	}
}

// takeRequest judges JSON Lines, or one object on any number of lines. With an
// error, it returns the answers up to there.
func (d *desk) takeRequest(ctx context.Context, run string, body []byte) (acks []Ack, _ error) {
	opening, cancel := context.WithTimeout(ctx, patience)
	defer cancel()
	f, err := d.open(opening, run)
	if err != nil {
		return nil, err
	}
	if body, err = io.ReadAll(decode(bytes.NewReader(body))); err != nil {
		return nil, err
	}
	messages := [][]byte{body}
	if !json.Valid(trim(body)) {
		if bytes.Count(body, []byte("\n")) > maxLines {
			return nil, errTooLarge
		}
		messages = bytes.Split(body, []byte("\n"))
	}
	for i, message := range messages {
		if message = trim(message); len(message) == 0 {
			continue
		}
		taking, cancel := context.WithTimeout(ctx, patience)
		ack, err := f.Take(taking, message)
		cancel()
		if err != nil {
			return acks, fmt.Errorf("line %d: %w", i+1, err)
		}
		ack.Line = i + 1
		acks = append(acks, ack)
	}
	if acks == nil {
		acks = []Ack{{Status: Refused, Reason: "the request is empty: send a message such as " + example}}
	}
	return acks, nil
}

// refuses tells a request's fault from the server's.
func refuses(err error) bool {
	return errors.Is(err, eventlog.ErrNoRun) || errors.Is(err, ErrNotLive) || errors.Is(err, errTooLarge)
}

// render returns a request's answers as JSON Lines, with any error as the last.
func render(acks []Ack, err error) []byte {
	if refuses(err) {
		acks = append(acks, Ack{Status: Refused, Reason: err.Error()})
	} else if err != nil {
		acks = append(acks, Ack{Status: Failed, Reason: err.Error()})
	}
	var out bytes.Buffer
	for _, ack := range acks {
		_ = json.NewEncoder(&out).Encode(ack) // it holds only strings and integers
	}
	return out.Bytes()
}
