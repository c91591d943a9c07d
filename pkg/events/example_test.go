package events_test

import (
	"fmt"
	"log"
	"os"

	"karmasim/pkg/agents"
	"karmasim/pkg/events"
)

func Example() {
	body, chunks, err := events.Encode(&events.DemandGiven{
		Day: 1, Source: events.DemandTrips, Travellers: 2,
		Trips: &agents.Trips{Users: []int32{0, 6}, Urgency: []float32{0.5, 1.25}},
	})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Println(string(body))

	e, err := events.Decode(body, chunks)
	if err != nil {
		log.Fatal(err)
	}
	if err := events.WriteLines(os.Stdout, e); err != nil {
		log.Fatal(err)
	}
	// Output:
	// {"format":1,"type":"demand-given","chunks":1,"day":1,"source":"trips","travellers":2}
	// {"type":"trip","day":1,"user":1,"urgency":0.5}
	// {"type":"trip","day":1,"user":7,"urgency":1.25}
	// {"format":1,"type":"demand-given","day":1,"source":"trips","travellers":2}
}
