package events

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"math/bits"
	"slices"

	"google.golang.org/protobuf/encoding/protowire"
)

// The fields of chunk.proto. They are coded by hand: generated code would grow
// and copy every column once more, and widen the narrow ones.
const (
	fieldFormat protowire.Number = iota + 1
	fieldDay
	fieldOffset
	fieldRoutes
	fieldUrgency
	fieldKarma
	fieldReserve
	fieldAmounts
	fieldRank
	fieldLabels
	fieldUsers
	fieldEnd
)

// These keep a chunk under NATS's default limit of 1 MiB. A row has 8 bytes as a
// rule, and 25 at worst.
const (
	chunkRows  = 1 << 15
	chunkLabel = 192 << 10 // bytes of labels, with their tags
	maxLabel   = 64 << 10
)

// encode returns at least one chunk, so that no rows differ from no columns.
func (c *columns) encode(day int) [][]byte {
	lengths := c.lengths()
	rows := slices.Max(lengths[:])
	var amounts []byte
	for _, a := range c.amounts {
		amounts = protowire.AppendVarint(amounts, protowire.EncodeZigZag(int64(a)))
	}
	chunks := make([][]byte, 0, rows/chunkRows+1)
	for lo := 0; lo < rows || len(chunks) == 0; {
		hi := min(lo+chunkRows, rows)
		labelBytes := 0
		for i, label := range part(c.labels, lo, hi) {
			size := 1 + protowire.SizeBytes(len(label))
			if labelBytes+size > chunkLabel {
				hi = lo + i
				break
			}
			labelBytes += size
		}
		chunks = append(chunks, c.encodeRows(day, lo, hi, amounts, labelBytes))
		lo = hi
	}
	return chunks
}

// encodeRows measures before it writes, so that a chunk is allocated once and at its size.
func (c *columns) encodeRows(day, lo, hi int, amounts []byte, labelBytes int) []byte {
	routes, urgency, rank := part(c.routes, lo, hi), part(c.urgency, lo, hi), part(c.rank, lo, hi)
	karma, reserve, users := part(c.karma, lo, hi), part(c.reserve, lo, hi), part(c.users, lo, hi)
	karmaBytes, reserveBytes, rankBytes, userBytes := varintBytes(karma), varintBytes(reserve), varintBytes(rank), varintBytes(users)
	const tags = 64
	b := make([]byte, 0, tags+len(routes)+4*len(urgency)+karmaBytes+reserveBytes+len(amounts)+rankBytes+labelBytes+userBytes)

	number := func(field protowire.Number, v int) {
		b = protowire.AppendVarint(protowire.AppendTag(b, field, protowire.VarintType), uint64(v))
	}
	// room adds a field of the given size, unless that is 0, and returns its bytes to fill.
	room := func(field protowire.Number, size int) []byte {
		if size > 0 {
			b = protowire.AppendVarint(protowire.AppendTag(b, field, protowire.BytesType), uint64(size))
			b = slices.Grow(b, size)[:len(b)+size]
		}
		return b[len(b)-size:]
	}
	number(fieldFormat, Format)
	number(fieldDay, day)
	number(fieldOffset, lo)
	copy(room(fieldRoutes, len(routes)), routes)
	putFloats(room(fieldUrgency, 4*len(urgency)), urgency)
	putVarints(room(fieldKarma, karmaBytes), karma)
	putVarints(room(fieldReserve, reserveBytes), reserve)
	copy(room(fieldAmounts, len(amounts)), amounts)
	putVarints(room(fieldRank, rankBytes), rank)
	for _, label := range part(c.labels, lo, hi) {
		b = protowire.AppendString(protowire.AppendTag(b, fieldLabels, protowire.BytesType), label)
	}
	putVarints(room(fieldUsers, userBytes), users)
	return b
}

// part returns rows lo to hi−1 of a column, or nothing of one that is not used.
func part[T any](column []T, lo, hi int) []T {
	if len(column) == 0 {
		return nil
	}
	return column[lo:hi]
}

// A frame is a chunk cut into its fields, which are not yet decoded.
type frame struct {
	numbers [fieldOffset + 1]uint64
	raw     [fieldEnd][]byte // for labels, all of them with their tags
	lengths [fieldEnd]int    // as columns.lengths
	rows    int
}

