package events

import (
	"crypto/sha256"
	"encoding/binary"
	"encoding/hex"
	"math"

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
//	    its routes (uint8), then urgencies (float32), reserves (int32) and Karma before the day (int32)
//	int64 length of Amounts, then each as int32, starting with the 0 of staying home
func Digest(previous string, day *DayClosed, threads int) string {
	d := day.Decisions
	if d == nil {
		d = &Decisions{}
	}
	users := len(d.Route)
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
		sum := hashBlock(d, lo, hi)
		copy(sums[block*sha256.Size:], sum[:])
	})

	number(len(d.Amounts))
	for _, a := range d.Amounts {
		b = binary.LittleEndian.AppendUint32(b, uint32(a))
	}
	sum := sha256.Sum256(b)
	return hex.EncodeToString(sum[:])
}

// hashBlock feeds the hash through a buffer that stays in the first-level cache.
func hashBlock(d *Decisions, lo, hi int) (sum [sha256.Size]byte) {
	const step = 1024
	var buf [4 * step]byte
	h := sha256.New()
	h.Write(d.Route[lo:hi])
	for at := lo; at < hi; at += step {
		part := d.Urgency[at:min(at+step, hi)]
		for i := 0; i < len(part) && i < step; i++ {
			binary.LittleEndian.PutUint32(buf[4*i:], math.Float32bits(part[i]))
		}
		h.Write(buf[:4*len(part)])
	}
	for _, column := range [][]int32{d.Reserve, d.Karma} {
		for at := lo; at < hi; at += step {
			part := column[at:min(at+step, hi)]
			for i := 0; i < len(part) && i < step; i++ {
				binary.LittleEndian.PutUint32(buf[4*i:], uint32(part[i]))
			}
			h.Write(buf[:4*len(part)])
		}
	}
	h.Sum(sum[:0])
	return sum
}
