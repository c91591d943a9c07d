package table

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"
	"testing/fstest"
)

// jsonForms all hold the rows 1, 2 and 3, 4 under the names a and b.
var jsonForms = map[string]string{
	"Socrata API":  `[{"a":"1","b":"2"},{"b":"4","a":"3"}]`,
	"JSON Lines":   "\ufeff{\"a\":1,\"b\":2}\r\n\r\n{\"a\":3,\"b\":4}\r\n",
	"CKAN":         `{"success":true,"result":{"fields":[{"id":"a"},{"id":"b"}],"records":[{"a":1,"b":2},{"a":3,"b":4}],"total":2}}`,
	"CKAN dump":    `{"fields":[{"type":"int","id":"a"},{"type":"int","id":"b"}],"records":[[1,2],[3,4]]}`,
	"ArcGIS":       `{"fields":[{"name":"a"}],"features":[{"attributes":{"a":1,"b":2},"geometry":{"x":5}},{"attributes":{"a":3,"b":4}}]}`,
	"GeoJSON":      `{"features":[{"type":"Feature","geometry":{"coordinates":[5,6]},"properties":{"a":1,"b":2}},{"properties":{"a":3,"b":4}}]}`,
	"OpenDataSoft": `{"nhits":2,"records":[{"recordid":"x","fields":{"a":1,"b":2}},{"recordid":"y","fields":{"a":3,"b":4}}]}`,
	"pandas":       `{"columns":["a","b"],"index":[0,1],"data":[[1,2],[3,4]]}`,
	"columns":      `{"site":7,"daily":{"a":[1,3],"b":[2,4]}}`,
	"two lists":    `{"sites":[{"id":1},{"id":2}],"rows":[{"a":1,"b":2},{"a":3,"b":4}]}`,
	"wrapped":      `[{"site":7,"rows":[{"a":1,"b":2},{"a":3,"b":4}]}]`,
}

func TestJSONForms(t *testing.T) {
	for name, content := range jsonForms {
		if got, err := rowsOf(content, Options{}); got != "1:1/2 2:3/4 " {
			t.Errorf("%s: got %q, %v", name, got, err)
		}
	}
	for content, want := range map[string]string{
		`{"a":1,"b":2}`:                        "1:1/2 ",
		`[["a","b"],[1,2]]`:                    "2:1/2 ",
		`[{"a":1},{"a":null,"b":"x\u00e9"}]`:   "1:1/ 2:/xé ",
		`[{"a":1.234,"b":true,"c":{"d":1e3}}]`: "1:1.2340/true/1e3 ",
		"[Site 7]\na,b\n1,2\n":                 "3:1/2 ",
		`{"x":[{"a":1,"b":2}],"y":[{"a":3}]}`:  "1:1/2 ",
		`{"meta":{"view":{"columns":[{"name":"created_at","fieldName":":created_at"},{"name":"a","fieldName":"a"},{"name":"b","fieldName":"b"}]}},"data":[[9,"1","2"]]}`: "1:/1/2 ",
	} {
		if got, err := rowsOf(content, Options{}); got != want {
			t.Errorf("%s: got %q, %v; want %q", content, got, err, want)
		}
	}
}

func TestJSONRefusals(t *testing.T) {
	var manyKeys strings.Builder
	for i := range maxKeys + 1 {
		fmt.Fprintf(&manyKeys, `{"%d":1}`, i)
	}
	for content, want := range map[string]string{
		"{\"a\":1,\"b\":2}\n{\"a\":3,\"b\":}\n":     "not valid JSON on line 2",
		"[\n{\"a\":1,\"b\":2},\n]":                  "not valid JSON on line 3",
		`{"error":{"message":"Invalid query"}}`:     "Invalid query",
		`[]`:                                        "no list of records",
		`[{"a":1,"b":2},7]`:                         "record 2 is not of the same kind",
		`[{"a":1,"b":2,"a":3}]`:                     `record 1 has the key "a" twice`,
		`{"a":[1,2],"b":[3]}`:                       "differ in length",
		`{"x":[{"a":1,"b":2}],"y":[{"a":3,"b":4}]}`: `the lists ["x" "y"] each hold a table`,
		manyKeys.String():                           "different keys",
	} {
		if got, err := rowsOf(content, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60s: got %q, %v; want an error with %q", content, got, err, want)
		}
	}
}

func TestOnePageOfAPortal(t *testing.T) {
	for keys, want := range map[string]bool{
		`"exceededTransferLimit":true`: true, `"total_count":2`: true, `"nhits":2`: true, `"resource_id":"x","total":2`: true,
		`"total_count":1`: false, `"total":900`: false,
	} {
		r, err := Open("t", Options{FS: fstest.MapFS{"t": {Data: []byte(`{` + keys + `,"rows":[{"a":1}]}`)}}})
		must(t, err)
		if r.Paged != want {
			t.Errorf("%s: Paged is %v", keys, r.Paged)
		}
		must(t, r.Close())
	}
}

// FuzzJSON checks that errors name the file, and that any text that a JSON writer saves comes back.
func FuzzJSON(f *testing.F) {
	for _, seed := range jsonForms {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, content string) {
		if _, err := rowsOf(content, Options{}); err != nil && !strings.HasPrefix(err.Error(), "t:") {
			t.Fatalf("the error does not name the file: %v", err)
		}
		cell := "<" + strings.ToValidUTF8(content, "") + ">"
		saved, err := json.Marshal([]map[string]string{{"a": cell}, {"b": cell}})
		must(t, err)
		if got, err := rowsOf(string(saved), Options{}); got != "1:"+cell+"/ 2:/"+cell+" " {
			t.Fatalf("%s gives %q, %v", saved, got, err)
		}
	})
}
