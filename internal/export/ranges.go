package export

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"sort"
	"strconv"
	"strings"
)

// A span includes both its ends.
type span struct{ first, last int }

// Ranges is a set of days or users, as ascending spans that do not touch. It is a flag's value.
type Ranges []span

// Set adds the numbers of a text such as "1-100,250,900-".
func (r *Ranges) Set(text string) error {
	all := slices.Clone(*r)
	for part := range strings.SplitSeq(text, ",") {
		from, to, isRange := strings.Cut(part, "-")
		first := positive(from)
		last := first
		if isRange {
			last = positive(cmp.Or(strings.TrimSpace(to), strconv.Itoa(math.MaxInt32)))
		}
		if first == 0 || last < first {
			return fmt.Errorf("%q is neither a number from 1 nor a rising range: write as in 1-100,250,900-", part)
		}
		all = append(all, span{first, last})
	}
	slices.SortFunc(all, func(a, b span) int { return a.first - b.first })
	merged := all[:1]
	for _, next := range all[1:] {
		if open := &merged[len(merged)-1]; next.first-1 <= open.last {
			open.last = max(open.last, next.last)
		} else {
			merged = append(merged, next)
		}
	}
	*r = merged
	return nil
}

// positive returns 0 for a text that is no positive integer.
func positive(text string) int {
	n, err := strconv.ParseUint(strings.TrimSpace(text), 10, 31)
	if err != nil {
		return 0
	}
	return int(n)
}

// Type names the value in a command's help.
func (r *Ranges) Type() string { return "ranges" }

func (r *Ranges) String() string {
	var parts []string
	for _, s := range *r {
		parts = append(parts, fmt.Sprintf("%d-%d", s.first, s.last))
	}
	return strings.Join(parts, ",")
}

// within cuts the set off at n, and takes an empty one for 1 to n. A span that starts beyond n is an error.
func (r Ranges) within(n int) (Ranges, error) {
	if len(r) == 0 {
		return Ranges{{1, n}}, nil
	}
	r = slices.Clone(r)
	for i, s := range r {
		if s.first > n {
			return nil, fmt.Errorf("%d; it has %d", s.first, n)
		}
		r[i].last = min(s.last, n)
	}
	return r, nil
}

func (r Ranges) has(n int) bool {
	i := sort.Search(len(r), func(i int) bool { return r[i].last >= n })
	return i < len(r) && r[i].first <= n
}

func (r Ranges) count() (n int) {
	for _, s := range r {
		n += s.last - s.first + 1
	}
	return n
}

// split returns the set as spans of at most a size, and at least one number.
func (r Ranges) split(size int) []span {
	size = max(size, 1)
	var spans []span
	for _, s := range r {
		for first := s.first; first <= s.last; first += size {
			spans = append(spans, span{first, min(first+size-1, s.last)})
		}
	}
	return spans
}

// condition returns the SQL for a column's being in the set.
func (r Ranges) condition(column string) string {
	var terms []string
	for _, s := range r {
		terms = append(terms, fmt.Sprintf("%s between %d and %d", column, s.first, s.last))
	}
	return "(" + strings.Join(terms, " or ") + ")"
}
