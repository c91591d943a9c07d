package main

import (
	"os"
	"path/filepath"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
)

func TestMain(m *testing.M) {
	testscript.Main(m, map[string]func(){"karmasim": main})
}

// environment keeps the developer's own servers out of the tests.
var environment = []string{"KARMASIM_NATS=", "KARMASIM_POSTGRES=", "KARMASIM_DATA="}

func TestScripts(t *testing.T) {
	t.Parallel()
	repo, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Setup: func(env *testscript.Env) error {
			env.Vars = append(append(env.Vars, environment...), "REPO="+repo)
			for _, name := range []string{"KARMASIM_PG_BIN", "KARMASIM_PG_DOWNLOAD_URL", "HOME", "XDG_CACHE_HOME"} { // to find Postgres
				env.Setenv(name, os.Getenv(name))
			}
			return nil
		},
	})
}
