package events

import (
	"encoding/json"
	"io"
	"strings"
	"testing"

	"karmasim/pkg/agents"
)

func TestWriteLines(t *testing.T) {
	for _, tc := range []struct {
		event Event
		want  string
	}{
		{
			&DayClosed{Day: 2, Flows: make([]Flow, 1), Decisions: &Decisions{
				Route: []uint8{1, 0}, Urgency: []float32{0.1, 0}, Reserve: []int32{5, 0}, Karma: []int32{30, 8},
				Amounts: []int32{0, -9},
			}},
			`{"type":"decision","day":2,"user":1,"route":1,"urgency":0.1,"reserve":5,"karma_before":30,"amount":-9,"karma_after":21}
{"type":"decision","day":2,"user":2,"route":null,"urgency":0,"reserve":0,"karma_before":8,"amount":0,"karma_after":8}
{"format":1,"type":"day-closed","day":2,`,
		},
		{
			&PopulationListed{
				Users: 1, Population: agents.Population{
					Karma: []int32{4}, Reserve: []int32{2}, Labels: []string{"a\"\n"},
				},
			},
			`{"type":"user","user":1,"label":"a\"\n","karma":4,"reserve":2}
{"format":1,"type":"population-listed","users":1}`,
		},
		{
			&PopulationListed{Users: 1, Population: agents.Population{Karma: []int32{4}, Rank: []uint16{7}}},
			`{"type":"user","user":1,"karma":4,"rank":7}`,
		},
		{&SnapshotTaken{Day: 3, Karma: []int32{1}}, `{"format":1,"type":"snapshot-taken","day":3}`},
	} {
		var out strings.Builder
		if err := WriteLines(&out, tc.event); err != nil || !strings.HasPrefix(out.String(), tc.want) {
			t.Errorf("got %s(error %v)\nwant %s", &out, err, tc.want)
		}
		for line := range strings.Lines(out.String()) {
			if !json.Valid([]byte(line)) || !strings.HasSuffix(line, "\n") {
				t.Errorf("not a line of JSON: %q", line)
			}
		}
	}
}

func BenchmarkWriteLines(b *testing.B) {
	benchmarkDay(b, func(day *DayClosed, _ []byte, _ [][]byte) error { return WriteLines(io.Discard, day) })
}
