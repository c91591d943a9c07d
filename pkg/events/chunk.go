package events

import (
	"errors"
	"fmt"
	"math"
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
	fieldPaths
	fieldReceived
	fieldPairs
	fieldGroups
	fieldTables
	fieldEnd
)

// varintFields are the columns that have a varint for each row.
var varintFields = []protowire.Number{
	fieldKarma, fieldReserve, fieldRank, fieldUsers, fieldPaths, fieldReceived, fieldPairs,
}

// These keep a chunk under NATS's default limit of 1 MiB. A row has 8 bytes as a
// rule, and 25 at worst.
const (
	chunkRows  = 1 << 15
	chunkLabel = 192 << 10 // bytes of labels, with their tags
	maxLabel   = 64 << 10
	chunkBytes = 768 << 10 // of tables, and of a JSON message that stays whole
)

// encode returns at least one chunk, so that no rows differ from no columns.
func (c *columns) encode(format, day int) [][]byte {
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
		chunks = append(chunks, c.encodeRows(format, day, lo, hi, amounts, labelBytes))
		lo = hi
	}
	return chunks
}

// encodeRows measures before it writes, so that a chunk is allocated once and at its size.
func (c *columns) encodeRows(format, day, lo, hi int, amounts []byte, labelBytes int) []byte {
	routes, urgency, groups := part(c.routes, lo, hi), part(c.urgency, lo, hi), part(c.groups, lo, hi)
	karma, reserve, rank := part(c.karma, lo, hi), part(c.reserve, lo, hi), part(c.rank, lo, hi)
	users, paths, pairs := part(c.users, lo, hi), part(c.paths, lo, hi), part(c.pairs, lo, hi)
	received := zigzag(part(c.received, lo, hi))
	sizes := [fieldEnd]int{
		fieldRoutes: len(routes), fieldUrgency: 4 * len(urgency), fieldGroups: len(groups),
		fieldKarma: varintBytes(karma), fieldReserve: varintBytes(reserve), fieldRank: varintBytes(rank),
		fieldUsers: varintBytes(users), fieldPaths: varintBytes(paths), fieldPairs: varintBytes(pairs),
		fieldReceived: varintBytes(received), fieldAmounts: len(amounts), fieldLabels: labelBytes,
	}
	total := 64 // for the header and the tags
	for _, size := range sizes {
		total += size
	}
	b := appendHeader(make([]byte, 0, total), format, day, lo)

	// room adds a field, unless its size is 0, and returns its bytes to fill.
	room := func(field protowire.Number) []byte {
		size := sizes[field]
		if size > 0 {
			b = protowire.AppendVarint(protowire.AppendTag(b, field, protowire.BytesType), uint64(size))
			b = slices.Grow(b, size)[:len(b)+size]
		}
		return b[len(b)-size:]
	}
	copy(room(fieldRoutes), routes)
	putFloats(room(fieldUrgency), urgency)
	putVarints(room(fieldKarma), karma)
	putVarints(room(fieldReserve), reserve)
	copy(room(fieldAmounts), amounts)
	putVarints(room(fieldRank), rank)
	for _, label := range part(c.labels, lo, hi) {
		b = protowire.AppendString(protowire.AppendTag(b, fieldLabels, protowire.BytesType), label)
	}
	putVarints(room(fieldUsers), users)
	putVarints(room(fieldPaths), paths)
	putVarints(room(fieldReceived), received)
	putVarints(room(fieldPairs), pairs)
	copy(room(fieldGroups), groups)
	return b
}

// appendHeader appends the three numbers that every chunk begins with.
func appendHeader(b []byte, format, day, offset int) []byte {
	for i, v := range []int{format, day, offset} {
		b = protowire.AppendTag(b, fieldFormat+protowire.Number(i), protowire.VarintType)
		b = protowire.AppendVarint(b, uint64(v))
	}
	return b
}

// zigzag returns values as protobuf's sint32 has them, so that small negative ones are short.
func zigzag(values []int32) []uint32 {
	coded := column[uint32](len(values))
	for i, v := range values {
		coded[i] = uint32(v<<1 ^ v>>31)
	}
	return coded
}

