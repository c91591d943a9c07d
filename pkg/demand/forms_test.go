package demand

import (
	"fmt"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
)

// A countCase wants a result as read gives it or, after "error: ", a part of the error.
type countCase struct {
	file string
	o    options
	want string
}

func (c countCase) check(t *testing.T, name, path string) {
	t.Helper()
	got, notes, err := read(path, c.o)
	if part, refused := strings.CutPrefix(c.want, "error: "); refused && (err == nil || !strings.Contains(err.Error(), part)) || !refused && got != c.want {
		t.Errorf("%s: got %q, %v; want %q\n%s", name, got, err, c.want, notes)
	}
}

func checkAll(t *testing.T, cases map[string]countCase) {
	t.Helper()
	for name, c := range cases {
		c.check(t, name, save(t, c.file))
	}
}

var summed = options{Repeats: "sum"}

func TestAgenciesForms(t *testing.T) {
	for _, c := range []countCase{
		{"broken-sheet.xlsx", options{}, "error: at row 31"},
		{"bast-yymmdd-2005.csv", options{CountColumn: "KFZ_R1"}, "error: --date-order ymd for 17 January 2005"},
		{"bast-yymmdd-2005.csv", options{CountColumn: "KFZ_R1", DateOrder: "ymd"}, "2005-01-17 11078"},
		{"bast-yymmdd.csv", options{CountColumn: "KFZ_R1", DateOrder: "ymd"}, "2025-01-13 5074"},
		{"wide-with-peak-volume.csv", options{}, "2025-01-13 5081 5120 5094"},
		{"dst-25h-day-with-24-rows.csv", options{Hours: "0-6"}, "2024-10-27 4572* 2735"},
		{"sum-tiny-station-absent.csv", summed, "2025-01-13 20169 19953 19998 20276 20231 6621 6779 20115"},
		{"wide-ampm-ranges.csv", options{Where: []string{"Direction=NB"}}, "2025-01-13 5113 5084 5067"},
		{"wide-quarter-hours.csv", options{}, "2025-01-13 4209 4225 4238"},
		{"wide-numbered-1-24.csv", summed, "2025-01-13 4211 4229 4218"},
		{"wide-classes-blank-is-zero.csv", summed, "2025-01-13 5093 5109 5122"},
		{"split-date-columns.csv", options{}, "2025-01-13 2175 1869 1840"},
		{"unix-seconds.csv", options{}, "2025-01-13 5089"},
		{"alternate-hours-missing.csv", options{}, "2025-01-13 5116 5116*"},
		{"one-row-per-vehicle.csv", options{PerVehicle: true}, "2025-01-13 9 12 7"},
		{"one-row-per-vehicle.csv", options{}, "error: --per-vehicle"},
		{"portal.json", options{}, "2025-01-13 653 897 504"},
		{"counts.csv.gz", options{}, "2025-01-13 7482 8583 5644"},
		{"counts.zip", options{}, "2025-01-13 7482 8583 5644"},
		{"korean-cp949.csv", options{CountColumn: "승차인원", Where: []string{"역명=솔밭"}, Encoding: "cp949"}, "2025-01-13 6892 8584 6327"},
		{"korean-cp949.csv", options{CountColumn: "승차인원"}, "error: --encoding"},
		{"japanese-shift-jis.csv", options{Encoding: "shift-jis"}, "2025-01-13 6703 5642 8161"},
		{"japanese-shift-jis.csv", options{}, "error: --encoding"},
	} {
		c.check(t, c.file, filepath.Join("testdata", "counts", c.file))
	}
}

func numbered(format string, first, n int) (labels []string) {
	for i := range n {
		labels = append(labels, fmt.Sprintf(format, first+i))
	}
	return labels
}

// timed labels n intervals of a day by their starts, their ends, or both. The layouts are those of package time.
func timed(start, end string, n int) (labels []string) {
	step := 24 * time.Hour / time.Duration(n)
	for i := range n {
		t := time.Time{}.Add(time.Duration(i) * step)
		labels = append(labels, t.Format(start)+t.Add(step).Format(end))
	}
	return labels
}

