package cityfile

import (
	"cmp"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"karmasim/pkg/internal/table"
)

// Files are the paths of a network's files. Nodes may be "". A path that is a folder stands for
// the one file in it that has a fitting name. Files such as config.csv are looked for beside the links.
type Files struct {
	Links, Demand, Nodes string
	Prices               string // is not read, but is not reported as unread either
}

var packedName = regexp.MustCompile(`(?i)\.(gz|zip)$`)

// Find returns the files of a folder's network, whatever their letter case. Beside an error it
// returns the folder in place of each file that it could not choose, so that a user can still name those.
func Find(fsys fs.FS, dir string) (Files, error) {
	links, errLinks := linksRole.find(fsys, dir, "")
	demand, errDemand := demandRole.find(fsys, dir, links)
	nodes, errNodes := nodesRole.find(fsys, dir, links)
	if errors.Is(errNodes, errNoFile) {
		nodes, errNodes = "", nil
	}
	files := Files{Links: links, Demand: demand, Nodes: nodes}
	if errors.Is(errLinks, errNoFile) && errors.Is(errDemand, errNoFile) {
		return files, fmt.Errorf("%s holds no road network%s; it needs link.csv and demand.csv (GMNS), "+
			"or NAME_net.tntp and NAME_trips.tntp (TNTP). Name other files with %s and %s",
			dir, foreignFile(fsys, dir), setting("links", "FILE"), setting("demand", "FILE"))
	}
	return files, cmp.Or(errLinks, errDemand, errNodes)
}

// resolve replaces each folder among the files by the file that it stands for.
func (f Files) resolve(fsys fs.FS) (_ Files, err error) {
	if isFolder(fsys, f.Links) && f.Links == f.Demand {
		if _, err := Find(fsys, f.Links); err != nil {
			return f, err
		}
	}
	for _, each := range []struct {
		role
		path *string
	}{{linksRole, &f.Links}, {demandRole, &f.Demand}, {nodesRole, &f.Nodes}} {
		if !isFolder(fsys, *each.path) {
			continue
		}
		*each.path, err = each.find(fsys, *each.path, f.Links)
		if err != nil {
			return f, err
		}
	}
	return f, nil
}

func isFolder(fsys fs.FS, path string) bool {
	info, err := stat(fsys, path)
	return err == nil && info.IsDir()
}

func stat(fsys fs.FS, path string) (fs.FileInfo, error) {
	if fsys == nil {
		return os.Stat(path)
	}
	return fs.Stat(fsys, path)
}

var errNoFile = errors.New("no file")

// find returns the folder's file for a role, or else the folder and an error. Among files of
// both formats it takes the one that has the format of the links.
func (ro role) find(fsys fs.FS, dir, links string) (string, error) {
	paths, err := list(fsys, dir, func(name string) bool { return ro.fits(name, ro.tntp) || ro.fits(name, ro.gmns) })
	if err == nil && paths == nil {
		paths, err = list(fsys, dir, func(name string) bool { return ro.fits(name, ro.loose) })
	}
	if err != nil {
		return dir, err
	}
	if links != "" && links != dir {
		isTNTP := linksRole.tntp.MatchString(baseName(links))
		paths = prefer(paths, func(p string) bool { return ro.tntp.MatchString(baseName(p)) == isTNTP })
	}
	// A packed file is probably a copy of one that is not.
	paths = prefer(paths, func(p string) bool { return !packedName.MatchString(p) })
	switch len(paths) {
	case 0:
		return dir, fmt.Errorf("%s has %w of %s%s; add %s, or name the file with %s",
			dir, errNoFile, ro.key, foreignFile(fsys, dir), ro.example, setting(ro.key, "FILE"))
	case 1:
		return paths[0], nil
	}
	return dir, fmt.Errorf("%s has several files of %s (%s); keep one, or name one with %s",
		dir, ro.key, strings.Join(paths, ", "), setting(ro.key, "FILE"))
}

// fits reports whether a file's name has one of a role's patterns, and is not that of another file.
func (ro role) fits(name string, pattern *regexp.Regexp) bool {
	// The word "network" may also be part of the name that all the files share.
	other := demandRole.tntp.MatchString(name) || nodesRole.tntp.MatchString(name) || flowName.MatchString(name)
	if ro.key == linksRole.key && other {
		return false
	}
	return pattern.MatchString(name) && !strings.EqualFold(name, "trips.txt") // which is GTFS's
}

// prefer returns the paths that pass a test, or all if none does.
func prefer(paths []string, test func(path string) bool) []string {
	passed := slices.DeleteFunc(slices.Clone(paths), func(p string) bool { return !test(p) })
	if len(passed) == 0 {
		return paths
	}
	return passed
}

// foreignFile returns words on the first file of a folder that has a format that karmasim does not read, or "".
func foreignFile(fsys fs.FS, dir string) string {
	const most = 50
	paths, _ := list(fsys, dir, func(string) bool { return true }) // the caller has listed the folder
	for _, p := range paths[:min(most, len(paths))] {
		if err := table.Foreign(fsys, p); err != nil {
			return fmt.Sprintf(" (%s is %v)", shown(baseName(p)), err)
		}
	}
	return ""
}

// NotAScenario says what a file is that was given as a scenario, if it is one of a network or of a
// foreign format. Otherwise it returns nil.
func NotAScenario(path string) error {
	if info, err := os.Stat(path); err != nil || !info.Mode().IsRegular() { // a pipe cannot be read again
		return nil
	}
	if err := table.Foreign(nil, path); err != nil {
		return fmt.Errorf("%s is %w", path, err)
	}
	if networkName.MatchString(path) {
		return fmt.Errorf("%s is no scenario; for a road network, give the folder that holds its files, unpacked", path)
	}
	return nil
}

var networkName = regexp.MustCompile(`(?i)\.(csv|tsv|xlsx|tntp|gz|zip)$`)

// folder returns the folder of the links.
func (r *reader) folder() string {
	if r.fsys != nil {
		return path.Dir(r.files.Links)
	}
	return filepath.Dir(r.files.Links)
}

// list returns the paths of a folder's files whose names match, hidden files and pipes aside.
func list(fsys fs.FS, dir string, match func(name string) bool) (paths []string, err error) {
	var entries []fs.DirEntry
	join := path.Join
	if fsys == nil {
		join = filepath.Join
		entries, err = os.ReadDir(dir)
	} else {
		entries, err = fs.ReadDir(fsys, path.Clean(dir))
	}
	for _, e := range entries {
		isFile := e.Type().IsRegular() || e.Type() == fs.ModeSymlink
		hidden := strings.HasPrefix(e.Name(), ".") || strings.HasPrefix(e.Name(), "~$") // the second is Excel's lock
		if isFile && !hidden && match(e.Name()) {
			paths = append(paths, join(dir, e.Name()))
		}
	}
	return paths, err
}
