// Package keyed makes random draws that are functions of (seed, purpose, day,
// user). They have no state, so order, threads and restarts cannot change them.
package keyed

// A Purpose keeps draws for different things independent. The numbers are part of the model version.
type Purpose uint64

// What draws are made for.
const (
	Karma Purpose = iota + 1
	Rank
	Travel
	Urgency
	Ties
	Sample
)

// Draws holds one draw for each user.
type Draws uint64

// New returns the draws for a purpose on a day.
func New(seed int64, purpose Purpose, day int) Draws {
	return Draws(Draws(Draws(Draws(0).Bits(int(seed))).Bits(int(purpose))).Bits(day))
}

// Bits returns a user's 64 random bits: that step of the SplitMix64 generator. No two users get the same.
func (d Draws) Bits(user int) uint64 {
	z := uint64(d) + (uint64(user)+1)*0x9e3779b97f4a7c15
	z = (z ^ z>>30) * 0xbf58476d1ce4e5b9
	z = (z ^ z>>27) * 0x94d049bb133111eb
	return z ^ z>>31
}

// Uniform returns a user's draw as a number strictly between 0 and 1.
func (d Draws) Uniform(user int) float64 {
	return (float64(int64(d.Bits(user)>>12)) + 0.5) / (1 << 52)
}