// wideTable has days from 2025-01-13, on which the intervals count 101, 102 and so on.
func wideTable(labels []string, days int) string {
	var file strings.Builder
	file.WriteString("Site,Date," + strings.Join(labels, ",") + "\n")
	counts := strings.Join(numbered("%d", 101, len(labels)), ",")
	for day := range days {
		fmt.Fprintf(&file, "7,%s,%s\n", time.Date(2025, 1, 13+day, 0, 0, 0, 0, time.UTC).Format(time.DateOnly), counts)
	}
	return file.String()
}

func TestEveryWayToLabelIntervals(t *testing.T) {
	t.Parallel()
	noonSwapped := timed("3-", "3 PM", 24)
	noonSwapped[11], noonSwapped[23] = "11-12 AM", "11-12 PM"
	inWords := timed("3pm-", "3pm", 24)
	inWords[0], inWords[11], inWords[12], inWords[23] = "Midnight-1am", "11am-Noon", "12 noon-1pm", "11-Mid"
	for _, labels := range [][]string{
		numbered("%d", 0, 24), numbered("%d", 1, 24), numbered("HR%d", 1, 24), numbered("h_%02d", 0, 24), numbered("Hour %d volume", 1, 24), numbered("%dh", 0, 24),
		append([]string{"1st hour", "2nd hour", "3rd hour"}, numbered("%dth hour", 4, 21)...),
		numbered("V%02d", 0, 96), numbered("BIN%d", 1, 48), numbered("%d시", 0, 24), numbered("%02d00", 1, 24), numbered("%d:00", 1, 24), numbered("%d00", 0, 24),
		timed("15:04", "", 96), timed("15:04:05", "", 288), timed("", "15:04", 24), timed("1504", "", 96), timed("t15_04", "", 96), timed("15h04", "", 48), timed("15.04", "", 96),
		timed("3 PM", "", 24), timed("", "3pm", 24), timed("3:04 PM", "", 96), timed("3:04-", "3:04PM", 24), timed("3:04-", "3:04 PM", 96), timed("_3_04_", "3_04_pm", 24),
		timed("3pm-", "3pm", 24), timed("3:04 PM to ", "3:04 PM", 48), timed("3-", "3", 24), noonSwapped, inWords,
		timed("KLO_15-", "15", 24), timed("klo_15_", "15", 24), timed("15-", "15 Uhr", 24), timed("15h-", "15h", 24), timed("15시-", "15시", 24),
		timed("15:04 – ", "15:04", 96), timed("1504-", "1504", 24), numbered("%02d:00-%02[1]d:59", 0, 24),
	} {
		sum := func(from, until int) (n int) {
			for i := from * len(labels) / 24; i < until*len(labels)/24; i++ {
				n += 101 + i
			}
			return n
		}
		path := save(t, "Counts of 2025\n"+wideTable(labels, 2))
		for hours, want := range map[string]int{"": sum(0, 24), "0-1": sum(0, 1), "7-9": sum(7, 9), "11-13": sum(11, 13)} {
			countCase{o: options{Hours: hours}, want: fmt.Sprint("2025-01-13 ", want, want)}.check(t, fmt.Sprint(labels[:2], hours), path)
		}
	}
}

