package cityfile

import (
	"fmt"
	"math"
	"reflect"
	"strings"
	"testing"
	"testing/fstest"

	"karmasim/pkg/internal/city"
)

// The two samples describe the same network: zones 1 and 2, joined through nodes 3 and 4.
var (
	tntpSample = map[string]string{
		"a_net.tntp": "<NUMBER OF NODES> 4\n<FIRST THRU NODE> 3\n<NUMBER OF LINKS> 4 links\n<END OF METADATA>\n" +
			"~\tfrom\tto\tcapacity\tlength\ttime (min)\tB\tpower\tspeed\ttoll\t;\n" +
			"\t1\t3\t1800\t1\t2\t0.15\t4\t30\t0\t;\n3 4  500 2.5 2.5 0.5 2 60 10;\n4 2 900 1 2 0.15 4 30 0\n4 3 500 2.5 2.5 0.5 2 60 10 ;\n",
		"a_trips.tntp": "<NUMBER OF ZONES> 2\n<TOTAL OD FLOW> 107.5\n<END OF METADATA>\nOrigin 1\n1 : 7; 2:100.5;\n",
		"a_node.tntp":  "1 1000 0\n2 4000 0\n3 2000 0\n4 3000 0\n",
	}
	gmnsSample = map[string]string{
		"node.csv": "node_id,zone_id,node_type,x_coord,y_coord\n1,1,centroid,1000,0\n2,2,centroid,4000,0\n3,1,,2000,0\n4,,,3000,0\n",
		"link.csv": "link_id,from_node_id,to_node_id,directed,length,free_speed,lanes,capacity,VDF_alpha1,vdf_beta,toll\n" +
			"1,1,3,,1,30,2,900,,,\n2,3,4,false,2.5,60,1,500,0.5,2,10\n3,4,2,true,1,30,1,900,,,\n",
		"demand.csv": "o_zone_id,d_zone_id,volume\n1,2,100.5\n1,1,7\n2,1,\n",
		"config.csv": "long_length,speed\nmile,mph\n",
	}
)

// edited returns a sample's files with each old text replaced by the new one after it.
func edited(sample map[string]string, edits ...string) fstest.MapFS {
	fsys := fstest.MapFS{}
	for name, content := range sample {
		fsys[name] = &fstest.MapFile{Data: []byte(strings.NewReplacer(edits...).Replace(content))}
	}
	return fsys
}

func readFolder(fsys fstest.MapFS, o Options) (*city.City, Report, error) {
	files, err := Find(fsys, ".")
	if err != nil {
		return nil, Report{}, err
	}
	if o.DemandFactor == 0 {
		o.DemandFactor = 1
	}
	return Read(fsys, files, o)
}

func TestBothFormatsGiveTheCity(t *testing.T) {
	for lastID, sample := range map[string]map[string]string{"4": tntpSample, "2-reverse": gmnsSample} {
		want := &city.City{
			Nodes: []city.Node{{ID: "1", X: 1000, Centroid: true}, {ID: "2", X: 4000, Centroid: true}, {ID: "3", X: 2000}, {ID: "4", X: 3000}},
			Zones: []city.Zone{{ID: "1", Nodes: []int32{0}}, {ID: "2", Nodes: []int32{1}}},
			Links: []city.Link{
				{ID: "1", From: 0, To: 2, FreeFlow: 2, Capacity: 1800, Alpha: 0.15, Beta: 4, Length: 1, Fixed: 2},
				{ID: "2", From: 2, To: 3, FreeFlow: 2.5, Capacity: 500, Alpha: 0.5, Beta: 2, Length: 2.5, Fixed: 10},
				{ID: "3", From: 3, To: 1, FreeFlow: 2, Capacity: 900, Alpha: 0.15, Beta: 4, Length: 1, Fixed: 2},
				{ID: lastID, From: 3, To: 2, FreeFlow: 2.5, Capacity: 500, Alpha: 0.5, Beta: 2, Length: 2.5, Fixed: 10},
			},
			Pairs: []city.Pair{{Origin: 0, Destination: 1, Trips: 201}}, Located: true,
		}
		for _, lineEnd := range []string{"\n", "\r\n"} {
			got, report, err := readFolder(edited(sample, "\n", lineEnd), Options{DemandFactor: 2, DistanceWeight: 2, TollWeight: 0.5})
			if err != nil || !reflect.DeepEqual(got, want) {
				t.Errorf("got %+v, %v\nwant %+v", got, err, want)
			}
			if said := fmt.Sprint(report); !strings.Contains(said, "Left out 14 trips within a zone") || report.TimeUnit != "minutes" {
				t.Errorf("the report should have minutes, and 14 trips left out: %s", said)
			}
		}
	}
}

