package engine

import (
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/unicode/norm"

	"karmasim/pkg/scenario"
	"karmasim/pkg/sim"
)

func (s *Setup) readPopulation(r Request) (err error) {
	reader, groups := r.reader(), &groupNames{groups: slices.Clone(s.Scenario.Groups), open: s.Scenario.Groups == nil}
	reader.Group, reader.Pair = groups.find, sim.PairFinder(s.Network)
	if s.Population, err = reader.Population(r.Population); err != nil {
		return err
	}
	p := s.Population
	users := max(len(p.Karma), len(p.Group), len(p.Pair))
	if asked := s.Scenario.Population.Users; r.UsersFixed && asked != users {
		return fmt.Errorf("%s lists %d users, not %d: leave the number of users to the file",
			r.Population, users, asked)
	}
	if p.Group != nil { // the file's numbers replace the scenario's shares
		for i := range groups.groups {
			groups.groups[i].Share = 1e-9 // the least that a scenario may have
		}
		for _, group := range p.Group {
			groups.groups[group].Share = math.Floor(groups.groups[group].Share) + 1
		}
		s.Scenario.Groups = groups.groups
	}
	if s.Scenario, err = s.Scenario.With("population.users=" + strconv.Itoa(users)); err != nil {
		return fmt.Errorf("%s: %w", r.Population, err)
	}
	return nil
}

// groupNames finds the groups that a file of users names.
type groupNames struct {
	groups []scenario.Group
	open   bool // the scenario has no groups, so each new name makes one
}

func (g *groupNames) find(name string) (uint8, error) {
	i := slices.IndexFunc(g.groups, func(group scenario.Group) bool {
		return strings.EqualFold(strings.TrimSpace(group.Name), name)
	})
	if i < 0 { // an accent may be a character of its own, as macOS writes it
		i = slices.IndexFunc(g.groups, func(group scenario.Group) bool {
			return strings.EqualFold(norm.NFC.String(strings.TrimSpace(group.Name)), norm.NFC.String(name))
		})
	}
	switch {
	case i >= 0:
		return uint8(i), nil
	case name == "":
		return 0, errors.New("the user has no group; give every user one, or remove the column")
	case !g.open:
		return 0, fmt.Errorf("the scenario has no group %.100q; correct the name, "+
			"as in %q, or add the group under [[groups]]", name, g.groups[0].Name)
	case len(g.groups) == scenario.MaxGroups:
		return 0, fmt.Errorf("the file has more than %d groups, the limit; merge some, or give the column another name",
			scenario.MaxGroups)
	}
	g.groups = append(g.groups, scenario.Group{Name: strings.Clone(name)})
	return uint8(len(g.groups) - 1), nil
}