// cut reads fields in ascending order, which is how protobuf libraries write them.
func (f *frame) cut(chunk []byte) error {
	var previous protowire.Number
	var labelsAt int
	for at := 0; at < len(chunk); {
		field, kind, n := protowire.ConsumeTag(chunk[at:])
		if n < 0 {
			return protowire.ParseError(n)
		}
		var size int
		switch {
		case field >= fieldEnd || field < previous || (field == previous && field != fieldLabels):
			return fmt.Errorf("field %d is unknown, repeated or out of order", field)
		case field <= fieldOffset && kind == protowire.VarintType:
			f.numbers[field], size = protowire.ConsumeVarint(chunk[at+n:])
		case field > fieldOffset && kind == protowire.BytesType:
			f.raw[field], size = protowire.ConsumeBytes(chunk[at+n:])
		default:
			return fmt.Errorf("field %d has wire type %d", field, kind)
		}
		if size < 0 {
			return fmt.Errorf("field %d: %w", field, protowire.ParseError(size))
		}
		if format := f.numbers[fieldFormat]; format > Format {
			return newerFormat(format)
		}
		if field == fieldLabels {
			if previous != fieldLabels {
				labelsAt = at
			}
			f.raw[field] = chunk[labelsAt : at+n+size]
			f.lengths[field]++
		}
		previous = field
		at += n + size
	}
	if f.numbers[fieldFormat] == 0 {
		return errors.New("has no format")
	}
	return f.measure()
}

func (f *frame) measure() error {
	if len(f.raw[fieldUrgency])%4 != 0 {
		return errors.New("ends within an urgency")
	}
	f.lengths[fieldRoutes] = len(f.raw[fieldRoutes])
	f.lengths[fieldUrgency] = len(f.raw[fieldUrgency]) / 4
	for _, field := range []protowire.Number{fieldKarma, fieldReserve, fieldRank, fieldUsers} {
		f.lengths[field] = countVarints(f.raw[field])
	}
	f.rows = slices.Max(f.lengths[:])
	for field, n := range f.lengths {
		if n != 0 && n != f.rows {
			return fmt.Errorf("field %d has %d of %d rows", field, n, f.rows)
		}
	}
	return nil
}

// decodeColumns counts the rows that are really there before it allocates them.
func decodeColumns(day int, chunks [][]byte) (*columns, error) {
	fail := func(i int, err error) error { return fmt.Errorf("chunk %d of %d: %w", i+1, len(chunks), err) }
	frames := make([]frame, 0, min(len(chunks), 4096))
	var total [fieldEnd]int
	rows := 0
	for i, chunk := range chunks {
		var f frame
		switch err := f.cut(chunk); {
		case err != nil:
			return nil, fail(i, err)
		case f.numbers[fieldDay] != uint64(day):
			return nil, fail(i, fmt.Errorf("is of day %d, not %d", f.numbers[fieldDay], day))
		case f.numbers[fieldOffset] != uint64(rows):
			return nil, fail(i, fmt.Errorf("starts after %d rows, not %d", f.numbers[fieldOffset], rows))
		case i > 0 && !slices.Equal(f.raw[fieldAmounts], frames[0].raw[fieldAmounts]):
			return nil, fail(i, errors.New("has other amounts than the first"))
		}
		rows += f.rows
		for field, n := range f.lengths {
			if total[field] += n; total[field] != 0 && total[field] != rows {
				return nil, fail(i, errors.New("has other columns than those before it"))
			}
		}
		frames = append(frames, f)
	}

	c := &columns{
		routes: column[uint8](total[fieldRoutes]), urgency: column[float32](total[fieldUrgency]),
		karma: column[int32](total[fieldKarma]), reserve: column[int32](total[fieldReserve]),
		rank: column[uint16](total[fieldRank]), labels: column[string](total[fieldLabels]),
		users: column[int32](total[fieldUsers]),
	}
	for raw := frames[0].raw[fieldAmounts]; len(raw) > 0; {
		v, n := protowire.ConsumeVarint(raw)
		if n < 0 || v > math.MaxUint32 {
			return nil, fail(0, errNumber)
		}
		c.amounts, raw = append(c.amounts, int32(protowire.DecodeZigZag(v))), raw[n:]
	}
	for i := range frames {
		if err := c.fill(&frames[i]); err != nil {
			return nil, fail(i, err)
		}
	}
	return c, nil
}