func TestWideTables(t *testing.T) {
	hours := numbered("H%d", 1, 24) // they sum to 2700
	withTotal := func(name string, totals ...int) string {
		lines := strings.Split(wideTable(hours, len(totals)), "\n")
		lines[0] += "," + name
		for i, total := range totals {
			lines[i+1] += fmt.Sprint(",", total)
		}
		return strings.Join(lines, "\n")
	}
	const night = ",,,,,,"
	daytime := timed("15:04", "", 24)[6:10]
	both := slices.Concat(numbered("in %d", 0, 24), numbered("out %d", 0, 24))
	checkAll(t, map[string]countCase{
		"total agrees":            {withTotal("Total", 2700, 2700), options{}, "2025-01-13 2700 2700"},
		"one total differs":       {withTotal("QT_VOLUME_24HOUR", 2700, 900, 2700), options{}, "2025-01-13 2700 2700* 2700"},
		"all totals differ":       {withTotal("Total", 900, 900), options{}, `error: --count-column "H1..H24"`},
		"intervals chosen":        {withTotal("Total", 900), options{CountColumn: "H1..H24"}, "2025-01-13 2700"},
		"total chosen":            {withTotal("Total", 900), options{CountColumn: "Total"}, "2025-01-13 900"},
		"total of 12 hours":       {withTotal("12h Total", 900), options{}, "2025-01-13 2700"},
		"row of totals":           {wideTable(hours, 1) + "Total,," + strings.Repeat("5,", 24), options{}, "2025-01-13 2700"},
		"blank hour":              {strings.Replace(wideTable(hours, 2), ",105,", ",,", 1), options{}, "2025-01-13 2700* 2700"},
		"blank is 0":              {wideTable(hours, 0) + "7,2025-01-13" + night + strings.Repeat(",2", 18), options{}, "2025-01-13 36"},
		"blank beside a 0":        {wideTable(hours, 1) + "7,2025-01-14" + night + strings.Repeat(",2", 17) + ",0", options{}, "2025-01-13 2700 44*"},
		"blank for most of a day": {wideTable(hours, 1) + "7,2025-01-14,2", options{}, "2025-01-13 2700 2601*"},
		"row cut short":           {strings.TrimSuffix(wideTable(hours, 2), ",124\n"), options{}, "2025-01-13 2700 2700*"},
		"text in a cell":          {strings.Replace(wideTable(hours, 2), ",105,", ",many,", 1), options{}, `error: "many" in "H5"`},
		"sorted as text":          {wideTable(slices.Sorted(slices.Values(hours)), 1), options{Hours: "9-10"}, "2025-01-13 102"},
		"time in the date":        {strings.Replace(wideTable(hours, 1), "-13", "-13 00:15", 1), options{Hours: "0-1"}, "2025-01-13 101"},
		"two rows of labels":      {",Start," + strings.Join(timed("15:04", "", 24), ",") + "\n" + wideTable(hours, 1), options{DateColumn: "2"}, "2025-01-13 2700"},
		"daytime":                 {wideTable(daytime, 1), options{Hours: "7-8"}, "2025-01-13 102"},
		"daytime, ends":           {wideTable(daytime, 1), options{Hours: "7-8", Stamps: "end"}, "2025-01-13 103"},
		"daytime and the rest":    {wideTable(append([]string{"before 6"}, daytime...), 1), options{}, "error: --count-column"},
		"daytime and the night":   {wideTable(append([]string{"Overnight"}, daytime...), 1), options{}, "error: --count-column"},
		"daytime and the total":   {wideTable(append(slices.Clone(daytime), "Total"), 1), options{}, `error: --count-column "Total"`},
		"uneven, with hours":      {wideTable([]string{"0-7", "7-9", "9-16", "16-24"}, 1), options{CountColumn: "3..6", Hours: "6-12"}, "error: --hours cannot apply"},
		"a mistyped label":        {strings.Replace(wideTable(timed("15:04", "", 24), 1), "07:00", "07:OO", 1), options{}, "error: --count-column"},
		"totals of some hours":    {wideTable([]string{"12H", "16H", "18H", "24H"}, 1), options{}, "error: several columns"},
		"hours and such totals":   {wideTable(append(timed("15:04", "", 24), "12H", "16H", "18H"), 1), options{}, "2025-01-13 2700"},
		"daytime hours":           {wideTable(numbered("hour_%d", 6, 4), 1), options{Hours: "7-8"}, "2025-01-13 102"},
		"two directions":          {wideTable(both, 1), options{}, "error: --count-column FIRST..LAST"},
		"one of them":             {wideTable(both, 1), options{CountColumn: "27..50", Hours: "0-1"}, "2025-01-13 125"},
		"labels without times":    {wideTable([]string{"night", "morning", "afternoon", "evening"}, 1), options{CountColumn: "night..evening", Hours: "6-12"}, "2025-01-13 102"},
		"stations":                {wideTable(numbered("Station %d", 1, 24), 1), options{}, "error: several columns"},
		"vehicle classes":         {wideTable(numbered("%d", 1, 13), 1), options{}, "error: several columns"},
		"speed classes":           {wideTable([]string{"0-5", "5-10", "10-15", "15-20"}, 1), options{}, "error: several columns"},
		"years":                   {wideTable(numbered("%d", 2010, 12), 1), options{}, "error: several columns"},
		"peak alone":              {"Date,Peak Volume\n" + three, options{}, "error: --count-column"},
		"peak beside another":     {"Date,ADT,AM Peak Hour Count\n2025-01-13,900,90\n", options{}, "error: --count-column"},
		"peak beside the day":     {"Date,Volume,Max Flow\n2025-01-13,900,90\n", options{}, "2025-01-13 900"},
	})
}

