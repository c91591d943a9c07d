package main

import (
	"errors"
	"fmt"
	"io/fs"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"
	"github.com/spf13/pflag"

	"karmasim/internal/view"
	"karmasim/pkg/scenario"
)

// overrides are the flags that change a scenario.
type overrides struct {
	flags     *pflag.FlagSet
	prices    string
	mechanism string
	set       []string
	unpriced  bool // the prices are to be designed, so those of the scenario are not read
}

// shorthands are the flags that stand for a --set of one key.
var shorthands = []struct{ flag, key, usage string }{
	{"users", "population.users", "number of users"},
	{"days", "days", "number of days"},
	{"seed", "seed", "seed of every random draw"},
}

// declare adds --set, and those of --prices, --mechanism and the shorthands that are named.
func (o *overrides) declare(cmd *cobra.Command, names ...string) {
	o.flags = cmd.Flags()
	o.flags.SortFlags = false
	for _, name := range names {
		switch name {
		case "prices":
			o.flags.StringVar(&o.prices, name, "",
				"a price for each route, as in 79,63,39,13,-45; for a city a file of link prices; or none")
		case "mechanism":
			o.flags.StringVar(&o.mechanism, name, "", "karma, money or none (default the scenario's)")
		}
		for _, s := range shorthands {
			if s.flag == name {
				o.flags.Int64(name, 0, s.usage)
			}
		}
	}
	o.flags.StringArrayVar(&o.set, "set", nil, "change a scenario's `key=value`, as in horizon=6; may be repeated")
}

// load reads the scenario that args name, or the paper's, and applies the flags.
func (o *overrides) load(args []string) (scenario.Scenario, error) {
	sc, err := loadScenario(args)
	if err != nil {
		return sc, err
	}
	sc, err = o.apply(sc)
	if err != nil || !o.unpriced || !view.CurrencyOf(sc.Mechanism).Charges {
		return sc, err
	}
	return sc.WithPrices(nil)
}

// loadScenario reads the scenario that args name, or the paper's.
func loadScenario(args []string) (scenario.Scenario, error) {
	if len(args) == 0 {
		return scenario.Paper(), nil
	}
	sc, err := scenario.Load(args[0])
	if errors.Is(err, fs.ErrNotExist) {
		return sc, fmt.Errorf(
			"%w; give a scenario file, such as \"karmasim init\" writes, or the folder of a road network", err)
	}
	if err != nil {
		if _, notOne := scenario.LoadStudy(args[0], ""); notOne == nil {
			err = fmt.Errorf("%s is a study, not a scenario: use \"karmasim study\"", args[0])
		}
	}
	return sc, err
}

// apply makes all settings in one step, so that they are checked together. The mechanism is the first, since
// a new one drops the scenario's prices. Then comes --prices, and last any setting that amends it.
func (o *overrides) apply(sc scenario.Scenario) (scenario.Scenario, error) {
	priced := o.flags.Changed("prices")
	var mechanisms, settings, amendments []string
	for _, setting := range o.set {
		key, _, _ := strings.Cut(setting, "=")
		key = strings.TrimSpace(key)
		switch {
		case key == "mechanism":
			mechanisms = append(mechanisms, setting)
		case priced && strings.HasPrefix(key, "routes.") && strings.HasSuffix(key, ".price"):
			amendments = append(amendments, setting)
		default:
			settings = append(settings, setting)
		}
	}
	if o.flags.Changed("mechanism") {
		mechanisms = append(mechanisms, "mechanism="+o.mechanism)
	}
	for _, s := range shorthands {
		if o.flags.Changed(s.flag) {
			settings = append(settings, s.key+"="+o.flags.Lookup(s.flag).Value.String())
		}
	}
	sc, err := sc.With(slices.Concat(mechanisms, settings)...)
	if err != nil || !priced {
		return sc, err
	}
	if mechanisms != nil && !view.CurrencyOf(sc.Mechanism).Charges && o.prices != "none" {
		return sc, errors.New("the mechanism none has no prices: leave out --prices, or choose karma or money")
	}
	sc, err = withPrices(sc, o.prices)
	if err != nil {
		return sc, fmt.Errorf("--prices %s: %w", o.prices, err)
	}
	return sc.With(amendments...)
}

// gives reports whether the user set a shorthand's key, by its flag or with --set.
func (o *overrides) gives(shorthand string) bool {
	for _, setting := range o.set {
		key, _, _ := strings.Cut(setting, "=")
		if strings.TrimPrefix(strings.TrimSpace(key), "population.") == shorthand {
			return true
		}
	}
	return o.flags.Changed(shorthand)
}

func withPrices(sc scenario.Scenario, text string) (scenario.Scenario, error) {
	if text == "none" {
		return sc.Unpriced()
	}
	if sc.City != nil {
		return sc.WithPriceFile(text)
	}
	var prices []int
	for field := range strings.SplitSeq(text, ",") {
		price, err := strconv.Atoi(strings.TrimSpace(field))
		if err != nil {
			return sc, fmt.Errorf("%q is not an integer: give one for each route with commas between, or none", field)
		}
		prices = append(prices, price)
	}
	return sc.WithPrices(prices)
}
