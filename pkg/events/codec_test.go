package events

import (
	"bytes"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/bufbuild/protocompile"
	"google.golang.org/protobuf/proto"
	"google.golang.org/protobuf/reflect/protoreflect"
	"google.golang.org/protobuf/types/dynamicpb"

	"karmasim/pkg/agents"
)

// steadyDay has the balances and reserves of a run that has settled.
func steadyDay(users int) *DayClosed {
	r := rand.New(rand.NewPCG(1, uint64(users)))
	d := &Decisions{Amounts: []int32{0, -79, -13, 45}}
	for range users {
		d.Route = append(d.Route, uint8(r.IntN(4)))
		d.Urgency = append(d.Urgency, 2*r.Float32())
		d.Reserve = append(d.Reserve, r.Int32N(100))
		d.Karma = append(d.Karma, r.Int32N(600))
	}
	flows := []Flow{{Travellers: 5, Price: 79}, {Travellers: 6, Price: 13, Closed: true}, {Travellers: 7, Price: -45}}
	return &DayClosed{Day: 7, Flows: flows, Prices: []int{79, 13, -45}, Gap: 0.1, Decisions: d}
}

// samples has every type of event and every column, with numbers of every length.
func samples(users int) []Event {
	r := rand.New(rand.NewPCG(2, uint64(users)))
	wide, negative, rank := make([]int32, users), make([]int32, users), make([]uint16, users)
	labels, trips := make([]string, users), &agents.Trips{}
	for i := range users {
		wide[i], negative[i], rank[i] = int32(r.Uint32())>>r.IntN(32), math.MinInt32, uint16(r.Uint32())>>r.IntN(16)
		labels[i] = fmt.Sprintf("é\"%0197d", i)
		trips.Users, trips.Urgency = append(trips.Users, int32(3*i)), append(trips.Urgency, r.Float32())
	}
	labels[0] = ""
	widest := steadyDay(users)
	widest.Decisions.Karma, widest.Decisions.Reserve = negative, negative
	at := time.Date(2030, 1, 2, 3, 4, 5, 0, time.UTC)
	return []Event{
		&RunStarted{Run: "a", Created: at, Detail: DetailLedger},
		&PopulationListed{Users: users, Population: agents.Population{Karma: wide, Rank: rank}},
		&PopulationListed{Users: users, Population: agents.Population{Karma: negative, Reserve: wide, Labels: labels}},
		&DemandGiven{Day: 3, Travellers: users, Trips: trips},
		&DemandGiven{Day: 3, Trips: &agents.Trips{}},
		&DemandGiven{Day: 3, Travellers: 9},
		steadyDay(users), widest, &DayClosed{Day: 1},
		&SnapshotTaken{Day: 9, Karma: wide},
		&StatusChanged{Status: StatusRunning, At: at},
	}
}

func mustEncode(t testing.TB, e Event) ([]byte, [][]byte) {
	t.Helper()
	body, chunks, err := Encode(e)
	if err != nil {
		t.Fatal(err)
	}
	return body, chunks
}

func TestRoundTrip(t *testing.T) {
	for _, users := range []int{1, 2, 100, chunkRows, chunkRows + 1, 70_000} {
		for i, e := range samples(users) {
			body, chunks := mustEncode(t, e)
			if n, err := ChunkCount(body); err != nil || n != len(chunks) {
				t.Errorf("ChunkCount = %d, %v; want %d", n, err, len(chunks))
			}
			for _, c := range chunks {
				if len(c) > 850<<10 {
					t.Errorf("sample %d: a chunk of %d bytes", i, len(c))
				}
			}
			if got, err := Decode(body, chunks); err != nil || !reflect.DeepEqual(got, e) {
				t.Errorf("sample %d with %d users comes back changed; error %v", i, users, err)
			}
		}
	}
}

func TestNoEventHasAKeyOfTheEnvelope(t *testing.T) {
	for _, e := range known {
		for _, f := range reflect.VisibleFields(reflect.TypeOf(e).Elem()) {
			key, _, _ := strings.Cut(f.Tag.Get("json"), ",")
			if slices.Contains([]string{"", "format", "type", "chunks", "tables", "spilled"}, key) {
				t.Errorf("%s: field %s has the key %q", e.Kind(), f.Name, key)
			}
		}
	}
}

