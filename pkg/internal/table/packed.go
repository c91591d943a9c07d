package table

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"errors"
	"fmt"
	"io"
	"path"
	"regexp"
	"slices"
	"strings"
)

const (
	maxUnpacked = 4 << 30 // bytes of one file, after unpacking
	maxDepth    = 2       // as for a compressed file in an archive
	maxExamined = 20      // files of an archive that are opened to look for the header
)

var (
	errUnpackedSize = fmt.Errorf("larger than %d GiB when unpacked, the limit for a packed file; unpack it first",
		maxUnpacked>>30)

	tableName = regexp.MustCompile(`(?i)\.(csv|tsv|txt|dat|tntp|xlsx|json|jsonl|ndjson|geojson|gz|zip)$`)
	aboutName = regexp.MustCompile(`(?i)^(read.?me|licen[cs]e)`)
)

func (r *Reader) openGzip(in io.Reader, depth int) error {
	content, err := gzip.NewReader(in)
	if err != nil {
		return damagedPacking("gzip file", err)
	}
	return r.open(unpacked(content, "gzip file"), depth+1)
}

// openZip opens a workbook, which is a zip archive too, or the table in any other archive.
func (r *Reader) openZip(in io.Reader, depth int) error {
	data, err := readAll(in, "a workbook or a zip archive")
	if err != nil {
		return err
	}
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil {
		return damagedPacking("xlsx workbook or zip archive", err)
	}
	has := func(name string) bool {
		return slices.ContainsFunc(archive.File, func(f *zip.File) bool { return strings.EqualFold(f.Name, name) })
	}
	if has("[Content_Types].xml") || has("xl/workbook.xml") {
		if r.raw {
			r.content = bytes.NewReader(data)
			return nil
		}
		s, err := openWorkbook(data, archive, r.opts)
		if err == nil {
			r.src, r.Format = s, Workbook
			r.Sheet, r.Date1904 = s.name, s.date1904
		}
		return err
	}
	if err := foreignArchive(archive); err != nil {
		return err
	}
	member, err := r.chooseMember(archive, depth)
	if err != nil {
		return err
	}
	r.Member = member.Name
	if r.opts.Sheet == member.Name {
		r.opts.Sheet = ""
	}
	return r.openMember(member, depth)
}

// chooseMember returns the file of an archive that holds the table.
func (r *Reader) chooseMember(archive *zip.Reader, depth int) (*zip.File, error) {
	members := slices.DeleteFunc(slices.Clone(archive.File), func(f *zip.File) bool {
		return f.FileInfo().IsDir() || strings.HasPrefix(path.Base(f.Name), ".")
	})
	tables := slices.DeleteFunc(slices.Clone(members), func(f *zip.File) bool {
		return f.Name != r.opts.Sheet && (!tableName.MatchString(f.Name) || aboutName.MatchString(path.Base(f.Name)))
	})
	if len(tables) > 0 {
		members = tables
	}
	switch len(members) {
	case 0:
		return nil, errors.New("the zip archive has no files")
	case 1:
		return members[0], nil // Options.Sheet may name a sheet within it
	}
	var names []string
	for _, member := range members {
		names = append(names, member.Name)
	}
	i, err := choose("file", names, r.opts, func(i int) bool {
		trial := &Reader{opts: r.opts}
		if len(members) > maxExamined || trial.openMember(members[i], depth) != nil {
			return true // it may be the one that is meant
		}
		defer func() { _ = trial.src.close() }()
		return hasHeader(trial.src, r.opts.IsHeader)
	})
	return members[i], err
}

func (r *Reader) openMember(member *zip.File, depth int) error {
	if member.Flags&1 != 0 {
		return errors.New("the zip archive has a password; unpack it first")
	}
	content, err := member.Open() // the archive is in memory, so there is nothing to close
	if err != nil {
		return damagedPacking("zip archive", err)
	}
	if err := r.open(unpacked(content, "zip archive"), depth+1); err != nil {
		return fmt.Errorf("%.120q: %w", member.Name, err)
	}
	return nil
}

// damagedPacking does not wrap its cause, which may be io.EOF and must not pass for the end.
func damagedPacking(kind string, cause error) error {
	return fmt.Errorf("not a readable %s (%s); fetch it again, or unpack it first", kind, cause.Error())
}

// unpacked limits the size of a packed file's content, and explains the errors of reading it.
func unpacked(content io.Reader, kind string) io.Reader {
	return &sizeLimit{r: unpacking{content, kind}, left: maxUnpacked, tooLarge: errUnpackedSize}
}

type unpacking struct {
	content io.Reader
	kind    string
}

func (u unpacking) Read(p []byte) (int, error) {
	n, err := u.content.Read(p)
	if err != nil && !errors.Is(err, io.EOF) {
		err = damagedPacking(u.kind, err)
	}
	return n, err
}

// sizeLimit fails once more than a number of bytes have been read. An io.LimitReader would end as if the file did.
type sizeLimit struct {
	r        io.Reader
	left     int64
	tooLarge error
}

func (l *sizeLimit) Read(p []byte) (int, error) {
	n, err := l.r.Read(p)
	l.left -= int64(n)
	if l.left < 0 {
		return 0, l.tooLarge
	}
	return n, err
}
