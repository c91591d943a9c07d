// This designer shows the protocol, and uses nothing of karmasim's. Its rules are crude. On a
// corridor it proposes to halve the subsidy of the cheapest route, once. In a city it proposes
// to raise the price of each link that was over its capacity on the last day.
//
//	go run ./examples/designer "$(karmasim url nats)" &
//	karmasim run --name custom --set designer.name=halver
package main

import (
	"encoding/json"
	"fmt"
	"log"
	"os"
	"slices"
	"strconv"
	"time"

	"github.com/nats-io/nats.go"
)

type review struct {
	RunID    string `json:"run_id"`
	Day      int    `json:"day"`
	Prices   []int  `json:"prices"`
	MaxPrice int    `json:"max_price"`
	City     *struct {
		Links []struct{ Vehicles, Capacity float64 }
	}

	// A large review is replaced by a notice with these two keys.
	Parts int
	Fetch string
}

type proposal struct {
	RunID        string  `json:"run_id"`
	Day          int     `json:"day"`
	Prices       []int   `json:"prices"`
	GapBefore    float64 `json:"gap_before"`
	PredictedGap float64 `json:"predicted_gap"`
}

func propose(r review) proposal {
	// A real designer would work the gaps out.
	p := proposal{RunID: r.RunID, Day: r.Day, Prices: r.Prices, GapBefore: 0.01}
	if r.City != nil {
		for i, link := range r.City.Links {
			if link.Vehicles > link.Capacity {
				p.Prices[i] = min(p.Prices[i]+10, r.MaxPrice)
			}
		}
	} else if lowest := slices.Min(r.Prices); lowest < -40 {
		p.Prices[slices.Index(r.Prices, lowest)] = lowest / 2
	}
	return p
}

// read decodes a review, and fetches its parts first if the message is a notice.
func read(conn *nats.Conn, message []byte) (r review, err error) {
	if err := json.Unmarshal(message, &r); err != nil || r.Parts == 0 {
		return r, err
	}
	var whole []byte
	for n := 1; n <= r.Parts; n++ {
		part, err := conn.Request(r.Fetch, []byte(strconv.Itoa(n)), 10*time.Second)
		if err != nil {
			return r, err
		}
		whole = append(whole, part.Data...)
	}
	err = json.Unmarshal(whole, &r)
	return r, err
}

// reply sends an answer in as many messages as it needs.
func reply(conn *nats.Conn, subject string, answer []byte) error {
	parts := slices.Collect(slices.Chunk(answer, int(conn.MaxPayload()/2)))
	for i, part := range parts {
		header := nats.Header{"Karma-Part": {fmt.Sprintf("%d/%d", i+1, len(parts))}}
		if err := conn.PublishMsg(&nats.Msg{Subject: subject, Header: header, Data: part}); err != nil {
			return err
		}
	}
	return nil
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
		r, err := read(conn, m.Data)
		if err != nil || len(r.Prices) == 0 {
			log.Print("not a review: ", err)
			return
		}
		answer, _ := json.Marshal(propose(r))
		if err := reply(conn, m.Reply, answer); err != nil {
			log.Print(err)
		}
	})
	if err != nil {
		log.Fatal(err)
	}
	select {}
}