func TestSizeOfAUserDay(t *testing.T) {
	const users = 100_000
	body, chunks := mustEncode(t, steadyDay(users))
	if size := float64(len(body)+len(slices.Concat(chunks...))) / users; size > 8.5 {
		t.Errorf("%.2f bytes a user", size)
	}
}

func TestChunksFollowTheProtoFile(t *testing.T) {
	files, err := (&protocompile.Compiler{Resolver: &protocompile.SourceResolver{}}).Compile(t.Context(), "chunk.proto")
	if err != nil {
		t.Fatal(err)
	}
	desc := files[0].Messages().ByName("Chunk")
	for _, e := range samples(1500) {
		body, chunks := mustEncode(t, e)
		day, c := columnsOf(e)
		if c == nil {
			continue
		}
		got := map[protoreflect.Name][]any{}
		var rewritten [][]byte
		for _, chunk := range chunks {
			m := dynamicpb.NewMessage(desc)
			if err := proto.Unmarshal(chunk, m); err != nil || len(m.GetUnknown()) > 0 {
				t.Fatalf("%s: error %v, unknown fields %x", e.Kind(), err, m.GetUnknown())
			}
			get := func(name protoreflect.Name) protoreflect.Value { return m.Get(desc.Fields().ByName(name)) }
			if get("format").Uint() != 1 || int(get("day").Uint()) != day ||
				int(get("offset").Uint()) != len(got["karma"]) {
				t.Errorf("%s: format %v, day %v, offset %v", e.Kind(), get("format"), get("day"), get("offset"))
			}
			for _, route := range get("routes").Bytes() {
				got["routes"] = append(got["routes"], route)
			}
			for _, name := range []protoreflect.Name{
				"urgency", "karma", "reserve", "amounts", "rank", "labels", "users",
			} {
				for list, i := get(name).List(), 0; i < list.Len(); i++ {
					got[name] = append(got[name], list.Get(i).Interface())
				}
			}
			b, err := proto.MarshalOptions{Deterministic: true}.Marshal(m)
			if err != nil {
				t.Fatal(err)
			}
			rewritten = append(rewritten, b)
		}
		for name, want := range map[protoreflect.Name]any{
			"routes": c.routes, "urgency": c.urgency, "karma": c.karma, "reserve": c.reserve,
			"amounts": c.amounts, "rank": c.rank, "labels": c.labels, "users": c.users,
		} {
			if fmt.Sprint(got[name]) != fmt.Sprint(want) {
				t.Errorf("%s: the library reads other %s", e.Kind(), name)
			}
		}
		if back, err := Decode(body, rewritten); err != nil || !reflect.DeepEqual(back, e) {
			t.Errorf("%s as the library writes it comes back changed; error %v", e.Kind(), err)
		}
	}
}

func TestDecodeRefuses(t *testing.T) {
	day := steadyDay(chunkRows + 10)
	body, chunks := mustEncode(t, day)
	edit := func(old, with string) []byte { return bytes.Replace(body, []byte(old), []byte(with), 1) }
	// changed encodes the day without the checks of Encode.
	changed := func(change func(c *columns)) [][]byte {
		_, c := columnsOf(steadyDay(chunkRows + 10))
		change(c)
		return c.encode(1, day.Day)
	}
	for _, tc := range []struct {
		want   string
		body   []byte
		chunks [][]byte
	}{
		{"not an event's JSON", body[:20], chunks},
		{"is missing", []byte(`{"type":"day-closed","chunks":0}`), nil},
		{"is missing", edit(`"chunks":2`, `"chunks":-2`), chunks},
		{`unknown type of event "day-opened"`, edit("day-closed", "day-opened"), chunks},
		{"has 1 of its 2 chunks", body, chunks[:1]},
		{"starts after 32768 rows, not 0", body, [][]byte{chunks[1], chunks[0]}},
		{"starts after 0 rows, not 32768", body, [][]byte{chunks[0], chunks[0]}},
		{"is of day 7, not 8", edit(`"day":7`, `"day":8`), chunks},
		{"another type of event", edit("day-closed", "snapshot-taken"), chunks},
		{"has no format", body, [][]byte{chunks[0], nil}},
		{"user 4 takes route 9 of 3", body, changed(func(c *columns) { c.routes[3] = 9 })},
		{"each of 3 routes", body, changed(func(c *columns) { c.amounts = c.amounts[:2] })},
		{"0 reserves", body, changed(func(c *columns) { c.reserve = nil })},
		{"row 2 is NaN", body, changed(func(c *columns) { c.urgency[1] = float32(math.NaN()) })},
		{"other amounts", body, [][]byte{chunks[0], changed(func(c *columns) { c.amounts[0]++ })[1]}},
		{"other columns", body, [][]byte{chunks[0], changed(func(c *columns) { c.karma = nil })[1]}},
	} {
		if _, err := Decode(tc.body, tc.chunks); err == nil || !strings.Contains(err.Error(), tc.want) {
			t.Errorf("error %v; want %q", err, tc.want)
		}
	}
	for n := range len(chunks[1]) {
		if _, err := Decode(body, [][]byte{chunks[0], chunks[1][:n]}); err == nil {
			t.Errorf("a chunk cut to %d bytes passes", n)
		}
	}
}

