package main

import (
	"errors"
	"fmt"
	"io/fs"
	"os"
	"regexp"

	"github.com/spf13/cobra"

	"karmasim/pkg/scenario"
)

// starter returns the paper's study with so little first Karma that it settles within weeks.
func starter() string {
	return regexp.MustCompile(`(?m)^# Karma on day 1.*\n.*`).ReplaceAllLiteralString(scenario.Template(),
		`# Karma on day 1. A few times the top price lets a run settle within weeks. The default, 25 to
# 50 times the top price as in the paper, takes 100 days or more to spend.
initial_karma = { min = 0, max = 200 }`)
}

func (a *app) initCommand() *cobra.Command {
	return &cobra.Command{
		Use:   "init [FILE]",
		Short: "Write a commented scenario to scenario.toml, or to FILE (- prints it)",
		Args:  arguments(0, 1),
		RunE: func(cmd *cobra.Command, args []string) error {
			path := append(args, "scenario.toml")[0]
			if path == "-" {
				_, err := fmt.Print(starter())
				return err
			}
			f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o644)
			if errors.Is(err, fs.ErrExist) {
				return fmt.Errorf("%s exists already: give another file name", path)
			}
			if err != nil {
				return err
			}
			_, err = f.WriteString(starter())
			if err := errors.Join(err, f.Close()); err != nil {
				return err
			}
			fmt.Fprintf(&a.stderr, "Wrote %s. Edit it, then:\n  %s run %[1]s\n", path, a.invocation(cmd))
			return nil
		},
	}
}
