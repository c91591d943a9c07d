package events

import (
	"cmp"
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"hash"
	"unsafe"

	"golang.org/x/sys/cpu"

	"karmasim/pkg/internal/parallel"
)

// Digest returns the hex SHA-256 that chains a day to the one before. Previous
// is that day's digest, or "" for day 1. The result does not depend on threads
// (0 is all cores). The day needs its Decisions, also in a run that does not
// keep them: nil counts as no users.
//
// With all numbers little-endian, the hashed bytes are:
//
//	int64 length of previous, then its text
//	int64 day
//	int64 number of flows, then for each: int64 travellers, int64 price, a byte 1 if closed or else 0
//	int64 number of users, then for each block of 32768 users (the last may be shorter) the 32-byte SHA-256 of:
//	    its reserves (int32), then Karma before the day (int32), urgencies (float32) and routes (uint8),
//	    or paths (uint16) in a city; then what they received (int32), if the day has that column
//	int64 length of Amounts, then each as int32, starting with the 0 of staying home
//	in a city, as its tables code them: the links' travellers, prices and closures,
//	    the paths added and retired, and the credits
func Digest(previous string, day *DayClosed, threads int) string {
	return new(Digester).Digest(previous, day, threads)
}

// A Digester works out the digests of a run's days, and saves hashing reserves again while they stay.
type Digester struct {
	reserves []int32
	primed   []hash.Hash // for each block, having taken in those reserves
}

// Digest is like [Digest]. It reads the Reserve column only if that is another
// slice than the last time, so such a slice must not change once it is given.
func (g *Digester) Digest(previous string, day *DayClosed, threads int) string {
	d := cmp.Or(day.Decisions, &Decisions{})
	users := len(d.Karma)
	if users == 0 || len(g.reserves) != users || &g.reserves[0] != &d.Reserve[0] {
		g.reserves, g.primed = d.Reserve, make([]hash.Hash, parallel.BlockCount(users))
	}
	b := make([]byte, 0, 1024+sha256.Size*parallel.BlockCount(users))
	number := func(n int) { b = binary.LittleEndian.AppendUint64(b, uint64(n)) }

	number(len(previous))
	b = append(b, previous...)
	number(day.Day)
	number(len(day.Flows))
	for _, f := range day.Flows {
		number(f.Travellers)
		number(f.Price)
		var closed byte
		if f.Closed {
			closed = 1
		}
		b = append(b, closed)
	}

	number(users)
	start := len(b)
	b = append(b, make([]byte, sha256.Size*parallel.BlockCount(users))...)
	sums := b[start:]
	parallel.Blocks(threads, users, func(block, lo, hi int) {
		if g.primed[block] == nil {
			g.primed[block] = sha256.New()
			writeWords(g.primed[block], d.Reserve[lo:hi])
		}
		h, _ := g.primed[block].(hash.Cloner).Clone() // SHA-256 always can
		writeWords(h, d.Karma[lo:hi])
		writeWords(h, d.Urgency[lo:hi])
		h.Write(part(d.Route, lo, hi))
		writeWords(h, part(d.Path, lo, hi))
		writeWords(h, part(d.Received, lo, hi))
		copy(sums[block*sha256.Size:], h.Sum(nil))
	})

	number(len(d.Amounts))
	for _, a := range d.Amounts {
		b = binary.LittleEndian.AppendUint32(b, uint32(a))
	}
	if day.City != nil {
		c := &coder{stream: b}
		integers(c, &day.City.Links.Travellers)
		integers(c, &day.City.Links.Price)
		list(c, &day.City.Links.Closed, boolean)
		paths(c, &day.City.Added)
		paths(c, &day.City.Retired)
		integers(c, &day.City.Credits)
		b = c.stream
	}
	sum := sha256.Sum256(b)
	return hex.EncodeToString(sum[:])
}

// writeWords hashes values in little-endian order: on most machines, straight from their memory.
func writeWords[T int32 | float32 | uint16](h hash.Hash, values []T) {
	if cpu.IsBigEndian {
		_ = binary.Write(h, binary.LittleEndian, values) // a hash never fails
		return
	}
	h.Write(unsafe.Slice((*byte)(unsafe.Pointer(unsafe.SliceData(values))), int(unsafe.Sizeof(T(0)))*len(values)))
}
