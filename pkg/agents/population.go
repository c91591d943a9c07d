// Package agents holds the users of a Karma economy: who they are, what each
// day brings them, and which route is best for them.
//
// A user sees only a vector of discomforts and one of prices, and knows nothing
// of the roads behind them.
package agents

// A Population lists the users at the start, a column for each attribute.
// Position i is the user that SQL and events call i+1.
type Population struct {
	Karma []int32

	// Exactly one of Reserve and Rank is set. Reserve is the Karma that each user
	// wants left at the end of their horizon. Rank is for reserves that follow the
	// prices: it places the user among the [ReserveLevels], from 0 to 65535.
	Reserve []int32
	Rank    []uint16

	Pair  []int32 // in a city: the position of each user's pair of origin and destination
	Group []uint8 // the position of each user's group; nil if the scenario has no groups

	// Labels are the users' names in a population file; nil when users go by number.
	Labels []string
}

// Trips lists who travels on one day. Users holds positions in the population,
// ascending, and Urgency one value for each.
type Trips struct {
	Users   []int32
	Urgency []float32
}
