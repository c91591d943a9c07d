package main

import (
	"encoding/base64"
	"encoding/xml"
	"html"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"karmasim/internal/output"
)

func TestReport(t *testing.T) {
	t.Parallel()
	s := newShell(t).withServers()
	first := s.summary("run", "--name", "a", "--users", "30", "--days", "5", "--set",
		`routes.1.name="<script>alert(1)</script>"`)
	s.run("run", "--name", "b", "--users", "30", "--days", "3", "--detail", "days")
	read := func() string {
		page, err := os.ReadFile(filepath.Join(s.dir, "report.html"))
		if err != nil {
			t.Fatal(err)
		}
		return string(page)
	}

	s.run("report", "a", "b", "--user", "7")
	page := read()
	for _, want := range []string{
		first.Digest, output.Gap(first.Gap) + " above the optimum", "Not settled on days 1–5",
		"&lt;script&gt;alert(1)", "The runs compared", "--detail days", "stay_home",
	} {
		if !strings.Contains(page, want) {
			t.Errorf("the page lacks %q", want)
		}
	}
	if found := regexp.MustCompile(`<script|ZgotmplZ|https?:|(src|srcset|href)="[^d#]`).FindString(page); found != "" {
		t.Errorf("the page has %q", found)
	}
	source := regexp.MustCompile(`src(?:set)?="data:image/svg\+xml;base64,([^"]*)"`)
	images := source.FindAllStringSubmatch(html.UnescapeString(page), -1)
	if len(images) != 2*(3+9+6) { // for a phone and for a laptop
		t.Errorf("the page has %d images", len(images))
	}
	for _, image := range images {
		svg, err := base64.StdEncoding.DecodeString(image[1])
		if err != nil || xml.Unmarshal(svg, new(struct{})) != nil {
			t.Errorf("an image cannot be read: %v, %.80s", err, svg)
		}
	}

	files := strings.Fields(s.run("report", "b", "--format", "svg"))
	if len(files) != 6 || !slices.Contains(files, filepath.Join("figures", "b.gap.svg")) {
		t.Errorf("wrote %v", files)
	}

	for args, want := range map[string]string{
		"":                          "name a run",
		"a absent":                  `no such run: "absent"`,
		"a --summary-days 6-":       "the run has 5 days",
		"a a":                       "named twice",
		"b --user 31":               "users 1 to 30",
		"a --user 0":                "from 1",
		"--study absent":            "no such study",
		"a --format gif":            "use html, svg, png or pdf",
		"a --out a.pdf":             "--format pdf and a folder",
		"a --format png --width 10": "280 to 2400",
		"b --out figures":           "it is a folder",
		"b --out absent/r.html":     "cannot write absent/r.html: no such file",
	} {
		p := s.command(append([]string{"report"}, strings.Fields(args)...)...)
		if err := p.Run(); err == nil || !strings.Contains(p.stderr.String(), want) {
			t.Errorf("report %s: %v, %s; want %q", args, err, &p.stderr, want)
		}
	}
	if left, _ := filepath.Glob(filepath.Join(s.dir, ".*.partial")); len(left) > 0 || read() != page {
		t.Errorf("a refusal changed the page, or left %v", left)
	}
}
