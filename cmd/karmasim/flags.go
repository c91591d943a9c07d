package main

import (
	"errors"
	"fmt"
	"os"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"
)

const variableKey = "variable"

// bindEnvironment gives each flag declared so far a KARMASIM_ variable.
func bindEnvironment(flags *pflag.FlagSet) {
	flags.VisitAll(func(f *pflag.Flag) {
		name := "KARMASIM_" + strings.ToUpper(strings.ReplaceAll(f.Name, "-", "_"))
		f.Annotations = map[string][]string{variableKey: {name}}
		f.Usage += " ($" + name + ")"
	})
}

func readEnvironment(flags *pflag.FlagSet) (err error) {
	flags.VisitAll(func(f *pflag.Flag) {
		for _, name := range f.Annotations[variableKey] {
			if value := os.Getenv(name); value != "" && !f.Changed && f.Value.Set(value) != nil {
				err = fmt.Errorf("%s=%s: give a value as for --%s", name, value, f.Name)
			}
		}
	})
	return err
}

// flagError adds the likely fix to what the flag parser says.
func flagError(cmd *cobra.Command, err error) error {
	fix := ""
	invalid, ok := errors.AsType[*pflag.InvalidValueError](err)
	if ok && errors.Is(err, strconv.ErrSyntax) && strings.HasPrefix(invalid.GetFlag().Value.Type(), "int") {
		err = fmt.Errorf("--%s %s", invalid.GetFlag().Name, invalid.GetValue())
		fix = ": use digits only, as in 10000"
	} else if _, ok := errors.AsType[*pflag.NotExistError](err); ok && cmd.Flags().Changed("prices") {
		fix = "; --prices takes commas and no spaces"
	}
	return fmt.Errorf("%w%s; see \"%s --help\"", err, fix, cmd.CommandPath())
}

// arguments checks the number of a command's arguments, and shows its usage if that is wrong.
func arguments(least, most int) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) < least || len(args) > most {
			advice := ""
			if len(args) > most && most > 0 {
				advice = " (put one that has spaces in quotes)"
			}
			return fmt.Errorf("got %d arguments%s; usage: %s", len(args), advice, cmd.UseLine())
		}
		if err := cmd.ValidateRequiredFlags(); err != nil {
			return fmt.Errorf("%w; usage: %s", err, cmd.UseLine())
		}
		return nil
	}
}

// threadCount is the value of --threads.
type threadCount int

func (t *threadCount) declare(cmd *cobra.Command) {
	value := boundedInt{value: (*int)(t), advice: "use 1 to 1024, or 0 for all cores"}
	cmd.Flags().Var(value, "threads", "cores to use; never changes a result (default all)")
}

// A boundedInt is the value of a flag that takes a count from least to 1024. The upper limit catches typing errors.
type boundedInt struct {
	value  *int
	least  int
	advice string // the error for any other input
}

func slotCount(n *int) boundedInt { return boundedInt{value: n, least: 1, advice: "use 1 to 1024"} }

func (b boundedInt) Type() string   { return "int" }
func (b boundedInt) String() string { return strconv.Itoa(*b.value) }

func (b boundedInt) Set(text string) error {
	n, err := strconv.Atoi(text)
	if err != nil || n < b.least || n > 1024 {
		return errors.New(b.advice)
	}
	*b.value = n
	return nil
}

// A choice is the value of a flag that takes one of a few words.
type choice struct {
	value string
	among []string
}

func (c *choice) Type() string   { return "string" }
func (c *choice) String() string { return c.value }

func (c *choice) Set(text string) error {
	if !slices.Contains(c.among, text) {
		return fmt.Errorf("use one of %s", strings.Join(c.among, ", "))
	}
	c.value = text
	return nil
}
