package scenario

import (
	"encoding/json"
	"fmt"
)

const (
	followsPrices = "prices"
	reserveRule   = `use an integer or "prices"`
)

// MarshalJSON writes "prices" or an integer.
func (r Reserve) MarshalJSON() ([]byte, error) {
	if r.FollowsPrices {
		return json.Marshal(followsPrices)
	}
	return json.Marshal(r.Karma)
}

// UnmarshalJSON reads "prices" or an integer.
func (r *Reserve) UnmarshalJSON(data []byte) error {
	var word string
	if json.Unmarshal(data, &word) == nil && word == followsPrices {
		*r = Reserve{FollowsPrices: true}
		return nil
	}
	var karma *int
	if err := json.Unmarshal(data, &karma); err != nil {
		return fmt.Errorf("reserve %.60s: %s", data, reserveRule)
	}
	if karma != nil {
		*r = Reserve{Karma: *karma}
	}
	return nil
}
