package scenario

import "karmasim/pkg/internal/limit"

// BuiltinDesigner is the name of the designer that comes with karmasim.
const BuiltinDesigner = "builtin"

// Designer says how prices are reviewed during a run.
type Designer struct {
	Name        string  `json:"name"`
	ReviewEvery int     `json:"review_every"`        // days; 0 is never
	Window      int     `json:"window"`              // days of demand that a review sees
	MinGain     float64 `json:"min_gain"`            // the least predicted fall in the gap that changes prices
	MaxPrice    int     `json:"max_price,omitempty"` // 0: 100, or the largest current price if that is more
	Timeout     float64 `json:"timeout"`             // seconds
}

func (c *checker) designer(d *Designer) {
	if d == nil {
		return
	}
	if CheckName(d.Name) != nil {
		c.fail("designer.name", d.Name, nameRule)
	}
	c.integer("designer.review_every", d.ReviewEvery, 0, limit.Days)
	c.integer("designer.window", d.Window, 1, 1000)
	c.number("designer.min_gain", d.MinGain, 0, 1)
	if d.MaxPrice != 0 {
		c.integer("designer.max_price", d.MaxPrice, 1, limit.Price)
	}
	c.number("designer.timeout", d.Timeout, 0.01, 86_400)
}