// encodeTables cuts the stream of an event's tables into chunks.
func encodeTables(day int, stream []byte) (chunks [][]byte) {
	for piece := range slices.Chunk(stream, chunkBytes) {
		b := appendHeader(make([]byte, 0, len(piece)+32), Format, day, len(chunks))
		chunks = append(chunks, protowire.AppendBytes(protowire.AppendTag(b, fieldTables, protowire.BytesType), piece))
	}
	return chunks
}

// decodeTables returns the stream of the tables that an event's last chunks hold, and the chunks before those.
func decodeTables(chunks [][]byte, count int) (stream []byte, rest [][]byte, err error) {
	if count < 0 || count > len(chunks) {
		return nil, nil, fmt.Errorf("has %d chunks of tables among %d", count, len(chunks))
	}
	rest = chunks[:len(chunks)-count]
	pieces := make([][]byte, count)
	for i, chunk := range chunks[len(rest):] {
		var f frame
		err := f.cut(chunk)
		if err == nil && (f.numbers[fieldOffset] != uint64(i) || f.rows > 0 || len(f.raw[fieldTables]) == 0) {
			err = errors.New("is not the next piece of its tables")
		}
		if err != nil {
			return nil, nil, fmt.Errorf("chunk %d of %d: %w", len(rest)+i+1, len(chunks), err)
		}
		pieces[i] = f.raw[fieldTables]
	}
	return slices.Concat(pieces...), rest, nil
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
	f.lengths[fieldRoutes], f.lengths[fieldGroups] = len(f.raw[fieldRoutes]), len(f.raw[fieldGroups])
	f.lengths[fieldUrgency] = len(f.raw[fieldUrgency]) / 4
	for _, field := range varintFields {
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
		case f.raw[fieldTables] != nil:
			return nil, fail(i, errors.New("holds tables among the columns"))
		case f.numbers[fieldDay] != uint64(day):
			return nil, fail(i, fmt.Errorf("is of day %d, not %d", f.numbers[fieldDay], day))
		case f.numbers[fieldOffset] != uint64(rows):
			return nil, fail(i, fmt.Errorf("starts after %d rows, not %d", f.numbers[fieldOffset], rows))
		case i > 0 && !slices.Equal(f.raw[fieldAmounts], frames[0].raw[fieldAmounts]):
			return nil, fail(i, errors.New("has other amounts than the first"))
		}
		rows += f.rows
		for field, n := range f.lengths {
			total[field] += n
			if total[field] != 0 && total[field] != rows {
				return nil, fail(i, errors.New("has other columns than those before it"))
			}
		}
		frames = append(frames, f)
	}

	c := &columns{
		routes: column[uint8](total[fieldRoutes]), urgency: column[float32](total[fieldUrgency]),
		karma: column[int32](total[fieldKarma]), reserve: column[int32](total[fieldReserve]),
		rank: column[uint16](total[fieldRank]), labels: column[string](total[fieldLabels]),
		users: column[int32](total[fieldUsers]), paths: column[uint16](total[fieldPaths]),
		received: column[int32](total[fieldReceived]), pairs: column[int32](total[fieldPairs]),
		groups: column[uint8](total[fieldGroups]),
	}
	for raw := frames[0].raw[fieldAmounts]; len(raw) > 0; {
		v, n := protowire.ConsumeVarint(raw)
		if n < 0 || v > math.MaxUint32 {
			return nil, fail(0, errNumber)
		}
		c.amounts = append(c.amounts, int32(protowire.DecodeZigZag(v)))
		raw = raw[n:]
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
	received := column[uint32](f.lengths[fieldReceived])
	valid := getVarints(part(c.karma, lo, hi), f.raw[fieldKarma]) &&
		getVarints(part(c.reserve, lo, hi), f.raw[fieldReserve]) &&
		getVarints(part(c.rank, lo, hi), f.raw[fieldRank]) &&
		getVarints(part(c.users, lo, hi), f.raw[fieldUsers]) &&
		getVarints(part(c.paths, lo, hi), f.raw[fieldPaths]) &&
		getVarints(part(c.pairs, lo, hi), f.raw[fieldPairs]) &&
		getVarints(received, f.raw[fieldReceived])
	if !valid {
		return errNumber
	}
	for i, v := range received {
		c.received[lo+i] = int32(v>>1) ^ -int32(v&1)
	}
	copy(part(c.groups, lo, hi), f.raw[fieldGroups])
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
