package cityfile

import (
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
)

// Files are the paths of a network's files. Nodes may be "" for TNTP. A GMNS
// network's config.csv is looked for beside its links.
type Files struct{ Links, Demand, Nodes string }

const tableSuffix = `(\.(csv|tsv|txt|xlsx))+(\.gz|\.zip)?$`

var (
	configName = regexp.MustCompile(`(?i)^config` + tableSuffix)
	packedName = regexp.MustCompile(`(?i)\.(gz|zip)$`)
)

// roles describe the links, the demand and the nodes, in that order.
var roles = []struct {
	key, example string
	tntp, gmns   *regexp.Regexp
}{
	{"links", "link.csv or NAME_net.tntp", tntpName("net|network"), regexp.MustCompile(`(?i)^links?` + tableSuffix)},
	{"demand", "demand.csv or NAME_trips.tntp", tntpName("trips?"), regexp.MustCompile(`(?i)^(demand|od)` + tableSuffix)},
	{"nodes", "node.csv", tntpName("nodes?"), regexp.MustCompile(`(?i)^nodes?` + tableSuffix)},
}

func tntpName(words string) *regexp.Regexp {
	return regexp.MustCompile(`(?i)(^|[_. -])(` + words + `)([_ -].*)?\.tntp(\.txt)?$|_(` + words + `)([_-][\d_-]*)?(\.txt|\.dat)?$`)
}

// Find returns the TNTP or GMNS files of a folder, whatever their case.
func Find(fsys fs.FS, dir string) (Files, error) {
	var found [3]string
	isGMNS := false
	for i, role := range roles {
		paths, err := list(fsys, dir, func(name string) bool {
			if i == 0 {
				isGMNS = isGMNS || role.gmns.MatchString(name)
				// The word "network" may also be part of the name that all the files share.
				if roles[1].tntp.MatchString(name) || roles[2].tntp.MatchString(name) || flowName.MatchString(name) {
					return false
				}
			}
			return role.tntp.MatchString(name) || role.gmns.MatchString(name)
		})
		switch {
		case err != nil:
			return Files{}, err
		case len(paths) > 1:
			return Files{}, fmt.Errorf("%s has several files of %s (%s); keep one, or name one as network.%s in a scenario",
				dir, role.key, strings.Join(paths, ", "), role.key)
		case len(paths) == 1:
			found[i] = paths[0]
		}
	}
	if found == [3]string{} {
		return Files{}, fmt.Errorf("%s holds no road network; it needs link.csv, node.csv and demand.csv (GMNS), or NAME_net.tntp and NAME_trips.tntp (TNTP)", dir)
	}
	for i, role := range roles {
		if found[i] == "" && (i < 2 || isGMNS) {
			return Files{}, fmt.Errorf("%s has no file of %s; add %s, or name the file as network.%s in a scenario", dir, role.key, role.example, role.key)
		}
	}
	return Files{found[0], found[1], found[2]}, nil
}

var flowName = tntpName("flows?")

// list returns the paths of a folder's files whose names match, hidden files aside.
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
		if !e.IsDir() && !strings.HasPrefix(e.Name(), ".") && match(e.Name()) {
			paths = append(paths, join(dir, e.Name()))
		}
	}
	// A packed file is passed over if a plain one matches too, since it is probably the same.
	if plain := slices.DeleteFunc(slices.Clone(paths), packedName.MatchString); len(plain) > 0 {
		paths = plain
	}
	return paths, err
}
