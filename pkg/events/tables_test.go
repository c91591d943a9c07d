package events

import (
	"bytes"
	"fmt"
	"reflect"
	"slices"
	"testing"

	"karmasim/pkg/agents"
)

// citySamples has every event of format 2, for a ring of so many links.
func citySamples(links int) []Event {
	network := &Network{
		Located: true, Zones: []Zone{{ID: "é", Nodes: []int32{0}}, {ID: "b", Nodes: []int32{1}}},
		Pairs: []Pair{{Destination: 1, Trips: 0.5}},
	}
	var flows LinkFlows
	var prices []int
	for l := range int32(links) {
		network.Nodes = append(network.Nodes, Node{ID: fmt.Sprint(l), X: -float64(l), Y: 0.1, Centroid: l == 0})
		network.Links = append(network.Links, Link{
			ID: fmt.Sprint("=", l), From: l, To: (l + 1) % int32(links), FreeFlow: 1, Capacity: 2, Alpha: 3, Beta: 4,
			Length: 5, Fixed: 6, Closed: l == 1,
		})
		flows = LinkFlows{
			append(flows.Travellers, l%70_000), append(flows.OptimalVehicles, 1.5), append(flows.Discomfort, 2.5),
			append(flows.Planned, 3.5), append(flows.Price, l%9999), append(flows.Closed, l == 1),
		}
		prices = append(prices, 1000+int(l)%9000)
	}
	network.CRS, network.Labels = "EPSG:3735", make([]Label, links)
	network.Labels[1] = Label{Name: "Brücke", Kind: "bridge", Geometry: [][2]float64{{0.1, -2}, {1e7, 3}}}
	added, retired := []Path{{Route: 300, Links: []int32{0, 1}}}, []Path{{Route: 2}}
	return []Event{
		&PopulationListed{
			Users: 2, Population: agents.Population{
				Karma: []int32{0, 1}, Reserve: []int32{2, 3}, Pair: []int32{0, 1 << 20}, Group: []uint8{63, 0},
			},
		},
		&NetworkListed{VehiclesPerUser: 2, Network: network, Prices: prices},
		&DemandGiven{Day: 2, Travellers: 5, Pairs: []PairTravellers{{0, 5}}},
		&DayClosed{
			Day: 3, City: &CityDay{Links: flows, Added: added, Retired: retired, Credits: []int32{7}},
			Decisions: &Decisions{
				Path: []uint16{300, 0}, Urgency: []float32{1, 0}, Karma: []int32{1 << 30, 0}, Reserve: []int32{0, 0},
				Received: []int32{-1 << 30, 0},
			},
		},
		&ProposalJudged{Day: 3, Prices: prices, Trips: []float32{0.5}},
		&SnapshotTaken{Day: 3, Karma: []int32{1, 2}, City: &CityState{
			Prices: prices, Credits: []int32{7}, Planned: flows.Planned, Flows: flows.Travellers,
			Paths: added, Travellers: []int32{1}, LastDay: []int32{3}, Retired: retired, Hashes: []uint64{1 << 63},
		}},
	}
}

func TestACitysEventsComeBackWholeInMessagesThatFit(t *testing.T) {
	for _, links := range []int{3, 220_000} { // so many prices do not fit a JSON message
		for _, e := range citySamples(links) {
			body, chunks := mustEncode(t, e)
			if !bytes.HasPrefix(body, []byte(`{"format":2,`)) {
				t.Errorf("%s is not in format 2: %.40s", e.Kind(), body)
			}
			for _, message := range append([][]byte{body}, chunks...) {
				if len(message) > 850<<10 {
					t.Errorf("%s: a message of %d bytes", e.Kind(), len(message))
				}
			}
			if got, err := Decode(body, chunks); err != nil || !reflect.DeepEqual(got, e) {
				t.Errorf("%s with %d links comes back changed; error %v", e.Kind(), links, err)
			}
		}
	}
}

func TestTablesThatCouldNotBeReadAreNotWritten(t *testing.T) {
	for name, spoil := range map[string]func(*NetworkListed){
		"a negative price":   func(e *NetworkListed) { e.Prices[0] = -1 },
		"an id with a NUL":   func(e *NetworkListed) { e.Network.Links[0].ID = "\x00" },
		"a node that is not": func(e *NetworkListed) { e.Network.Links[0].To = 3 },
	} {
		e := citySamples(3)[1].(*NetworkListed)
		spoil(e)
		if _, _, err := Encode(e); err == nil {
			t.Errorf("%s is accepted", name)
		}
	}
}

func TestTablesThatAreCutOffAreRefused(t *testing.T) {
	for _, e := range citySamples(3)[1:] {
		body, chunks := mustEncode(t, e)
		day, _ := columnsOf(e)
		stream, columns, err := decodeTables(chunks, 1)
		if err != nil {
			t.Fatal(err)
		}
		for n := 1; n < len(stream); n++ {
			if _, err := Decode(body, slices.Concat(columns, encodeTables(day, stream[:n]))); err == nil {
				t.Errorf("%s is accepted with %d of its tables' %d bytes", e.Kind(), n, len(stream))
			}
		}
	}
}