func TestWideWorkbook(t *testing.T) {
	header, row := []any{"Date"}, []any{45670}
	for i := range 96 {
		header, row = append(header, float64(i)/96), append(row, i)
	}
	book, path := excelize.NewFile(), filepath.Join(t.TempDir(), "wide.xlsx")
	for _, err := range []error{book.SetSheetRow("Sheet1", "A1", &header), book.SetSheetRow("Sheet1", "A2", &row), book.SaveAs(path)} {
		if err != nil {
			t.Fatal(err)
		}
	}
	countCase{o: options{Hours: "1-2"}, want: "2025-01-13 22"}.check(t, "times as fractions of a day", path)
}

func TestDatesInPartsAndNumbers(t *testing.T) {
	rows := func(layout string, step time.Duration, n int) string {
		return series("2025-01-13 00:00", step, n, layout)
	}
	unix := func(start int64, step, n int, unit string) (file string) {
		for i := range n {
			file += fmt.Sprintf("%d%s,10\n", start+int64(i*step), unit)
		}
		return "timestamp,count\n" + file
	}
	const day, midnight = 24 * time.Hour, 1736726400 // 2025-01-13 in UTC
	berlin := options{TimeZone: "Europe/Berlin"}
	checkAll(t, map[string]countCase{
		"hour and minute":       {"Yr,M,D,HH,MM,Vol\n" + rows("2006,1,2,15,4", 15*time.Minute, 96), options{Hours: "7:30-9"}, "2025-01-13 60"},
		"MM twice":              {"HH,MM,DD,MM,YY,n\n" + rows("15,04,02,01,06", 30*time.Minute, 48), options{}, "2025-01-13 480"},
		"German, with a title":  {"Zählstelle,7\nTag,Monat,Jahr,Kfz\n" + rows("2,1,2006", day, 2), options{}, "2025-01-13 10 10"},
		"names beside numbers":  {"Year,Month,Day,Mdate,Counts\n" + rows("2006,January,Monday,2", day, 2), options{}, "2025-01-13 10 10"},
		"parts as numbers":      {"Yr,M,D,HH,MM,Vol\n\"2,025\",1.0,13.0,7.0,0.0,5\n\"2,025\",1.0,13.0,7.0,30.0,6\n", options{}, "2025-01-13 11"},
		"a street like a date":  {"Yr,M,D,Vol,toSt\n2025,1,13,5,2/3 St\n", options{}, "2025-01-13 5"},
		"the day of the export": {"year,month,day,n,updated\n2025,1,13,5,2025-03-01\n2025,1,14,6,2025-03-01\n", options{}, "2025-01-13 5 6"},
		"a whole date as well":  {"year,month,day,count,date\n2025,1,1,5,2025-01-13\n2025,1,2,6,2025-01-14\n", options{}, "2025-01-13 5 6"},
		"no year":               {"month,day,n\n" + rows("1,2", day, 2), options{Year: 2025}, "2025-01-13 10 10"},
		"day of the year":       {"year,day_of_year,n\n2024,366,5\n2025,1,6\n", options{}, "2024-12-31 5 6"},
		"named parts":           {"a,b,c,e,f,n\n" + rows("2,1,06,15,04", 30*time.Minute, 48), options{DateColumn: "c,b,a", TimeColumn: "e,f"}, "2025-01-13 480"},
		"no such day":           {"year,month,day,n\n2025,2,28,1\n2025,2,30,1\n", options{}, `error: :3: "2025-2-30"`},
		"no such day of year":   {"year,doy,n\n2025,365,1\n2025,366,1\n", options{}, "error: :3:"},
		"a part is absent":      {"year,month,day,n\n2025,2,1,1\n,2,2,1\n", options{}, "error: :3:"},
		"weekday for day":       {"year,month,day,n\n2025,1,1,5\n2025,1,7,5\n2025,2,1,5\n", options{}, "error: may be the weekday"},
		"yymmdd":                {head + "050117,5\n050118,6\n", options{}, "2005-01-17 5 6"},
		"ddmmyy":                {head + "130125,5\n140125,6\n", options{}, "2025-01-13 5 6"},
		"first digit lost":      {head + "50117,5\n50118,6\n", options{}, "error: --date-order ymd"},
		"first digit restored":  {head + "50117,5\n50118,6\n", options{DateOrder: "ymd"}, "2005-01-17 5 6"},
		"some digits lost":      {head + "91231,5\n100101,6\n", options{DateOrder: "ymd"}, "2009-12-31 5 6"},
		"lost, over two months": {head + "40131,5\n40201,6\n", options{}, "error: --date-order ymd"},
		"serials of 2012":       {head + "41201,5\n41202,6\n", options{}, "2012-10-19 5 6"},
		"yyyymm":                {head + "201201,5\n201202,6\n", options{}, "error: a year and a month"},
		"milliseconds":          {unix(midnight, 3600, 48, "000"), options{}, "2025-01-13 240 240"},
		"daily seconds":         {unix(midnight, 86400, 2, ".0"), options{}, "2025-01-13 10 10"},
		"seconds like ddmmyyyy": {unix(1301184000, 900, 96, ""), options{}, "2011-03-27 960"},
		"local hours":           {unix(midnight-3600, 3600, 24, ""), berlin, "2025-01-13 240"},
		"local 25 hours":        {unix(1761429600, 3600, 25, ""), berlin, "2025-10-26 250"},
		"local midnights":       {unix(midnight-3600, 86400, 2, "000"), options{}, "error: --time-zone"},
		"local midnights moved": {unix(midnight-3600, 86400, 2, "000"), berlin, "2025-01-13 10 10"},
		"midnights in London":   {"date,n\n2025-10-25T23:00:00Z,5\n2025-10-27T00:00:00Z,6\n", options{}, "error: --time-zone"},
		"codes are not dates":   {"date,site,n\n2025-01-13,S100112,5\n", options{}, "2025-01-13 5"},
		"values are not names":  {"date,weekday,class,n\n2025-01-12,Sun,D,4\n2025-01-13,Mon,D,5\n", options{}, "2025-01-12 4 5"},
		"written in UTC":        {head + zoned("2025-01-12 23:00", day, 2, 0), options{}, "error: --time-zone"},
		"written, and moved":    {head + zoned("2025-01-12 23:00", time.Hour, 24, 0), berlin, "2025-01-13 240"},
		"wide, and moved":       {strings.Replace(wideTable(numbered("%d", 1, 24), 1), "2025-01-13", "2025-01-12T23:00:00Z", 1), berlin, "2025-01-13 2700"},
		"nothing to move":       {hourly("2025-01-13 00:00", 24), berlin, "error: leave out --time-zone"},
		"unknown zone":          {head + three, options{TimeZone: "Berlin"}, "error: Europe/Berlin"},
		"yyyymmddhh":            {head + rows("2006010215", time.Hour, 24), options{}, "2025-01-13 240"},
		"yymmddhhmm":            {head + series("2015-01-13 00:00", time.Hour, 24, "0601021504"), options{}, "error: no column seems to hold dates"},
	})
}

