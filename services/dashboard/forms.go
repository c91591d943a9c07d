package dashboard

import (
	"cmp"
	"context"
	"net/http"
	"net/url"
	"slices"
	"strconv"
	"strings"

	"karmasim/internal/summary"
	"karmasim/pkg/scenario"
)

// A form is what a user has typed, or is offered.
type form struct {
	url.Values
	Problem string
	Of      *state // the run to fork or resume
}

func (d *dashboard) newForm(r *http.Request) (form, error) {
	name, err := d.freeName(r.Context(), "paper")
	return form{Values: url.Values{"name": {name}, "scenario": {scenario.Template()}}}, err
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
		if err := r.ParseForm(); err != nil {
			return blame(err, "")
		}
		ctx, of := r.Context(), r.PathValue("run")
		o, err := readOrder(r.PostForm)
		var run string
		if err == nil {
			run, err = act(ctx, of, o)
		}
		if err == nil {
			http.Redirect(w, r, "/runs/"+run, http.StatusSeeOther)
			return nil
		}
		if name == "" {
			return err
		}
		p := d.explain(err)
		again := form{Values: r.PostForm, Problem: p.Reason}
		if of != "" {
			if again.Of, err = d.state(ctx, of); err != nil {
				return err
			}
		}
		d.render(w, p.status, name, again)
		return nil
	})
}

func readOrder(values url.Values) (o order, err error) {
	get := func(key string) string { return strings.TrimSpace(values.Get(key)) }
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
		unpriced: strings.EqualFold(get("prices"), "none"),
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
		if line = strings.TrimSpace(line); line != "" {
			o.Set = append(o.Set, line)
		}
	}
	return o, err
}
