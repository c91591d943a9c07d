package scenario

import (
	"fmt"
	"strconv"
	"strings"

	"karmasim/pkg/internal/text"
)

// A fault is something wrong at one key. Keys are dotted paths in which list
// items count from 1, such as routes.2.price; they lead to the line in a file.
type fault struct {
	key     string
	value   any // nil if there is none to show
	problem string
}

func (f *fault) Error() string {
	key := strings.Trim(text.Quote(f.key), `"`)
	if f.value == nil {
		return key + " " + f.problem
	}
	return fmt.Sprintf("%s = %s: %s", key, show(f.value), f.problem)
}

func show(value any) string {
	switch v := value.(type) {
	case string:
		return text.Quote(v)
	case map[string]any:
		return "{…}"
	case []any:
		return "[…]"
	case float64:
		return strings.ToLower(strconv.FormatFloat(v, 'g', -1, 64))
	default:
		return fmt.Sprint(v)
	}
}

// A checker keeps the first fault, so that checks read as a plain list.
type checker struct{ first *fault }

func (c *checker) fail(key string, value any, format string, args ...any) {
	if c.first == nil {
		c.first = &fault{key, value, fmt.Sprintf(format, args...)}
	}
}

func (c *checker) err() error {
	if c.first == nil {
		return nil
	}
	return c.first
}

func (c *checker) integer(key string, value, low, high int) {
	if value < low || value > high {
		c.fail(key, value, "use an integer from %d to %d", low, high)
	}
}

func (c *checker) number(key string, value, low, high float64) {
	if inside := value >= low && value <= high; !inside { // false for NaN
		c.fail(key, value, "use a number from %g to %g", low, high)
	}
}

// positive checks a number whose lower limit only keeps the arithmetic finite.
func (c *checker) positive(key string, value, high float64) {
	if value <= 0 {
		c.fail(key, value, "use a number above 0")
	}
	c.number(key, value, tiny, high)
}
