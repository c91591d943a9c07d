package cityfile

import (
	"archive/zip"
	"bytes"
	"compress/gzip"
	"encoding/json"
	"fmt"
	"reflect"
	"slices"
	"strings"
	"testing"

	"karmasim/pkg/internal/city"
)

const oneTrip = "o_zone_id,d_zone_id,volume\n1,2,10\n"

// openLinks prints each open link as "id from>to time/capacity".
func openLinks(c *city.City) string {
	var links []string
	for _, l := range c.Links {
		if !l.Closed {
			links = append(links, fmt.Sprintf("%s %s>%s %.4g/%g", l.ID, c.Nodes[l.From].ID, c.Nodes[l.To].ID, l.FreeFlow+l.Fixed, l.Capacity))
		}
	}
	return strings.Join(links, ", ")
}

// files takes names and contents in turn. Unless it is given, the demand is one pair.
func files(namesAndContents ...string) map[string]string {
	all := map[string]string{"demand.csv": oneTrip}
	for pair := range slices.Chunk(namesAndContents, 2) {
		all[pair[0]] = pair[1]
	}
	return all
}

func links(content string, more ...string) map[string]string {
	return files(append([]string{"link.csv", content}, more...)...)
}

func TestDialectsGiveTheRightLinks(t *testing.T) {
	const tntp = "<NUMBER OF LINKS> 2\n<TOLL FACTOR> 0.5\n<DISTANCE FACTOR> 2\n" +
		"~ init_node term_node capacity length free_flow_time b power speed toll link_type\n" +
		"1 2 700 3 5 0.15 4 0 8 1\n1 2 0 1 4 0.15 4 0 0 9\n"
	for name, c := range map[string]struct {
		files   map[string]string
		options Options
		want    string
	}{
		"uses": {files: links("id,from,to,fftt,allowed_uses\na,1,2,1,\"bus, Auto\"\nb,1,2,2,truck;taxi\nc,1,2,3,\nd,1,2,4,hovercraft\n"),
			want: "a 1>2 1/1000, c 1>2 3/1000"},
		"uses in another language": {files: links("id,from,to,fftt,modes\na,1,2,1,pkw\nb,1,2,2,bus\n"), want: "a 1>2 1/1000"},
		"nested groups of uses": {files: links("id,from,to,fftt,allowed_use\na,1,2,1,slow\nb,1,2,2,fast\n",
			"use_group.csv", "use_group,uses\nslow,\"feet, slow\"\nfeet,walk\nfast,\"bus, private\"\nprivate,sov\n"), want: "b 1>2 2/1000"},
		"kinds":    {files: links("id,from,to,fftt,highway,modes\na,1,2,1,Footway,\nb,1,2,2,tram,car\n"), want: "b 1>2 2/1000"},
		"access":   {files: links("id,from,to,fftt,drive_access\na,1,2,1,False\nb,1,2,2,True\n"), want: "b 1>2 2/1000"},
		"no lanes": {files: links("id,from,to,fftt,lanes,alpha\na,1,2,1,0,0\nb,1,2,2,NaN,1\n"), want: "b 1>2 2/1000"},
		"zeros for unknown": {files: links("id,from,to,fftt,facility_type,capacity,lanes\na,1,3,1,Connector,0,0\nb,3,2,2,road,0,3\n"),
			options: Options{Capacity: 600}, want: "a 1>3 1/1, b 3>2 2/1800"},
		"dir_flag":                 {files: links("id,from,to,fftt,dir_flag\na,2,1,1,0\nb,1,2,2,-1\n"), want: "a 2>1 1/1000, b 1>2 2/1000, a-reverse 1>2 1/1000"},
		"dir_flag beside directed": {files: links("id,from,to,fftt,directed,dir_flag\na,1,2,1,1,0\n"), want: "a 1>2 1/1000"},
		"a compass":                {files: links("id,from,to,fftt,direction\na,1,2,1,NB\n"), want: "a 1>2 1/1000"},
		"one id for both ways":     {files: links("id,from,to,fftt\na,1,2,1\na,2,1,3\n"), want: "a 1>2 1/1000, a-reverse 2>1 3/1000"},
		"AequilibraE": {files: links("link_id,a_node,b_node,direction,distance,modes,speed_ab,speed_ba,lanes_ab,capacity_ab,capacity_ba\n" +
			"1,2,1,-1,1500,tc,,45,,,1700\n2,1,2,0,3000,cw,60,30,3,2400,800\n3,1,2,1,100,wb,5,,1,9,\n"),
			want: "1 1>2 2/1700, 2 1>2 3/2400, 2-reverse 2>1 6/800"},
		"TransCAD": {files: links("ID,From,To,Dir,AB_FFTT,BA_FFTT,AB_Cap,BA_Cap\n7,1,2,0,4,5,900,300\n"),
			options: Options{Columns: Columns{Capacity: "AB_Cap"}}, want: "7 1>2 4/900, 7-reverse 2>1 5/300"},
		"MATSim": {files: links("id,from,to,length,freespeed,capacity,permlanes,modes\nx,1,2,1200,10,3000,2,\"car,ride\"\n"), want: "x 1>2 2/3000"},
		"GMNS Plus": {files: links("link_id,from_node_id,to_node_id,length,free_speed,lanes,capacity,vdf_plf\n1,1,2,2000,40,2,1500,0.8\n",
			"settings.csv", "demand_period_starting_hours,demand_period_ending_hours\n7,9\n"), want: "1 1>2 3/4800"},
		"a period's own capacity": {files: links("from,to,fftt,vdf_cap1\n1,2,1,900\n",
			"settings.csv", "demand_period_starting_hours,demand_period_ending_hours\n7,9\n"), want: "1 1>2 1/900"},
		"OSMnx": {files: links("u,v,osmid,oneway,lanes,length,speed_kph\n1,2,\"[5, 6]\",False,\"['6', '4']\",500,30\n"), want: "1 1>2 1/2000"},
		"SUMO": {files: links("edge_allow;edge_disallow;edge_from;edge_id;edge_length;edge_speed;edge_to\n" +
			";bicycle;1;e1;1200;10;2\n;passenger truck;1;e2;100;10;2\nbus;;1;e3;100;10;2\n"), want: "e1 1>2 2/1000"},
		"Visum": {files: links("$VISION\n* Links\n$LINK:NO;FROMNODENO;TONODENO;TSYSSET;LENGTH;NUMLANES;CAPPRT;V0PRT\n" +
			"1;1;2;B,C;1.500km;2;1800;45km/h\n1;2;1;;1.500km;2;1800;45km/h\n2;1;2;B,W;0.100km;1;900;50km/h\n"), want: "1 1>2 2/1800"},
		"Emme":                   {files: links("From,To,Modes,VDF,fftt\n1,2,bcw,1,3\n1,2,bw,1,1\n"), want: "1 1>2 3/1000"},
		"units in cells":         {files: links("u,v,osmid,length,maxspeed\n1,2,7,1609.344,30 mph\n1,2,8,500,30\n"), want: "1 1>2 2/1000, 2 1>2 1/1000"},
		"nodes that are letters": {files: links("from,to,fftt\nA,n,1\nn,B,1\n", "node.csv", "node_id,zone_id\nA,1\nn,\nB,2\n"), want: "1 A>n 1/1000, 2 n>B 1/1000"},
		"either direction's name": {files: links("from,to,dir,AB_T,BA_T\n1,2,0,4,5\n"),
			options: Options{Columns: Columns{FreeFlowTime: "BA_T"}}, want: "1 1>2 4/1000, 1-reverse 2>1 5/1000"},
		"a value with a comma":             {files: links("from,to,fftt,tags\n1,2,1,\"a,b\"\n1,2,2,a\n"), options: Options{ClosedIf: `tags="a,b"`}, want: "2 1>2 2/1000"},
		"units in names":                   {files: links("from,to,Length (km),speed_mph,fftt_sec\n1,2,1.609344,30,\n1,2,1,1,90\n"), want: "1 1>2 2/1000, 2 1>2 1.5/1000"},
		"a blank column beside a full one": {files: links("from,to,vdf_fftt,free_flow_time\n1,2,,6\n"), want: "1 1>2 6/1000"},
		"b as a node":                      {files: links("A,B,fftt\n1,2,6\n"), want: "1 1>2 6/1000"},
		"keys": {files: links("von,nach,strecke,v0,kap,spuren,typ\n1,2,600,10,1800,2,A\n1,2,60,10,1800,2,F\n1,2,60,10,90,2,A\n"),
			options: Options{
				Columns:   Columns{FromNodeID: "von", ToNodeID: "nach", Length: "strecke", FreeSpeed: "v0", Capacity: "kap", Lanes: "spuren"},
				SpeedUnit: "m/s", CapacityPer: PerLink, ClosedIf: "typ=f,g or kap<100 and spuren!=1",
			}, want: "1 1>2 1/1800"},
		"tags":                 {files: files("a_net.tntp", tntp), want: "1 1>2 15/700"},
		"tags and keys":        {files: files("a_net.tntp", tntp), options: Options{TollWeight: 1, Ignore: "distance factor"}, want: "1 1>2 13/700"},
		"TNTP with conditions": {files: files("a_net.tntp", tntp), options: Options{Capacity: 50, ClosedIf: "link_type=1"}, want: "2 1>2 6/50"},
	} {
		got, _, err := readFolder(edited(c.files), c.options)
		if err != nil {
			t.Errorf("%s: %v", name, err)
		} else if openLinks(got) != c.want {
			t.Errorf("%s: got the links %s, want %s", name, openLinks(got), c.want)
		}
	}
}

