package cityfile

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"unicode"

	"karmasim/pkg/internal/city"
)

// The causes for which a link is closed, as they complete "2 links".
const (
	noLanes    = "with 0 lanes"
	noCapacity = "with a capacity of 0"
	noProgress = "with a speed of 0 or an infinite time"
)

// close closes a link that is still open, and counts the cause.
func (r *reader) close(l *city.Link, cause string) {
	if !l.Closed {
		l.Closed = true
		r.closures[cause]++
	}
}

// closedLinks returns how many links are closed for each cause, or "" if none is.
func (r *reader) closedLinks() string {
	var parts []string
	for _, cause := range slices.Sorted(maps.Keys(r.closures)) {
		parts = append(parts, count(r.closures[cause], "link")+" "+cause)
	}
	return strings.Join(parts, ", ")
}

// closeToCars closes the links that meet the user's condition, and those that the table keeps cars off.
func (r *reader) closeToCars(f *frame, links []rowLink) {
	met := r.meeting(f, "closed_if", r.closedIf)
	usesColumn, access := f.column(uses), f.column(carAccess)
	banned := f.column(bannedUses)
	forCars := r.judgeUses(f, usesColumn)
	for i, l := range links {
		link := &r.city.Links[i]
		listed, mayDrive := usesColumn.at(l.row), wholeID(access.at(l.row))
		kind := strings.ReplaceAll(r.city.Label(i).Kind, " ", "_")
		switch {
		case met[l.row]:
			r.close(link, "by network.closed_if")
		case isOneOf(mayDrive, falseWords):
			r.close(link, "by the column "+shown(access.name))
		case listed != "" && !forCars[listed], listed == "" && f.dialect.blankCloses && usesColumn.hasData():
			r.close(link, "by the column "+shown(usesColumn.name))
		case r.namesCar(banned.at(l.row)):
			r.close(link, "by the column "+shown(banned.name))
		case listed == "" && mayDrive == "" && isOneOf(kind, kindsWithoutCars):
			r.close(link, "of the kind "+strings.ToLower(kind))
		}
	}
}

// judgeUses returns for each value in a column of uses whether it includes cars. A value with an
// unknown use and no car does not, unless no link at all names cars: then the words may be foreign.
func (r *reader) judgeUses(f *frame, c *column) map[string]bool {
	if c == nil {
		return nil
	}
	forCars := map[string]bool{}
	var doubtful, unknown []string
	namesCars := false
	for _, value := range c.cells {
		if _, seen := forCars[value]; seen || value == "" {
			continue
		}
		car, strange := r.findCar(splitUses(value), f.dialect.carLetters)
		forCars[value] = car
		namesCars = namesCars || car
		if !car && strange != nil {
			doubtful = append(doubtful, value)
			unknown = append(unknown, strange...)
		}
	}
	if doubtful == nil {
		return forCars
	}
	taken := fmt.Sprintf("closed to cars. To open them, use %s", setting("ignore", c.name))
	if !namesCars {
		taken = "open to cars"
		for _, value := range doubtful {
			forCars[value] = true
		}
	}
	comparesColumn := func(one comparison) bool { return f.compared(one) == c }
	if slices.ContainsFunc(slices.Concat(r.closedIf...), comparesColumn) && !namesCars {
		return forCars // the user has chosen
	}
	slices.Sort(unknown)
	r.warn(`The column %s of %s has the unknown uses %s. Such links are taken as %s. `+
		`To choose the links that are closed, use --set "network.closed_if=%[1]s=VALUE".`,
		shown(c.name), f.path, listed(slices.Compact(unknown)), taken)
	return forCars
}

// namesCar reports whether a list of uses includes cars.
func (r *reader) namesCar(list string) bool {
	car, _ := r.findCar(splitUses(list), "")
	return car
}

// findCar reports whether some uses, or the groups that they name, include cars. It also returns the unknown ones.
// If letters is not "", an unknown use is a string of modes, of which those are cars.
func (r *reader) findCar(uses []string, letters string) (car bool, unknown []string) {
	seen := map[string]bool{}
	for len(uses) > 0 {
		use := uses[0]
		uses = uses[1:]
		members, isGroup := r.side.useGroups[use]
		switch {
		case seen[use]:
		case isOneOf(use, carUses):
			return true, nil
		case isGroup:
			uses = slices.Concat(uses, members)
		case isOneOf(use, otherUses):
		case strings.ContainsAny(use, letters):
			return true, nil
		case letters == "":
			unknown = append(unknown, use)
		}
		seen[use] = true
	}
	return false, unknown
}

// splitUses returns the words of a list in lower case, whatever parts them.
func splitUses(list string) []string {
	return strings.FieldsFunc(strings.ToLower(list), func(r rune) bool {
		return !unicode.IsLetter(r) && !unicode.IsDigit(r) && r != '_' && r != '+'
	})
}
