package store

import (
	"context"
	"encoding/binary"
	"io"
	"math"
	"strings"

	"github.com/jackc/pgx/v5"
	"github.com/jackc/pgx/v5/pgtype"
)

// copyRows sends n rows to a table through binary COPY, encoding each as it is
// needed. pgx's own encoder goes through an interface for every array element.
func copyRows(
	ctx context.Context, tx pgx.Tx, into string, n int, encode func(w *copyBuffer, i int), options ...string,
) error {
	const header = "PGCOPY\n\xff\r\n\x00" + "\x00\x00\x00\x00" + "\x00\x00\x00\x00" // signature, flags, extension
	stream := &copyStream{buf: copyBuffer(header), rows: n, encode: encode}
	with := strings.Join(append(options, "format binary"), ", ")
	_, err := tx.Conn().PgConn().CopyFrom(ctx, stream, `copy `+into+` from stdin (`+with+`)`)
	return err
}

type copyStream struct {
	buf        copyBuffer
	next, rows int
	encode     func(*copyBuffer, int)
}

func (s *copyStream) Read(p []byte) (int, error) {
	for ; len(s.buf) < len(p) && s.next <= s.rows; s.next++ {
		if s.next == s.rows {
			s.buf.row(-1) // the trailer
		} else {
			s.encode(&s.buf, s.next)
		}
	}
	if len(s.buf) == 0 {
		return 0, io.EOF
	}
	n := copy(p, s.buf)
	s.buf = s.buf[:copy(s.buf, s.buf[n:])]
	return n, nil
}

// A copyBuffer collects rows in the binary format of COPY: a count of fields,
// then each field's length and bytes.
type copyBuffer []byte

func (w *copyBuffer) row(fields int) { *w = binary.BigEndian.AppendUint16(*w, uint16(fields)) }

func (w *copyBuffer) words(values ...int) {
	for _, v := range values {
		*w = binary.BigEndian.AppendUint32(*w, uint32(v))
	}
}

func (w *copyBuffer) null() { w.words(-1) }

// given writes a NULL unless the next field has a value, and returns its argument.
func (w *copyBuffer) given(hasValue bool) bool {
	if !hasValue {
		w.null()
	}
	return hasValue
}

func (w *copyBuffer) int(v int) { w.words(4, v) }

func (w *copyBuffer) text(s string) {
	w.words(len(s))
	*w = append(*w, s...)
}

func (w *copyBuffer) bytes(b []byte) {
	w.words(len(b))
	*w = append(*w, b...)
}

// array starts a one-dimensional array without NULLs, whose n elements hold size bytes in all.
func (w *copyBuffer) array(oid, n, size, lowerBound int) {
	w.words(20+4*n+size, 1, 0, oid, n, lowerBound)
}

// fourBytes is an element's length, placed so that it and the value are one write.
const fourBytes = 4 << 32

func (w *copyBuffer) ints(values []int32, lowerBound int) {
	w.array(pgtype.Int4OID, len(values), 4*len(values), lowerBound)
	b := *w
	for _, v := range values {
		b = binary.BigEndian.AppendUint64(b, fourBytes|uint64(uint32(v)))
	}
	*w = b
}

// smallInts takes values that fit in 16 bits.
func (w *copyBuffer) smallInts(values []int32) {
	w.array(pgtype.Int2OID, len(values), 2*len(values), 1)
	b := *w
	for _, v := range values {
		b = append(b, 0, 0, 0, 2, byte(v>>8), byte(v))
	}
	*w = b
}

func (w *copyBuffer) reals(values []float32) {
	w.array(pgtype.Float4OID, len(values), 4*len(values), 1)
	b := *w
	for _, v := range values {
		b = binary.BigEndian.AppendUint64(b, fourBytes|uint64(math.Float32bits(v)))
	}
	*w = b
}
