// Package demand reads users, their trips and traffic counts from tables: CSV
// in the common encodings, delimiters and number formats, or xlsx.
//
// Errors name the file, the line and the fix.
package demand

import (
	"regexp"
	"strconv"
	"strings"
	"unicode/utf8"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

const maxLabel = 200 // bytes

// ReadPopulation reads a table with the columns user, karma and, optionally,
// reserve. Other columns are ignored.
//
// A user is any unique label of up to 200 bytes. If the labels are exactly the
// integers 1 to N, users are put in that order and Labels is nil; otherwise they
// keep the file's order. Reserve is nil without its column, and Rank always is.
func ReadPopulation(path string) (agents.Population, error) { return Reader{}.Population(path) }

// Population is like [ReadPopulation], and notes the columns that it ignores. It also reads
// the columns group, and origin with destination, if the reader can look their values up.
// With either of those, karma is optional too.
func (r Reader) Population(path string) (agents.Population, error) {
	t, err := table.Find(path, table.Options{Encoding: r.Encoding}, "user", "karma")
	for _, other := range r.ownColumns() {
		if err != nil && other != "destination" {
			if found, failed := table.Find(path, table.Options{Encoding: r.Encoding}, "user", other); failed == nil {
				t, err = found, nil
			}
		}
	}
	if err != nil {
		return agents.Population{}, err
	}
	defer func() { _ = t.Close() }()
	r.noteOthers(path, t, append([]string{"user", "karma", "reserve"}, r.ownColumns()...)...)
	p, err := r.readUsers(t)
	if err != nil {
		return agents.Population{}, err
	}
	if t.Rows() == 0 {
		return agents.Population{}, t.Errorf(t.Header.Line, "no users below the header; add a row for each")
	}
	if order := numbering(p.Labels); order != nil {
		return agents.Population{
			Karma: permute(p.Karma, order), Reserve: permute(p.Reserve, order), Group: permute(p.Group, order),
			Pair: permute(p.Pair, order),
		}, nil
	}
	if err := checkLabels(t, p); err != nil {
		return agents.Population{}, err
	}
	return p, nil
}

// ownColumns returns the columns whose values the reader can look up.
func (r Reader) ownColumns() (names []string) {
	if r.Group != nil {
		names = append(names, "group")
	}
	if r.Pair != nil {
		names = append(names, "origin", "destination")
	}
	return names
}

// readUsers returns the rows in file order, all with labels.
func (r Reader) readUsers(t *table.Table) (p agents.Population, err error) {
	const user, karma, reserve, group, origin, destination = 0, 1, 2, 3, 4, 5 // positions in at
	at, err := indexes(t, "user", "karma", "reserve", "group", "origin", "destination")
	if err != nil {
		return p, err
	}
	if r.Pair != nil && (at[origin] < 0) != (at[destination] < 0) {
		return p, t.Errorf(t.Header.Line, "the columns origin and destination go together; "+
			"add the other, or remove this one")
	}
	karmas := table.Column[int32]{From: t.Reader, Name: "karma", Max: limit.Karma}
	reserves := table.Column[int32]{From: t.Reader, Name: "reserve", Max: limit.Karma}
	err = eachRow(t, limit.Users, func(row table.Row) error {
		label := row.Cells[at[user]]
		if label == "" || len(label) > maxLabel || strings.ContainsRune(label, 0) {
			return t.Errorf(row.Line, "user %s: use a label of 1 to %d bytes without NUL", text.Quote(label), maxLabel)
		}
		if strings.ContainsRune(label, utf8.RuneError) {
			return t.Errorf(row.Line, "user %s has unreadable characters; save the file as UTF-8", text.Quote(label))
		}
		p.Labels = append(p.Labels, strings.Clone(label)) // or it would keep its whole row in memory
		if r.Group != nil && at[group] >= 0 {
			name := row.Cells[at[group]]
			if strings.ContainsRune(name, utf8.RuneError) { // different names would become one
				return t.Errorf(row.Line, "group %s has unreadable characters; save the file as UTF-8",
					text.Quote(name))
			}
			position, err := r.Group(name)
			if err != nil {
				return t.Errorf(row.Line, "%w", err)
			}
			p.Group = append(p.Group, position)
		}
		if r.Pair != nil && at[origin] >= 0 {
			pair, err := r.Pair(row.Cells[at[origin]], row.Cells[at[destination]])
			if err != nil {
				return t.Errorf(row.Line, "%w", err)
			}
			p.Pair = append(p.Pair, pair)
		}
		if at[karma] >= 0 {
			if err := karmas.Add(row.Line, row.Cells[at[karma]]); err != nil {
				return err
			}
		}
		if at[reserve] >= 0 {
			return reserves.Add(row.Line, row.Cells[at[reserve]])
		}
		return nil
	})
	if err != nil {
		return p, err
	}
	if p.Karma, err = karmas.Values(); err != nil {
		return p, err
	}
	p.Reserve, err = reserves.Values()
	return p, err
}

// numbering returns each user's row if the labels are 1 to N in some order, and otherwise nil.
func numbering(labels []string) []int32 {
	order := make([]int32, len(labels))
	seen := make([]bool, len(labels))
	for row, label := range labels {
		digits, decimals, _ := strings.Cut(label, ".") // data frames write 7 as 7.0
		n, err := strconv.Atoi(digits)
		if err != nil || (decimals != "" && decimals != "0" && decimals != "00") ||
			label[0] < '1' || n > len(labels) || seen[n-1] { // a sign or a leading 0 makes it text
			return nil
		}
		order[n-1], seen[n-1] = int32(row), true
	}
	return order
}

func permute[T any](values []T, order []int32) []T {
	if values == nil {
		return nil
	}
	out := make([]T, len(order))
	for i, row := range order {
		out[i] = values[row]
	}
	return out
}

// checkLabels refuses a repeated user, and a row of totals that would pass for one.
func checkLabels(t *table.Table, p agents.Population) error {
	rows := make(map[string]int32, len(p.Labels))
	var sum int64
	for row, label := range p.Labels {
		if first, repeated := rows[label]; repeated {
			return t.Errorf(t.Line(row), "user %s is on line %d too; keep one row for each user",
				text.Quote(label), t.Line(int(first)))
		}
		rows[label] = int32(row)
		if p.Karma == nil {
			continue
		}
		if row > 0 && int64(p.Karma[row]) == sum && totalWord.MatchString(strings.ToLower(label)) {
			return t.Errorf(t.Line(row), "user %s holds the sum of the rows above; remove the row of totals",
				text.Quote(label))
		}
		sum += int64(p.Karma[row])
	}
	return nil
}

var totalWord = regexp.MustCompile(`total|totaal|sum|somme|gesamt`)
