package feed

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"time"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

const (
	maxBytes = 64 << 20 // of a line, and of a request
	maxLines = maxDay   // of a request

	// How long a request waits for NATS before its sender is told to try again.
	natsTimeout = 30 * time.Second
)

var errTooLarge = fmt.Errorf("a request may have %d MiB and %d lines: split it", maxBytes>>20, maxLines)

// decode drops a byte-order mark, and converts the UTF-16 of Windows shells to UTF-8.
func decode(r io.Reader) io.Reader { return transform.NewReader(r, unicode.BOMOverride(transform.Nop)) }

// trim removes surrounding space, and the byte-order marks that concatenated files have in their middle.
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

// TakeLines passes each line to [Feed.Take] as it arrives, and calls answer for each that is not blank.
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
			ack.Status = Refused
			ack.Reason = fmt.Sprintf("the line has over %d MiB: give travellers or a share, or use a trips file",
				maxBytes>>20)
		} else if text := trim(l.text); len(text) > 0 {
			ack, err = f.Take(ctx, text)
		}
		ack.Line = n
		if ack.Status != "" {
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