func TestNewerFormatIsNamed(t *testing.T) {
	body, chunks := mustEncode(t, steadyDay(3))
	chunks[0][1] = 9
	_, inChunk := Decode(body, chunks)
	_, inBody := Decode([]byte(`{"chunks":[],"format":9}`), nil)
	for _, err := range []error{inChunk, inBody} {
		if !errors.Is(err, ErrNewerFormat) || !strings.Contains(err.Error(), "format 9") {
			t.Errorf("error %v", err)
		}
	}
}

func TestEncodeRefusesWhatCannotBeRead(t *testing.T) {
	one := []int32{1}
	for i, e := range []Event{
		&PopulationListed{Users: 2, Population: agents.Population{Karma: one, Reserve: one}},
		&PopulationListed{Users: 1, Population: agents.Population{Karma: one}},
		&PopulationListed{Users: 1, Population: agents.Population{Karma: one, Reserve: one, Labels: []string{"\xff"}}},
		&DemandGiven{Travellers: 2, Trips: &agents.Trips{Users: []int32{4, 4}, Urgency: []float32{1, 1}}},
		&DayClosed{Decisions: &Decisions{}},
		&DayClosed{Gap: math.NaN()},
		&SnapshotTaken{},
	} {
		if _, _, err := Encode(e); err == nil {
			t.Errorf("event %d passes", i)
		}
	}
}

func FuzzDecode(f *testing.F) {
	for _, e := range samples(3) {
		body, chunks := mustEncode(f, e)
		f.Add(body, slices.Concat(chunks...), []byte{})
	}
	f.Fuzz(func(t *testing.T, body, first, second []byte) {
		n, _ := ChunkCount(body)
		e, err := Decode(body, [][]byte{first, second}[:min(n, 2)])
		if err != nil {
			return
		}
		body, chunks, err := Encode(e)
		if err != nil {
			return // JSON reads some times that it will not write
		}
		again, err := Decode(body, chunks)
		if err != nil {
			t.Fatal(err)
		}
		var before, after bytes.Buffer
		if err := errors.Join(WriteLines(&before, e), WriteLines(&after, again)); err != nil ||
			before.String() != after.String() {
			t.Fatalf("%s became %s; error %v", &before, &after, err)
		}
	})
}

func benchmarkDay(b *testing.B, do func(day *DayClosed, body []byte, chunks [][]byte) error) {
	const users = 1_000_000
	day := steadyDay(users)
	body, chunks := mustEncode(b, day)
	b.ReportAllocs()
	for b.Loop() {
		if err := do(day, body, chunks); err != nil {
			b.Fatal(err)
		}
	}
	b.ReportMetric(float64(b.Elapsed())/float64(b.N)/users, "ns/user")
}

func BenchmarkEncode(b *testing.B) {
	benchmarkDay(b, func(day *DayClosed, _ []byte, _ [][]byte) error { _, _, err := Encode(day); return err })
}

func BenchmarkDecode(b *testing.B) {
	benchmarkDay(b, func(_ *DayClosed, body []byte, chunks [][]byte) error {
		_, err := Decode(body, chunks)
		return err
	})
}
