package events

import (
	"bufio"
	"cmp"
	"encoding/json"
	"fmt"
	"io"
	"strconv"
)

// WriteLines writes an event as JSON Lines: a line for each of its decisions,
// listed users or trips, or for each part of a city, and then the event's own. Users count from 1.
func WriteLines(w io.Writer, e Event) error {
	if err := cmp.Or(checkColumns(e), checkTables(e)); err != nil {
		return fmt.Errorf("%s event: %w", e.Kind(), err)
	}
	own, err := marshal(e, fmt.Appendf(nil, `{"format":%d,"type":%q`, formatOf(e), e.Kind()))
	if err != nil {
		return err
	}
	own = append(own, '\n')
	rows, appendRow := rowsOf(e)
	out := bufio.NewWriterSize(w, min(64<<10, 4096+64*rows))
	for row := range cityRows(e) {
		if err := json.NewEncoder(out).Encode(row); err != nil {
			return err
		}
	}
	var line []byte
	for i := range rows {
		line = append(appendRow(line[:0], i), "}\n"...)
		if _, err := out.Write(line); err != nil {
			return err
		}
	}
	if _, err := out.Write(own); err != nil {
		return err
	}
	return out.Flush()
}

// rowsOf returns how many lines precede an event's own, and a function that
// appends one of them without its closing brace.
func rowsOf(e Event) (int, func(b []byte, i int) []byte) {
	switch e := e.(type) {
	case *PopulationListed:
		p := e.Population
		return e.Users, func(b []byte, i int) []byte {
			b = appendInt(b, `{"type":"user","user":`, int64(i)+1)
			if len(p.Labels) > 0 {
				label, _ := json.Marshal(p.Labels[i]) // a string cannot fail
				b = append(append(b, `,"label":`...), label...)
			}
			if p.Pair != nil {
				b = appendInt(b, `,"pair":`, int64(p.Pair[i])+1)
			}
			if p.Group != nil {
				b = appendInt(b, `,"group":`, int64(p.Group[i])+1)
			}
			b = appendInt(b, `,"karma":`, int64(p.Karma[i]))
			if len(p.Rank) > 0 {
				return appendInt(b, `,"rank":`, int64(p.Rank[i]))
			}
			return appendInt(b, `,"reserve":`, int64(p.Reserve[i]))
		}
	case *DemandGiven:
		if t := e.Trips; t != nil {
			start := fmt.Sprintf(`{"type":"trip","day":%d,"user":`, e.Day)
			return len(t.Users), func(b []byte, i int) []byte {
				return appendUrgency(appendInt(b, start, int64(t.Users[i])+1), t.Urgency[i])
			}
		}
	case *DayClosed:
		if d := e.Decisions; d != nil {
			start := fmt.Sprintf(`{"type":"decision","day":%d,"user":`, e.Day)
			return len(d.Karma), func(b []byte, i int) []byte {
				return d.appendRow(appendInt(b, start, int64(i)+1), i, e.Mechanism != "")
			}
		}
	}
	return 0, nil
}

func (d *Decisions) appendRow(b []byte, i int, tolls bool) []byte {
	if d.RouteOf(i) == 0 {
		b = append(b, `,"route":null`...)
	} else {
		b = appendInt(b, `,"route":`, int64(d.RouteOf(i)))
	}
	before, amount := int64(d.Karma[i]), int64(d.AmountOf(i))
	b = appendUrgency(b, d.Urgency[i])
	b = appendInt(b, `,"reserve":`, int64(d.Reserve[i]))
	b = appendInt(b, `,"karma_before":`, before)
	b = appendInt(b, `,"amount":`, amount)
	if tolls { // a toll leaves Karma as it is
		amount = 0
	}
	return appendInt(b, `,"karma_after":`, before+amount)
}

func appendInt(b []byte, before string, v int64) []byte {
	return strconv.AppendInt(append(b, before...), v, 10)
}

// appendUrgency writes the shortest decimal that reads back as the same float32.
func appendUrgency(b []byte, u float32) []byte {
	return strconv.AppendFloat(append(b, `,"urgency":`...), float64(u), 'g', -1, 32)
}
