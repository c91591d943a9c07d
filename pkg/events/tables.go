package events

import (
	"encoding/binary"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode/utf8"
)

// Tables are an event's large parts that have no row for each user, such as a
// network or its flows. They are coded as one stream of bytes, in the order that
// codeTables gives, and that stream is cut into chunks. docs/reference/events.md describes it.

// A coder writes values to a stream or reads them from it. One function can therefore
// describe an event's tables for both directions.
type coder struct {
	reading bool
	stream  []byte // what has been written, or what is left to read
	err     error
}

var errTables = errors.New("its tables are cut off, or have a value out of range")

// fail ends the reading of a stream that is damaged.
func (c *coder) fail() { c.err, c.stream = errTables, nil }

// take returns the next n bytes of a stream that is being read, or zeros after an error.
func (c *coder) take(n int) []byte {
	if c.err != nil || n > len(c.stream) {
		c.fail()
		return make([]byte, min(n, 8))
	}
	taken := c.stream[:n]
	c.stream = c.stream[n:]
	return taken
}

// integer codes a value of 0 or more as a varint.
func integer[T int | int32 | uint16 | uint64](c *coder, v *T) {
	if !c.reading {
		c.stream = binary.AppendUvarint(c.stream, uint64(*v))
		if *v < 0 {
			c.err = errTables
		}
		return
	}
	u, n := binary.Uvarint(c.stream)
	*v = T(u)
	if n <= 0 || *v < 0 || uint64(*v) != u {
		*v = 0
		c.fail()
		return
	}
	c.take(n)
}

func boolean(c *coder, v *bool) {
	n := 0
	if *v {
		n = 1
	}
	integer(c, &n)
	if c.reading {
		*v = n != 0
	}
}

func single(c *coder, v *float32) {
	if c.reading {
		*v = math.Float32frombits(binary.LittleEndian.Uint32(c.take(4)))
	} else {
		c.stream = binary.LittleEndian.AppendUint32(c.stream, math.Float32bits(*v))
	}
}

func double(c *coder, v *float64) {
	if c.reading {
		*v = math.Float64frombits(binary.LittleEndian.Uint64(c.take(8)))
	} else {
		c.stream = binary.LittleEndian.AppendUint64(c.stream, math.Float64bits(*v))
	}
}

func text(c *coder, v *string) {
	n := len(*v)
	integer(c, &n)
	if c.reading {
		*v = string(c.take(n))
	} else {
		c.stream = append(c.stream, *v...)
	}
	if !utf8.ValidString(*v) || strings.ContainsRune(*v, 0) {
		c.err = errTables
	}
}

// list codes the number of elements, and then each of them.
func list[T any](c *coder, values *[]T, element func(*coder, *T)) {
	n := len(*values)
	integer(c, &n)
	if c.reading {
		if n > len(c.stream) { // every element takes a byte at least
			c.fail()
			return
		}
		*values = column[T](n)
	}
	for i := range *values {
		element(c, &(*values)[i])
	}
}

func integers[T int | int32 | uint64](c *coder, values *[]T) { list(c, values, integer[T]) }

func paths(c *coder, values *[]Path) {
	list(c, values, func(c *coder, p *Path) {
		integer(c, &p.Pair)
		integer(c, &p.Route)
		integers(c, &p.Links)
	})
}

// codeTables writes or reads an event's tables. Most events have none.
func codeTables(c *coder, e Event) {
	switch e := e.(type) {
	case *NetworkListed:
		if c.reading {
			e.Network = new(Network)
		}
		codeNetwork(c, e.Network)
		integers(c, &e.Prices)
	case *DayClosed:
		if day := e.City; day != nil {
			integers(c, &day.Links.Travellers)
			list(c, &day.Links.OptimalVehicles, single)
			list(c, &day.Links.Discomfort, single)
			list(c, &day.Links.Planned, single)
			integers(c, &day.Links.Price)
			list(c, &day.Links.Closed, boolean)
			paths(c, &day.Added)
			paths(c, &day.Retired)
			integers(c, &day.Credits)
		}
	case *DemandGiven:
		if len(c.stream) > 0 && c.reading || e.Pairs != nil {
			list(c, &e.Pairs, func(c *coder, p *PairTravellers) {
				integer(c, &p.Pair)
				integer(c, &p.Travellers)
			})
		}
	case *ProposalJudged:
		if len(c.stream) > 0 && c.reading || e.Trips != nil {
			list(c, &e.Trips, single)
		}
	case *SnapshotTaken:
		if c.reading && len(c.stream) > 0 {
			e.City = new(CityState)
		}
		if state := e.City; state != nil {
			integers(c, &state.Prices)
			integers(c, &state.Credits)
			list(c, &state.Planned, single)
			integers(c, &state.Flows)
			paths(c, &state.Paths)
			integers(c, &state.Travellers)
			integers(c, &state.LastDay)
			paths(c, &state.Retired)
			integers(c, &state.Hashes)
		}
	}
}

func codeNetwork(c *coder, n *Network) {
	boolean(c, &n.Located)
	list(c, &n.Nodes, func(c *coder, node *Node) {
		text(c, &node.ID)
		double(c, &node.X)
		double(c, &node.Y)
		boolean(c, &node.Centroid)
	})
	list(c, &n.Zones, func(c *coder, zone *Zone) {
		text(c, &zone.ID)
		integers(c, &zone.Nodes)
	})
	list(c, &n.Links, func(c *coder, l *Link) {
		text(c, &l.ID)
		integer(c, &l.From)
		integer(c, &l.To)
		for _, v := range []*float64{&l.FreeFlow, &l.Capacity, &l.Alpha, &l.Beta, &l.Length, &l.Fixed} {
			double(c, v)
		}
		boolean(c, &l.Closed)
	})
	list(c, &n.Pairs, func(c *coder, p *Pair) {
		integer(c, &p.Origin)
		integer(c, &p.Destination)
		double(c, &p.Trips)
	})
}

// checkTables makes sure that an event's tables fit each other.
func checkTables(e Event) error {
	switch e := e.(type) {
	case *NetworkListed:
		if e.Network == nil || len(e.Prices) != len(e.Network.Links) || !(e.VehiclesPerUser > 0) {
			return errors.New("it lacks a network, a price for each link, or the vehicles that a user stands for")
		}
		return e.Network.Check()
	case *DayClosed:
		if e.City == nil {
			return nil
		}
		l := e.City.Links
		n := len(l.Travellers)
		lengths := []int{len(l.OptimalVehicles), len(l.Discomfort), len(l.Planned), len(l.Price), len(l.Closed)}
		if n == 0 || slices.Min(lengths) != n || slices.Max(lengths) != n {
			return fmt.Errorf("its links' columns are empty, or not all %d long", n)
		}
	case *SnapshotTaken:
		s := e.City
		if s == nil {
			return nil
		}
		if len(s.Travellers) != len(s.Paths) || len(s.LastDay) != len(s.Paths) || len(s.Hashes) != len(s.Retired) {
			return errors.New("its paths' columns differ in length")
		}
	}
	return nil
}
