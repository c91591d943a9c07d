package demand

import (
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
	"unicode"

	"golang.org/x/text/unicode/norm"
)

const (
	daySeconds          = 24 * 3600
	firstYear, lastYear = 1900, 2199
)

// Days are numbered from 1970-01-01.
func dayOf(t time.Time) int    { return int(t.Unix() / daySeconds) }
func dateOf(day int) time.Time { return time.Unix(int64(day)*daySeconds, 0).UTC() }
func iso(day int) string       { return dateOf(day).Format(time.DateOnly) }

// A clock is a time of day as written, with its UTC offset if it has one.
type clock struct {
	second int32 // up to 24:00
	offset int16 // minutes ahead of UTC
	zoned  bool
}

var (
	clockPattern = regexp.MustCompile(`(?:^|[t\s,_-])(\d\d?)` +
		`(?:[:h]([0-5]\d)(?::([0-5]\d)(?:[.,]\d+)?)?(?:\s*([ap])\.?\s?m\b\.?)?|\s*([ap])\.?m\b\.?)` +
		`(?:\s*(z\b|utc|gmt)?(?:([+-])(\d\d):?(\d\d)?\b)?)`)
	compactStamp = regexp.MustCompile(`^(\d{8})[t _]?(\d\d)(\d\d)?(\d\d)?(z|[+-]\d{4})?$`)
	dottedClock  = regexp.MustCompile(`^(.*\d{4},? )(\d\d?)\.(\d\d)(?:\.\d\d)?$`)
	hourPattern  = regexp.MustCompile(`^(\d\d?)(?:\.?([0-5]\d))?(?:\.0|\s*h|\s*uhr)?` +
		`(?:\s*[-–]\s*\d[\d.]*(?:\s*h|\s*uhr)?)?$`)
	dateToken = regexp.MustCompile(`\d+|\pL+`)
)

// fold drops case, accents and repeated space.
func fold(s string) string {
	s = strings.Map(func(r rune) rune {
		if unicode.Is(unicode.Mn, r) {
			return -1
		}
		return unicode.ToLower(r)
	}, norm.NFKD.String(s))
	return strings.Join(strings.Fields(s), " ")
}

// cutClock takes the time of day out of a cell, and returns the rest folded.
func cutClock(cell string) (rest string, c clock, found bool) {
	cell = fold(cell)
	if m := compactStamp.FindStringSubmatch(cell); m != nil {
		cell = m[1] + " " + m[2] + ":" + (m[3] + "00")[:2] + ":" + (m[4] + "00")[:2] + m[5]
	} else if m := dottedClock.FindStringSubmatch(cell); m != nil {
		cell = m[1] + m[2] + ":" + m[3]
	}
	m := clockPattern.FindStringSubmatch(cell)
	if m == nil {
		return cell, c, false
	}
	hour := atoi(m[1])
	if half := m[4] + m[5]; half != "" && hour > 12 {
		return cell, c, false
	} else if half == "a" {
		hour %= 12
	} else if half == "p" {
		hour = hour%12 + 12
	}
	c.second = int32(3600*hour + 60*atoi(m[2]) + atoi(m[3]))
	c.offset = int16(60*atoi(m[8]) + atoi(m[9]))
	c.zoned = m[6]+m[7] != ""
	if m[7] == "-" {
		c.offset = -c.offset
	}
	if c.second > daySeconds {
		return cell, clock{}, false
	}
	return strings.Replace(cell, m[0], " ", 1), c, true
}

// parseClock reads a cell of a time column: a time, an hour, a range of either,
// or a workbook's fraction of a day.
func parseClock(cell string, workbook bool) (clock, bool) {
	start, end, ok := strings.Cut(cell, "-")
	if ok && len(start) <= 6 && !strings.ContainsAny(end, "mM") && strings.Contains(start, ":") {
		cell = start // a range, not an offset
	}
	if _, c, ok := cutClock(cell); ok {
		return c, true
	}
	x, err := strconv.ParseFloat(cell, 64)
	if err == nil && workbook && x > 0 && (x < 1 || x > firstSerial && x < lastSerial) {
		return clock{second: int32(math.Round((x - math.Floor(x)) * daySeconds))}, true
	}
	m := hourPattern.FindStringSubmatch(fold(cell))
	if m == nil {
		return clock{}, false
	}
	second := 3600*atoi(m[1]) + 60*atoi(m[2])
	return clock{second: int32(second)}, second <= daySeconds
}

// A writtenDate is a date as the file has it, before the order of day, month and year is known.
type writtenDate struct {
	cell    string
	line    int
	numbers []string // without the month, if that is named
	month   int
}

