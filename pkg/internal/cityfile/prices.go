package cityfile

import (
	"bufio"
	"fmt"
	"io"
	"io/fs"
	"regexp"
	"slices"
	"strings"

	"karmasim/pkg/internal/city"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

const maxPrice = limit.Price

var (
	pricedLink = &field{names: "link link_id id"}
	pricedName = &field{names: "name street"}
	pricedFrom = &field{names: fromNode.names}
	pricedTo   = &field{names: toNode.names}
	linkPrice  = &field{names: "price"}
)

// ReadPrices reads a table of link and price, where link is an id, "from-to" or a street's name. Columns
// for the from and to nodes may replace link. Links that are not listed cost 0.
func ReadPrices(fsys fs.FS, path, encoding string, c *city.City) ([]int, Report, error) {
	r := newReader(fsys, Files{}, Options{Encoding: encoding})
	anyLink := &field{names: pricedLink.names + " " + pricedName.names + " " + pricedFrom.names}
	s, err := r.openSheet(path, anyLink, linkPrice)
	if err != nil {
		return nil, Report{}, err
	}
	defer s.close()
	if err := s.load(city.MaxLinks, "price", pricedLink, pricedName, pricedFrom, pricedTo, linkPrice); err != nil {
		return nil, Report{}, err
	}
	find, err := rowFinder(s.frame, c)
	if err != nil {
		return nil, Report{}, err
	}
	cells := s.column(linkPrice)
	parser := table.Column[int32]{From: s.table.Reader, Name: "price", Max: maxPrice}
	rowOf := slices.Repeat([]int{-1}, len(c.Links))
	for row := range s.rows {
		links, err := find(row)
		if err != nil {
			return nil, Report{}, s.table.Errorf(s.line(row), "%w", err)
		}
		for _, link := range links {
			if rowOf[link] >= 0 {
				return nil, Report{}, s.errorAt(row, "link %s also has a price on line %d; remove one",
					text.Quote(c.Links[link].ID), s.line(rowOf[link]))
			}
			rowOf[link] = row
		}
		if len(links) > 1 {
			r.notice("The price of %s is charged on each of its %s.",
				text.Quote(c.Label(links[0]).Name), count(len(links), "link"))
		}
		if err := parser.Add(s.line(row), cells.at(row)); err != nil {
			return nil, Report{}, err
		}
	}
	values, err := parser.Values()
	if err != nil {
		return nil, Report{}, err
	}
	prices := make([]int, len(c.Links))
	for link, row := range rowOf {
		if row >= 0 {
			prices[link] = int(values[row])
		}
	}
	s.doubts = []doubt{doubtIf(`period|^day|time|hour`, "a time; karmasim charges each price at all times")}
	if unread := r.unreadColumns(s.frame); unread != "" {
		r.notice("Not read: %s.", unread)
	}
	return prices, r.Report, nil
}

// rowFinder returns a function that gives the links that a row of prices names.
func rowFinder(f *frame, c *city.City) (func(row int) ([]int, error), error) {
	refs := f.column(pricedLink)
	if refs == nil && f.sources(pricedTo) == nil {
		refs = f.column(pricedName)
	}
	if refs != nil {
		match := c.Matcher()
		return func(row int) ([]int, error) {
			if id, marked := strings.CutPrefix(refs.at(row), "'"); marked {
				if links, err := match(id); err == nil {
					return links, nil
				}
			}
			return match(refs.at(row))
		}, nil
	}
	from, to := f.column(pricedFrom), f.column(pricedTo)
	if from == nil || to == nil {
		return nil, errorAt(f.path, f.headerLine, "no column names the link; "+
			"use the header link,price or from_node_id,to_node_id,price")
	}
	byEnds := map[[2]string][]int{}
	for i, l := range c.Links {
		ends := [2]string{c.Nodes[l.From].ID, c.Nodes[l.To].ID}
		byEnds[ends] = append(byEnds[ends], i)
	}
	return func(row int) ([]int, error) {
		a, b := wholeID(from.at(row)), wholeID(to.at(row))
		links := byEnds[[2]string{a, b}]
		switch len(links) {
		case 0:
			return nil, fmt.Errorf("no link leads from node %s to node %s; correct the nodes, or remove the row",
				text.Quote(a), text.Quote(b))
		case 1:
			return links, nil
		}
		return nil, fmt.Errorf("%d links lead from node %s to node %s; use a column named link, with ids such as %s",
			len(links), text.Quote(a), text.Quote(b), text.Quote(c.Links[links[0]].ID))
	}, nil
}

var (
	// A spreadsheet leaves these ids alone: short whole numbers, and text that begins with a letter.
	safeID = regexp.MustCompile(`^(0$|[1-9]\d{0,10}$|\pL)`)
	// It turns these into dates or truth values, although they begin with a letter.
	convertedID = regexp.MustCompile(`(?i)^((jan|feb|mar|apr|may|jun|jul|aug|sep|oct|nov|` +
		`dec)[a-z]*[ /-]?\d+|true|false)$`)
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
			return fmt.Errorf("the price of link %s is %d; a prices file holds 0 to %d",
				text.Quote(id), prices[i], maxPrice)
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
