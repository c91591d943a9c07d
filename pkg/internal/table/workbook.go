package table

import (
	"archive/zip"
	"bytes"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"

	"github.com/xuri/excelize/v2"

	"karmasim/pkg/internal/text"
)

const (
	maxUnzipped      = 1 << 30  // guards against a zip bomb
	maxSheetInMemory = 64 << 20 // a larger sheet is unpacked into a temporary file
)

// sheet is the source for xlsx workbooks.
type sheet struct {
	book *excelize.File
	rows *excelize.Rows
	line int

	name     string
	date1904 bool
}

// openWorkbook is given the file's bytes, and the same as an archive.
func openWorkbook(data []byte, archive *zip.Reader, opts Options) (_ *sheet, err error) {
	defer recoverDamage(&err)
	book, err := excelize.OpenReader(bytes.NewReader(data), excelize.Options{
		UnzipSizeLimit: maxUnzipped, UnzipXMLSizeLimit: maxSheetInMemory,
	})
	if err != nil {
		return nil, damaged(err)
	}
	s := &sheet{book: book}
	if props, err := book.GetWorkbookProps(); err == nil && props.Date1904 != nil {
		s.date1904 = *props.Date1904
	}
	if err = checkSheets(archive); err == nil {
		s.name, err = chooseSheet(book, opts)
	}
	if err == nil {
		s.rows, err = book.Rows(s.name)
	}
	if err != nil {
		_ = book.Close()
		return nil, err
	}
	return s, nil
}

func chooseSheet(book *excelize.File, opts Options) (string, error) {
	names := book.GetSheetList()
	if len(names) == 0 {
		return "", damaged(errors.New("no sheets"))
	}
	i, err := choose("sheet", names, opts, func(i int) bool {
		rows, err := book.Rows(names[i])
		if err != nil {
			return true // it may be the one that is meant
		}
		defer func() { _ = rows.Close() }()
		return hasHeader(&sheet{rows: rows}, opts.IsHeader)
	})
	return names[i], err
}

// checkSheets refuses a workbook with a sheet whose XML is malformed. The workbook
// library takes such a fault for the end of the sheet, and reports nothing.
func checkSheets(archive *zip.Reader) error {
	for _, part := range archive.File {
		if !strings.HasSuffix(strings.ToLower(part.Name), ".xml") {
			continue
		}
		if row, err := checkXML(part); err != nil && row > 0 {
			return damaged(fmt.Errorf("%q breaks off at row %d: %w", part.Name, row, err))
		} else if err != nil {
			return damaged(fmt.Errorf("%q is malformed: %w", part.Name, err))
		}
	}
	return nil
}

// checkXML reads a part to its end if it holds a sheet or the sheets' shared text. It returns the last row that it met.
func checkXML(part *zip.File) (row int, err error) {
	in, err := part.Open()
	if err != nil {
		return 0, err
	}
	defer func() { _ = in.Close() }()
	decoder := xml.NewDecoder(in)
	decoder.CharsetReader = func(name string, r io.Reader) (io.Reader, error) {
		decoded, _, err := text.Decode(r, name)
		return decoded, err
	}
	needed := strings.Contains(strings.ToLower(part.Name), "worksheets")
	for {
		token, err := decoder.Token()
		if errors.Is(err, io.EOF) || err != nil && !needed {
			return row, nil
		} else if err != nil {
			return row, err
		}
		element, ok := token.(xml.StartElement)
		if !ok {
			continue
		}
		needed = needed || element.Name.Local == "worksheet" || element.Name.Local == "sst"
		if !needed {
			return 0, nil
		}
		if element.Name.Local == "row" {
			row++
			for _, attribute := range element.Attr {
				if n, err := strconv.Atoi(attribute.Value); err == nil && attribute.Name.Local == "r" {
					row = n
				}
			}
		}
	}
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
