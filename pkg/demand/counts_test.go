package demand

import (
	"fmt"
	"math"
	"math/rand/v2"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/xuri/excelize/v2"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/unicode"
)

type options = CountOptions

// read returns a file's first date and its counts, filled ones with a star, and the notes.
func read(path string, o options) (days, notes string, err error) {
	counts, err := ReadCounts(path, o, func(note string) { notes += note + "\n" })
	if err != nil {
		return "", notes, err
	}
	days = counts[0].Date.Format(time.DateOnly)
	for _, d := range counts {
		days += fmt.Sprintf(" %.10g", d.Count)
		if d.Filled {
			days += "*"
		}
	}
	return days, notes, nil
}

// series writes n rows, a step apart, that each count 10.
func series(start string, step time.Duration, n int, layout string) string {
	t, err := time.Parse("2006-01-02 15:04", start)
	if err != nil {
		panic(err)
	}
	var rows strings.Builder
	for i := range n {
		fmt.Fprintf(&rows, "%s,10\n", t.Add(time.Duration(i)*step).Format(layout))
	}
	return rows.String()
}

// zoned is like series, with an offset of some hours from UTC.
func zoned(start string, step time.Duration, n, offset int) string {
	return strings.ReplaceAll(series(start, step, n, minutes), ",", fmt.Sprintf("%+03d:00,", offset))
}

const (
	head    = "date,count\n"
	minutes = "2006-01-02 15:04"
	three   = "2025-01-13,5\n2025-01-14,6\n2025-01-15,7\n"
	asThree = "2025-01-13 5 6 7"
)

func hourly(start string, n int) string { return head + series(start, time.Hour, n, minutes) }