// Each case expects a text in the error or else in the printed city and report.
func TestQuirksAndRefusals(t *testing.T) {
	tntp, gmns := tntpSample, gmnsSample
	for _, c := range []struct {
		name    string
		files   fstest.MapFS
		options Options
		want    string
	}{
		{"links cut off", edited(tntp, "4 3 500 2.5 2.5 0.5 2 60 10 ;\n", ""), Options{}, "a_net.tntp:3: <NUMBER OF LINKS> is 4, but the file has 3"},
		{"last link cut off", edited(tntp, " 60 10 ;\n", ""), Options{}, "a_net.tntp:9: the line has 7 values"},
		{"trips cut off", edited(tntp, "100.5;\n", "10"), Options{}, "a_trips.tntp:2: <TOTAL OD FLOW> is 107.5"},
		{"negative capacity", edited(tntp, "900", "-900"), Options{}, `a_net.tntp:8: capacity is "-900"`},
		{"NaN trips", edited(tntp, "100.5", "NaN"), Options{}, `a_trips.tntp:5: the number of trips is "NaN"`},
		{"node as a zone", edited(tntp, "2:100", "4:100"), Options{}, "a_trips.tntp:5: zone 4 is above"},
		{"unknown node", edited(tntp, "4 3 500", "4 33 500"), Options{}, "the links name 5"},
		{"empty field", edited(tntp, "\t1800\t", "\t\t"), Options{Capacity: 77}, "FreeFlow:2 Capacity:77 Alpha:0.15"},
		{"infinite time", edited(tntp, "4 3 500 2.5 2.5", "4 3 500 2.5 inf"), Options{}, "Closed 1 link"},
		{"no path over a closed link", edited(tntp, "900", "0"), Options{}, `a_trips.tntp:5: no path leads from zone "1" to zone "2"`},
		{"no path through a centroid", edited(tntp, "NODE> 3", "NODE> 4"), Options{}, "no path leads"},
		{"ninth column is no toll", edited(tntp, "toll", "lanes"), Options{TollWeight: 1}, "network.toll_weight=0"},
		{"times from speed", edited(tntp, "900 1 2 0.15 4 30", "900 1 inf 0.15 4 20"), Options{TimesFromSpeed: true}, "FreeFlow:3 Capacity:900"},
		{"ten-digit node", edited(tntp, "3 4 ", "3 4000000000 ", "\n4 ", "\n4000000000 "), Options{}, "{ID:4000000000 X:3000"},
		{"tiny trips", edited(gmns, "100.5", "1e-9"), Options{}, "Trips:1e-09"},
		{"blank volume", edited(gmns), Options{}, "blank in 1 row of demand.csv, first on line 4"},
		{"semicolons", edited(gmns, ",", ";", ".", ","), Options{}, "FreeFlow:2.5 Capacity:500 Alpha:0.5"},
		{"repeated pair", edited(gmns, "1,1,7", "1,2,7"), Options{}, `demand.csv:3: the trips from zone "1" to zone "2" are also on line 2`},
		{"repeated link", edited(gmns, "3,4,2,", "1,4,2,"), Options{}, `link.csv:4: link_id "1" is also on line 2`},
		{"repeated node", edited(gmns, "4,,,", "3,,,"), Options{}, `node.csv:5: node_id "3" is also on line 4`},
		{"unknown end", edited(gmns, "3,4,2,", "3,4,9,"), Options{}, `link.csv:4: to_node_id "9" is not in node.csv`},
		{"reverse id taken", edited(gmns, "3,4,2,", "2-reverse,4,2,"), Options{}, "ID:2-2-reverse"},
		{"mistyped zone", edited(gmns, "1,2,100", "1,4,100"), Options{}, `demand.csv:2: no node of node.csv has the zone_id "4"`},
		{"zones as nodes", edited(gmns, "1,2,100", "1,4,100"), Options{ZonesAreNodes: true}, "{ID:4 Nodes:[3]}"},
		{"demand names centroids", edited(gmns, "2,2,centroid", "2,east,centroid"), Options{}, "taken to name nodes"},
		{"zone without centroid", edited(gmns, "centroid", ""), Options{}, "{ID:1 Nodes:[0 2]}"},
		{"trips without a path", edited(gmns, "2,1,\n", "2,1,5\n"), Options{}, "demand.csv:4: no path"},
		{"dropping them", edited(gmns, "2,1,\n", "2,1,5\n"), Options{DropUnreachable: true}, "Left out 5 trips in 1 pair without a path"},
		{"feet called miles", edited(gmns, ",1,30,", ",5280,30,"), Options{}, "--set network.length_unit=feet"},
		{"feet", edited(gmns, ",1,30,", ",5280,30,"), Options{LengthUnit: "feet", Ignore: "toll"}, "Warnings:[]"},
		{"metres", edited(gmns, "mile,mph", "m,kph", ",1,30,", ",500,30,"), Options{}, "FreeFlow:1 Capacity:1800"},
		{"unknown unit", edited(gmns, "mph", "knots"), Options{}, `config.csv:2: speed is "knots"`},
		{"unit in a name", edited(gmns, "free_speed", "free_speed (knots)"), Options{}, `looks like "free_speed"`},
		{"unknown encoding", edited(gmns, "3,4,2,", "\xd0\xf3\xf1\xf3,4,2,"), Options{}, "--set network.encoding=NAME"},
		{"named encoding", edited(gmns, "3,4,2,", "\xd0\xf3\xf1\xf3,4,2,"), Options{Encoding: "windows-1251"}, "ID:Русу"},
		{"encoded nodes and zones", edited(gmns, "2,2,centroid", "2,\xdf,centroid", "1,2,100", "1,\xdf,100", "2,1,\n", ""), Options{Encoding: "cp1251"}, "{ID:Я Nodes:[1]}"},
		{"stray node", edited(gmns, "3000,0\n", "3000,0\nTotal,,,1,1\n"), Options{}, `1 node without links, such as "Total"`},
		{"given time", edited(gmns, "free_speed", "VDF_fftt1"), Options{}, "FreeFlow:60 Capacity:500"},
		{"no capacities", edited(gmns, "capacity", "note"), Options{}, "FreeFlow:2 Capacity:2000"},
	} {
		got, report, err := readFolder(c.files, c.options)
		if said := fmt.Sprintf("%v %+v %+v", err, got, report); !strings.Contains(said, c.want) {
			t.Errorf("%s: want %q in %s", c.name, c.want, said)
		}
	}
}