// Whichever reading of the repeated hour is absent, the day is not complete.
func TestADayOf25HoursNeedsThemAll(t *testing.T) {
	for _, perHour := range []int{1, 4} {
		step := time.Hour / time.Duration(perHour)
		rows := slices.Collect(strings.Lines(zoned("2025-10-26 00:00", step, 3*perHour, 2) + zoned("2025-10-26 02:00", step, 46*perHour, 1)))
		want := func(mark string) string { return fmt.Sprint("2025-10-26 ", 250*perHour, mark, " ", 240*perHour) }
		countCase{want: want("")}.check(t, "all rows", save(t, head+strings.Join(rows, "")))
		for i := 2 * perHour; i < 4*perHour; i++ {
			countCase{want: want("*")}.check(t, "without "+rows[i], save(t, head+strings.Join(slices.Delete(slices.Clone(rows), i, i+1), "")))
		}
	}
}

func TestOddDaysAndAbsentSeries(t *testing.T) {
	// Each row also has a number and a speed, which tell the rows apart but are not the series.
	stations := func(absent string) string {
		file, n := "row,speed,date,site,lane,count\n", 0
		for day := 13; day <= 16; day++ {
			for _, s := range []string{"a,1,700", "a,2,200", "b,1,99", "b,2,1"} {
				if n++; day != 16 || !strings.HasPrefix(s, absent) {
					file += fmt.Sprintf("%d,%d,2025-01-%d,%s\n", n, 50+n, day, s)
				}
			}
		}
		return file
	}
	classes := "date,class,count\n"
	for day := 13; day <= 15; day++ {
		classes += fmt.Sprintf("2025-01-%d,cars,90\n2025-01-%[1]d,vans,10\n2025-01-%[1]d,all,100\n", day)
	}
	daytime := head + series("2025-01-12 00:00", time.Hour, 24, minutes)
	for day := 13; day <= 23; day++ {
		daytime += series(fmt.Sprintf("2025-01-%d 07:00", day), time.Hour, 12, minutes)
	}
	elevenDays, fine := hourly("2025-01-13 00:00", 11*24), series("2025-01-24 00:00", time.Minute, 1440, minutes)
	eleven := "2025-01-13" + strings.Repeat(" 240", 11)
	checkAll(t, map[string]countCase{
		"tiny series absent":    {stations("b,2"), summed, "2025-01-13 1000 1000 1000 999"},
		"small station absent":  {stations("b"), summed, "2025-01-13 1000 1000 1000 997*"}, // 900 were counted, of 1000
		"main series absent":    {strings.Replace(stations("a,1"), "16,a,2,200", "16,a,2,20", 1), summed, "2025-01-13 1000 1000 1000 1000*"},
		"quiet day, one absent": {strings.NewReplacer("16,a,1,700", "16,a,1,70", "16,a,2,200", "16,a,2,20").Replace(stations("b")), summed, "2025-01-13 1000 1000 1000 100*"},
		"series without names":  {head + "2025-01-13,9\n2025-01-13,1\n2025-01-14,9\n", summed, "2025-01-13 10 10*"},
		"rows of totals":        {classes, summed, "error: total of others"},
		"one night counted":     {daytime, options{}, "2025-01-12" + strings.Repeat(" 120", 12)},
		"one coarse day":        {elevenDays + series("2025-01-24 00:00", 3*time.Hour, 8, minutes), options{}, eleven + " 240*"},
		"one fine day":          {elevenDays + fine, options{}, eleven + " 14400"},
		"fine day with a gap":   {elevenDays + strings.Replace(fine, "2025-01-24 07:31,10\n", "", 1), options{}, eleven + " 14390*"},
	})
}