func TestCountForms(t *testing.T) {
	wide, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String("date\tcount\r\n" + strings.ReplaceAll(three, ",", "\t"))
	western, _ := charmap.Windows1252.NewEncoder().String("Date;Côte;Pont\n13 févr. 2025;5;1\n14 févr. 2025;6\n")
	hours := "day,hour,count\n"
	for hour := 1; hour <= 24; hour++ {
		hours += fmt.Sprintf("2025-01-13,%d,%d\n", hour, hour)
	}
	quarters := "Site, Name\n7,A road; north; 2\n\nLocal Date, Local Time, Flow\n" + series("2025-01-13 00:14", 15*time.Minute, 96, "2006-01-02,15:04:05")
	stations := "date,site,count\n2025-01-13,a,5\n2025-01-13,b,5\n2025-01-14,a,2\n2025-01-14,b,6\n"
	spring := head + zoned("2025-03-30 00:00", time.Hour, 2, 1) + zoned("2025-03-30 03:00", time.Hour, 45, 2)
	autumn := head + zoned("2025-10-26 00:00", time.Hour, 3, 2) + zoned("2025-10-26 02:00", time.Hour, 22, 1)
	ranges := head + series("2025-01-13 00:00", time.Hour, 24, minutes)
	for hour := 0; hour < 24; hour++ {
		if hour != 5 {
			ranges += fmt.Sprintf("2025-01-14 %02d:00-%02d:00,10\n", hour, (hour+1)%24)
		}
	}
	for name, c := range map[string]struct {
		file       string
		o          options
		want, note string
	}{
		"UTF-16":          {wide, options{}, asThree, "UTF-16LE"},
		"Windows-1252":    {western, options{CountColumn: "cote"}, "2025-02-13 5 6", "Windows-1252"},
		"no header":       {three, options{}, asThree, "no header"},
		"titles":          {"A 12\" pipe\nExported,2025-02-01\nSite,12\n\n" + head + three, options{}, asThree, "header on line 5"},
		"table above":     {"From,To,Site\n2025-01-01,2025-01-31,12\n" + head + three, options{}, asThree, "header on line 3"},
		"units":           {head + "ISO,vehicles\n" + three, options{}, asThree, "header on line 1"},
		"footers":         {head + three + "Total,18\nSource: the city, 2025, all rights\n", options{}, asThree, "line 5, line 6"},
		"bare total":      {head + three + ",18\n", options{}, asThree, "line 5"},
		"joined files":    {head + three + head + three, options{}, asThree, "counted once: 3"},
		"numbered sites":  {"date,101\n" + three + "date,101\n", options{}, asThree, `counts in "101"`},
		"other spelling":  {"The Day,Car Count\n" + three, options{DateColumn: "the_day", CountColumn: "2"}, asThree, `"Car Count"`},
		"named count":     {"temp,date,volume\n3,2025-01-13,5\n", options{}, "2025-01-13 5", "only \"volume\""},
		"thousands":       {head + "2025-01-13,\"1,234\"\n2025-01-14,999\n", options{}, "2025-01-13 1234 999", "thousands"},
		"decimal comma":   {"date;n\n2025-01-13;1,234\n2025-01-14;1.000,5\n", options{}, "2025-01-13 1.234 1000.5", "decimal commas"},
		"decimal flag":    {head + "2025-01-13,1.234\n", options{Decimal: "comma"}, "2025-01-13 1234", "thousands"},
		"order flag":      {head + "01/02/2025,5\n02/02/2025,6\n", options{DateOrder: "dmy"}, "2025-02-01 5 6", "day first"},
		"over New Year":   {head + "31 Dec,5\n1 Jan,6\n2 Jan,7\n", options{Year: 2024}, "2024-12-31 5 6 7", ""},
		"newest first":    {head + "2 Jan,7\n1 Jan,6\n31 Dec,5\n", options{Year: 2024}, "2024-12-31 5 6 7", ""},
		"serial dates":    {head + "45670,5\n45671,6\n45672,7\n", options{}, asThree, ""},
		"absent counts":   {head + "2025-01-13,4\n2025-01-14,NA\n2025-01-15,-1\n2025-01-16,\n2025-01-17,8\n", options{}, "2025-01-13 4 6* 6* 6* 8", "missing: 3"},
		"absent ends":     {head + "2025-01-12,NA\n" + three + "2025-01-16,\n", options{}, "2025-01-12 5* 5 6 7 7*", ""},
		"unused rows":     {head + "2025-01-01,\n" + three + "2025-01-31,\n", options{}, asThree, "16 days after 2025-01-15"},
		"zero":            {head + three + "2025-01-16,0\n", options{}, asThree + " 0", "count of 0"},
		"stray left out":  {head + three + "2052-01-16,9\n", options{To: "2025-12-31"}, asThree, ""},
		"quarters":        {strings.Replace(quarters, "07:14", "07:09", 1), options{}, "2025-01-13 960", "per 15 minutes"},
		"quarters 7-9":    {quarters, options{Hours: "7-9"}, "2025-01-13 80", "07:00 until 09:00"},
		"hours 1 to 24":   {hours, options{Hours: "7-9"}, "2025-01-13 17", "ends"},
		"ends":            {hourly("2025-01-13 01:00", 48), options{}, "2025-01-13 240 240", "ends"},
		"ends, from":      {hourly("2025-01-13 01:00", 48), options{From: "2025-01-14"}, "2025-01-14 240", "ends"},
		"starts, to":      {hourly("2025-01-13 01:00", 71), options{To: "2025-01-14"}, "2025-01-13 240* 240", "starts"},
		"early logger":    {strings.Replace(hourly("2025-01-13 00:00", 48), "14 00:00", "13 23:59:58", 1), options{}, "2025-01-13 240 240", ""},
		"daytime only":    {hourly("2025-01-13 07:00", 12), options{}, "2025-01-13 120", "12 of the 24"},
		"ranges":          {ranges, options{}, "2025-01-13 240 240*", ""},
		"ranges 7-9":      {ranges, options{Hours: "7-9"}, "2025-01-13 20 20", ""},
		"spring, offsets": {spring, options{}, "2025-03-30 230 240", "as written"},
		"autumn, offsets": {autumn, options{}, "2025-10-26 250", ""},
		"autumn, local":   {hourly("2025-10-26 00:00", 24) + "2025-10-26 02:00,3\n", options{}, "2025-10-26 243", "daylight saving"},
		"where":           {stations, options{Where: []string{"site=b"}}, "2025-01-13 5 6", ""},
		"sum":             {stations + "2025-01-15,a,1\n", options{Repeats: "sum"}, "2025-01-13 10 8 8*", "short of the usual 2"},
		"mean":            {stations, options{Repeats: "mean"}, "2025-01-13 5 4", "--repeats mean"},
		"max":             {stations, options{Repeats: "max"}, "2025-01-13 5 6", ""},
		"first":           {stations, options{Repeats: "first"}, "2025-01-13 5 2", ""},
	} {
		if got, notes, err := read(save(t, c.file), c.o); got != c.want || !strings.Contains(notes, c.note) {
			t.Errorf("%s: got %q, %v; want %q and a note with %q\n%s", name, got, err, c.want, c.note, notes)
		}
	}
}

