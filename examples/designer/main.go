// This designer shows the protocol, and uses nothing of karmasim's. Its rule is
// crude: it proposes to halve the subsidy of the cheapest route, once.
//
//	go run ./examples/designer "$(karmasim url nats)" &
//	karmasim run --name custom --set designer.name=halver
package main

import (
	"encoding/json"
	"log"
	"os"
	"slices"

	"github.com/nats-io/nats.go"
)

type review struct {
	RunID  string `json:"run_id"`
	Day    int    `json:"day"`
	Prices []int  `json:"prices"`
}

type proposal struct {
	review
	GapBefore    float64 `json:"gap_before"`
	PredictedGap float64 `json:"predicted_gap"`
}

func propose(r review) proposal {
	p := proposal{review: r}
	if lowest := slices.Min(r.Prices); lowest < -40 {
		p.Prices[slices.Index(r.Prices, lowest)] = lowest / 2
		p.GapBefore, p.PredictedGap = 0.01, 0 // a real designer would work these out
	}
	return p
}

func main() {
	if len(os.Args) != 2 {
		log.Fatal("usage: designer NATS-URL")
	}
	conn, err := nats.Connect(os.Args[1], nats.RetryOnFailedConnect(true), nats.MaxReconnects(-1))
	if err != nil {
		log.Fatal(err)
	}
	_, err = conn.Subscribe("karma.review.halver.*", func(m *nats.Msg) {
		var r review
		if err := json.Unmarshal(m.Data, &r); err != nil || len(r.Prices) == 0 {
			log.Print("not a review: ", err)
			return
		}
		answer, _ := json.Marshal(propose(r))
		if err := m.Respond(answer); err != nil {
			log.Print(err)
		}
	})
	if err != nil {
		log.Fatal(err)
	}
	select {}
}
