package cityfile

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"
)

// star joins the zones 1, 2, 3 and X through a hub.
const star = "from,to,directed,fftt\n1,hub,0,1\n2,hub,0,1\n3,hub,0,1\nX,hub,0,1\n"

func tripsOf(links, demand string) string {
	c, _, err := readFolder(edited(files("link.csv", links, "demand.csv", demand)), Options{})
	if err != nil {
		return err.Error()
	}
	var pairs []string
	for _, p := range c.Pairs {
		pairs = append(pairs, fmt.Sprintf("%s>%s %g", c.Zones[p.Origin].ID, c.Zones[p.Destination].ID, p.Trips))
	}
	return strings.Join(pairs, ", ")
}

func workbook(t *testing.T, rows ...[]any) string {
	t.Helper()
	book := excelize.NewFile()
	for i, row := range rows {
		if err := book.SetSheetRow("Sheet1", fmt.Sprintf("B%d", i+2), &row); err != nil {
			t.Fatal(err)
		}
	}
	data, err := book.WriteToBuffer()
	if err != nil {
		t.Fatal(err)
	}
	return data.String()
}

func TestAMatrixReadsTheSameHoweverItIsSaved(t *testing.T) {
	const want = "1>2 100, 1>3 2.5, 2>1 40, 3>2 7"
	for name, demand := range map[string]string{
		"a long table":        "O,D,Ton\n1,2,100\n1,3,2.5\n2,1,40\n3,2,7\n",
		"a caption":           "zone,1,2,3\n1,0,100,2.5\n2,40,0,0\n3,0,7,0\n",
		"a blank corner":      ",1,2,3\n1,,100,2.5\n2,40,-,NA\n3,,7,\n",
		"a corner of 0":       "0,1,2,3\n1,0,100,2.5\n2,40,0,0\n3,0,7,0\n",
		"no corner":           "1,2,3\n1,0,100,2.5\n2,40,0,0\n3,0,7,0\n",
		"no ids":              "0,100,2.5\n40,0,0\n0,7,0\n",
		"no ids, and a title": "Trips,,\n0,100,2.5\n40,0,0\n0,7,0\n",
		"another order":       "origin,3.0,1.0,2.0\n2,0,40,0\n3,0,0,7\n1,2.5,0,100\n",
		"titles and a note":   "Morning trips;;;\nSource: survey;2024;;\n\n;1;2;3\n1;0;100;2,5\n2;40;0;0\n3;0;7;0\nin cars;;;\n",
		"margins":             "zone,1,2,3,Total\n1,0,100,2.5,102.5\n2,40,0,0,40\n3,0,7,0,7\nTotal,40,107,2.5,149.5\n",
		"margins first":       "zone,All,1,2,3\nAll,149.5,40,107,2.5\n1,102.5,0,100,2.5\n2,40,40,0,0\n3,7,0,7,0\n",
		"unnamed margins":     "zone,1,2,3,\n1,0,100,2.5,102.5\n2,40,0,0,40\n3,0,7,0,7\n,40,107,2.5,\n",
		"a pivot table":       "Sum of trips,Column Labels,,,\nRow Labels,1,2,3,Grand Total\n1,,100,2.5,102.5\n2,40,,,40\n3,,7,,7\n",
		"an unused zone":      "zone,1,2,3,X\n1,0,100,2.5,0\n2,40,0,0,0\n3,0,7,0,0\n",
		"a workbook": workbook(t, []any{"Trips"}, []any{nil, 1, 2, 3, "Σ"},
			[]any{1, 0, 100, 2.5, 102.5}, []any{2, 40, nil, nil, 40}, []any{3, nil, 7, nil, 7}, []any{"Σ", 40, 107, 2.5}),
	} {
		if got := tripsOf(star, demand); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
	}
}

