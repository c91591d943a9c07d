package migrations

import (
	"io/fs"
	"regexp"
	"slices"
	"strings"
)

// In the files, these statements start a line and end with the first semicolon that ends one.
var (
	viewStatement    = regexp.MustCompile(`(?ms)^create (?:or replace )?view ([\w.]+)(\s.*?;)$`)
	commentStatement = regexp.MustCompile(`(?ms)^comment on (?:view|column) (\w+).*?;$`)
	pathStatement    = regexp.MustCompile(`(?ms)^select set_config\('search_path'.*?;$`)
)

// A View is one of the views that users query, or one in the schema karmasim that those are built on.
type View struct {
	Name string
	SQL  string // creates or replaces it, with its comments; run it in a transaction
}

// allText returns the migrations' files, joined in order.
func allText() string {
	names, _ := fs.Glob(files, "*.sql") // embedded files can always be listed and read
	var all strings.Builder
	for _, name := range names {
		text, _ := files.ReadFile(name)
		all.WriteString(strings.ReplaceAll(string(text), "\r", "") + "\n")
	}
	return all.String()
}

// Views returns each view as the last migration to define it left it.
func Views() []View {
	all := allText()
	var views []View
	find := func(name string) int { return slices.IndexFunc(views, func(v View) bool { return v.Name == name }) }
	for _, m := range viewStatement.FindAllStringSubmatch(all, -1) {
		if find(m[1]) < 0 {
			views = append(views, View{Name: m[1]})
		}
		views[find(m[1])].SQL = pathStatement.FindString(all) + "\ncreate or replace view " + m[1] + m[2]
	}
	for _, m := range commentStatement.FindAllStringSubmatch(all, -1) {
		if i := find(m[1]); i >= 0 {
			views[i].SQL += "\n" + m[0]
		}
	}
	return views
}
