package cityfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"
)

// A unit has its size in metres, in metres an hour, or in minutes. The zero value is no unit.
type unit struct {
	name      string
	size      float64
	spellings string
}

var (
	miles      = unit{"miles", 1609.344, "mile miles mi"}
	feet       = unit{"feet", 0.3048, "foot feet ft"}
	kilometres = unit{"kilometres", 1000, "km kilometer kilometers kilometre kilometres"}
	metres     = unit{"metres", 1, "m meter meters metre metres"}

	mph           = unit{"mph", miles.size, "mph mi/h miles/hour milesperhour"}
	kph           = unit{"km/h", 1000, "kph km/h kmph km/hr kilometersperhour"}
	metresASecond = unit{"m/s", 3600, "m/s mps"}

	lengthUnits = []unit{miles, feet, kilometres, metres}
	speedUnits  = []unit{mph, kph, metresASecond}
	timeUnits   = []unit{
		{"minutes", 1, "min mins minutes"},
		{"seconds", 1.0 / 60, "s sec secs seconds"},
		{"hours", 60, "h hr hours"},
	}
)

func findUnit(units []unit, name string) unit {
	for _, u := range units {
		if position([]string{name}, u.spellings) == 0 {
			return u
		}
	}
	return unit{}
}

func unitNames(units []unit) string {
	var names []string
	for _, u := range units {
		names = append(names, u.name)
	}
	return strings.Join(names, ", ")
}

// CheckLengthUnit reports whether a text can be Options.LengthUnit.
func CheckLengthUnit(name string) error { return checkUnit(lengthUnits, name) }

// CheckSpeedUnit reports whether a text can be Options.SpeedUnit.
func CheckSpeedUnit(name string) error { return checkUnit(speedUnits, name) }

func checkUnit(units []unit, name string) error {
	if name != "" && findUnit(units, name).size == 0 {
		return fmt.Errorf("use one of %s", unitNames(units))
	}
	return nil
}

// minutes returns the time to cover a length at a speed in lengths an hour.
func minutes(length, speed float64) float64 {
	if speed == 0 {
		return math.Inf(1)
	}
	return 60 * length / speed
}

// A chosenUnit is a unit, and the words for how it is known.
type chosenUnit struct {
	unit
	from string
}

const assumed = "assumed"

func firstUnit(choices ...chosenUnit) chosenUnit {
	for _, c := range choices {
		if c.size > 0 {
			return c
		}
	}
	return chosenUnit{from: assumed}
}

// chooseUnits returns the units of a table's lengths and speeds. Where only one is known,
// the other is of the same system. Where neither is, they are miles and mph.
func (r *reader) chooseUnits(d dialect, lengths, speeds *numbers) (length, speed chosenUnit) {
	// A dialect's marks may be chance. Its units count only if they give roads and speeds that could be real.
	const shortest, fastest = 5, 200_000 // metres, and metres an hour
	if median(lengths.forward)*d.length.size < shortest || median(speeds.forward)*d.speed.size > fastest {
		d = dialect{}
	}
	length = firstUnit(
		chosenUnit{lengths.cellUnit, "as written"},
		chosenUnit{findUnit(lengthUnits, r.LengthUnit), "from network.length_unit"},
		chosenUnit{lengths.unit, "from the column's name"},
		chosenUnit{r.side.length, "from the config file"},
		chosenUnit{d.length, "as " + d.name + " has them"})
	if length.unit != d.length {
		d = dialect{}
	}
	speed = firstUnit(
		chosenUnit{speeds.cellUnit, "as written"},
		chosenUnit{findUnit(speedUnits, r.SpeedUnit), "from network.speed_unit"},
		chosenUnit{speeds.unit, "from the column's name"},
		chosenUnit{r.side.speed, "from the config file"},
		chosenUnit{d.speed, "as " + d.name + " has them"})
	if speed.size == 0 {
		speed.unit = mph
		if length.unit == kilometres || length.unit == metres {
			speed.unit = kph
		}
	}
	if length.size == 0 {
		length.unit = map[unit]unit{mph: miles, kph: kilometres, metresASecond: metres}[speed.unit]
	}
	return length, speed
}

// median returns that of the finite values above 0, or 0 if there are none.
func median(values []float64) float64 {
	values = slices.DeleteFunc(slices.Clone(values), func(v float64) bool { return !(v > 0) || math.IsInf(v, 1) })
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}

// checkSpeeds warns if speeds of an assumed unit are odd numbers that would be round ones in km/h.
func (r *reader) checkSpeeds(speeds []float64, u chosenUnit) {
	typical := median(speeds)
	asKph := typical * metresASecond.size / kph.size
	if u.from == assumed && typical != math.Trunc(typical) && typical < 40 && math.Abs(math.Remainder(asKph, 5)) < 0.1 {
		r.warn("Speeds such as %.4g look like m/s, not %s. If they are, use %s.",
			typical, u.name, setting("speed_unit", "m/s"))
	}
}

// checkLengths warns if lengths disagree with coordinates in degrees or, without
// those, if the median link is too long or too short for a road.
func (r *reader) checkLengths(length unit) {
	const metresPerDegree = 111_195
	c := &r.city
	var lengths, distances []float64
	degrees := c.Located
	for _, l := range c.Links {
		if l.Length > 0 {
			a, b := c.Nodes[l.From], c.Nodes[l.To]
			degrees = degrees && math.Abs(a.X) <= 180 && math.Abs(a.Y) <= 90
			lengths = append(lengths, l.Length)
			distances = append(distances, metresPerDegree*math.Hypot((a.X-b.X)*math.Cos(a.Y*math.Pi/180), a.Y-b.Y))
		}
	}
	if len(lengths) == 0 {
		return
	}
	typical, distance := median(lengths), median(distances)
	expected, tolerance := 500.0, 100.0 // in metres, and as a factor
	if degrees && distance > 0 && distance < 20_000 {
		expected, tolerance = 1.05*distance, 1.45
	}
	misfit := func(u unit) float64 { return math.Abs(math.Log(typical * u.size / expected)) }
	best := slices.MinFunc(lengthUnits, func(a, b unit) int { return cmp.Compare(misfit(a), misfit(b)) })
	if misfit(length) <= math.Log(tolerance) || best == length {
		return
	}
	var flags []string
	for _, u := range lengthUnits {
		if u == best || misfit(u) <= math.Log(tolerance) {
			flags = append(flags, setting("length_unit", u.name))
		}
	}
	r.warn("The lengths do not look like %s: the median link would be %.4g %s long. Say what they are, with %s.",
		length.name, typical, length.name, strings.Join(flags, " or "))
}