func TestCentroids(t *testing.T) {
	const ring = "from,to,fftt\n1,3,1\n3,2,1\n1,4,5\n4,2,5\n"
	for name, c := range map[string]struct {
		files      map[string]string
		condition  string
		centroids  string
		hasWarning bool
	}{
		"zones of their own ids": {files: links(ring, "node.csv", "node_id,zone_id\n4,0\n1,1\n2,2\n3,3\n"), centroids: "123"},
		"the key opens them":     {files: links(ring, "node.csv", "node_id,zone_id\n1,1\n2,2\n3,3\n4,\n"), condition: "none"},
		"every node is a zone":   {files: links(ring, "node.csv", "node_id,zone_id\n1,1\n2,2\n3,3\n4,4\n")},
		"a flag":                 {files: links(ring, "node.csv", "node_id,is_centroid\n1,1\n2,1\n3,1\n4,0\n"), centroids: "123"},
		"a flag on every node":   {files: links(ring, "node.csv", "node_id,is_centroid\n1,1\n2,1\n3,1\n4,1\n"), hasWarning: true},
		"a condition":            {files: links(ring, "node.csv", "node_id,taz\n1,7\n2,8\n3,\n4,\n"), condition: "taz!=", centroids: "12"},
		"no file of nodes":       {files: links(ring), condition: "node_id<=3", centroids: "123"},
		"a mistyped condition":   {files: links(ring), condition: "node_id=x", hasWarning: true},
		"settings": {files: links(ring, "settings.csv", "demand_period_starting_hours,demand_period_ending_hours,first_through_node_id\n7,8,3\n"),
			centroids: "12"},
	} {
		got, report, err := readFolder(edited(c.files), Options{CentroidIf: c.condition})
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		centroids := ""
		for _, node := range got.Nodes {
			if node.Centroid {
				centroids += node.ID
			}
		}
		if centroids != c.centroids || (report.Warnings != nil) != c.hasWarning {
			t.Errorf("%s: got the centroids %q and the warnings %q, want %q", name, centroids, report.Warnings, c.centroids)
		}
	}
}