func TestBadCounts(t *testing.T) {
	for _, c := range []struct {
		file string
		o    options
		want string
	}{
		{"", options{}, "empty"},
		{head, options{}, ":1: no rows"},
		{"date,north,south\n2025-01-13,1,2\n", options{}, `"north", "south"; choose one with --count-column`},
		{"from,to,n\n2025-01-13,2025-01-14,2\n", options{}, "--date-column"},
		{"date,a,b,n\n2025-01-13,07:00,08:00,2\n", options{}, "--time-column"},
		{"date,n,n\n2025-01-13,1,2\n", options{CountColumn: "n"}, "columns 2 and 3"},
		{head + three, options{CountColumn: "cars"}, `no column "cars"; give --count-column one of "date", "count"`},
		{head + "01/02/2025,5\n02/02/2025,6\n", options{}, "--date-order dmy for 1 February 2025, or --date-order mdy for 2 January 2025"},
		{head + "13/01/2025,5\n01/14/2025,6\n", options{}, ":3: \"01/14/2025\""},
		{head + "13 Jan,5\n", options{}, "--year"},
		{head + "29 Feb,5\n", options{Year: 2025}, "not a date of 2025"},
		{head + "2025-02-30,1\n" + three, options{}, `:2: "2025-02-30"`},
		{head + "soon,1\n" + three, options{}, `:2: "soon"`},
		{head + three + ",1\n2025-01-17,1\n", options{}, ":5:"},
		{head + three + "2025-01-16,many\n", options{}, `:5: "many"`},
		{head + three + "2025-01-16,1,234\n", options{}, ":5: 3 cells"},
		{"date,count,\n2025-01-16,1,234,\n", options{CountColumn: "count"}, ":2: 4 cells"},
		{head + three + "2025-01-16,1.234\n", options{}, "--decimal"},
		{head + three + "2025-01-14,9\n", options{}, ":5: 2025-01-14 has the count 9 here and 6 on line 3; settle it with --repeats"},
		{head + three + "2052-01-16,9\n", options{}, "--to 2025-01-15"},
		{head + "1970-01-01,9\n" + three, options{}, "--from 2025-01-13"},
		{head + series("2025-01-13 00:00", 7*24*time.Hour, 9, time.DateOnly), options{}, "weekly or monthly"},
		{head + "2025-01-01,1\n2025-02-01,1\n2025-03-01,1\n", options{}, "weekly or monthly"},
		{head + "Jan 2025,1\nFeb 2025,1\nMar 2025,1\n", options{}, "no column seems to hold dates"},
		{head + "2025-01-13,0\n", options{}, "counts 0"},
		{head + three, options{Hours: "7-9"}, "daily"},
		{head + three, options{Hours: "9-7"}, "later end"},
		{head + three, options{Repeats: "last"}, "use one of"},
		{hourly("2025-01-13 00:00", 24), options{Hours: "7:30-9"}, "cuts through"},
		{hourly("2025-01-13 12:00", 24), options{}, "no day is complete"},
		{hourly("2025-01-01 00:00", 10*24) + series("2025-01-11 00:00", 15*time.Minute, 10*96, minutes), options{}, "2025-01-01 and many other days are counted per 60 minutes"},
	} {
		if got, _, err := read(save(t, c.file), c.o); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%.70q: got %q, %v; want an error with %q", c.file, got, err, c.want)
		}
	}
}

