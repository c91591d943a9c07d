package view

import (
	"cmp"

	"karmasim/pkg/events"
)

// CityOf returns a stored day's links, paths and credits. A corridor's day has none of them.
func CityOf(e *events.DayClosed) *events.CityDay { return cmp.Or(e.City, &events.CityDay{}) }
