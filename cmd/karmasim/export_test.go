package main

import (
	"bytes"
	"context"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"

	"github.com/rs/zerolog"
	format "github.com/xitongsys/parquet-go/parquet"
	"github.com/xitongsys/parquet-go/reader"
	"github.com/xitongsys/parquet-go/source"

	"karmasim/internal/export"
	"karmasim/internal/store"
)

type parquetSource struct{ *os.File }

func (p parquetSource) Open(string) (source.ParquetFile, error) {
	f, err := os.Open(p.Name())
	return parquetSource{f}, err
}

func (parquetSource) Create(string) (source.ParquetFile, error) { return nil, errors.ErrUnsupported }

// readParquet uses another implementation than the writer's. It gives each value
// the Go type that pgx would, going only by the types that the file declares.
func readParquet(t *testing.T, path string) (header []string, rows [][]any) {
	t.Helper()
	f, err := os.Open(path)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	r, err := reader.NewParquetColumnReader(parquetSource{f}, 1)
	if err != nil {
		t.Fatal(err)
	}
	defer r.ReadStop()
	rows = make([][]any, r.GetNumRows())
	for i := 1; i < len(r.Footer.Schema); i++ {
		header = append(header, r.SchemaHandler.Infos[i].ExName)
		logical := r.Footer.Schema[i].GetLogicalType()
		if logical == nil {
			logical = format.NewLogicalType()
		}
		if logical.IsSetLIST() {
			i += 2 // its repeated group and its element
		}
		if len(rows) == 0 {
			continue
		}
		values, repeats, _, err := r.ReadColumnByIndex(int64(len(header)-1), r.GetNumRows())
		if err != nil {
			t.Fatal(err)
		}
		row := -1
		for k, value := range values {
			if repeats[k] > 0 {
				rows[row][len(header)-1] = append(rows[row][len(header)-1].([]any), value)
				continue
			}
			_, isText := value.(string)
			switch {
			case value == nil:
			case logical.IsSetLIST():
				value = []any{value}
			case logical.IsSetDATE():
				value = time.Unix(int64(value.(int32))*86400, 0)
			case logical.IsSetTIMESTAMP() && logical.TIMESTAMP.IsAdjustedToUTC && logical.TIMESTAMP.Unit.IsSetMICROS():
				value = time.UnixMicro(value.(int64))
			case logical.IsSetJSON():
				_ = json.Unmarshal([]byte(value.(string)), &value) // a failure leaves a string, which differs
			case isText && !logical.IsSetSTRING():
				value = []byte(value.(string))
			}
			row++
			rows[row] = append(rows[row], value)
		}
	}
	return header, rows
}

func sameValue(got, want any) bool {
	if at, ok := got.(time.Time); ok {
		other, _ := want.(time.Time)
		return at.Equal(other)
	}
	return reflect.DeepEqual(got, want)
}

// sameField reports whether a CSV field spells a value exactly.
func sameField(field string, want any) bool {
	switch want := want.(type) {
	case nil:
		return field == ""
	case string:
		if strings.ContainsAny(want[:min(1, len(want))], "=+-@") {
			return field == "'"+want
		}
		return field == want
	case float32:
		got, err := strconv.ParseFloat(field, 32)
		return err == nil && float32(got) == want
	case float64:
		got, err := strconv.ParseFloat(field, 64)
		return err == nil && got == want
	case time.Time:
		got, _ := time.Parse("2006-01-02 15:04:05Z07", field)
		return got.Equal(want) || field+" 00:00:00" == want.Format(time.DateTime)
	case []any:
		return field == strings.NewReplacer("[", "{", " ", ",", "]", "}").Replace(fmt.Sprint(want))
	case map[string]any:
		var got any
		return json.Unmarshal([]byte(field), &got) == nil && reflect.DeepEqual(got, want)
	}
	return field == fmt.Sprint(want)
}

func sameRows[T any](t *testing.T, what string, got [][]T, want [][]any, same func(T, any) bool) {
	t.Helper()
	if len(got) != len(want) {
		t.Fatalf("%s has %d rows, want %d", what, len(got), len(want))
	}
	for i := range want {
		if !slices.EqualFunc(got[i], want[i], same) {
			t.Fatalf("%s, row %d:\n got %#v\nwant %#v", what, i+1, got[i], want[i])
		}
	}
}

const awkwardScenario = `days = 60
start_date = 1969-12-20
population = {stay_home = 0.2}
designer = {review_every = 30, window = 30}
routes = [
  {name = "=1+1", free_flow = 1, capacity_share = 0.3, price = 10},
  {name = '<script>alert(1)</script>, "東"', free_flow = 2, capacity_share = 0.6, price = -14},
]`

