package cityfile

import (
	"cmp"
	"regexp"
	"slices"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/text"
)

// sideFacts are what the small files beside a table of links say.
type sideFacts struct {
	length, speed unit                // from config.csv
	hours         float64             // that the demand covers, from settings.csv; 0 if it does not say
	firstThrough  string              // from settings.csv: nodes with lower ids are centroids
	useGroups     map[string][]string // from use_group.csv, in lower case
}

// A side file's fields have no keys, since their names are fixed.
var (
	configAny    = &field{names: "long_length speed dataset_name short_length crs"}
	configLength = &field{names: "long_length"}
	configSpeed  = &field{names: "speed"}
	configCRS    = &field{names: "crs"}

	startHour    = &field{names: "demand_period_starting_hours"}
	endHour      = &field{names: "demand_period_ending_hours"}
	firstThrough = &field{names: "first_through_node_id"}

	groupName = &field{names: "use_group"}
	groupUses = &field{names: "uses"}
)

func (r *reader) readSideFiles() error {
	for _, side := range []struct {
		name *regexp.Regexp
		read func(path string) error
	}{{configName, r.readConfig}, {settingsName, r.readSettings}, {useGroupName, r.readUseGroups}} {
		paths, err := list(r.fsys, r.folder(), side.name.MatchString)
		if err != nil {
			return err
		}
		paths = slices.DeleteFunc(paths, func(p string) bool { return r.ignores(baseName(p)) })
		paths = prefer(paths, func(p string) bool { return !packedName.MatchString(p) })
		if len(paths) > 1 {
			return errorAt(paths[0], 1, "%s may say the same things differently; keep one of the two files", paths[1])
		}
		if len(paths) == 1 {
			if err := side.read(paths[0]); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *reader) readConfig(path string) error {
	s, err := r.openSheet(path, configAny)
	if err != nil {
		return err
	}
	defer s.close()
	r.opened = append(r.opened, path)
	if err := s.load(city.MaxLinks, "row", configLength, configSpeed, configCRS); err != nil || s.rows == 0 {
		return err
	}
	length, speed := s.column(configLength).at(0), s.column(configSpeed).at(0)
	r.side.length, r.side.speed = findUnit(lengthUnits, length), findUnit(speedUnits, speed)
	r.city.CRS = cmp.Or(r.city.CRS, crsName(s.column(configCRS).at(0)))
	switch {
	case s.rows > 1:
		return s.errorAt(1, "a config file has one row below its header; remove the others")
	case r.side.length.size == 0 && length != "" && r.LengthUnit == "":
		return s.errorAt(0, "long_length is %s; use one of %s", text.Quote(length), unitNames(lengthUnits))
	case r.side.speed.size == 0 && speed != "" && r.SpeedUnit == "":
		return s.errorAt(0, "speed is %s; use one of %s", text.Quote(speed), unitNames(speedUnits))
	}
	return s.err
}

var epsgCode = regexp.MustCompile(`(?i)^(?:EPSG:*\s*)?(\d{4,6})(?:\.0)?$`)

// crsName writes an EPSG code as "EPSG:4326". Other descriptions stay as they are.
func crsName(crs string) string {
	if m := epsgCode.FindStringSubmatch(crs); m != nil {
		return "EPSG:" + m[1]
	}
	if plainName(crs) == "wgs84" {
		return "EPSG:4326"
	}
	return crs
}

// readSettings reads the settings of DTALite and TAPLite. A file of another form is left unread, and reported as that.
func (r *reader) readSettings(path string) error {
	s, err := r.openSheet(path, startHour, endHour)
	if err != nil {
		return nil
	}
	defer s.close()
	if err := s.load(city.MaxLinks, "row", startHour, endHour, firstThrough); err != nil || s.rows != 1 {
		return err
	}
	r.opened = append(r.opened, path)
	const latest = 48 // a period may end on the next day
	start, hasStart := s.numbers(startHour, 0, latest).at(0, false)
	end, hasEnd := s.numbers(endHour, 0, latest).at(0, false)
	if s.err != nil {
		return s.err
	}
	if hasStart && hasEnd {
		if end <= start {
			return s.errorAt(0, "the demand period ends at hour %g and starts at %g; correct them, or use %s",
				end, start, setting("ignore", baseName(path)))
		}
		r.side.hours = end - start
	}
	first := s.column(firstThrough).at(0)
	if id, ok := conditionNumber(first); ok && id > 0 {
		r.side.firstThrough = first
	}
	return nil
}

func (r *reader) readUseGroups(path string) error {
	s, err := r.openSheet(path, groupName, groupUses)
	if err != nil {
		return nil // it is reported as unread, and its groups as unknown uses
	}
	defer s.close()
	r.opened = append(r.opened, path)
	if err := s.load(city.MaxLinks, "row", groupName, groupUses); err != nil {
		return err
	}
	r.side.useGroups = map[string][]string{}
	names, members := s.column(groupName), s.column(groupUses)
	for row := range s.rows {
		r.side.useGroups[strings.ToLower(names.at(row))] = splitUses(members.at(row))
	}
	return s.err
}
