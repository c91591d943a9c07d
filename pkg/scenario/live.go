package scenario

// What a live run does about a day whose demand does not come.
const (
	MissingWait     = "wait"     // for as long as it takes
	MissingWeekday  = "weekday"  // after the timeout, repeat the travellers of seven days before
	MissingExpected = "expected" // after the timeout, take 1 − stay_home of the users
)

// Live says how a run that is fed its demand waits for it.
type Live struct {
	Missing string  `json:"missing"`
	Timeout float64 `json:"timeout,omitempty"` // seconds
}

func (c *checker) live(l *Live) {
	if l == nil {
		return
	}
	switch l.Missing {
	case MissingWait:
		if l.Timeout != 0 {
			c.fail("live.timeout", l.Timeout, `has no effect while missing is "wait"; `+
				`remove it, or set missing to "weekday" or "expected"`)
		}
	case MissingWeekday, MissingExpected:
		if l.Timeout == 0 {
			c.fail("live.timeout", nil, "is missing; add the seconds to wait for a day, such as timeout = 90000")
		}
		c.number("live.timeout", l.Timeout, 0.01, 366*86_400)
	default:
		c.fail("live.missing", l.Missing, `use "wait", "weekday" or "expected"`)
	}
}
