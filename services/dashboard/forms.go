package dashboard

import (
	"cmp"
	"context"
	"maps"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"
	"time"

	"karmasim/internal/summary"
	"karmasim/pkg/scenario"
)

// A form is what a user has typed, or is offered.
type form struct {
	url.Values
	Problem string
	Of      *state // the run to fork or resume
}

// UploadLimit returns the most bytes of files that the form may send.
func (form) UploadLimit() int { return maxUpload }

// formPatience is how long a form waits for a new run, before the run's page takes over.
const formPatience = 3 * time.Second

// settingFields are the form's fields that stand for the scenario's keys of the same names.
var settingFields = []string{"horizon", "stay_home", "review_every", "start_date"}

func (d *dashboard) newForm(r *http.Request) (form, error) {
	name, err := d.freeName(r.Context(), "paper")
	values := url.Values{"name": {name}, "roads": {"routes"}, "scenario": {scenario.Template()}}
	offerRoutes(values, scenario.Paper().Routes)
	return form{Values: values}, err
}

func (d *dashboard) forkForm(r *http.Request) (form, error) {
	s, err := d.state(r.Context(), r.PathValue("run"))
	if err != nil {
		return form{}, err
	}
	day := s.DaysDone
	if day == s.Days { // or the fork would have no day of its own
		day /= 2
	}
	name, err := d.freeName(r.Context(), s.Run[:min(len(s.Run), 50)]+"-fork")
	return form{Values: url.Values{"name": {name}, "day": {strconv.Itoa(day)}}, Of: s}, err
}

func (d *dashboard) resumeForm(r *http.Request) (form, error) {
	s, err := d.state(r.Context(), r.PathValue("run"))
	if err != nil {
		return form{}, err
	}
	total := s.Days
	if s.DaysDone == total {
		total += summary.Window
	}
	return form{Values: url.Values{"days": {strconv.Itoa(total)}}, Of: s}, nil
}

func (d *dashboard) freeName(ctx context.Context, base string) (string, error) {
	if !d.Log.Conn().IsConnected() {
		return "", errNATSAway
	}
	taken, err := d.Log.Runs(ctx)
	name := base
	for n := 2; slices.ContainsFunc(taken, func(run string) bool { return strings.EqualFold(run, name) }); n++ {
		name = base + "-" + strconv.Itoa(n)
	}
	return name, err
}

// submit acts on a form and goes to the run. After a refusal it shows the named page again, as it was filled in.
func (d *dashboard) submit(name string, act action) http.HandlerFunc {
	return d.handle(func(w http.ResponseWriter, r *http.Request) error {
		ctx, of := r.Context(), r.PathValue("run")
		o, err := d.formOrder(w, r)
		var run string
		if err == nil {
			run, err = act(ctx, of, o)
		}
		if err == nil || of == "" && isPreparing(err) {
			http.Redirect(w, r, "/runs/"+run, http.StatusSeeOther)
			return nil
		}
		if name == "" {
			return err
		}
		p := d.explain(err)
		again := form{Values: r.PostForm, Problem: p.Reason}
		if !o.upload.empty() {
			again.Problem += "\nChoose the files again before you send the form."
		}
		if of != "" {
			if again.Of, err = d.state(ctx, of); err != nil {
				return err
			}
		}
		d.render(w, p.status, name, again)
		return nil
	})
}

// formOrder reads a form's fields and files.
func (d *dashboard) formOrder(w http.ResponseWriter, r *http.Request) (o order, err error) {
	files, err := d.readForm(w, r)
	if err == nil {
		o, err = readOrder(r.PostForm)
	}
	o.upload, o.patience = files, formPatience
	return o, asProblem(err, "")
}

func readOrder(values url.Values) (o order, err error) {
	get := func(key string) string { return strings.TrimSpace(values.Get(key)) }
	switch get("roads") {
	case "routes", "network": // the fields of the scenario are then hidden
		values = maps.Clone(values)
		values.Del("scenario")
		values.Del("prices")
	case "", "scenario":
	default:
		return o, invalid("roads is %.40q: use routes, network or scenario.", get("roads"))
	}
	whole := func(key, text string) *int {
		n, fault := strconv.Atoi(strings.TrimSpace(text))
		if fault != nil {
			err = cmp.Or[error](err, invalid("%s: %.40q is not a whole number. Write digits only.", key, text))
		}
		return &n
	}
	optional := func(key string) *int {
		if get(key) == "" {
			return nil
		}
		return whole(key, get(key))
	}
	o = order{
		Name: get("name"), Scenario: values.Get("scenario"), Detail: get("detail"), Live: get("live") != "",
		Day: optional("day"), Users: optional("users"), Days: optional("days"), Seed: optional("seed"),
		unpriced: strings.EqualFold(get("prices"), "none"), Mechanism: get("mechanism"),
		network: get("roads") == "network",
	}
	if get("roads") == "routes" && err == nil {
		o.routes, err = readRoutes(values)
	}
	for _, key := range settingFields {
		if get(key) != "" {
			o.Set = append(o.Set, key+"="+get(key))
		}
	}
	if values.Has("scenario") && get("scenario") == "" {
		return o, invalid("The scenario is empty. Open New run again for the paper's.")
	}
	if get("prices") != "" && !o.unpriced {
		for field := range strings.SplitSeq(get("prices"), ",") {
			o.Prices = append(o.Prices, *whole("prices", field))
		}
	}
	for line := range strings.Lines(get("set")) {
		line = strings.TrimSpace(line)
		if line != "" {
			o.Set = append(o.Set, line)
		}
	}
	return o, err
}
