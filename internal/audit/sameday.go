package audit

import (
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"

	"karmasim/internal/view"
	"karmasim/pkg/events"
)

// tolerance is how far a measure may be from the logged one: as a part of it, or of 1 if it is smaller. Go's
// math.Exp and math.Pow use fused multiply-add where the processor has it, so last digits differ between machines.
const tolerance = 1e-6

// near reports whether two measures agree within the tolerance.
func near[T float32 | float64](a, b T) bool {
	x, y := float64(a), float64(b)
	return x == y || math.Abs(x-y) <= tolerance*max(1, min(math.Abs(x), math.Abs(y)))
}

// compareDays names the first user, or else the first measure, in which a day came out otherwise.
// The digest and all counts must be equal, and other measures near.
func compareDays(logged, again *events.DayClosed) error {
	if a, b := logged.Decisions, again.Decisions; a != nil && logged.Digest != again.Digest {
		for i := range min(len(a.Karma), len(b.Karma)) {
			if a.RouteOf(i) != b.RouteOf(i) || a.Urgency[i] != b.Urgency[i] {
				return fmt.Errorf("user %d has route %d and urgency %v, but simulating again gives %d and %v",
					i+1, a.RouteOf(i), a.Urgency[i], b.RouteOf(i), b.Urgency[i])
			}
		}
	}
	if !sameLinks(view.CityOf(logged).Links, view.CityOf(again).Links) {
		return errors.New("simulating again gives its links other flows or times")
	}
	var measures [2]map[string]any
	for i, day := range []*events.DayClosed{logged, again} {
		text, err := json.Marshal(day)
		if err == nil {
			err = json.Unmarshal(text, &measures[i])
		}
		if err != nil {
			return err
		}
	}
	for _, either := range measures {
		for _, key := range slices.Sorted(maps.Keys(either)) {
			if a, b := measures[0][key], measures[1][key]; !sameValue(a, b) {
				return fmt.Errorf("%s is %s, but simulating again gives %s", key, asJSON(a), asJSON(b))
			}
		}
	}
	return nil
}

func sameLinks(a, b events.LinkFlows) bool {
	return slices.Equal(a.Travellers, b.Travellers) &&
		slices.Equal(a.Price, b.Price) &&
		slices.Equal(a.Closed, b.Closed) &&
		slices.EqualFunc(a.Discomfort, b.Discomfort, near) &&
		slices.EqualFunc(a.Planned, b.Planned, near) &&
		slices.EqualFunc(a.OptimalVehicles, b.OptimalVehicles, near)
}

// sameState reports whether two snapshots of a city agree. Either may be nil.
func sameState(a, b *events.CityState) bool {
	if a == nil || b == nil {
		return a == b
	}
	rest := *b
	rest.Planned = a.Planned
	return slices.EqualFunc(a.Planned, b.Planned, near) && reflect.DeepEqual(*a, rest)
}

// sameValue compares two decoded JSON values. Two whole numbers must be equal, and other numbers near.
func sameValue(a, b any) bool {
	switch a := a.(type) {
	case map[string]any:
		b, ok := b.(map[string]any)
		return ok && maps.EqualFunc(a, b, sameValue)
	case []any:
		b, ok := b.([]any)
		return ok && slices.EqualFunc(a, b, sameValue)
	case float64:
		b, ok := b.(float64)
		return ok && (a == b || near(a, b) && !(isCount(a) && isCount(b)))
	}
	return a == b
}

// isCount reports whether a number is whole, and not just too large to have a fraction.
func isCount(v float64) bool { return v == math.Trunc(v) && math.Abs(v) < 1<<50 }

// asJSON returns the text of a value that was decoded from JSON, and so can be encoded.
func asJSON(value any) []byte {
	text, _ := json.Marshal(value)
	return text
}
