package dashboard_test

import "testing"

func TestChangesThatDoNotHappenAreRefusedOrShown(t *testing.T) {
	t.Parallel()
	s := newSite(t, setup{})
	const works = `"users":10,"scenario":"days = 9\nchanges = [{day=7, route=1, closed=true}]"`
	s.expect(400, "POST", "/api/runs", `{"name":"a",`+works+`,"set":["changes.1.day=10"]}`, "would never happen")
	s.expect(201, "POST", "/api/runs", `{"name":"a",`+works+`,"days":3}`, `"warnings":["the run ends with day 3`)
	s.expect(201, "POST", "/api/runs/a/fork", `{"name":"b","day":0,"set":["changes=[]"]}`, `"warnings":[`)
	s.expect(200, "GET", "/runs/b", "", `The settings drop the change to route "1" from day 7`)
}