// English, French, German, Dutch, Spanish, Italian and Portuguese, folded.
var (
	monthNames = [12]string{
		"january janvier januar janner januari enero gennaio janeiro",
		"february fevrier februar februari febrero febbraio fevereiro",
		"march mars marz maerz mrz maart mrt marzo marco",
		"april avril abril aprile",
		"may mai mei mayo maggio maio",
		"june juin juni junio giugno junho",
		"july juillet juli julio luglio julho",
		"august aout augustus agosto",
		"september septembre septiembre settembre setembro",
		"october octobre oktober octubre ottobre outubro",
		"november novembre noviembre novembro",
		"december decembre dezember diciembre dicembre dezembro",
	}
	// Words that may stand beside a date: weekdays, ordinals, links and time zones.
	fillers = strings.Fields(`monday tuesday wednesday thursday friday saturday sunday
		lundi mardi mercredi jeudi vendredi samedi dimanche montag dienstag mittwoch donnerstag freitag samstag sonntag
		maandag dinsdag woensdag donderdag vrijdag zaterdag zondag lunes martes miercoles jueves viernes sabado domingo
		lunedi martedi mercoledi giovedi venerdi sabato domenica segunda terca quarta quinta sexta feira
		st nd rd th er of de at uhr bst cet cest est edt cst cdt mst mdt pst pdt 年 月 日 ` + fold("년 월 일"))
)

// monthNamed returns the only month that a word of three letters or more begins, or 0.
func monthNamed(word string) (month int) {
	for i, names := range monthNames {
		if len(word) >= 3 && strings.Contains(" "+names, " "+word) {
			if month != 0 {
				return 0
			}
			month = i + 1
		}
	}
	return month
}

func isFiller(word string) bool {
	return slices.ContainsFunc(fillers, func(filler string) bool { return strings.HasPrefix(filler, word) })
}

// parseDate reads what cutClock has left.
func parseDate(s string) (d writtenDate, ok bool) {
	if len(s) > 80 {
		return d, false
	}
	tokens := dateToken.FindAllString(s, -1)
	for _, token := range tokens {
		if token[0] >= '0' && token[0] <= '9' {
			d.numbers = append(d.numbers, token)
		} else if month := monthNamed(token); month != 0 && (d.month == 0 || tokens[0] == "mar") {
			d.month = month
		} else if !isFiller(token) {
			return d, false
		}
	}
	if len(d.numbers) == 3 && tokens[0] == "mar" { // Tuesday, in the Romance languages
		d.month = 0
	}
	if len(d.numbers) == 1 && len(d.numbers[0]) == 8 && d.month == 0 {
		n := d.numbers[0]
		d.numbers = []string{n[:4], n[4:6], n[6:]}
		if !d.possible() {
			d.numbers = []string{n[:2], n[2:4], n[4:]}
		}
	}
	if len(tokens) == 1 && len(d.numbers) == 1 && len(d.numbers[0]) == 6 {
		n := d.numbers[0]
		d.numbers = []string{n[:2], n[2:4], n[4:]}
	}
	return d, d.possible()
}

func (d writtenDate) possible() bool {
	return slices.ContainsFunc(dateOrders, func(order string) bool {
		_, ok := d.in(order, leapYear)
		return ok
	})
}

// fullYear returns the year from 1970 to 2069 that ends in two digits.
func fullYear(digits int) int { return 1970 + (digits+30)%100 }

// leapYear stands in for a year that is not known yet.
const leapYear = 2000

func (d writtenDate) hasYear() bool {
	return len(d.numbers) == 3 || len(d.numbers) == 2 && d.month != 0
}

// in reads the date in an order, unless it shows its own. The year is for a date without one.
func (d writtenDate) in(order string, year int) (day int, ok bool) {
	if d.hasYear() && len(d.numbers[0]) == 4 {
		order = "ymd"
	} else if d.hasYear() && d.month != 0 && len(d.numbers[1]) == 4 {
		order = "dmy"
	}
	if d.month != 0 {
		order = strings.Replace(order, "m", "", 1)
	}
	if !d.hasYear() {
		order = strings.Replace(order, "y", "", 1)
	}
	if len(order) != len(d.numbers) {
		return 0, false
	}
	month := d.month
	for i, digits := range d.numbers {
		switch n := atoi(digits); {
		case order[i] == 'y' && len(digits) == 4:
			year = n
		case order[i] == 'y' && len(digits) == 2:
			year = fullYear(n)
		case order[i] == 'y' || len(digits) > 2:
			return 0, false
		case order[i] == 'm':
			month = n
		default:
			day = n
		}
	}
	t := time.Date(year, time.Month(month), day, 0, 0, 0, 0, time.UTC)
	return dayOf(t), year >= firstYear && year <= lastYear && int(t.Month()) == month && t.Day() == day
}
