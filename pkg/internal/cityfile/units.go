package cityfile

import (
	"cmp"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

// LengthUnits are the values of Options.LengthUnit.
var LengthUnits = []string{"miles", "feet", "kilometres", "metres", "kilometers", "meters", "km"}

// A unit of length or speed has its size in metres, or in metres an hour.
type unit struct {
	name      string
	size      float64
	spellings string
}

var (
	miles, feet        = unit{"miles", 1609.344, "mile miles mi"}, unit{"feet", 0.3048, "foot feet ft"}
	kilometres, metres = unit{"kilometres", 1000, "km kilometer kilometers kilometre kilometres"}, unit{"metres", 1, "m meter meters metre metres"}
	mph, kph           = unit{"mph", miles.size, "mph mi/h miles/hour milesperhour"}, unit{"km/h", 1000, "kph km/h kmph km/hr kilometersperhour"}

	lengthUnits = []unit{miles, feet, kilometres, metres}
	speedUnits  = []unit{mph, kph, {"m/s", 3600, "m/s mps"}}
)

func findUnit(units []unit, name string) unit {
	for _, u := range units {
		if position([]string{name}, u.spellings) == 0 {
			return u
		}
	}
	return unit{}
}

// minutes returns the time to cover a length at a speed in lengths an hour.
func minutes(length, speed float64) float64 {
	if speed == 0 {
		return math.Inf(1)
	}
	return 60 * length / speed
}

// readUnits returns a GMNS network's units of length and speed. Where only one is
// known, the other is of the same system. Where neither is, they are miles and mph.
func (r *reader) readUnits() (length, speed unit, err error) {
	dir := filepath.Dir(r.files.Links)
	if r.fsys != nil {
		dir = filepath.ToSlash(dir)
	}
	paths, err := list(r.fsys, dir, configName.MatchString)
	if err != nil {
		return length, speed, err
	}
	if len(paths) > 1 {
		return length, speed, errorAt(paths[0], 1, "%s may give the units too; keep one of the two files", paths[1])
	} else if len(paths) == 1 {
		if length, speed, err = r.readConfig(paths[0]); err != nil {
			return length, speed, err
		}
	}
	const assumed = "assumed"
	lengthFrom, speedFrom := "from the config file", "from the config file"
	if r.LengthUnit != "" {
		length, lengthFrom = findUnit(lengthUnits, r.LengthUnit), "from network.length_unit"
	}
	if speed.size == 0 {
		if speed, speedFrom = mph, assumed; length == kilometres || length == metres {
			speed = kph
		}
	}
	if length.size == 0 {
		if length, lengthFrom = kilometres, assumed; speed == mph {
			length = miles
		}
	}
	r.notice("Lengths are in %s (%s), speeds in %s (%s), and times in minutes.", length.name, lengthFrom, speed.name, speedFrom)
	return length, speed, nil
}

func (r *reader) readConfig(path string) (length, speed unit, err error) {
	s, err := openSheet(r.fsys, path, r.Encoding, "long_length speed dataset_name short_length crs")
	if err != nil {
		return length, speed, err
	}
	defer s.Close()
	lengths, speeds := s.column("long_length"), s.column("speed")
	err = s.each(func(row table.Row) error {
		length, speed = findUnit(lengthUnits, cell(row, lengths)), findUnit(speedUnits, cell(row, speeds))
		switch {
		case s.Rows() > 1:
			return s.Errorf(row.Line, "a config file has one row below its header; remove the others")
		case length.size == 0 && cell(row, lengths) != "" && r.LengthUnit == "":
			return s.Errorf(row.Line, "long_length is %s; use one of %s", text.Quote(cell(row, lengths)), strings.Join(LengthUnits, ", "))
		case speed.size == 0 && cell(row, speeds) != "":
			return s.Errorf(row.Line, "speed is %s; use mph, kph or m/s", text.Quote(cell(row, speeds)))
		}
		return nil
	})
	return length, speed, err
}

// checkLengths warns if lengths disagree with coordinates in degrees or, without
// those, if the median link is too long or too short for a road.
func (r *reader) checkLengths(length, speed unit) {
	const metresPerDegree = 111_195
	c := &r.city
	var lengths, distances []float64
	degrees := c.Located
	for _, l := range c.Links {
		if a, b := c.Nodes[l.From], c.Nodes[l.To]; l.Length > 0 {
			degrees = degrees && math.Abs(a.X) <= 180 && math.Abs(a.Y) <= 90
			lengths = append(lengths, l.Length)
			distances = append(distances, metresPerDegree*math.Hypot((a.X-b.X)*math.Cos(a.Y*math.Pi/180), a.Y-b.Y))
		}
	}
	if len(lengths) == 0 {
		return
	}
	slices.Sort(lengths)
	slices.Sort(distances)
	median, distance := lengths[len(lengths)/2], distances[len(distances)/2]
	expected, tolerance, candidates := 500.0, 100.0, []unit{kilometres, metres}
	if degrees && distance > 0 && distance < 20_000 {
		expected, tolerance, candidates = 1.05*distance, 1.45, lengthUnits
	} else if speed == mph {
		candidates = []unit{miles, feet}
	}
	misfit := func(u unit) float64 { return math.Abs(math.Log(median * u.size / expected)) }
	best := slices.MinFunc(candidates, func(a, b unit) int { return cmp.Compare(misfit(a), misfit(b)) })
	if misfit(length) > math.Log(tolerance) && best != length {
		r.warn("The lengths do not look like %s: the median link would be %.4g %s long. If they are in %s, use --set network.length_unit=%s.",
			length.name, median, length.name, best.name, best.name)
	}
}
