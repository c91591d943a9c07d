package table

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"slices"

	"github.com/xuri/excelize/v2"
)

const (
	maxWorkbook = 256 << 20 // the whole file is read into memory
	maxUnzipped = 1 << 30   // guards against a zip bomb
	maxInMemory = 64 << 20  // a larger sheet is unpacked into a temporary file
)

// sheet is the source for xlsx workbooks.
type sheet struct {
	book *excelize.File
	rows *excelize.Rows
	line int

	name     string
	date1904 bool
}

func openWorkbook(r io.Reader, opts Options) (_ *sheet, err error) {
	defer recoverDamage(&err)
	data, err := io.ReadAll(io.LimitReader(r, maxWorkbook+1))
	if err != nil {
		return nil, err
	}
	if len(data) > maxWorkbook {
		return nil, errors.New("larger than 256 MiB, the limit for a workbook; save it as CSV")
	}
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxInMemory,
	})
	if err != nil {
		return nil, damaged(err)
	}
	s := &sheet{book: book}
	if props, err := book.GetWorkbookProps(); err == nil && props.Date1904 != nil {
		s.date1904 = *props.Date1904
	}
	if s.name, err = chooseSheet(book, opts); err == nil {
		s.rows, err = book.Rows(s.name)
	}
	if err != nil {
		_ = book.Close()
		return nil, err
	}
	return s, nil
}

// chooseSheet returns the sheet that is named, or the only one that can be meant.
func chooseSheet(book *excelize.File, opts Options) (string, error) {
	names := book.GetSheetList()
	switch {
	case len(names) == 0:
		return "", damaged(errors.New("no sheets"))
	case slices.Contains(names, opts.Sheet):
		return opts.Sheet, nil
	case opts.Sheet != "":
		return "", fmt.Errorf("no sheet %q; choose one of %q", opts.Sheet, names)
	case len(names) == 1:
		return names[0], nil
	}
	var candidates []string
	for _, name := range names {
		rows, err := book.Rows(name)
		if err != nil {
			return "", damaged(err)
		}
		if hasHeader(&sheet{rows: rows}, opts.IsHeader) {
			candidates = append(candidates, name)
		}
		_ = rows.Close()
	}
	switch len(candidates) {
	case 0:
		return "", fmt.Errorf("none of the sheets %q has a table with the expected header; check the names of the columns", names)
	case 1:
		return candidates[0], nil
	}
	if opts.SheetFlag != "" {
		return "", fmt.Errorf("the sheets %q each hold a table; choose one with %s", candidates, opts.SheetFlag)
	}
	return "", fmt.Errorf("the sheets %q each hold a table; save the one you mean as a file of its own", candidates)
}

func (s *sheet) next() (row Row, err error) {
	defer recoverDamage(&err)
	s.line++
	row.Line = s.line
	if !s.rows.Next() {
		if err := s.rows.Error(); err != nil {
			return row, damaged(err)
		}
		return row, io.EOF
	}
	if row.Cells, err = s.rows.Columns(excelize.Options{RawCellValue: true}); err != nil {
		return row, damaged(err)
	}
	return row, nil
}

func (s *sheet) close() error { return errors.Join(s.rows.Close(), s.book.Close()) }

// damaged does not wrap its cause, which may be io.EOF and must not pass for the end.
func damaged(cause error) error {
	return fmt.Errorf("not a readable xlsx workbook (%s); save the table as CSV or xlsx", cause.Error())
}

// recoverDamage turns a panic of the workbook library on a malformed file into an error.
func recoverDamage(err *error) {
	if cause := recover(); cause != nil {
		*err = damaged(fmt.Errorf("%v", cause))
	}
}
