// Karmasim simulates Karma road pricing. See the README, or run it with --help.
package main

import (
	"cmp"
	"context"
	"errors"
	"io/fs"
	"os"
	"os/signal"
	"runtime/debug"
	"syscall"

	"github.com/spf13/cobra"

	"karmasim/internal/workspace"
)

// version is set by the linker in a release archive.
var version string

// errInterrupted ends a command that has already said where it stopped.
var errInterrupted = errors.New("interrupted")

func main() { os.Exit(execute()) }

func execute() int {
	// A closed pipe must not kill the process before it has stopped its servers.
	signal.Ignore(syscall.SIGPIPE)
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM, syscall.SIGHUP)
	defer stop()
	context.AfterFunc(ctx, stop) // a second signal ends the process at once

	go spareMemory()
	a := new(app)
	err := a.root().ExecuteContext(ctx)
	a.Close()
	switch {
	case err == nil, closedOutput(err):
		return 0
	case errors.Is(err, errInterrupted), ctx.Err() != nil && errors.Is(err, context.Canceled):
		return 130
	default:
		a.stderr.fail(err)
		return 1
	}
}

// closedOutput reports whether the reader of our output has left, as head does. A server that hangs up is a failure.
func closedOutput(err error) bool {
	file, ok := errors.AsType[*fs.PathError](err)
	return ok && errors.Is(file, syscall.EPIPE)
}

// An app is what all commands share.
type app struct {
	workspace.Workspace
	json   bool
	stderr console
}

func (a *app) root() *cobra.Command {
	root := &cobra.Command{
		Use:   "karmasim",
		Short: "Simulate Karma road pricing",
		Long: `karmasim simulates commuters who pay for fast routes with Karma and earn it on slow ones.
Every decision goes into an event log, and from there into SQL. Start with "karmasim run".`,
		Version:       buildVersion(),
		SilenceUsage:  true,
		SilenceErrors: true,
		PersistentPreRunE: func(cmd *cobra.Command, _ []string) error {
			if err := readEnvironment(cmd.Flags()); err != nil {
				return err
			}
			a.Logger = a.stderr.logger()
			return a.Check()
		},
	}
	root.SetFlagErrorFunc(flagError)
	flags := root.PersistentFlags()
	flags.StringVar(&a.Data, "data", "./karmasim-data", "`folder` for the embedded servers' files")
	flags.StringVar(&a.NATS, "nats", "", "`URL` of an external NATS server")
	flags.StringVar(&a.Postgres, "postgres", "", "`URL` of an external Postgres database")
	flags.StringVar(&a.NATSFiles.Creds, "nats-creds", "", "NATS credentials `file`")
	flags.StringVar(&a.NATSFiles.CA, "nats-ca", "", "`file` of the authority that signed NATS's certificate")
	flags.StringVar(&a.NATSFiles.Cert, "nats-cert", "", "client certificate `file` for NATS")
	flags.StringVar(&a.NATSFiles.Key, "nats-key", "", "`file` of that certificate's key")
	flags.IntVar(&a.Replicas, "replicas", 1, "copies that a NATS cluster keeps of each new stream")
	a.stderr.declare(flags)
	bindEnvironment(flags)
	flags.BoolVar(&a.json, "json", false, "print results as JSON")

	a.addCommands(root)
	return root
}

func buildVersion() string {
	if info, ok := debug.ReadBuildInfo(); ok && info.Main.Version != "(devel)" {
		return cmp.Or(version, info.Main.Version, "development")
	}
	return cmp.Or(version, "development")
}