func TestFind(t *testing.T) {
	for names, want := range map[string]string{
		"X_Net.tntp X_trips.TNTP X_flow.tntp ._X_Net.tntp":  "{d/X_Net.tntp d/X_trips.TNTP }",
		"X_network_2016_01.tntp X_trips_2016_01.tntp":       "{d/X_network_2016_01.tntp d/X_trips_2016_01.tntp }",
		"X_net.txt X_trips.txt X_node.txt":                  "{d/X_net.txt d/X_trips.txt d/X_node.txt}",
		"Link.CSV nodes.xlsx demand.tsv link_tod.csv":       "{d/Link.CSV d/demand.tsv d/nodes.xlsx}",
		"link.csv.gz node.csv.zip demand.csv demand.csv.gz": "{d/link.csv.gz d/demand.csv d/node.csv.zip}",
		"notes.txt":                              "holds no road network",
		"link.csv demand.csv":                    "{d/link.csv d/demand.csv }",
		"Elm_edges.csv Elm_OD.csv Elm_nodes.csv": "{d/Elm_edges.csv d/Elm_OD.csv d/Elm_nodes.csv}",
		"link.csv demand.csv van_demand.csv":     "{d/link.csv d/demand.csv }",
		"X_net.tntp X_trips.tntp.zip Demand.csv": "{d/X_net.tntp d/X_trips.tntp.zip }",
		"X_net.tntp":                             "no file of demand",
		"X_net.tntp Y_net.tntp X_trips.tntp":     "several files of links",
	} {
		fsys := fstest.MapFS{}
		for name := range strings.FieldsSeq(names) {
			fsys["d/"+name] = &fstest.MapFile{}
		}
		files, err := Find(fsys, "d")
		if got := fmt.Sprintf("{%s %s %s} %v", files.Links, files.Demand, files.Nodes, err); !strings.Contains(got, want) {
			t.Errorf("%s: got %s, want %s", names, got, want)
		}
	}
}

