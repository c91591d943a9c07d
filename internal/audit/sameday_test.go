package audit

import (
	"math"
	"testing"

	"karmasim/pkg/events"
)

func TestOnlyMeasuresMayDifferAndOnlyInTheirLastDigits(t *testing.T) {
	day := func() *events.DayClosed {
		return &events.DayClosed{
			Digest: "abc", Cost: 2.5e9, Gap: 0.003, KarmaTotal: 5e9,
			Groups: []events.GroupDay{{Felt: 1.25}},
			City:   &events.CityDay{Links: events.LinkFlows{Travellers: []int32{7}, Discomfort: []float32{3}}},
		}
	}
	for _, c := range []struct {
		name string
		edit func(*events.DayClosed)
		same bool
	}{
		{"the cost's last digit", func(d *events.DayClosed) { d.Cost = math.Nextafter(d.Cost, 0) }, true},
		{"a regret near 0", func(d *events.DayClosed) { d.MaxRegret = 1e-15 }, true},
		{"a group's last digit", func(d *events.DayClosed) { d.Groups[0].Felt += 1e-15 }, true},
		{"a link's last digit", func(d *events.DayClosed) { d.City.Links.Discomfort[0] += 3e-7 }, true},
		{"the gap", func(d *events.DayClosed) { d.Gap += 1e-5 }, false},
		{"a link's time", func(d *events.DayClosed) { d.City.Links.Discomfort[0] += 1e-4 }, false},
		{"a link's travellers", func(d *events.DayClosed) { d.City.Links.Travellers[0]++ }, false},
		{"a large count", func(d *events.DayClosed) { d.KarmaTotal++ }, false},
		{"the digest", func(d *events.DayClosed) { d.Digest = "abd" }, false},
		{"a missing group", func(d *events.DayClosed) { d.Groups = nil }, false},
	} {
		again := day()
		c.edit(again)
		if err := compareDays(day(), again); (err == nil) != c.same {
			t.Errorf("%s: got %v", c.name, err)
		}
	}
}