// However its times are written and its rows ordered, a file has the sums that it was made from.
func TestEveryWayToWriteATime(t *testing.T) {
	t.Parallel()
	rng := rand.New(rand.NewPCG(1, 2))
	for _, date := range []string{
		"2006-01-02", "2006/1/2", "20060102", "01/02/2006", "1/2/06", "02/01/2006", "2.1.2006", "02.01.06", "06-01-02", "02-01-2006",
		"2-Jan-06", "02Jan2006", "Jan 2, 2006", "Monday, January 2, 2006", "Mon 2 January 2006", "Mon 01/02/2006", "2006-Jan-02",
	} {
		for _, clock := range []string{"", " 15:04", "T15:04:05Z", "T15:04:05.000-05:00", " 3:04:05 PM", " 3 pm", ";15:04", ";3:04 PM", ";15", ";1504", ";15h04"} {
			start := time.Date(2001+rng.IntN(30), time.Month(1+rng.IntN(12)), 1+rng.IntN(28), 0, 0, 0, 0, time.UTC)
			step, header := 6, "date;count\n"
			if clock == "" {
				step = 24
			} else if clock[0] == ';' {
				header = "date;time;count\n"
			}
			want := start.Format(time.DateOnly)
			var rows []string
			for day := range 45 {
				sum := 0
				for hour := 0; hour < 24; hour += step {
					n := 1 + rng.IntN(5000)
					sum += n
					rows = append(rows, fmt.Sprintf("%s;%d\n", start.Add(time.Duration(24*day+hour)*time.Hour).Format(date+clock), n))
				}
				want += fmt.Sprint(" ", sum)
			}
			rng.Shuffle(len(rows), func(i, j int) { rows[i], rows[j] = rows[j], rows[i] })
			if got, _, err := read(save(t, header+strings.Join(rows, "")), options{}); got != want {
				t.Errorf("%s: got %.40q, %v; want %.40q", date+clock, got, err, want)
			}
		}
	}
}

func TestMonthNames(t *testing.T) {
	for _, date := range []string{"4. März 2025", "mardi 4 mars 2025", "mar. 4 mars 2025", "4 de marzo de 2025", "di 4 mrt 2025", "March 4th, 2025", "Tue Mar 4 00:00:00 UTC 2025"} {
		if got, _, err := read(save(t, "date;n\n"+date+";5\n"), options{}); got != "2025-03-04 5" {
			t.Errorf("%s: got %q, %v", date, got, err)
		}
	}
}

func TestWorkbookCounts(t *testing.T) {
	for from1904, serial := range map[bool]float64{false: 45670, true: 44208} {
		book := excelize.NewFile()
		check := func(err error) {
			if err != nil {
				t.Fatal(err)
			}
		}
		check(book.SetWorkbookProps(&excelize.WorkbookPropsOptions{Date1904: &from1904}))
		check(book.SetSheetRow("Sheet1", "A1", &[]any{"Notes"}))
		for sheet, header := range map[string][]any{"joined": {"When", "Cars"}, "apart": {"Date", "Time", "Cars"}} {
			_, err := book.NewSheet(sheet)
			check(err)
			check(book.SetSheetRow(sheet, "A2", &header))
		}
		for hour := range 48 {
			at := fmt.Sprint("A", hour+3)
			check(book.SetSheetRow("joined", at, &[]any{serial + float64(hour)/24, hour}))
			check(book.SetSheetRow("apart", at, &[]any{serial + float64(hour/24), float64(hour%24) / 24, hour}))
		}
		path := filepath.Join(t.TempDir(), "counts.xlsx")
		check(book.SaveAs(path))
		for _, sheet := range []string{"joined", "apart"} {
			if got, _, err := read(path, options{Sheet: sheet, Hours: "7-9"}); got != "2025-01-13 15 63" {
				t.Errorf("%s, 1904 %v: got %q, %v", sheet, from1904, got, err)
			}
		}
		if _, _, err := read(path, options{}); err == nil || !strings.Contains(err.Error(), "--sheet") {
			t.Errorf("two sheets with counts: got %v", err)
		}
	}
}

