package scenario

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
)

func TestColumnsGoByAnyOfTheirNames(t *testing.T) {
	const start = "[network]\nlinks = 'l.csv'\ndemand = 'd.csv'\n[network.columns]\n"
	sc, err := Parse("a.toml", []byte(start+"origin = 'von'\nvolume = 'pkw'\n"))
	if err == nil {
		sc, err = sc.With("columns.vdf_fftt1=t0", "network.columns.destination=nach", "lanes=spuren")
	}
	want := Columns{Origin: "von", Destination: "nach", Volume: "pkw", FreeFlowTime: "t0", Lanes: "spuren"}
	if err != nil || sc.City.Columns != want {
		t.Errorf("got %+v, %v, want %+v", sc.City, err, want)
	}
	for lines, want := range map[string]string{
		"origin = 'a'\no_zone_id = 'b'": "a second name for the column o_zone_id",
		"volumen = 'a'":                 `a.toml:5: network.columns.volumen is an unknown key; did you mean "volume"?`,
	} {
		if _, err := Parse("a.toml", []byte(start+lines)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got the error %v, want %q in it", err, want)
		}
	}
	for _, setting := range []string{"closed_if=open", "centroid_if=x<a", "speed_unit=knots", "capacity_per=road"} {
		if _, err := sc.With(setting); err == nil {
			t.Errorf("%s is accepted", setting)
		}
	}
}

func TestLoadSaysWhatAFileOfAnotherKindIs(t *testing.T) {
	for name, c := range map[string][2]string{
		"a.omx":    {"\x89HDF\r\n\x1a\n", "is an OMX"},
		"a.osm":    {"<?xml version='1.0'?><osm>", "is an OpenStreetMap extract"},
		"link.csv": {"from,to\n1,2\n", "give the folder"},
	} {
		path := filepath.Join(t.TempDir(), name)
		if err := os.WriteFile(path, []byte(c[0]), 0o600); err != nil {
			t.Fatal(err)
		}
		if _, err := Load(path); err == nil || !strings.Contains(err.Error(), c[1]) {
			t.Errorf("%s: got the error %v, want %q in it", name, err, c[1])
		}
	}
}
