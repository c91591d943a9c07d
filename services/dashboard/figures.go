package dashboard

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"hash/fnv"
	"html"
	"io"
	"math"
	"mime"
	"net/http"
	"net/url"
	"slices"
	"strings"

	"karmasim/internal/figure"
	"karmasim/pkg/scenario"
)

const (
	defaultWidth = 720
	figurePolicy = "default-src 'none'; style-src 'unsafe-inline'; font-src data:; img-src data:; " +
		"frame-ancestors 'none'"
)

var mediaTypes = map[string]string{"svg": "image/svg+xml", "png": "image/png", "pdf": "application/pdf",
	"json": "application/json"}

// A picture says where to get a figure.
type picture struct {
	Name    string `json:"name"`
	Title   string `json:"title"`
	Caption string `json:"caption"`
	SVG     string `json:"svg"`
	PNG     string `json:"png"`
	PDF     string `json:"pdf"`
	Inline  string `json:"-"`
	Zooms   bool   `json:"-"` // any of its charts over days can be zoomed in
	Days    string `json:"-"` // that they are zoomed in on
}

// zoomed adds to the query of a page's figures the days that the page is zoomed in on.
func zoomed(r *http.Request, of url.Values) (url.Values, error) {
	span, err := spanParameter(r, "zoom")
	if span.First > 0 {
		of.Set("days", span.String())
	}
	return of, err
}

// pictures lists figures. The version goes into their addresses on a page, so that a browser loads them anew.
func pictures(specs []figure.Spec, of url.Values, hasLedger bool, version string) []picture {
	hash := fnv.New64a()
	_, _ = io.WriteString(hash, version) // never fails
	var all []picture
	for _, s := range specs {
		if s.NeedsLedger && !hasLedger {
			continue
		}
		at := func(format string) string { return "/figures/" + s.Name + "." + format + "?" + of.Encode() }
		all = append(all, picture{
			Name: s.Name, Title: s.Title, Caption: s.Caption, Zooms: of.Has("run"), Days: of.Get("days"),
			SVG: "/api" + at("svg"), PNG: "/api" + at("png"), PDF: "/api" + at("pdf"),
			Inline: fmt.Sprintf("%s&v=%x", at("svg"), hash.Sum64()),
		})
	}
	return all
}

func (d *dashboard) figureFile(w http.ResponseWriter, r *http.Request) error {
	image, format, err := d.draw(r)
	if err != nil {
		return err
	}
	q := r.URL.Query()
	name := []string{cmp.Or(q.Get("study"), q.Get("run")), q.Get("user"), q.Get("link"), r.PathValue("file")}
	name = slices.DeleteFunc(name, func(s string) bool { return s == "" })
	w.Header().Set("Content-Disposition", mime.FormatMediaType("attachment",
		map[string]string{"filename": strings.Join(name, "-")}))
	writeImage(w, format, image)
	return nil
}

// inlineFigure always gives an image or its values: a page shows why a figure is missing in its place.
func (d *dashboard) inlineFigure(w http.ResponseWriter, r *http.Request) error {
	image, format, err := d.draw(r)
	if err != nil && strings.HasSuffix(r.URL.Path, ".json") {
		return writeJSON(w, http.StatusOK, figure.Values{Panels: []figure.DayValues{}})
	}
	if err != nil {
		width, _ := parameter(r, "width", defaultWidth, figure.MinWidth, figure.MaxWidth)
		image, format = errorImage(d.explain(err).Reason, max(width, figure.MinWidth)), "svg"
	}
	writeImage(w, format, image)
	return nil
}

func writeImage(w http.ResponseWriter, format string, image []byte) {
	w.Header().Set("Content-Type", mediaTypes[format])
	w.Header().Set("Content-Security-Policy", figurePolicy)
	_, _ = w.Write(image) // the reader may have left
}

func errorImage(reason string, width int) []byte {
	return fmt.Appendf(nil, `<svg xmlns="http://www.w3.org/2000/svg" width="%d" height="160">`+
		`<foreignObject width="100%%" height="100%%"><div xmlns="http://www.w3.org/1999/xhtml" `+
		`style="display:grid;place-items:center;height:160px;padding:0 24px;border-radius:8px;`+
		`background:#f5f7f6;color:#55666c;font:14px/1.5 sans-serif;text-align:center">%s</div></foreignObject></svg>`,
		width, html.EscapeString(reason))
}

func (d *dashboard) draw(r *http.Request) (image []byte, format string, err error) {
	ctx, q := r.Context(), r.URL.Query()
	name, format, _ := strings.Cut(r.PathValue("file"), ".")
	if mediaTypes[format] == "" {
		return nil, "", refuse(http.StatusNotFound, "No such figure",
			"A figure's name ends in .svg, .png or .pdf, or in .json for its values.")
	}
	request := figure.Request{Runs: q["run"], Study: q.Get("study")}
	width, err := parameter(r, "width", defaultWidth, figure.MinWidth, figure.MaxWidth)
	if err != nil {
		return nil, "", err
	}
	if request.User, err = parameter(r, "user", 0, 1, math.MaxInt32); err != nil {
		return nil, "", err
	}
	if request.Link, err = parameter(r, "link", 0, 1, math.MaxInt32); err != nil {
		return nil, "", err
	}
	if request.Days, err = spanParameter(r, "days"); err != nil {
		return nil, "", err
	}
	version, err := d.version(ctx, request)
	if err != nil {
		return nil, "", err
	}
	key := fmt.Sprintf("%s.%s %d %v %s", name, format, width, request, version)
	image, err = d.cache.get(ctx, key, func() ([]byte, error) {
		f, err := figure.Draw(ctx, d.DB, name, request)
		if err != nil {
			return nil, err
		}
		if format == "json" {
			return json.Marshal(f.Values(width))
		}
		var out bytes.Buffer
		err = f.Write(&out, format, width)
		return out.Bytes(), err
	})
	return image, format, err
}

// version checks a request, and returns a text that changes whenever its data does.
func (d *dashboard) version(ctx context.Context, request figure.Request) (version string, err error) {
	switch {
	case d.DB == nil:
		return "", errNoPostgres
	case len(request.Runs) > figure.MaxRuns || (len(request.Runs) == 0) == (request.Study == ""):
		return "", invalid("Name 1 to %d runs with run=NAME, or a study with study=NAME.", figure.MaxRuns)
	case request.Study != "":
		if scenario.CheckName(request.Study) != nil {
			return "", noStudy(request.Study)
		}
		err = d.DB.Pool().QueryRow(ctx, `select concat_ws(' ', count(*), count(s.gap), max(r.created))
			from study_runs s join runs r using (run) where s.study = $1`, request.Study).Scan(&version)
		return version, err
	}
	for _, run := range request.Runs {
		if scenario.CheckName(run) != nil {
			return "", noRun(run)
		}
		mark, err := d.DB.Mark(ctx, run)
		if err != nil {
			return "", err
		}
		version += fmt.Sprint(mark)
	}
	return version, nil
}
