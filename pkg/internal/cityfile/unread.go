package cityfile

import (
	"bytes"
	"fmt"
	"io"
	"maps"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// ignores reports whether network.ignore names a column, file or tag.
func (r *reader) ignores(name string) bool {
	for ignored := range strings.SplitSeq(r.Ignore, ",") {
		ignored = strings.Trim(ignored, " <>")
		if ignored != "" && strings.EqualFold(ignored, name) {
			r.ignored[strings.ToLower(ignored)] = true
			return true
		}
	}
	return false
}

// reportUnread names, in one notice, every column, tag and file that holds data and was not read.
// Those that may change the result get a warning each.
func (r *reader) reportUnread() {
	var parts []string
	for _, f := range r.frames {
		if unread := r.unreadColumns(f); unread != "" {
			parts = append(parts, unread)
		}
	}
	parts = append(parts, r.unreadTags...)
	if files := r.unreadFiles(); files != nil {
		parts = append(parts, "the "+plural(len(files), "file")+" "+listed(files))
		r.doubtFiles(files)
	}
	if parts != nil {
		r.notice("Not read: %s.", strings.Join(parts, "; "))
	}
	r.reportIdleKeys()
}

// unreadColumns returns words for a frame's columns that were not read and hold more than blanks and zeros,
// or "". It warns of the doubtful ones.
func (r *reader) unreadColumns(f *frame) string {
	var names []string
	for _, c := range f.columns {
		if c.nonZero && !c.read && !c.ignored {
			names = append(names, c.label())
			r.doubtColumn(f, c)
		}
	}
	if names == nil {
		return ""
	}
	return fmt.Sprintf("%s of %s", listed(names), baseName(f.path))
}

func (c *column) label() string {
	if c.name == "" {
		return fmt.Sprintf("column %d", c.position+1)
	}
	return c.name
}

// resembles reports whether a column's name suggests a field.
func (c *column) resembles(fd *field) bool {
	return fd.like != "" && regexp.MustCompile(fd.like).MatchString(c.plain)
}

func (r *reader) doubtColumn(f *frame, c *column) {
	for _, fd := range f.lacking {
		if c.resembles(fd) {
			if stem := f.withoutDirection(fd, c.name); c.plain == stem+"ba" || c.plain == "ba"+stem {
				return // the warning for the other direction serves both
			}
			r.warn("The column %s of %s was not read, and %s is missing. To take it from there, use %s.",
				text.Quote(c.name), f.path, fd.key, setting("columns."+fd.key, c.name))
			return
		}
	}
	if d := findDoubt(f.doubts, c.name); d != nil && d.advice != "" {
		r.warn("The column %s of %s was not read. It looks like %s.",
			text.Quote(c.name), f.path, strings.ReplaceAll(d.advice, "NAME", shown(c.name)))
	}
}

// doubtFiles gives one warning for all the files that have the same doubt.
func (r *reader) doubtFiles(files []string) {
	for i := range fileDoubts {
		d := &fileDoubts[i]
		names := slices.DeleteFunc(slices.Clone(files), func(name string) bool {
			return findDoubt(fileDoubts, name) != d
		})
		if len(names) == 1 {
			r.warn("The file %s was not read. It looks like %s.", listed(names), d.advice)
		} else if len(names) > 1 {
			r.warn("The files %s were not read. They look like %s.", listed(names), d.advice)
		}
	}
}

func findDoubt(doubts []doubt, name string) *doubt {
	for i := range doubts {
		if doubts[i].pattern.MatchString(plainName(name)) {
			return &doubts[i]
		}
	}
	return nil
}

var aboutName = regexp.MustCompile(`(?i)^(read.?me|licen[cs]e|notes?\.)`)

// unreadFiles returns the names of the files of data beside the links that were not read.
func (r *reader) unreadFiles() []string {
	paths, _ := list(r.fsys, r.folder(), func(name string) bool { // the folder need not allow listing
		return dataName.MatchString(name) && !aboutName.MatchString(name)
	})
	var names []string
	for _, p := range paths {
		name := baseName(p)
		isRead := func(read string) bool { return strings.HasPrefix(name, baseName(read)) } // or is its packed copy
		if !slices.ContainsFunc(r.opened, isRead) && !r.ignores(name) && r.holdsData(p) {
			names = append(names, name)
		}
	}
	return names
}

// holdsData reports whether a file has more than a header.
func (r *reader) holdsData(path string) bool {
	const enough = 4096
	file, err := table.OpenFile(r.fsys, path)
	if err != nil {
		return true
	}
	defer file.Close()
	head, _ := io.ReadAll(io.LimitReader(file, enough))
	return len(head) == enough || bytes.ContainsAny(bytes.TrimSpace(head), "\r\n\x00")
}

// reportIdleKeys warns of the names in network.columns and network.ignore that had no effect.
func (r *reader) reportIdleKeys() {
	for _, key := range slices.Sorted(maps.Keys(r.named)) {
		readsKey := func(c *column) bool { return c.reader != nil && c.reader.key == key }
		if !slices.ContainsFunc(r.frames, func(f *frame) bool { return slices.ContainsFunc(f.columns, readsKey) }) {
			r.warn("network.columns.%s has no effect, since no such column is read from these files.", key)
		}
	}
	for name := range strings.SplitSeq(r.Ignore, ",") {
		name = strings.Trim(name, " <>")
		if name != "" && !r.ignored[strings.ToLower(name)] {
			r.warn("network.ignore names %s, which is no column, tag or file of this network.", text.Quote(name))
		}
	}
}

func baseName(p string) string { return path.Base(filepath.ToSlash(p)) }

// shown returns a name for a message, in quotes unless it is plain.
func shown(name string) string {
	if needsNoQuotes.MatchString(name) {
		return name
	}
	return text.Quote(name)
}

// listed joins names for a message.
func listed(names []string) string {
	const most = 100
	var parts []string
	for _, name := range names[:min(most, len(names))] {
		parts = append(parts, shown(name))
	}
	if len(names) > most {
		return fmt.Sprintf("%s and %d more", strings.Join(parts, ", "), len(names)-most)
	}
	return strings.Join(parts, ", ")
}
