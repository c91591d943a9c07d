package dashboard

import (
	"archive/zip"
	"bufio"
	"bytes"
	"cmp"
	"compress/gzip"
	"errors"
	"io"
	"maps"
	"mime"
	"net/http"
	"net/url"
	"path"
	"slices"
	"strings"
	"testing/fstest"
	"time"

	"karmasim/internal/view"
	"karmasim/pkg/scenario"
)

// The limits of one request's uploaded files.
const (
	maxUpload   = 60 << 20  // bytes as sent, which leaves room for the form's fields within the server's limit
	maxUnpacked = 256 << 20 // bytes once zips, gzip files and workbooks are unpacked
	maxFiles    = 100
)

var (
	errTooLarge = refuse(http.StatusRequestEntityTooLarge, "Too large",
		"A request may have 4 MiB, and its scenario 1 MiB. "+
			"Uploaded files may have 60 MiB, and 256 MiB once unpacked. For a larger network, use the command line.")
	errTooMany = refuse(http.StatusRequestEntityTooLarge, "Too large",
		"An upload may have %d files, counting those in a zip. Send only the network's.", maxFiles)
)

// An upload holds the files of a request in memory, by their names without folders.
type upload struct {
	files    fstest.MapFS
	unpacked uint64 // bytes so far
}

func hasFiles(r *http.Request) bool {
	kind, _, _ := mime.ParseMediaType(r.Header.Get("Content-Type"))
	return kind == "multipart/form-data"
}

// readForm reads a form's fields into r.PostForm, and returns its files. If the
// files are refused, r.PostForm still has the fields that came before them.
func (d *dashboard) readForm(w http.ResponseWriter, r *http.Request) (*upload, error) {
	u := &upload{files: fstest.MapFS{}}
	if !hasFiles(r) {
		return u, r.ParseForm()
	}
	done, err := d.uploading.take(r.Context())
	if err != nil {
		return u, err
	}
	defer done()
	// If this fails, the server's shorter limit holds.
	_ = http.NewResponseController(w).SetReadDeadline(time.Now().Add(actionTime))
	r.PostForm = url.Values{}
	parts, err := r.MultipartReader()
	if err != nil {
		return u, err
	}
	for textLeft, filesLeft := maxBody, maxUpload; ; {
		part, err := parts.NextPart()
		if errors.Is(err, io.EOF) && errors.Unwrap(err) == nil { // a wrapped one means that the request was cut off
			return u, nil
		} else if err != nil {
			return u, err
		}
		left := &textLeft
		if part.FileName() != "" {
			left = &filesLeft
		}
		data, err := io.ReadAll(io.LimitReader(part, int64(*left)+1))
		*left -= len(data)
		switch {
		case err != nil:
			return u, err
		case *left < 0:
			return u, errTooLarge
		case part.FileName() == "":
			r.PostForm.Add(part.FormName(), string(data))
		case strings.EqualFold(path.Ext(part.FileName()), ".zip"):
			err = u.addZip(part.FileName(), data)
		default:
			err = u.add(part.FileName(), data)
		}
		if err != nil {
			return u, err
		}
	}
}

