// Package limit states the sizes that several kinds of input share.
package limit

// The largest values that input may have.
const (
	Users   = 50_000_000
	Days    = 100_000
	Karma   = 1_000_000_000 // also for reserves
	Urgency = 1e6
	Price   = 10_000 // either side of 0
)