func TestExampleTown(t *testing.T) {
	files, err := Find(nil, "../../../examples/town")
	if err != nil {
		t.Fatal(err)
	}
	c, report, err := Read(nil, files, Options{DemandFactor: 1})
	if err != nil || len(report.Warnings) > 0 {
		t.Fatalf("got the error %v and the warnings %q, want neither", err, report.Warnings)
	}
	if links, err := c.Matcher()("market-bridge-reverse"); len(links) != 1 || err != nil {
		t.Errorf("got the links %v and the error %v, want one link", links, err)
	}
}

func FuzzTNTP(f *testing.F) { fuzzFiles(f, tntpSample, "a_net.tntp", "a_trips.tntp", "a_node.tntp") }
func FuzzGMNS(f *testing.F) { fuzzFiles(f, gmnsSample, "link.csv", "demand.csv", "node.csv") }

// fuzzFiles checks that whatever is read keeps the promises of city.City.
func fuzzFiles(f *testing.F, sample map[string]string, links, demand, nodes string) {
	f.Add(sample[links], sample[demand], sample[nodes], false)
	f.Add(strings.ReplaceAll(sample[links], "500", "0"), sample[demand], sample[nodes], true)
	f.Fuzz(func(t *testing.T, a, b, n string, cures bool) {
		fsys := edited(map[string]string{links: a, demand: b, nodes: n})
		c, _, err := readFolder(fsys, Options{TimesFromSpeed: cures, DropUnreachable: cures, ZonesAreNodes: cures})
		if err != nil {
			return
		}
		weights, match := make([]float64, len(c.Links)), c.Matcher()
		for i, l := range c.Links {
			if sum := l.FreeFlow + l.Capacity + l.Alpha + l.Beta + l.Length + l.Fixed; !(sum < math.Inf(1)) || l.Capacity <= 0 || l.FreeFlow < 0 {
				t.Errorf("link %+v has a number out of range", l)
			}
			if found, _ := match(l.ID); len(found) != 1 || found[0] != i {
				t.Errorf("the id %q is not unique", l.ID)
			}
			if weights[i] = 1; l.Closed {
				weights[i] = math.Inf(1)
			}
		}
		var tree city.Tree
		for _, p := range c.Pairs {
			tree.Grow(city.NewGraph(c), p.Origin, weights)
			if _, steps := tree.Nearest(p.Destination); steps == 0 || math.IsInf(steps, 1) || !(p.Trips > 0) {
				t.Errorf("pair %+v has a path of %g links, want trips and a path", p, steps)
			}
		}
	})
}
