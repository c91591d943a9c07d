package events

import (
	"cmp"
	"encoding/json"
	"errors"
	"fmt"
	"reflect"

	"karmasim/pkg/scenario"
)

// known has a nil pointer for each type of event. A type with columns also has
// its cases in columns.go.
var known = []Event{
	(*RunStarted)(nil),
	(*PopulationListed)(nil),
	(*NetworkListed)(nil),
	(*DemandGiven)(nil),
	(*DayClosed)(nil),
	(*ProposalJudged)(nil),
	(*ScenarioChanged)(nil),
	(*SnapshotTaken)(nil),
	(*StatusChanged)(nil),
}

// ErrNewerFormat means that an event was stored in a version after [Format].
var ErrNewerFormat = errors.New("written by a newer release of karmasim")

// An envelope holds the keys that every JSON message has beside its event's.
type envelope struct {
	Format int    `json:"format"`
	Type   string `json:"type"`
	Chunks int    `json:"chunks"`
	Tables int    `json:"tables"` // how many of the chunks, which come last, hold tables
	// Spilled says that the event's keys did not fit the message, and are a text at the start of its tables.
	Spilled bool `json:"spilled"`
}

// formatOf returns the oldest format that can hold an event.
func formatOf(e Event) int {
	if needsFormat2(e) {
		return 2
	}
	return 1
}

func needsFormat2(e Event) bool {
	switch e := e.(type) {
	case *RunStarted:
		return !isPlainCorridor(e.Scenario)
	case *ScenarioChanged:
		return !isPlainCorridor(e.Scenario)
	case *PopulationListed:
		return e.Population.Pair != nil || e.Population.Group != nil
	case *NetworkListed:
		return true
	case *DemandGiven:
		return e.Pairs != nil
	case *ProposalJudged:
		return e.Trips != nil
	case *DayClosed:
		return e.City != nil || e.Mechanism != "" || len(e.Groups) > 1 ||
			e.Decisions != nil && e.Decisions.Received != nil
	case *SnapshotTaken:
		return e.City != nil
	}
	return false
}

// isPlainCorridor reports whether a scenario is a corridor under Karma, without groups.
func isPlainCorridor(sc scenario.Scenario) bool {
	return sc.City == nil && sc.Groups == nil && (sc.Mechanism == "" || sc.Mechanism == scenario.Karma)
}

// Encode returns an event's JSON message and the chunks that go ahead of it.
// They share no memory with the event. An event whose columns [Decode] would
// refuse is refused here.
func Encode(e Event) (body []byte, chunks [][]byte, err error) {
	if _, err := newEvent(e.Kind()); err != nil {
		return nil, nil, err
	}
	if err := cmp.Or(checkColumns(e), checkTables(e)); err != nil {
		return nil, nil, fmt.Errorf("%s event: %w", e.Kind(), err)
	}
	stored := e
	if listed, ok := e.(*NetworkListed); ok {
		stored = labelled{listed, listed.Network.CRS, listed.Network.Labels}
	}
	keys, err := marshal(stored, nil)
	if err != nil {
		return nil, nil, err
	}
	format, tables := formatOf(e), new(coder)
	if len(keys) > chunkBytes {
		text(tables, new("{"+string(keys[1:])))
		format, keys = 2, []byte(`,"spilled":true}`)
	}
	codeTables(tables, e)
	if tables.err != nil {
		return nil, nil, fmt.Errorf("%s event: %w", e.Kind(), tables.err)
	}
	day, c := columnsOf(e)
	if c != nil {
		chunks = c.encode(format, day)
	}
	pieces := encodeTables(day, tables.stream)
	body = fmt.Appendf(nil, `{"format":%d,"type":%q,"chunks":%d`, format, e.Kind(), len(chunks)+len(pieces))
	if pieces != nil {
		body = fmt.Appendf(body, `,"tables":%d`, len(pieces))
	}
	return append(body, keys...), append(chunks, pieces...), nil
}

// marshal completes an open JSON object with the event's keys.
func marshal(e Event, open []byte) ([]byte, error) {
	own, err := json.Marshal(e)
	if err != nil {
		return nil, fmt.Errorf("%s event: %w", e.Kind(), err)
	}
	if len(own) > len("{}") {
		open = append(open, ',')
	}
	return append(open, own[1:]...), nil
}

// ChunkCount returns the number of chunks that belong to a JSON message.
func ChunkCount(body []byte) (int, error) {
	env, err := readEnvelope(body)
	return env.Chunks, err
}

// Decode is the inverse of [Encode]. The event shares no memory with its input,
// and takes memory in proportion to it however damaged it is.
func Decode(body []byte, chunks [][]byte) (Event, error) {
	env, err := readEnvelope(body)
	if err != nil {
		return nil, err
	}
	e, err := newEvent(env.Type)
	if err != nil {
		return nil, err
	}
	if err := decodeInto(e, body, env, chunks); err != nil {
		return nil, fmt.Errorf("%s event: %w", env.Type, err)
	}
	return e, nil
}

func decodeInto(e Event, body []byte, env envelope, chunks [][]byte) error {
	if len(chunks) != env.Chunks {
		return fmt.Errorf("has %d of its %d chunks", len(chunks), env.Chunks)
	}
	stream, chunks, err := decodeTables(chunks, env.Tables)
	if err != nil {
		return err
	}
	tables := &coder{reading: true, stream: stream}
	if env.Spilled {
		var keys string
		text(tables, &keys)
		body = []byte(keys)
	}
	if err := json.Unmarshal(body, e); err != nil {
		return err
	}
	codeTables(tables, e)
	if tables.err != nil || len(tables.stream) > 0 {
		return errTables
	}
	if listed, ok := e.(*NetworkListed); ok {
		stored := labelled{NetworkListed: listed}
		if err := json.Unmarshal(body, &stored); err != nil {
			return err
		}
		listed.Network.CRS, listed.Network.Labels = stored.CRS, stored.Labels
	}
	if len(chunks) > 0 {
		day, _ := columnsOf(e)
		c, err := decodeColumns(day, chunks)
		if err != nil {
			return err
		}
		if err := attach(e, c); err != nil {
			return err
		}
	}
	return cmp.Or(checkColumns(e), checkTables(e))
}

func readEnvelope(body []byte) (envelope, error) {
	env := envelope{Chunks: -1}
	err := json.Unmarshal(body, &env)
	switch {
	case env.Format > Format: // before err: a newer format may give the other keys other types
		return envelope{}, newerFormat(uint64(env.Format))
	case err != nil:
		return envelope{}, fmt.Errorf("not an event's JSON: %w", err)
	case env.Format < 1 || env.Type == "" || env.Chunks < 0:
		return envelope{}, errors.New(`not an event's JSON: "format", "type" or "chunks" is missing or out of range`)
	}
	return env, nil
}

func newerFormat(format uint64) error {
	return fmt.Errorf("%w: it has format %d, and this release reads up to format %d; upgrade karmasim",
		ErrNewerFormat, format, Format)
}

func newEvent(kind string) (Event, error) {
	for _, e := range known {
		if e.Kind() == kind {
			return reflect.New(reflect.TypeOf(e).Elem()).Interface().(Event), nil
		}
	}
	return nil, fmt.Errorf("unknown type of event %.60q; if a newer release wrote it, upgrade karmasim", kind)
}
