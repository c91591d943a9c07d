package test

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
)

func TestImportsPointOneWay(t *testing.T) {
	t.Parallel()
	listing, err := exec.Command("go", "list", "-f", `{{.ImportPath}} {{join .Imports " "}}`, "karmasim/...").Output()
	if err != nil {
		t.Fatal(err)
	}
	layers := []string{"test", "cmd", "examples", "services", "internal", "migrations", "pkg"}
	layer := func(path string) string { return strings.Split(path, "/")[1] }
	checked := 0
	for line := range strings.Lines(string(listing)) {
		paths := strings.Fields(line)
		from := paths[0]
		for _, to := range paths[1:] {
			var wrong bool
			switch {
			case !strings.HasPrefix(to, "karmasim/"):
				wrong = layer(from) == "pkg" && (strings.Contains(to, "nats-io") || strings.Contains(to, "pgx"))
			default:
				checked++
				wrong = slices.Index(layers, layer(to)) < slices.Index(layers, layer(from)) ||
					layer(from) == "services" && layer(to) == "services"
			}
			if wrong {
				t.Errorf("%s imports %s", from, to)
			}
		}
	}
	if checked == 0 {
		t.Fatalf("no imports in:\n%s", listing)
	}
}
