package events

import (
	"reflect"
	"slices"
	"testing"
)

// FuzzChunk keeps the JSON whole, so that every input reaches the chunks' decoder.
func FuzzChunk(f *testing.F) {
	var bodies [][]byte
	for _, e := range append(samples(3), citySamples(3)...) {
		if body, chunks := mustEncode(f, e); len(chunks) == 1 {
			f.Add(uint8(len(bodies)), chunks[0])
			bodies = append(bodies, body)
		}
	}
	f.Fuzz(func(t *testing.T, kind uint8, input []byte) {
		chunk := slices.Clone(input)
		e, err := Decode(bodies[int(kind)%len(bodies)], [][]byte{chunk})
		if err != nil {
			return
		}
		body, chunks := mustEncode(t, e)
		clear(chunk) // the event must not share it
		if back, err := Decode(body, chunks); err != nil || !reflect.DeepEqual(back, e) {
			t.Fatalf("%+v comes back as %+v, %v", e, back, err)
		}
	})
}
