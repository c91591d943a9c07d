package summary

import (
	"cmp"
	"errors"
	"fmt"
	"strconv"
	"strings"

	"karmasim/internal/output"
)

// Window is the number of last days that a summary covers unless the user chooses others.
const Window = 50

// A Span is the days from First to Last. The zero value is a run's last [Window]
// days, and a Last of 0 is its last day. A *Span can be the value of a flag.
type Span struct {
	First int `json:"first_day"`
	Last  int `json:"last_day"`
}

// Set reads "130-170", "130-" or "130".
func (s *Span) Set(text string) error {
	from, to, isRange := strings.Cut(strings.NewReplacer("–", "-", " ", "").Replace(text), "-")
	first, err := strconv.Atoi(from)
	last := first
	if isRange && err == nil {
		last, err = strconv.Atoi(cmp.Or(to, "0"))
	}
	if err != nil || first < 1 || last < first && to != "" {
		return errors.New("give a first and a last day from 1, as in 130-170, or 130- for all days from 130")
	}
	*s = Span{first, last}
	return nil
}

// String returns the text that Set reads, and "" for the zero value.
func (s *Span) String() string {
	switch {
	case s.First == 0:
		return ""
	case s.Last == 0:
		return fmt.Sprint(s.First, "-")
	}
	return fmt.Sprint(s.First, "-", s.Last)
}

// Type names the value in a flag's usage.
func (s *Span) Type() string { return "first-last" }

// ErrNoDays is wrapped by the error for a span that starts after a run's last day.
var ErrNoDays = errors.New("no days to summarise")

// Within returns the days that s stands for in a run of that many days.
func (s Span) Within(days int) (Span, error) {
	switch {
	case s.First == 0:
		return Span{max(min(1, days), days-Window+1), days}, nil
	case s.First > days:
		return s, fmt.Errorf("%w: the first is day %d, but the run has %s", ErrNoDays, s.First,
			output.Count(days, "day"))
	}
	return Span{s.First, min(cmp.Or(s.Last, days), days)}, nil
}

// Words returns "days 130–170" or "day 130".
func (s Span) Words() string {
	if s.First == s.Last {
		return fmt.Sprint("day ", s.First)
	}
	return fmt.Sprintf("days %d–%d", s.First, s.Last)
}
