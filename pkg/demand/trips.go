package demand

import (
	"slices"
	"strconv"

	"karmasim/pkg/agents"
	"karmasim/pkg/internal/limit"
	"karmasim/pkg/internal/table"
	"karmasim/pkg/internal/text"
)

const maxTrips = 100_000_000

// ReadTrips reads a table of up to 100 million rows with the columns day, user
// and urgency, in any order of rows. Other columns are ignored.
//
// A user is one of labels, or a number from 1 to users if labels is nil. Element
// d−1 of the result is day d. The largest day sets the length, and a day without
// rows is empty.
func ReadTrips(path string, users int, labels []string) ([]agents.Trips, error) {
	return Reader{}.Trips(path, users, labels)
}

// Trips is like [ReadTrips], and notes the columns that it ignores.
func (r Reader) Trips(path string, users int, labels []string) ([]agents.Trips, error) {
	t, err := table.Find(path, table.Options{Encoding: r.Encoding}, "day", "user", "urgency")
	if err != nil {
		return nil, err
	}
	defer func() { _ = t.Close() }()
	r.noteOthers(path, t, "day", "user", "urgency")
	rows, err := readTripRows(t, users, labels)
	if err != nil {
		return nil, err
	}
	if t.Rows() == 0 {
		return nil, t.Errorf(t.Header.Line, "no trips below the header; add a row for each")
	}
	starts := rows.dayStarts()
	if !rows.sorted() {
		if first, again, repeated := rows.sort(starts); repeated {
			user := strconv.Itoa(int(rows.users[again]) + 1)
			if labels != nil {
				user = text.Quote(labels[rows.users[again]])
			}
			return nil, t.Errorf(t.Line(again), "user %s already travels on day %d, on line %d; "+
				"keep one row for each user and day", user, rows.days[again], t.Line(first))
		}
	}
	trips := make([]agents.Trips, len(starts)-1)
	for d := range trips {
		if from, to := starts[d], starts[d+1]; from < to {
			trips[d] = agents.Trips{Users: rows.users[from:to:to], Urgency: rows.urgency[from:to:to]}
		}
	}
	return trips, nil
}

// tripRows holds a file by columns, at 12 bytes a row. The days that ReadTrips
// returns are slices of these.
type tripRows struct {
	days    []int32
	users   []int32 // positions in the population
	urgency []float32
}

func readTripRows(t *table.Table, users int, labels []string) (rows tripRows, err error) {
	at, err := indexes(t, "day", "user", "urgency")
	if err != nil {
		return rows, err
	}
	positions := make(map[string]int32, len(labels))
	for i, label := range labels {
		positions[label] = int32(i)
	}
	day := table.Column[int32]{From: t.Reader, Name: "day", Min: 1, Max: limit.Days}
	urgency := table.Column[float32]{From: t.Reader, Name: "urgency", Max: limit.Urgency}
	user := table.Column[int32]{
		From: t.Reader, Name: "user", Min: 1, Max: float64(min(users, limit.Users)),
		Hint: ", or give a population that has this user",
	}
	err = eachRow(t, maxTrips, func(row table.Row) error {
		if err := day.Add(row.Line, row.Cells[at[0]]); err != nil {
			return err
		}
		if err := urgency.Add(row.Line, row.Cells[at[2]]); err != nil {
			return err
		}
		label := row.Cells[at[1]]
		if labels == nil {
			return user.Add(row.Line, label)
		}
		position, known := positions[label]
		if !known {
			return t.Errorf(row.Line, "user %s is unknown; spell it as the population file does, or add it there",
				text.Quote(label))
		}
		rows.users = append(rows.users, position)
		return nil
	})
	if err != nil {
		return rows, err
	}
	if rows.days, err = day.Values(); err != nil {
		return rows, err
	}
	rows.urgency, err = urgency.Values()
	if err != nil || labels != nil {
		return rows, err
	}
	rows.users, err = user.Values()
	for i := range rows.users {
		rows.users[i]--
	}
	return rows, err
}

// dayStarts returns how many rows come before each day, and last the number of all.
func (r *tripRows) dayStarts() []int {
	starts := make([]int, slices.Max(r.days)+1)
	for _, day := range r.days {
		starts[day]++
	}
	for d := 1; d < len(starts); d++ {
		starts[d] += starts[d-1]
	}
	return starts
}

// sorted reports whether the rows ascend strictly by day and user.
func (r *tripRows) sorted() bool {
	for i := 1; i < len(r.days); i++ {
		if r.days[i] < r.days[i-1] || r.days[i] == r.days[i-1] && r.users[i] <= r.users[i-1] {
			return false
		}
	}
	return true
}

// sort orders users and urgency by a counting sort on the day, and then each day by user. If a user is there twice
// in a day, it returns the two rows and changes nothing.
func (r *tripRows) sort(starts []int) (first, again int, repeated bool) {
	keys := make([]uint64, len(r.days)) // the user in the high 32 bits, the row in the low
	next := slices.Clone(starts)
	for row, day := range r.days {
		keys[next[day-1]] = uint64(r.users[row])<<32 | uint64(row)
		next[day-1]++
	}
	for d := range len(starts) - 1 {
		day := keys[starts[d]:starts[d+1]]
		slices.Sort(day)
		for i := 1; i < len(day); i++ {
			if day[i]>>32 == day[i-1]>>32 {
				return int(uint32(day[i-1])), int(uint32(day[i])), true
			}
		}
	}
	urgency := make([]float32, len(keys))
	for i, key := range keys {
		r.users[i], urgency[i] = int32(key>>32), r.urgency[uint32(key)]
	}
	r.urgency = urgency
	return 0, 0, false
}