func TestWhatMayChangeTheResultGetsAWarningWithItsKey(t *testing.T) {
	plain := "from,to,fftt\n1,2,1\n"
	for want, c := range map[string]map[string]string{
		"network.toll_weight=TIME.":              links("from,to,fftt,toll\n1,2,1,3\n"),
		"network.columns.toll=peak_fare":         links("from,to,fftt,peak_fare\n1,2,1,3\n"),
		"network.closed_if=bus_only=VALUE":       links("from,to,fftt,bus_only\n1,2,1,1\n"),
		"network.columns.directed=oneway":        links("from,to,fftt,oneway\n1,2,1,no\n"),
		"network.columns.directed=Dir":           links("from,to,fftt,Dir\n1,2,1,N\n"),
		"network.columns.capacity=CAP_HR":        links("from,to,fftt,CAP_HR\n1,2,1,700\n"),
		"network.columns.free_flow_time=t0":      links("from,to,length,speed,t0\n1,2,1,30,4\n"),
		"network.capacity_per=link":              links("from,to,fftt,lanes,capacity\n1,2,1,2,3600\n"),
		"network.capacity=NUMBER":                links("from,to,fftt,capacity\n1,2,1,0\n1,2,1,5\n"),
		"network.ignore=directed":                links("from,to,fftt,directed\n1,2,1,0\n2,1,1,0\n"),
		"unknown uses gondola":                   links("from,to,fftt,modes\n1,2,1,car\n1,2,1,gondola\n"),
		"network.length_unit=metres":             links("from,to,length,speed\n1,2,400,50\n"),
		"network.speed_unit=m/s":                 links("from,to,length,speed\n1,2,0.4,13.89\n"),
		"columns.free_flow_time=AB_Time":         links("from,to,length,speed,AB_Time,BA_Time\n1,2,1,30,4,4\n"),
		"If it is among UL2, name it":            links("from,to,fftt,UL2\n1,2,1,1800\n"),
		`"network.centroid_if=node_id<=3"`:       links("from,to,fftt\n1,3,1\n3,2,1\n1,9,5\n9,2,5\n", "demand.csv", "I,J,volume\n1,2,5\n1,3,1\n"),
		"looks like seconds":                     links("from,to,length,speed,fftt\n1,2,1,30,120\n"),
		"network.centroid_if=centroid=VALUE":     links(plain, "node.csv", "node_id,centroid\n1,x\n2,x\n"),
		"network.columns.zone_id=TAZ":            links(plain, "node.csv", "node_id,TAZ\n1,2\n2,1\n"),
		"not by_car, on_foot":                    links(plain, "demand.csv", "o,d,volume,by_car,on_foot\n1,2,9,4,5\n"),
		"takes every row as trips by car":        links(plain, "demand.csv", "o,d,volume,mode\n1,2,9,bus\n"),
		"movement.csv was not read":              links(plain, "movement.csv", "ib,ob\n1,1\n"),
		"link_tod.csv was not read":              links(plain, "link_tod.csv", "link_id,lanes\n1,0\n"),
		"settings.csv was not read":              links(plain, "settings.csv", "[demand_period],time_period\n,0700_0900\n"),
		"demand_hgv.csv, mode_type.csv were not": links(plain, "demand_hgv.csv", oneTrip, "mode_type.csv", "mode_type,pce\nhgv,2\n"),
	} {
		_, report, err := readFolder(edited(c), Options{})
		if err != nil || len(report.Warnings) != 1 || !strings.Contains(report.Warnings[0], want) {
			t.Errorf("got the error %v and the warnings %q, want one with %q", err, report.Warnings, want)
		}
	}
}

