package cityfile

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"karmasim/pkg/internal/city"
)

func pricesFrom(content string, c *city.City) ([]int, error) {
	prices, _, err := ReadPrices(edited(map[string]string{"p.csv": content}), "p.csv", "", c)
	return prices, err
}

func TestReadPrices(t *testing.T) {
	c := &city.City{
		Nodes: []city.Node{{ID: "10"}, {ID: "15"}},
		Links: []city.Link{{ID: "a", To: 1}, {ID: "b", From: 1}, {ID: "c", From: 1}},
	}
	for content, want := range map[string]string{
		"link,price\nc,7\n10-15,10000\n": "[10000 0 7]",
		"From;To;Price\n10;15;3\n":       "[3 0 0]",
		"link,price\nz,1\n":              `p.csv:2: the network has no link "z"`,
		"link,price\n15-10,1\n":          `p.csv:2: "15-10" fits 2 links`,
		"from,to,price\n15,10,1\n":       "p.csv:2: 2 links lead",
		"link,price\na,1\n10-15,1\n":     `p.csv:3: link "a" also has a price on line 2`,
		"link,price\na,1.5\n":            "p.csv:2: price \"1.5\": use an integer from 0 to 10000",
		"link,price\na,-1\n":             "p.csv:2: price \"-1\"",
		"link,toll\na,1\n":               `p.csv:1: no column "price"`,
	} {
		if got := fmt.Sprint(pricesFrom(content, c)); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", content, got, want)
		}
	}
}

func TestPricesRoundTrip(t *testing.T) {
	c, prices := &city.City{Nodes: []city.Node{{ID: "1"}}}, []int{}
	for i, id := range []string{"=1+1", "'=1+1", "@x", "-1", "007", "7", "1-1", "mar-1", "link", "a;=b", `"a", b`, "a\nb", "'", "Brücke"} {
		c.Links, prices = append(c.Links, city.Link{ID: id}), append(prices, i+1)
	}
	var out strings.Builder
	if err := WritePrices(&out, c, prices); err != nil {
		t.Fatal(err)
	}
	if want := "link,price\n'=1+1,1\n''=1+1,2\n'@x,3\n'-1,4\n'007,5\n7,6\n'1-1,7\n'mar-1,8\nlink,9\n\"a;=b\",10\n"; !strings.HasPrefix(out.String(), want) {
		t.Errorf("wrote %q, want it to begin with %q", out.String(), want)
	}
	if got, err := pricesFrom(out.String(), c); err != nil || !slices.Equal(got, prices) {
		t.Errorf("read back %v, %v, want %v", got, err, prices)
	}
}