func TestOneRowForEachVehicle(t *testing.T) {
	vehicles := func(start string, n int) string { return series(start, time.Minute, n, minutes) }
	const header = "time,speed\n"
	each := options{PerVehicle: true}
	checkAll(t, map[string]countCase{
		"the same second":  {header + strings.Repeat("2025-01-13 07:00:01,50\n", 3), each, "2025-01-13 3"},
		"hours":            {header + vehicles("2025-01-13 00:00", 1440), options{PerVehicle: true, Hours: "7:10-7:33"}, "2025-01-13 23"},
		"none in hours":    {header + "2025-01-13 07:30,50\n2025-01-14 12:00,50\n", options{PerVehicle: true, Hours: "7-9"}, "2025-01-13 1 0"},
		"set up at noon":   {header + vehicles("2025-01-13 12:00", 720+2*1440), each, "2025-01-13 1440* 1440 1440"},
		"one column":       {"passed\n2025-01-13 07:30\n2025-01-13 07:31\n2025-01-14 12:00\n", each, "2025-01-13 2 1"},
		"dates alone":      {"date,plate\n2025-01-13,A1\n2025-01-13,B2\n2025-01-14,A1\n", each, "2025-01-13 2 1"},
		"a mistyped date":  {header + "2025-01-13 07:30,50\n2025-13-45 07:30,50\n", each, "error: :3:"},
		"without the flag": {header + vehicles("2025-01-13 00:00", 1440), options{}, "error: --per-vehicle"},
		"with a count":     {head + three, options{PerVehicle: true, CountColumn: "count"}, "error: leave out --count-column"},
	})
}

