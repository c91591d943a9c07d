package main

import (
	"context"
	"fmt"
	"io"
	"os"
	"os/signal"
	"path/filepath"
	"runtime/debug"
	"slices"
	"testing"

	"github.com/rogpeppe/go-internal/testscript"
	"github.com/rs/zerolog"

	"karmasim/internal/embedded"
	"karmasim/test/servertest"
)

func TestMain(m *testing.M) {
	testscript.Main(suite{m}, map[string]func(){"karmasim": main})
}

// A suite runs the tests with shared servers. When the test binary is called as karmasim, it is not run.
type suite struct{ m *testing.M }

func (s suite) Run() int {
	// A shell's background job ignores interrupts, and a command would inherit that until it has started.
	if signal.Ignored(os.Interrupt) {
		signal.Notify(make(chan os.Signal, 1), os.Interrupt)
	}
	if instrumented() {
		return servertest.Run(s.m)
	}
	code, err := s.runWithRealCommand()
	if err != nil {
		fmt.Fprintln(os.Stderr, err)
		return 1
	}
	return code
}

// runWithRealCommand puts the real command first on the path. It starts in half the time of the test binary,
// which has the libraries of the tests too.
func (s suite) runWithRealCommand() (int, error) {
	dir, err := os.MkdirTemp("", "karmasim-command-")
	if err != nil {
		return 0, err
	}
	defer os.RemoveAll(dir)
	if _, err := servertest.InstallCommand(dir); err != nil {
		return 0, err
	}
	if err := os.Setenv("PATH", dir+string(os.PathListSeparator)+os.Getenv("PATH")); err != nil {
		return 0, err
	}
	return servertest.Run(s.m), nil
}

// instrumented reports whether the tests run with -cover or -race. The test binary then serves as the command.
func instrumented() bool {
	build, ok := debug.ReadBuildInfo()
	race := ok && slices.Contains(build.Settings, debug.BuildSetting{Key: "-race", Value: "true"})
	return race || testing.CoverMode() != ""
}

// environment keeps the developer's own servers out of the tests. GOGC spares
// hundreds of short commands most of their garbage collection.
var environment = []string{"KARMASIM_NATS=", "KARMASIM_POSTGRES=", "KARMASIM_DATA=", "GOGC=400"}

// holdForScript opens a server of a script's data folder, until the script ends.
func holdForScript[S io.Closer](
	ts *testscript.TestScript, open func(context.Context, string, zerolog.Logger) (S, error),
) {
	server, err := open(context.Background(), ts.MkAbs("karmasim-data"), zerolog.Nop())
	ts.Check(err)
	ts.Defer(func() { ts.Check(server.Close()) })
}

func TestScripts(t *testing.T) {
	t.Parallel()
	repo, err := filepath.Abs("../..")
	if err != nil {
		t.Fatal(err)
	}
	testscript.Run(t, testscript.Params{
		Dir: "testdata",
		Cmds: map[string]func(*testscript.TestScript, bool, []string){
			// After "servers", a script has what shell.withServers gives a test.
			"servers": func(ts *testscript.TestScript, _ bool, _ []string) {
				holdForScript(ts, embedded.OpenNATS)
				ts.Setenv("KARMASIM_POSTGRES", servertest.Postgres(ts.Value("test").(testing.TB)))
			},
			// After "keep-servers", the data folder's own servers stay up between commands.
			"keep-servers": func(ts *testscript.TestScript, _ bool, _ []string) {
				holdForScript(ts, embedded.OpenNATS)
				holdForScript(ts, embedded.OpenPostgres)
			},
		},
		Setup: func(env *testscript.Env) error {
			env.Values["test"] = env.T()
			env.Vars = append(append(env.Vars, environment...), "REPO="+repo)
			for _, name := range []string{"KARMASIM_PG_BIN", "KARMASIM_PG_DOWNLOAD_URL", "HOME", "XDG_CACHE_HOME"} {
				// To find Postgres.
				env.Setenv(name, os.Getenv(name))
			}
			return nil
		},
	})
}