func column[T any](rows int) []T {
	if rows == 0 {
		return nil
	}
	return make([]T, rows)
}

var errNumber = errors.New("has a number that is cut off or out of range")

func (c *columns) fill(f *frame) error {
	lo := int(f.numbers[fieldOffset])
	hi := lo + f.rows
	copy(part(c.routes, lo, hi), f.raw[fieldRoutes])
	getFloats(part(c.urgency, lo, hi), f.raw[fieldUrgency])
	if !getVarints(part(c.karma, lo, hi), f.raw[fieldKarma]) || !getVarints(part(c.reserve, lo, hi), f.raw[fieldReserve]) ||
		!getVarints(part(c.rank, lo, hi), f.raw[fieldRank]) || !getVarints(part(c.users, lo, hi), f.raw[fieldUsers]) {
		return errNumber
	}
	raw, labels := f.raw[fieldLabels], part(c.labels, lo, hi)
	text, at := string(raw), 0 // one allocation for all labels
	for i := range labels {
		_, _, tag := protowire.ConsumeTag(raw[at:])
		label, size := protowire.ConsumeBytes(raw[at+tag:])
		at += tag + size
		labels[i] = text[at-len(label) : at]
	}
	return nil
}

func putFloats(b []byte, values []float32) {
	for i, v := range values {
		binary.LittleEndian.PutUint32(b[4*i:], math.Float32bits(v))
	}
}

func getFloats(values []float32, b []byte) {
	for i := range values {
		values[i] = math.Float32frombits(binary.LittleEndian.Uint32(b[4*i:]))
	}
}

// Karma is spread over both sides of 128, where a varint grows from one byte to
// two, so a branch on the length would be mispredicted all the time. The loops
// below treat the two lengths alike; BenchmarkEncode and BenchmarkDecode time them.

func varintBytes[T int32 | uint16](values []T) int {
	size := len(values)
	for _, v := range values {
		if u := uint64(v); u < 1<<14 {
			size += int((127 - u) >> 63)
		} else {
			size += protowire.SizeVarint(u) - 1
		}
	}
	return size
}

func putVarints[T int32 | uint16](b []byte, values []T) {
	if len(values) == len(b) { // a byte each, as varintBytes found
		for i, v := range values {
			b[i] = byte(v)
		}
		return
	}
	at := 0
	for _, v := range values {
		if u := uint64(v); u < 1<<14 && at+1 < len(b) {
			long := (127 - u) >> 63
			b[at], b[at+1] = byte(u|long<<7), byte(u>>7)
			at += 1 + int(long)
		} else {
			at += binary.PutUvarint(b[at:], u)
		}
	}
}

// countVarints counts the bytes that end a number.
func countVarints(b []byte) int {
	n := len(b)
	for ; len(b) >= 8; b = b[8:] {
		n -= bits.OnesCount64(binary.LittleEndian.Uint64(b) & 0x8080808080808080)
	}
	for _, x := range b {
		n -= int(x >> 7)
	}
	return n
}

// getVarints reports whether b is exactly the values, each within its type.
func getVarints[T int32 | uint16](values []T, b []byte) bool {
	if len(values) == len(b) { // a byte each, as countVarints found
		for i, x := range b {
			values[i] = T(x)
		}
		return true
	}
	at := 0
	for i := range values {
		if at+1 < len(b) {
			if x, y := uint32(b[at]), uint32(b[at+1]); x&y < 0x80 {
				long := x >> 7
				values[i] = T(x&0x7f | y<<7&-long)
				at += 1 + int(long)
				continue
			}
		}
		u, n := binary.Uvarint(b[at:])
		if n <= 0 || uint64(T(u)) != u {
			return false
		}
		values[i] = T(u)
		at += n
	}
	return at == len(b)
}
