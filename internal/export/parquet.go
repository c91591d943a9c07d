package export

import (
	"bytes"
	"fmt"
	"io"
	"strconv"
	"time"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/parquet-go/parquet-go"
)

const (
	groupRows = 1 << 18 // a row group is held in memory until it is full
	batchRows = 256
)

// A parser turns Postgres' text into a value, which may point into that text.
type parser func(text []byte) (parquet.Value, error)

// A parquetWriter is a tabular.Writer whose Flush ends the file.
type parquetWriter struct {
	out     *parquet.GenericWriter[any]
	fields  []pgconn.FieldDescription
	parsers []parser

	batch []parquet.Row
	text  []byte // what the batch's values point into
}

// orderedGroup keeps the view's order of columns, where a Group has the alphabet's.
type orderedGroup struct {
	parquet.Group
	fields []parquet.Field
}

func (g orderedGroup) Fields() []parquet.Field { return g.fields }

func newParquet(w io.Writer, fields []pgconn.FieldDescription) (*parquetWriter, error) {
	p := &parquetWriter{fields: fields, batch: make([]parquet.Row, 0, batchRows)}
	root := orderedGroup{Group: parquet.Group{}}
	for _, f := range fields {
		node, parse := columnType(f)
		if node == nil {
			return nil, fmt.Errorf("column %s has a type that karmasim does not write to Parquet: use CSV", f.Name)
		}
		node = parquet.Optional(node)
		root.Group[f.Name] = node
		root.fields = append(root.fields, parquet.Group{f.Name: node}.Fields()...)
		p.parsers = append(p.parsers, parse)
	}
	p.out = parquet.NewGenericWriter[any](w, parquet.NewSchema("karmasim", root),
		parquet.Compression(&parquet.Zstd), parquet.MaxRowsPerRowGroup(groupRows),
		parquet.DataPageVersion(1)) // which every reader knows
	return p, nil
}

func columnType(f pgconn.FieldDescription) (parquet.Node, parser) {
	switch f.DataTypeOID {
	case pgtype.Int4OID:
		if f.Name == "user_id" { // counts up, and would fill a dictionary for nothing
			return parquet.Encoded(parquet.Int(32), &parquet.DeltaBinaryPacked), parseInt32
		}
		return parquet.Encoded(parquet.Int(32), &parquet.RLEDictionary), parseInt32
	case pgtype.Int4ArrayOID:
		return parquet.List(parquet.Int(32)), parseInt32
	case pgtype.Int8OID:
		return parquet.Int(64), func(text []byte) (parquet.Value, error) {
			n, err := strconv.ParseInt(string(text), 10, 64)
			return parquet.Int64Value(n), err
		}
	case pgtype.Float4OID:
		return parquet.Leaf(parquet.FloatType), func(text []byte) (parquet.Value, error) {
			x, err := strconv.ParseFloat(string(text), 32)
			return parquet.FloatValue(float32(x)), err
		}
	case pgtype.Float8OID:
		return parquet.Leaf(parquet.DoubleType), func(text []byte) (parquet.Value, error) {
			x, err := strconv.ParseFloat(string(text), 64)
			return parquet.DoubleValue(x), err
		}
	case pgtype.BoolOID:
		return parquet.Leaf(parquet.BooleanType), func(text []byte) (parquet.Value, error) {
			return parquet.BooleanValue(string(text) == "t"), nil
		}
	case pgtype.DateOID:
		return parquet.Date(), parseDate
	case pgtype.TimestamptzOID:
		return parquet.Timestamp(parquet.Microsecond), func(text []byte) (parquet.Value, error) {
			t, err := time.Parse("2006-01-02 15:04:05Z07", string(text))
			return parquet.Int64Value(t.UnixMicro()), err
		}
	case pgtype.TextOID:
		if f.Name == "label" { // no two are alike
			return parquet.Encoded(parquet.String(), &parquet.Plain), parseText
		}
		return parquet.Encoded(parquet.String(), &parquet.RLEDictionary), parseText
	case pgtype.JSONBOID:
		return parquet.Encoded(parquet.JSON(), &parquet.Plain), parseText
	}
	return nil, nil
}

func parseText(text []byte) (parquet.Value, error) { return parquet.ByteArrayValue(text), nil }

func parseInt32(text []byte) (parquet.Value, error) {
	n, err := strconv.Atoi(string(text))
	return parquet.Int32Value(int32(n)), err
}

// parseDate also reads years of five digits, which time.Parse does not.
func parseDate(text []byte) (parquet.Value, error) {
	var year, month, day int
	_, err := fmt.Sscanf(string(text), "%d-%d-%d", &year, &month, &day)
	seconds := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC).Unix()
	return parquet.Int32Value(int32(seconds / (24 * 60 * 60))), err
}

func (p *parquetWriter) Write(row [][]byte) (err error) {
	p.batch = p.batch[:len(p.batch)+1]
	values := &p.batch[len(p.batch)-1]
	*values = (*values)[:0]
	for column, text := range row {
		*values, err = p.appendValue(*values, column, text)
		if err != nil {
			return fmt.Errorf("column %s: %w", p.fields[column].Name, err)
		}
	}
	if len(p.batch) < batchRows {
		return nil
	}
	return p.writeBatch()
}

// appendValue sets Parquet's definition level: 0 for NULL, 1 for a value or an empty list, 2 for an element.
func (p *parquetWriter) appendValue(row parquet.Row, column int, text []byte) (parquet.Row, error) {
	if text == nil {
		return append(row, parquet.NullValue().Level(0, 0, column)), nil
	}
	if p.fields[column].DataTypeOID != pgtype.Int4ArrayOID {
		p.text = append(p.text, text...)
		value, err := p.parsers[column](p.text[len(p.text)-len(text):])
		return append(row, value.Level(0, 1, column)), err
	}
	text = bytes.Trim(text, "{}")
	if len(text) == 0 {
		return append(row, parquet.NullValue().Level(0, 1, column)), nil
	}
	for i, element := range bytes.Split(text, []byte(",")) {
		value, err := p.parsers[column](element)
		if err != nil {
			return row, err
		}
		row = append(row, value.Level(min(i, 1), 2, column))
	}
	return row, nil
}

func (p *parquetWriter) writeBatch() error {
	_, err := p.out.WriteRows(p.batch)
	p.batch, p.text = p.batch[:0], p.text[:0]
	return err
}

func (p *parquetWriter) Flush() error {
	if err := p.writeBatch(); err != nil {
		return err
	}
	return p.out.Close()
}