func baseName(name string) string { return path.Base(strings.ReplaceAll(name, `\`, "/")) }

func (u *upload) add(name string, data []byte) error {
	name = baseName(name)
	u.count(bytes.NewReader(data), 0)
	switch {
	case u.unpacked > maxUnpacked:
		return errTooLarge
	case len(u.files) == maxFiles:
		return errTooMany
	case u.files[name] != nil:
		return invalid("The upload has two files named %.100q. Send one network at a time.", name)
	case name != "/" && !strings.HasPrefix(name, "."): // archivers add hidden files
		u.files[name] = &fstest.MapFile{Data: data}
	}
	return nil
}

// count adds the size of a file once all its packing is undone, as it will be when the file is read.
// It stops at the limit. Damage is left for the reader to report.
func (u *upload) count(content io.Reader, depth int) {
	const deepest = 4 // more than the reader of tables unpacks
	in := bufio.NewReader(io.LimitReader(content, maxUnpacked+1))
	magic, _ := in.Peek(4)
	switch {
	case u.unpacked > maxUnpacked:
	case depth < deepest && bytes.HasPrefix(magic, []byte("\x1f\x8b")):
		if inner, err := gzip.NewReader(in); err == nil {
			u.count(inner, depth+1)
		}
	case depth < deepest && bytes.HasPrefix(magic, []byte("PK\x03\x04")):
		data, _ := io.ReadAll(in)
		u.unpacked += uint64(len(data))
		archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
		if err != nil && !errors.Is(err, zip.ErrInsecurePath) {
			return
		}
		for _, f := range archive.File {
			if f.UncompressedSize64 > maxUnpacked {
				u.unpacked = maxUnpacked + 1
			} else if inner, err := f.Open(); err == nil {
				u.count(inner, depth+1)
			}
		}
	default:
		n, _ := io.Copy(io.Discard, in)
		u.unpacked += uint64(n)
	}
}

func (u *upload) addZip(name string, data []byte) error {
	archive, err := zip.NewReader(bytes.NewReader(data), int64(len(data)))
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // folders are dropped from the names
		return invalid("%.100q is not a zip that can be read: %v.", name, err)
	}
	for _, f := range archive.File {
		if !f.Mode().IsRegular() {
			continue
		}
		if f.UncompressedSize64 > maxUnpacked-u.unpacked { // package zip reads no more than that
			return errTooLarge
		}
		var content []byte
		in, err := f.Open()
		if err == nil {
			content, err = io.ReadAll(in)
		}
		if err != nil {
			return invalid("%.100q in %.100q cannot be unpacked: %v.", f.Name, name, err)
		}
		if err := u.add(f.Name, content); err != nil {
			return err
		}
	}
	return nil
}

func (u *upload) empty() bool { return u == nil || len(u.files) == 0 }

// find returns the names of the files that match a pattern in lower case.
func (u *upload) find(pattern string) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(u.files)), func(name string) bool {
		ok, _ := path.Match(pattern, strings.ToLower(name))
		return !ok
	})
}

// scenario returns the uploaded scenario, or else the default one for the uploaded network.
func (u *upload) scenario() (scenario.Scenario, error) {
	if u.empty() {
		return scenario.Scenario{}, invalid("Choose the network's files, or a zip of them.")
	}
	switch names := u.find("*.toml"); len(names) {
	case 0:
		return scenario.FindCity(u.files, "The upload")
	case 1:
		return scenario.Parse(names[0], u.files[names[0]].Data)
	default:
		return scenario.Scenario{}, invalid("The upload has several scenarios, %.200q. Send one.", names)
	}
}

// locate points a city's scenario at the uploaded files of the same names. It takes prices.csv for the prices
// unless the scenario names some, or did so in its original form: another mechanism must not take those over.
func (u *upload) locate(sc, original scenario.Scenario) (scenario.Scenario, error) {
	if u.empty() {
		return sc, nil
	}
	if sc.City == nil {
		return sc, invalid("The scenario is a corridor's, so it has no use for the uploaded files. " +
			"Give it a [network] table, or upload nothing.")
	}
	files := *sc.City
	named := cmp.Or(files.Prices, cmp.Or(original.City, &files).Prices)
	if found := u.find("prices.csv"); named == "" && len(found) > 0 && view.CurrencyOf(sc.Mechanism).Charges {
		files.Prices = found[0]
	}
	for _, name := range []*string{&files.Links, &files.Demand, &files.Nodes, &files.Prices} {
		if *name == "" {
			continue
		}
		if u.files[baseName(*name)] == nil {
			return sc, invalid("The scenario names %.200q, but no file of that name was uploaded. "+
				"The server reads no files of its own.", *name)
		}
		*name = baseName(*name)
	}
	sc.City = &files
	return sc, nil
}