func TestADamagedMatrixIsRefused(t *testing.T) {
	for want, demand := range map[string]string{
		`demand.csv:3: the column "Sum" is no zone`:   "zone,1,2,Sum\n1,0,100,100\n2,40,0,90\n",
		`demand.csv:4: the row "Y" is no zone`:        "zone,1,2\n1,0,100\n2,40,0\nY,5,5\n",
		"demand.csv:3: the row has 1 value":           "zone,1,2\n1,0,100\n2,40\n",
		"demand.csv:3: the row has 3 values":          "zone,1,2\n1,0,100\n2,40,0,5\n",
		`two columns of the matrix have the id "2"`:   "zone,1,2,2\n1,0,100,1\n2,40,0,1\n",
		`two rows of the matrix have the id "1"`:      "zone,1,2\n1,0,100\n1,40,0\n",
		`demand.csv:2: the matrix's value "-3"`:       "zone,1,2\n1,0,-3\n2,40,0\n",
		`demand.csv:3: the zone "9" is no node`:       "zone,1,2\n1,0,3\n9,1,1\n2,40,0\n",
		"2 rows of 3 values are no square matrix":     "1,3,100\n2,1,40\n",
		`demand.csv:1: no column "o_zone_id" or "d_z`: "zone,p,q\np,0,1\nq,1,0\n",
	} {
		if got := tripsOf(star, demand); !strings.Contains(got, want) {
			t.Errorf("got %s, want %s", got, want)
		}
	}
}

// randomTables returns a network, and the same trips as a long table and as a matrix.
func randomTables(random *rand.Rand, zones int, margins bool) (links, long, square string) {
	var l, p, m strings.Builder
	l.WriteString("from,to,directed,fftt\n")
	p.WriteString("o,d,volume\n")
	ids, sums := random.Perm(zones), make([]int, zones)
	for _, id := range ids {
		fmt.Fprintf(&l, "%d,hub,0,1\n", id+1)
		fmt.Fprintf(&m, ",%d", id+1)
	}
	if margins {
		m.WriteString(",sum")
	}
	for _, from := range ids {
		fmt.Fprintf(&m, "\n%d", from+1)
		sum := 0
		for i, to := range ids {
			trips := random.IntN(4)
			sum, sums[i] = sum+trips, sums[i]+trips
			fmt.Fprintf(&m, ",%d", trips)
			fmt.Fprintf(&p, "%d,%d,%d\n", from+1, to+1, trips)
		}
		if margins {
			fmt.Fprintf(&m, ",%d", sum)
		}
	}
	if margins {
		m.WriteString("\nsum")
		for _, sum := range sums {
			fmt.Fprintf(&m, ",%d", sum)
		}
		m.WriteString(",")
	}
	return l.String(), p.String(), m.String()
}

func TestRandomMatricesEqualTheirLongTables(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for i := range 100 {
		links, long, square := randomTables(random, 2+random.IntN(70), i%2 == 0)
		if got, want := tripsOf(links, square), tripsOf(links, long); got != want {
			t.Fatalf("the matrix\n%s\ngives %s, want %s", square, got, want)
		}
	}
}

// FuzzMatrix checks that whatever is read is a valid city.
func FuzzMatrix(f *testing.F) {
	f.Add("zone,1,2,3,Total\n1,0,100,2.5,102.5\n2,40,0,0,40\nX,0,7,0,7\nTotal,40,107,2.5,149.5\n")
	f.Add("title;;\n;1;2\n1;-;1,5\n2;NA;0\n")
	f.Add("1,2\n1,0,3\n2,4,0\n")
	f.Add("0,1\n2,0\n")
	f.Fuzz(func(t *testing.T, demand string) {
		c, _, err := readFolder(edited(files("link.csv", star, "demand.csv", demand)), Options{})
		if err != nil {
			return
		}
		if err := c.Check(); err != nil {
			t.Error(err)
		}
		for _, p := range c.Pairs {
			if !(p.Trips > 0) || p.Origin == p.Destination {
				t.Errorf("the pair %+v has no trips between two zones", p)
			}
		}
	})
}

// BenchmarkRead reads each kind of table at two sizes, of which the second has ten times the values.
func BenchmarkRead(b *testing.B) {
	run := func(name, links, demand string) {
		folder := edited(files("link.csv", links, "demand.csv", demand))
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if _, _, err := readFolder(folder, Options{}); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
	for _, zones := range []int{316, 1000} {
		links, long, square := randomTables(rand.New(rand.NewPCG(1, 2)), zones, true)
		run(fmt.Sprint("long-", zones*zones), links, long)
		run(fmt.Sprint("matrix-", zones*zones), links, square)
	}
	for _, n := range []int{20_000, 200_000} {
		var chain strings.Builder
		chain.WriteString("link_id,name,from,to,directed,length,free_speed,lanes,capacity,allowed_uses,note\n")
		for i := range n {
			fmt.Fprintf(&chain, "l%d,Street %d,%d,%d,0,0.5,30,2,900,auto,x\n", i, i/10, i+1, i+2)
		}
		run(fmt.Sprint("links-", n), chain.String(), oneTrip)
	}
}