func TestFilling(t *testing.T) {
	// Mornings carry a quarter of a day. Day d has 4(d+1) in all, so the mean of two days is that of the day between.
	file := head
	for day := range 22 {
		date := fmt.Sprintf("2025-01-%02d", day+1)
		if day != 7 && day != 8 {
			file += fmt.Sprintf("%s 00:00,%d\n", date, day+1)
		}
		if day == 8 {
			file += date + " 12:00,300\n"
		} else if day != 7 && day != 9 {
			file += fmt.Sprintf("%s 12:00,%d\n", date, 3*(day+1))
		}
	}
	counts, err := ReadCounts(save(t, file), options{}, nil)
	if err != nil {
		t.Fatal(err)
	}
	for i, d := range counts {
		want := float64(4 * (i + 1))
		if i == 8 {
			want = 400
		}
		if d.Count != want || d.Filled != (i >= 7 && i <= 9) {
			t.Errorf("day %d: got %v, want %v", i, d, want)
		}
	}
	if shares, err := counts.Shares(0.5, 0); err != nil || shares[21] != 0.5 || shares[8] != 0.5 || shares[10] != 0.25 {
		t.Errorf("a filled day set the peak: %v, %v", shares, err)
	}
	if shares, err := counts.Shares(0.5, 44); err != nil || shares[21] != 1 || shares[8] != 1 || shares[10] != 0.5 {
		t.Errorf("with a peak of 44: %v, %v", shares, err)
	}
	for peak, want := range map[float64]string{43: "2025-01-22", -1: "above 0", math.Inf(1): "above 0"} {
		if _, err := counts.Shares(0.5, peak); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("peak %v: got %v, want %q", peak, err, want)
		}
	}
}

func FuzzReadCounts(f *testing.F) {
	choices := []options{
		{}, {Year: 2024}, {Repeats: "sum", Stamps: "end"}, {Hours: "7-9", DateOrder: "mdy"}, {DateColumn: "1", CountColumn: "2"},
		{PerVehicle: true}, {TimeZone: "Australia/Lord_Howe"}, {CountColumn: "2..5"}, {DateColumn: "1,2,3", TimeColumn: "4,5"}, {Encoding: "cp949", Repeats: "sum"},
	}
	for _, seed := range []string{
		head + three, three, hourly("2025-01-13 01:00", 48), "Title\nDatum;Zeit;Kfz\n13.01.25;24:00;1.234,5\nSumme;;9\n",
		head + "13 Jan,5\n15 Jan,NA\n", head + "45670.5,1\n45670.75,2\n", head + "2025-03-30T01:00+01:00,1\n2025-03-30T03:00+02:00,1\n",
		"date,7-8am,8-9am,9-10am,10-11am\n2025-01-13,1,2,,4\n", wideTable(numbered("V%02d", 0, 24), 2), "Yr,M,D,HH,MM,Vol\n25,1,13,7,0,5\n25,1,13,7,30,5\n",
		"Datum,n\n050117,1\n50118,2\n", "ts,n\n1736726400,1\n1736730000000,2\n", `[{"date":"2025-01-13","n":5}]`,
		"date,site,n\n2025-01-13,a,90\n2025-01-13,b,1\n2025-01-14,a,90\n2025-01-15,b,2\n",
	} {
		for choice := range choices {
			f.Add(seed, uint8(choice))
		}
	}
	path := save(f, "")
	f.Fuzz(func(t *testing.T, file string, choice uint8) {
		counts, err := ReadCounts(overwrite(t, path, file), choices[int(choice)%len(choices)], nil)
		if err != nil {
			return
		}
		shares, err := counts.Shares(0, 0)
		if err != nil || slices.Min(shares) < 0 || !(slices.Max(shares) <= 1) {
			t.Fatalf("shares %v, %v", shares, err)
		}
		for i, d := range counts {
			if !d.Date.Equal(counts[0].Date.AddDate(0, 0, i)) || !(d.Count >= 0) || math.IsInf(d.Count, 0) {
				t.Fatalf("day %d is %v", i, d)
			}
		}
	})
}
