package cityfile

import (
	"bufio"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

const (
	maxPrice  = limit.Price
	linkNames = "link link_id id"
)

// ReadPrices reads a table of link and price, where link is an id or "from-to". Columns
// for the from and to nodes may replace link. Links that are not listed cost 0.
func ReadPrices(fsys fs.FS, path, encoding string, c *city.City) ([]int, error) {
	s, err := openSheet(fsys, path, encoding, linkNames+" "+fromNames, "price")
	if err != nil {
		return nil, err
	}
	defer s.Close()
	find, err := rowFinder(s, c)
	if err != nil {
		return nil, err
	}
	column, parser := s.column("price"), table.Column[int32]{From: s.Reader, Name: "price", Max: maxPrice}
	var links []int
	lines := make([]int, len(c.Links))
	err = s.each(func(row table.Row) error {
		link, err := find(row)
		if err != nil {
			return s.Errorf(row.Line, "%w", err)
		} else if lines[link] > 0 {
			return s.Errorf(row.Line, "link %s also has a price on line %d; remove one", text.Quote(c.Links[link].ID), lines[link])
		}
		links, lines[link] = append(links, link), row.Line
		return parser.Add(row.Line, row.Cells[column])
	})
	if err != nil {
		return nil, err
	}
	values, err := parser.Values()
	if err != nil {
		return nil, err
	}
	prices := make([]int, len(c.Links))
	for i, link := range links {
		prices[link] = int(values[i])
	}
	return prices, nil
}

// rowFinder returns a function that gives the link that a row of prices names.
func rowFinder(s *sheet, c *city.City) (func(table.Row) (int, error), error) {
	if column := s.column(linkNames); column >= 0 {
		find := c.Finder()
		return func(row table.Row) (int, error) {
			if id, marked := strings.CutPrefix(row.Cells[column], "'"); marked {
				if link, err := find(id); err == nil {
					return link, nil
				}
			}
			return find(row.Cells[column])
		}, nil
	}
	from, to := s.column(fromNames), s.column(toNames)
	if to < 0 {
		return nil, s.Errorf(s.Header.Line, "no column names the link; use the header link,price or from_node_id,to_node_id,price")
	}
	byEnds := map[[2]string][]int{}
	for i, l := range c.Links {
		ends := [2]string{c.Nodes[l.From].ID, c.Nodes[l.To].ID}
		byEnds[ends] = append(byEnds[ends], i)
	}
	return func(row table.Row) (int, error) {
		a, b := wholeID(row.Cells[from]), wholeID(row.Cells[to])
		switch links := byEnds[[2]string{a, b}]; len(links) {
		case 0:
			return 0, fmt.Errorf("no link leads from node %s to node %s; correct the nodes, or remove the row", text.Quote(a), text.Quote(b))
		case 1:
			return links[0], nil
		default:
			return 0, fmt.Errorf("%d links lead from node %s to node %s; use a column named link, with ids such as %s",
				len(links), text.Quote(a), text.Quote(b), text.Quote(c.Links[links[0]].ID))
		}
	}, nil
}

var (
	// A spreadsheet leaves these ids alone: short whole numbers, and text that begins with a letter.
	safeID = regexp.MustCompile(`^(0$|[1-9]\d{0,10}$|\pL)`)
	// It turns these into dates or truth values, although they begin with a letter.
	convertedID = regexp.MustCompile(`(?i)^((jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|dec)[a-z]*[ /-]?\d+|true|false)$`)
)

// WritePrices writes every link's price as CSV for ReadPrices. An id that a spreadsheet
// might take for a formula, a date or another number gets an apostrophe in front.
func WritePrices(w io.Writer, c *city.City, prices []int) error {
	if len(prices) != len(c.Links) {
		return fmt.Errorf("got %s for %s", count(len(prices), "price"), count(len(c.Links), "link"))
	}
	out := bufio.NewWriter(w)
	fmt.Fprintln(out, "link,price")
	for i, l := range c.Links {
		id := l.ID
		if prices[i] < 0 || prices[i] > maxPrice {
			return fmt.Errorf("the price of link %s is %d; a prices file holds 0 to %d", text.Quote(id), prices[i], maxPrice)
		}
		if !safeID.MatchString(id) || convertedID.MatchString(id) {
			id = "'" + id
		}
		if strings.ContainsAny(id, "\",;|\t\r\n") {
			id = `"` + strings.ReplaceAll(id, `"`, `""`) + `"`
		}
		fmt.Fprintf(out, "%s,%d\n", id, prices[i])
	}
	return out.Flush()
}