func TestOneNoticeNamesAllThatWasNotRead(t *testing.T) {
	folder := edited(files(
		"a_net.tntp", "<NUMBER OF LINKS> 1\n<LOCATION> Elm\n~ init_node term_node capacity length free_flow_time b power grade empty\n1 2 9 1 1 1 1 3 0\n",
		"demand.csv", "o,d,volume,note,blank\n1,2,5,x,\n", "poi.csv", "a\n1\n", "movement.csv", "only,a,header\n", "README.txt", "a\nb\n"))
	_, report, err := readFolder(folder, Options{})
	const want = `Not read: grade of a_net.tntp; note of demand.csv; the tag "<LOCATION>" of a_net.tntp; the file poi.csv.`
	if err != nil || report.Warnings != nil || report.Notices[len(report.Notices)-1] != want {
		t.Errorf("got %v and %+v, want no warning and the notice %s", err, report, want)
	}
	_, report, err = readFolder(folder, Options{Ignore: "Grade, note, <location>, poi.csv, nothing", Columns: Columns{X: "east"}})
	if err != nil || strings.Contains(fmt.Sprint(report.Notices), "Not read") || len(report.Warnings) != 2 {
		t.Errorf("got %v and %+v, want just warnings of the two keys without effect", err, report)
	}
}

func packed(t *testing.T, namesAndContents ...string) string {
	t.Helper()
	var b bytes.Buffer
	archive := zip.NewWriter(&b)
	for pair := range slices.Chunk(namesAndContents, 2) {
		w, _ := archive.Create(pair[0])
		_, _ = w.Write([]byte(pair[1]))
	}
	if err := archive.Close(); err != nil {
		t.Fatal(err)
	}
	return b.String()
}

