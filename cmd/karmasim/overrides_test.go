package main

import (
	"fmt"
	"strings"
	"testing"

	"github.com/spf13/cobra"

	"karmasim/pkg/scenario"
)

func TestFlagsAreCheckedTogether(t *testing.T) {
	base, err := scenario.Parse("s.toml", []byte(`groups = [{name="a", credit=3}]
routes = [{free_flow=1, capacity=9, price=5}, {free_flow=2, capacity=9, price=-5}]
changes = [{day=2, route=1, price=-1}]`))
	if err != nil {
		t.Fatal(err)
	}
	for flags, want := range map[string]string{
		"--mechanism money --prices 7,0 --set groups.a.credit=0 --set changes.1.price=0": "money [7 0] false",
		"--set routes.2.price=-9 --prices 7,0":                                           "karma [7 -9] false",
		"--prices none --set groups=[] --set changes=[] --set window=7":                  "none [0 0] false",
	} {
		var o overrides
		cmd := new(cobra.Command)
		o.declare(cmd, "prices", "mechanism")
		if err := cmd.ParseFlags(strings.Fields(flags)); err != nil {
			t.Fatal(err)
		}
		sc, err := o.apply(base)
		if got := fmt.Sprint(sc.Pricing(), " ", sc.Prices(), sc.Reviews()); err != nil || got != want {
			t.Errorf("%s: got %s, %v; want %s", flags, got, err, want)
		}
	}
}
