package demand

import (
	"fmt"
	"math"
	"strings"
	"testing"
)

// daily repeats some rows on each of five days from 2025-01-13. A # in them is the day's number, from 1.
func daily(header string, rows ...string) string {
	file := "date," + header + "\n"
	for day := 1; day <= 5; day++ {
		for _, row := range rows {
			file += fmt.Sprintf("2025-01-%d,%s\n", 12+day, strings.ReplaceAll(row, "#", fmt.Sprint(day)))
		}
	}
	return file
}

func TestTotalsAreNotAddedAgain(t *testing.T) {
	const header = "site,class,count"
	twoSites := daily(header, "a,car,90#", "a,van,100", "a,alle,100#", "b,car,400", "b,van,50", "b,alle,450")
	checkAll(t, map[string]countCase{
		"a total for each site": {twoSites, summed, `error: --where "class=alle"`},
		"as advised": {twoSites, options{Repeats: "sum", Where: []string{"class=alle"}},
			"2025-01-13 1451 1452 1453 1454 1455"},
		"rounded":         {daily(header, "a,car,900", "a,van,100", "a,all,1001"), summed, `error: --where "class=all"`},
		"rounded, no key": {daily("count", "900", "100", "999"), summed, "error: --repeats max"},
		"with more than its parts": {daily(header, "a,car,900", "a,van,100", "a,TOTAL,1200"), summed,
			`error: --where "class=TOTAL"`},
		"at one site only": {daily(header, "a,car,900", "a,van,100", "a,Sum,1000", "b,car,5000"), summed,
			`error: --where "class=Sum"`},
		"equal directions": {daily(header, "north,car,900", "north,van,100", "south,car,900", "south,van,100"), summed,
			"2025-01-13 2000 2000 2000 2000 2000"},
		"nearly a total": {daily(header, "north,car,1000", "south,car,990", "Total garage,car,5"), summed,
			"2025-01-13 1995 1995 1995 1995 1995"},
	})
}

// detectors writes two weeks from a Monday, in which each of ten detectors counts a level in each of four hours.
func detectors(levels [7]int, absent func(day, hour, detector int) bool) string {
	file := "date,hour,detector,count\n"
	for day := range 14 {
		for row := range 40 {
			hour, detector := 7+row/10, row%10
			if !absent(day, hour, detector) {
				file += fmt.Sprintf("2025-01-%d,%d:00,d%d,%d\n", 13+day, hour, detector, levels[day%7])
			}
		}
	}
	return file
}

func TestDaysThatLackRowsKeepTheirWeek(t *testing.T) {
	levels := [7]int{80, 85, 90, 95, 100, 50, 30}
	const saturday = 5
	for name, absent := range map[string]func(day, hour, detector int) bool{
		"no day is complete":          func(day, _, detector int) bool { return detector == day%10 },
		"only a Saturday is complete": func(day, _, detector int) bool { return day != saturday && detector == day%10 },
		"a day is missing too": func(day, _, detector int) bool {
			return day == 8 || day != saturday && detector == day%10
		},
		"an hour is missing too": func(day, hour, detector int) bool {
			return day == 2 && hour == 8 || detector == day%10
		},
		"only weekends have every hour": func(day, hour, _ int) bool { return day%7 < saturday && hour == 7+day%2 },
	} {
		o := options{Repeats: "sum", Hours: "7-11", CountColumn: "count"}
		counts, err := ReadCounts(save(t, detectors(levels, absent)), o, nil)
		if err != nil {
			t.Fatalf("%s: %v", name, err)
		}
		shares, err := counts.Shares(0, 0)
		if err != nil || len(shares) != 14 {
			t.Fatalf("%s: shares %v, %v", name, shares, err)
		}
		for day, d := range counts {
			level := float64(levels[day%7])
			if math.Abs(d.Count/(40*level)-1) > 0.02 || math.Abs(shares[day]-level/100) > 0.02 {
				t.Errorf("%s: day %d has %v and the share %v, want %v and %v",
					name, day, d.Count, shares[day], 40*level, level/100)
			}
		}
	}
}

func TestAQuietCompleteWeekDoesNotCapABusyOne(t *testing.T) {
	file := "date,site,count\n"
	for day := 13; day < 20; day++ {
		file += fmt.Sprintf("2025-01-%d,a,400\n2025-01-%[1]d,b,100\n2025-01-%d,a,800\n", day, day+7)
	}
	counts, err := ReadCounts(save(t, file), summed, nil)
	if err != nil {
		t.Fatal(err)
	}
	shares, err := counts.Shares(0, 0)
	if err != nil || shares[7] != 1 || math.Abs(shares[0]-0.5) > 0.05 {
		t.Errorf("the shares are %v, %v; want 0.5 and then 1", shares, err)
	}
}