func TestRefusalsNameTheCause(t *testing.T) {
	plain := "from,to,fftt\n1,2,1\n"
	for want, c := range map[string]map[string]string{
		"network.columns.from_node_id=NAME --set network.columns.to_node_id=NAME": links("von,nach,fftt\n1,2,1\n"),
		"header start, end, fftt;":         links("start,end,fftt\nA,B,1\n"),
		"network.columns.volume=NAME":      links(plain, "demand.csv", "origin,destination,fahrten\n1,2,1\n2,1,2\n"),
		"network.columns.o_zone_id=NAME":   links(plain, "demand.csv", "quelle,ziel,fahrten\n1,2,1\n2,1,2\n"),
		"network.columns.free_flow_time":   links("from,to,minuten\n1,2,1\n"),
		"with a capacity of 0. If a":       links("from,to,fftt,capacity\n1,2,1,0\n"),
		"network.ignore=lanes":             links("from,to,fftt,lanes\n1,2,1,0\n"),
		`link.csv:2: id "a\x00" has a NUL`: links("id,from,to,fftt\na\x00,1,2,1\n"),
		"demand.csv: an OMX":               links(plain, "demand.csv", "\x89HDF\r\n\x1a\n\x00"),
		"(am.omx is an OMX":                {"link.csv": plain, "am.omx": "\x89HDF\r\n\x1a\n\x00"},
		"is an OpenStreetMap extract":      {"elm.osm": "<?xml version='1.0'?>\n<osm version='0.6'>"},
		"elm.pbf is an OpenStreetMap":      {"elm.pbf": "\x00\x00\x00\x0d\x0a\x09OSMHeader\x18"},
		"is a GTFS timetable":              {"feed.zip": packed(t, "stops.txt", "", "routes.txt", "")},
		"stops.txt is a GTFS":              {"stops.txt": "stop_id,stop_name,stop_lat,stop_lon\n", "trips.txt": "route_id\n"},
		"link.csv: an Emme":                links("c Emme Modeller\nt nodes init\na* 1 0 0\n"),
	} {
		if _, _, err := readFolder(edited(c), Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q in it", err, want)
		}
	}
}

func TestPackedTNTPWithADemandMultiplier(t *testing.T) {
	var net bytes.Buffer
	w := gzip.NewWriter(&net)
	_, _ = w.Write([]byte("<DEMAND MULTIPLIER> 3\n" + tntpSample["a_net.tntp"]))
	if err := w.Close(); err != nil {
		t.Fatal(err)
	}
	c, _, err := readFolder(edited(map[string]string{
		"a_net.tntp.gz": net.String(), "a_trips.tntp.zip": packed(t, "a_trips.tntp", tntpSample["a_trips.tntp"]),
	}), Options{DemandFactor: 2})
	if err != nil || c.Pairs[0].Trips != 603 {
		t.Errorf("got %+v, %v, want 603 trips", c, err)
	}
}

func TestLabelsFollowTheirLinks(t *testing.T) {
	c, _, err := readFolder(edited(links("id,name,from,to,directed,fftt,facility_type,geometry\n"+
		"a,Große Straße,1,2,0,1,avenue,\"LINESTRING (0 0, 1 1.5, 2 0)\"\nb,,2,3,1,1,,\"MULTILINESTRING Z ((2 0 9, 3 0 9))\"\n",
		"config.csv", "crs\n3735\n")), Options{})
	if err != nil {
		t.Fatal(err)
	}
	const want = "EPSG:3735 true [{Große Straße avenue LINESTRING (0 0, 1 1.5, 2 0)} {  LINESTRING (2 0, 3 0)} " +
		"{Große Straße avenue LINESTRING (2 0, 1 1.5, 0 0)}] {3 3 0 false}"
	if got := fmt.Sprint(c.CRS, " ", c.Located, c.Labels, c.Nodes[2]); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	if prices, err := pricesFrom("link,price\nGROSSE  strasse,7\n", c); err != nil || !slices.Equal(prices, []int{7, 0, 7}) {
		t.Errorf("a street's name gives the prices %v, %v", prices, err)
	}
}

func TestEachKeyOfColumnsIsAField(t *testing.T) {
	var all Columns
	for _, f := range slices.Concat(linkFields, nodeFields, tripFields) {
		if f.key != "" {
			if err := json.Unmarshal(fmt.Appendf(nil, `{%q:"x"}`, f.key), &all); err != nil || all.byKey()[f.key] != "x" {
				t.Errorf("Columns lacks the key %s", f.key)
			}
			if ColumnKey(f.key) != f.key {
				t.Errorf("the key %s stands for %s", f.key, ColumnKey(f.key))
			}
		}
	}
	if set, fields := len(all.byKey()), reflect.TypeOf(all).NumField(); set != fields {
		t.Errorf("only %d of the %d keys of Columns are read", set, fields)
	}
}