func TestExport(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers().withSmallCity()
	conn := s.connect()
	in := func(name string) string { return filepath.Join(s.dir, name) }

	var population bytes.Buffer
	people := csv.NewWriter(&population)
	_ = people.Write([]string{"user", "karma"})
	for i := range 600 { // two blocks and a part
		label := []string{"=1+", "a,b", `say "hi" `, "two\nlines", "@x", "-x", "'é;", "00"}[i%8]
		_ = people.Write([]string{label + strconv.Itoa(i), strconv.Itoa(i % 90)})
	}
	people.Flush()
	writeStudy(t, in("people.csv"), population.String())
	writeStudy(t, in("odd.toml"), awkwardScenario)
	writeStudy(t, in("grid.toml"), "replications = 2\nset = {users = 30, days = 3}\ngrid.horizon = [2, 4]")
	s.run("run", "odd.toml", "--population", "people.csv")
	s.run("run", "--name", "plain", "--users", "30", "--days", "2")
	s.run("study", "grid.toml")
	s.run("run", "city.toml", "--name", "city", "--mechanism", "money")
	// A review without an answer would take a time-out to come by.
	s.run("sql", "--write",
		`insert into karmasim.proposal_rows values ('odd', 45, 'absent', null, null, null, false, '')`)
	db, err := store.Open(t.Context(), s.postgresURL(), zerolog.Nop())
	if err != nil {
		t.Fatal(err)
	}
	defer db.Close()

	t.Run("independent readers get the rows of SQL", func(t *testing.T) {
		untried := map[string]bool{}
		for _, row := range queryRows(t, conn,
			`select viewname::text from pg_views where schemaname = current_schema`) {
			untried[row[0].(string)] = true
		}
		for _, c := range []struct {
			name, view, days, users, where string
			rows                           int
		}{
			{"odd", "ledger", "", "", "run = 'odd' order by day, user_id", 36000},
			{
				"odd", "ledger", "58-,2-3,3", "600,1,287-290", "run = 'odd' and day in (2,3,58,59,60) " +
					"and user_id in (1,287,288,289,290,600) order by day, user_id", 30,
			},
			{"odd", "users", "", "", "run = 'odd' order by user_id", 600},
			{"plain", "users", "", "29-99", "run = 'plain' and user_id > 28 order by user_id", 2},
			{"odd", "days", "", "", "run = 'odd' order by day", 60},
			{"plain", "days", "2", "", "run = 'plain' and day = 2", 1},
			{"odd", "flows", "1,5-", "", "run = 'odd' and day not in (2,3,4) order by day, route", 114},
			{"odd", "proposals", "1-50", "", "run = 'odd' and day <= 50 order by day", 2},
			{"plain", "proposals", "", "", "false", 0},
			{"city", "ledger", "", "", "run = 'city' order by day, user_id", 2000},
			{"city", "trips", "2-", "1-300", "run = 'city' and day > 1 and user_id <= 300 order by day, user_id", 1147},
			{
				"city", "trip_links", "2-", "1-300",
				"run = 'city' and day > 1 and user_id <= 300 order by day, user_id, position", 2190,
			},
			{"city", "users", "", "", "run = 'city' order by user_id", 400},
			{"city", "days", "", "", "run = 'city' order by day", 5},
			{"city", "group_days", "2-", "", "run = 'city' and day > 1 order by day, user_group", 8},
			{"city", "link_flows", "1,3-", "", "run = 'city' and day <> 2 order by day, link", 20},
			{"odd", "link_flows", "", "", "run = 'odd' order by day, link", 120},
			{"city", "links", "", "", "run = 'city' order by link", 5},
			{"city", "nodes", "", "", "run = 'city' order by node", 4},
			{"city", "pairs", "", "", "run = 'city' order by pair", 2},
			{"odd", "paths", "", "", "run = 'odd' order by pair, route", 2},
			{"city", "credits", "", "", "run = 'city' order by day, pair", 2},
			{"odd", "runs", "", "", "run = 'odd'", 1},
			{"grid", "studies", "", "", "true order by cell", 2},
			{"grid", "study_runs", "", "", "true order by cell, replication", 4},
		} {
			delete(untried, c.view)
			query := "select * from " + c.view + " where " + c.where
			want := queryRows(t, conn, query)
			var columns []string
			for _, row := range queryRows(t, conn,
				`select attname::text from pg_attribute where attrelid = '`+c.view+`'::regclass order by attnum`) {
				columns = append(columns, row[0].(string))
			}
			r := export.Request{Name: c.name, View: c.view}
			for text, ranges := range map[*string]*export.Ranges{&c.days: &r.Days, &c.users: &r.Users} {
				if *text != "" && ranges.Set(*text) != nil {
					t.Fatal(*text)
				}
			}
			for _, r.Out = range []string{in("out.parquet"), in("out.csv")} {
				if n, err := export.Write(t.Context(), db, r); err != nil || n != c.rows {
					t.Fatalf("%s: %d rows, want %d: %v", query, n, c.rows, err)
				}
			}
			header, rows := readParquet(t, in("out.parquet"))
			sameRows(t, "Parquet of "+query, rows, want, sameValue)
			text, _ := os.ReadFile(in("out.csv"))
			records, err := csv.NewReader(bytes.NewReader(text)).ReadAll()
			if err != nil || !slices.Equal(records[0], columns) || !slices.Equal(header, columns) {
				t.Fatalf("%s: %v; headers %v and %v", query, err, records[:min(1, len(records))], header)
			}
			sameRows(t, "CSV of "+query, records[1:], want, sameField)
		}
		if len(untried) > 0 {
			t.Errorf("views not exported: %v", untried)
		}
	})

	t.Run("the command", func(t *testing.T) {
		got := s.run("export", "odd", "--days", "4-5", "--users", "7", "--users", "300-400", "--out", "-")
		if want := s.run("sql", `select * from ledger where run = 'odd' and day in (4, 5) `+
			`and (user_id = 7 or user_id between 300 and 400) order by 2, 3`); got != want {
			t.Errorf("got\n%s\nwant\n%s", got, want)
		}
		if got := s.run("export", "plain", "--out", "P.Parquet"); got != "Wrote 60 rows to P.Parquet" {
			t.Error(got)
		}
		for args, want := range map[string]string{
			"od --out x.csv":                          "odd, plain",
			"odd --table studies --out x.csv":         `no study is called "odd": use one of grid`,
			"grid --out x.csv":                        "is a study",
			"odd --table leger --out x.csv":           "runs, users, nodes, links, pairs, days",
			"odd --out x.xlsx":                        ".csv or .parquet",
			"odd --out no/x.csv":                      "no folder no",
			"grid-c1-r1 --out x.csv":                  "--detail days: give --table one of runs, users",
			"odd --table days --users 1 --out x.csv":  "--users is for users, ledger, trips",
			"odd --table runs --days 1 --out x.csv":   "--days is for days, flows, group_days, proposals",
			"odd --days 61 --out x.csv":               "no day 61; it has 60",
			"odd --users 1,601- --out x.csv":          "no user 601; it has 600",
			"odd --data typo --postgres= --out x.csv": "holds no runs",
		} {
			p := s.command(append([]string{"export"}, strings.Fields(args)...)...)
			if p.Run() == nil || !strings.Contains(p.stderr.String(), want) {
				t.Errorf("export %s: got %q, want %q", args, &p.stderr, want)
			}
		}
	})

	t.Run("a failure leaves the old file", func(t *testing.T) {
		for _, name := range []string{"old.csv", "old.parquet"} {
			out := filepath.Join(t.TempDir(), name)
			writeStudy(t, out, "precious")
			ctx, interrupt := context.WithCancel(t.Context())
			_, err := export.Write(ctx, db, export.Request{Name: "odd",
				View: "ledger", Out: out, Progress: func(done, _ int) {
					if done > 0 {
						interrupt()
					}
				}})
			if interrupt(); !errors.Is(err, context.Canceled) {
				t.Errorf("interrupted: %v", err)
			}
			// A limit on the size of files fails a write as a full disk does.
			full := exec.Command("sh", "-c",
				`ulimit -f 64; karmasim export odd --postgres "$0" --out "$1"`, s.postgresURL(), out)
			full.Dir, full.Env = t.TempDir(), append(os.Environ(), environment...)
			if said, err := full.CombinedOutput(); err == nil ||
				!strings.Contains(string(said), name+", which is left as it was") {
				t.Errorf("without room: %v, %s", err, said)
			}
			files, _ := os.ReadDir(filepath.Dir(out))
			if text, _ := os.ReadFile(out); string(text) != "precious" || len(files) != 1 {
				t.Errorf("left %v, with %.20q", files, text)
			}
		}
	})

	t.Run("one snapshot", func(t *testing.T) {
		r := export.Request{Name: "odd", View: "ledger", Out: in("moving.csv")}
		// Each range of days is a query of its own, and the second follows the change.
		_ = r.Days.Set("1,59-")
		r.Progress = func(int, int) {
			s.run("resume", "odd", "--days", "62")
			s.run("sql", "--write", "delete from karmasim.ledger_blocks where run = 'odd' and day = 60")
		}
		if n, err := export.Write(t.Context(), db, r); n != 3*600 || err != nil {
			t.Errorf("%d rows: %v", n, err)
		}
		r.Progress = nil
		if _, err := export.Write(t.Context(), db, r); err == nil ||
			!strings.Contains(err.Error(), "2400 rows of run \"odd\" instead of 3000") {
			t.Errorf("with a day missing: %v", err)
		}
	})
}
