package output

import (
	"io"
	"strings"
	"testing"
)

func TestFormats(t *testing.T) {
	columns := []Column{{"=name", Text}, {"n", Numeric}, {"ok", Bool}}
	rows := [][][]byte{
		Strings("=1+1", "-45", "t"),
		Strings("-12.5", "NaN", "f"),
		Strings(" @x,\"y\"", "1", "t"),
		{{}, nil, nil},
		Strings("東\x1b", "2", "f"),
	}
	for _, c := range []struct {
		open func(io.Writer, []Column) Writer
		want string
	}{
		{NewCSV, "'=name,n,ok\n'=1+1,-45,true\n-12.5,NaN,false\n\"' @x,\"\"y\"\"\",1,true\n\"\",,\n東\x1b,2,false\n"},
		{NewJSONLines, `{"=name":"=1+1","n":-45,"ok":true}
{"=name":"-12.5","n":"NaN","ok":false}
{"=name":" @x,\"y\"","n":1,"ok":true}
{"=name":"","n":null,"ok":null}
{"=name":"東\u001b","n":2,"ok":false}
`},
		{NewAligned, `=name       n  ok
=1+1      -45  true
-12.5     NaN  false
 @x,"y"     1  true

"東\x1b"    2  false
`},
	} {
		var out strings.Builder
		w := c.open(&out, columns)
		for _, row := range rows {
			if err := w.Write(row); err != nil {
				t.Fatal(err)
			}
		}
		if err := w.Flush(); err != nil || out.String() != c.want {
			t.Errorf("got %v:\n%s\nwant:\n%s", err, out.String(), c.want)
		}
	}
}
