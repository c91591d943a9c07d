package export

import (
	"bytes"
	"io"
	"math/rand/v2"
	"os"
	"path/filepath"
	"strconv"
	"testing"

	"github.com/jackc/pgx/v5/pgconn"
	"github.com/jackc/pgx/v5/pgtype"
	"github.com/parquet-go/parquet-go"

	"karmasim/internal/output"
)

func TestRangesAgreeWithAPlainSet(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 500 {
		var r Ranges
		set := map[int]bool{}
		for range 1 + random.IntN(6) {
			first := 1 + random.IntN(40)
			last := first + random.IntN(8)
			if err := r.Set(strconv.Itoa(first) + "-" + strconv.Itoa(last)); err != nil {
				t.Fatal(err)
			}
			for n := first; n <= min(last, 40); n++ {
				set[n] = true
			}
		}
		r, err := r.within(40)
		for n := range 50 {
			if err != nil || r.has(n) != set[n] || r.count() != len(set) {
				t.Fatalf("%v and %v differ at %d: %v", r, set, n, err)
			}
		}
	}
	for _, text := range []string{
		"", "0", "-5", "5-4", "1,,2", "1-2-3", "1.5", "a", "1 2", "1-x", "99999999999", "1,000",
	} {
		if r := new(Ranges); r.Set(text) == nil {
			t.Errorf("%q is read as %v", text, r)
		}
	}
}

func TestReplacingKeepsALinkAndAPrivateMode(t *testing.T) {
	dir := t.TempDir()
	target, link := filepath.Join(dir, "target.csv"), filepath.Join(dir, "link.csv")
	if os.WriteFile(target, []byte("old"), 0o600) != nil || os.Symlink(target, link) != nil {
		t.Fatal("cannot make the files")
	}
	write := func(w io.Writer) error { _, err := io.WriteString(w, "new"); return err }
	if err := replace(t.Context(), link, write); err != nil {
		t.Fatal(err)
	}
	text, _ := os.ReadFile(target)
	if info, _ := os.Stat(target); string(text) != "new" || info.Mode().Perm() != 0o600 {
		t.Errorf("got %q with mode %v", text, info.Mode())
	}
	if replace(t.Context(), dir, write) == nil {
		t.Error("replaced a folder")
	}
}

func TestRowGroupsAreBoundedAndLoseNoRow(t *testing.T) {
	var file bytes.Buffer
	w, err := newParquet(&file, []pgconn.FieldDescription{
		{Name: "user_id", DataTypeOID: pgtype.Int4OID}, {Name: "label", DataTypeOID: pgtype.TextOID},
	})
	for i := 0; i < groupRows+3 && err == nil; i++ {
		err = w.Write(output.Strings(strconv.Itoa(i), "u"+strconv.Itoa(i)))
	}
	if err != nil || w.Flush() != nil {
		t.Fatal("writing failed:", err)
	}
	data := bytes.NewReader(file.Bytes())
	if f, err := parquet.OpenFile(data, data.Size()); err != nil || len(f.RowGroups()) != 2 {
		t.Fatal("want two row groups:", err)
	}
	rows, err := parquet.Read[struct {
		User  int32  `parquet:"user_id,optional"`
		Label string `parquet:"label,optional"`
	}](data, data.Size())
	if err != nil || len(rows) != groupRows+3 {
		t.Fatal(len(rows), err)
	}
	for i, row := range rows {
		if int(row.User) != i || row.Label != "u"+strconv.Itoa(i) {
			t.Fatalf("row %d is %v", i, row)
		}
	}
}
