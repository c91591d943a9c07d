package events

import (
	"encoding/binary"
	"math"
	"math/bits"

	"google.golang.org/protobuf/encoding/protowire"
)

// This file codes columns as protobuf's packed fields.

func putFloats(b []byte, values []float32) {
	for i, v := range values {
		binary.LittleEndian.PutUint32(b[4*i:], math.Float32bits(v))
	}
}

func getFloats(values []float32, b []byte) {
	for i := range values {
		values[i] = math.Float32frombits(binary.LittleEndian.Uint32(b[4*i:]))
	}
}

// Karma is spread over both sides of 128, where a varint grows from one byte to
// two, so a branch on the length would be mispredicted all the time. The loops
// below treat the two lengths alike; BenchmarkEncode and BenchmarkDecode time them.

func varintBytes[T int32 | uint32 | uint16](values []T) int {
	size := len(values)
	for _, v := range values {
		if u := uint64(v); u < 1<<14 {
			size += int((127 - u) >> 63)
		} else {
			size += protowire.SizeVarint(u) - 1
		}
	}
	return size
}

func putVarints[T int32 | uint32 | uint16](b []byte, values []T) {
	if len(values) == len(b) { // a byte each, as varintBytes found
		for i, v := range values {
			b[i] = byte(v)
		}
		return
	}
	at := 0
	for _, v := range values {
		if u := uint64(v); u < 1<<14 && at+1 < len(b) {
			long := (127 - u) >> 63
			b[at], b[at+1] = byte(u|long<<7), byte(u>>7)
			at += 1 + int(long)
		} else {
			at += binary.PutUvarint(b[at:], u)
		}
	}
}

// countVarints counts the bytes that end a number.
func countVarints(b []byte) int {
	n := len(b)
	for ; len(b) >= 8; b = b[8:] {
		n -= bits.OnesCount64(binary.LittleEndian.Uint64(b) & 0x8080808080808080)
	}
	for _, x := range b {
		n -= int(x >> 7)
	}
	return n
}

// getVarints reports whether b is exactly the values, each within its type.
func getVarints[T int32 | uint32 | uint16](values []T, b []byte) bool {
	if len(values) == len(b) { // a byte each, as countVarints found
		for i, x := range b {
			values[i] = T(x)
		}
		return true
	}
	at := 0
	for i := range values {
		if at+1 < len(b) {
			if x, y := uint32(b[at]), uint32(b[at+1]); x&y < 0x80 {
				long := x >> 7
				values[i] = T(x&0x7f | y<<7&-long)
				at += 1 + int(long)
				continue
			}
		}
		u, n := binary.Uvarint(b[at:])
		if n <= 0 || uint64(T(u)) != u {
			return false
		}
		values[i] = T(u)
		at += n
	}
	return at == len(b)
}