func TestOtherTablesShareTheReader(t *testing.T) {
	const moscow = "\xcc\xee\xf1\xea\xe2\xe0"
	r := Reader{Encoding: "windows-1251"}
	p, err := r.Population(save(t, "user,karma\n"+moscow+",5\n"))
	if err != nil || p.Labels[0] != "Москва" {
		t.Fatalf("got %v, %v", p, err)
	}
	trips := save(t, `[{"day":1,"user":"`+moscow+`","urgency":1.234}]`)
	if days, err := r.Trips(trips, 1, p.Labels); err != nil || days[0].Urgency[0] != 1.234 {
		t.Errorf("got %v, %v", days, err)
	}
	if _, err := ReadTrips(trips, 1, p.Labels); err == nil || !strings.Contains(err.Error(), "--encoding") {
		t.Errorf("without the encoding: got %v", err)
	}
	anyGroup := Reader{Group: func(string) (uint8, error) { return 0, nil }}
	if _, err := anyGroup.Population(save(t, "user,group\n1,"+moscow+"\n")); err == nil || !strings.Contains(err.Error(), "--encoding") {
		t.Errorf("a garbled group: got %v", err)
	}
	var notes string
	if _, err := (Reader{Note: func(note string) { notes += note }}).Population(save(t, "user,karma,"+moscow+"\n1,5,x\n")); err != nil {
		t.Error(err)
	}
	_, countNotes, err := read(save(t, "date,"+moscow+"\n"+three), options{})
	for _, notes := range []string{notes, countNotes} {
		if err != nil || !strings.Contains(notes, "--encoding") || strings.Contains(notes, "\ufffd") {
			t.Errorf("a name that is not needed: got %v and the notes %q, want the hint in place of the name", err, notes)
		}
	}
	broken := filepath.Join("testdata", "counts", "broken-sheet.xlsx")
	if _, err := ReadPopulation(broken); err == nil || !strings.Contains(err.Error(), "at row 31") {
		t.Errorf("a broken workbook: got %v", err)
	}
}

// BenchmarkWide sums a year of quarter hours, with a few cells blank, over some stations.
func BenchmarkWide(b *testing.B) {
	for _, stations := range []int{10, 100} {
		b.Run(fmt.Sprint(stations, " stations"), func(b *testing.B) {
			rng := rand.New(rand.NewPCG(1, 2))
			var file strings.Builder
			file.WriteString(wideTable(numbered("V%02d", 0, 96), 0))
			for row := range 365 * stations {
				fmt.Fprint(&file, row/365, ",", time.Date(2025, 1, 1+row%365, 0, 0, 0, 0, time.UTC).Format(time.DateOnly))
				for range 96 {
					if file.WriteByte(','); rng.IntN(1000) > 0 {
						fmt.Fprint(&file, rng.IntN(300))
					}
				}
				file.WriteByte('\n')
			}
			path := save(b, file.String())
			for b.Loop() {
				if _, err := ReadCounts(path, summed, nil); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}

func TestDatesAcrossAreRefusedWithTheFix(t *testing.T) {
	const transpose = "error: transpose the table"
	checkAll(t, map[string]countCase{
		"hours": {"hour,2025-01-13,2025-01-14,2025-01-15\n07:00,5,6,7\n08:00,8,9,10\n", options{}, transpose},
		"stations": {"Counts\n\nsite;13.01.2025;14.01.2025;15.01.2025\na;5;6;7\nb;1;2;3\nc;4;4;4\n",
			options{}, transpose},
		"one row": {"date,2025-01-13,2025-01-14,2025-01-15\ncount,5,6,7\n", options{}, transpose},
		"a title": {"Counted on,2025-01-13,2025-01-14,2025-01-15\n" + head + three, options{}, asThree},
	})
	book := excelize.NewFile()
	for i, row := range [][]any{{nil, 45670, 45671, 45672}, {0.25, 5, 6, 7}, {0.5, 8, 9, 10}, {0.75, 1, 2, 3}} {
		if err := book.SetSheetRow("Sheet1", fmt.Sprint("A", i+1), &row); err != nil {
			t.Fatal(err)
		}
	}
	path := filepath.Join(t.TempDir(), "across.xlsx")
	if err := book.SaveAs(path); err != nil {
		t.Fatal(err)
	}
	countCase{want: transpose}.check(t, "a workbook", path)
}
