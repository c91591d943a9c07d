package events

import (
	"bytes"
	"crypto/sha256"
	"encoding/binary"
	"fmt"
	"testing"
)

// documentedDigest follows the doc comment of Digest word for word.
func documentedDigest(t *testing.T, previous string, day *DayClosed) string {
	pack := func(values ...any) []byte {
		var b bytes.Buffer
		for _, v := range values {
			if err := binary.Write(&b, binary.LittleEndian, v); err != nil {
				t.Fatal(err)
			}
		}
		return b.Bytes()
	}
	b := pack(int64(len(previous)), []byte(previous), int64(day.Day), int64(len(day.Flows)))
	for _, f := range day.Flows {
		b = append(b, pack(int64(f.Travellers), int64(f.Price), f.Closed)...)
	}
	d := day.Decisions
	b = append(b, pack(int64(len(d.Route)))...)
	for lo := 0; lo < len(d.Route); lo += 32768 {
		hi := min(lo+32768, len(d.Route))
		b = append(b, pack(sha256.Sum256(pack(d.Reserve[lo:hi], d.Karma[lo:hi], d.Urgency[lo:hi], d.Route[lo:hi])))...)
	}
	return fmt.Sprintf("%x", sha256.Sum256(append(b, pack(int64(len(d.Amounts)), d.Amounts)...)))
}

func TestDigestIsAsDocumented(t *testing.T) {
	previous := ""
	for _, users := range []int{1, 1025, 32768, 32769, 100_000} {
		day := steadyDay(users)
		want := documentedDigest(t, previous, day)
		for threads := range 4 {
			if got := Digest(previous, day, threads); got != want {
				t.Errorf("%d users, %d threads: %s, want %s", users, threads, got, want)
			}
		}
		previous = want
	}
}

func TestADigesterRemembersNothingThatHasChanged(t *testing.T) {
	var g Digester
	day := steadyDay(40_000)
	for round := range 4 {
		d := day.Decisions
		d.Karma[round]++
		if round == 2 {
			d.Reserve = append([]int32{d.Reserve[0] + 1}, d.Reserve[1:]...)
		}
		if g.Digest("", day, 0) != documentedDigest(t, "", day) {
			t.Errorf("round %d differs", round)
		}
	}
}

func BenchmarkDigest(b *testing.B) {
	benchmarkDay(b, func(day *DayClosed, _ []byte, _ [][]byte) error { Digest("", day, 1); return nil })
}
