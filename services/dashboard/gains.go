package dashboard

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"net/url"

	"karmasim/internal/analysis"
	"karmasim/internal/figure"
	"karmasim/internal/summary"
	"karmasim/internal/view"
)

// gains say who gains under which mechanism, as "karmasim compare" does.
type gains struct {
	*analysis.Comparison
	Scope   string         `json:"scope"`
	Table   *summary.Table `json:"-"`
	Figures []picture      `json:"figures"`
}

// addGains does nothing unless one of the runs has no prices and the others have different mechanisms.
// It reads their ledgers, so it does nothing while any is still changing. The version is the cache's key for
// their data.
func (d *dashboard) addGains(ctx context.Context, v *compareView, names []string, version string) error {
	used := map[view.Currency]bool{}
	for _, s := range v.Runs {
		used[s.Currency()] = true
	}
	if !used[view.Free] || len(used) < len(v.Runs) {
		return nil
	}
	if v.changing {
		v.NoGains = "Who gains is shown once these runs have ended."
		return nil
	}
	// The cache holds JSON, in which gains has no table.
	var kept struct {
		Gains   *gains
		Table   *summary.Table
		NoGains string
	}
	text, err := d.cache.get(ctx, fmt.Sprint("gains", version, v.Chosen), func() ([]byte, error) {
		switch c, err := analysis.Compare(ctx, d.DB, names, *v.Chosen); {
		case errors.Is(err, analysis.ErrNotComparable):
			kept.NoGains = "Who gains is not shown, since " + err.Error() + "."
		case err != nil:
			return nil, err
		default:
			kept.Gains, kept.Table = &gains{Comparison: c, Scope: c.Scope()}, c.Table()
		}
		return json.Marshal(kept)
	})
	if err == nil {
		err = json.Unmarshal(text, &kept)
	}
	v.Gains, v.NoGains = kept.Gains, kept.NoGains
	if err != nil || v.Gains == nil {
		return err
	}
	compared := v.Gains.Span
	v.Gains.Table = kept.Table
	v.Gains.Figures = pictures(figure.OfComparison, url.Values{"run": names, "days": {compared.String()}}, true,
		version)
	for i := range v.Gains.Figures {
		v.Gains.Figures[i].Zooms = false
	}
	return nil
}
