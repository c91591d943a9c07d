//go:build unix

package main

import (
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
)

// A grid is a generated city: a square of crossings joined by two-way roads, of which every
// fourth is an arterial. As in Chicago, its centre is at one edge, and zones get smaller with
// their distance from that. Its trips follow a gravity model (Wilson 1967).
type grid struct {
	side, zones int     // crossings and zones along one side
	trips       float64 // in a day
	reach       float64 // the distance, in blocks, over which trips become e times rarer
	decline     float64 // zones are e to this power smaller at the far edge than in the centre
	capacity    float64 // of a street
}

// write creates a folder with the city's GMNS files.
func (g grid) write(dir string) error {
	r := rand.New(rand.NewPCG(1, uint64(g.side)))
	nodes := []byte("node_id,x_coord,y_coord,zone_id\n")
	links := []byte("from_node_id,to_node_id,directed,vdf_fftt1,vdf_cap1\n")
	demand := []byte("o_zone_id,d_zone_id,volume\n")

	type zone struct{ x, y, size float64 }
	zones, zoneAt := []zone{}, map[int]string{}
	for i := range g.zones * g.zones {
		x, y := (2*(i%g.zones)+1)*g.side/(2*g.zones), (2*(i/g.zones)+1)*g.side/(2*g.zones)
		remoteness := math.Hypot(float64(x), float64(y-g.side/2)) / float64(g.side)
		size := math.Exp(r.NormFloat64()/2 - g.decline*remoteness)
		zones = append(zones, zone{x: float64(x), y: float64(y), size: size})
		zoneAt[y*g.side+x] = fmt.Sprint(i + 1)
	}
	road := func(from, to, line int) {
		minutes, capacity := 1+2*r.Float64(), g.capacity*(0.5+r.Float64())
		if line%4 == 2 {
			minutes, capacity = minutes/2, capacity*4
		}
		links = fmt.Appendf(links, "%d,%d,false,%.2f,%.4g\n", from+1, to+1, minutes, capacity)
	}
	for n := range g.side * g.side {
		x, y := n%g.side, n/g.side
		nodes = fmt.Appendf(nodes, "%d,%d,%d,%s\n", n+1, 1000*x, 1000*y, zoneAt[n])
		if x > 0 {
			road(n-1, n, y)
		}
		if y > 0 {
			road(n-g.side, n, x)
		}
	}

	attraction := func(a, b zone) float64 {
		if a == b {
			return 0
		}
		return a.size * b.size * math.Exp(-math.Hypot(a.x-b.x, a.y-b.y)/g.reach)
	}
	total := 0.0
	for _, a := range zones {
		for _, b := range zones {
			total += attraction(a, b)
		}
	}
	for i, a := range zones {
		for j, b := range zones {
			if i != j {
				demand = fmt.Appendf(demand, "%d,%d,%.4g\n", i+1, j+1, g.trips*attraction(a, b)/total)
			}
		}
	}
	write := func(name string, data []byte) error { return os.WriteFile(filepath.Join(dir, name), data, 0o600) }
	return errors.Join(os.MkdirAll(dir, 0o700),
		write("node.csv", nodes), write("link.csv", links), write("demand.csv", demand))
}
