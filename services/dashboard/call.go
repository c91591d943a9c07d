package dashboard

import (
	"bytes"
	"encoding/json"
	"errors"
	"io"
	"net/http"
	"slices"
	"strings"
)

// call answers a request of the API to act, with the state of the run that results.
func (d *dashboard) call(status int, act action, keys ...string) http.HandlerFunc {
	return d.handle(func(w http.ResponseWriter, r *http.Request) error {
		var o order
		var err error
		if hasFiles(r) && r.PathValue("run") == "" {
			o, err = d.formOrder(w, r)
		} else {
			o, err = decodeOrder(r.Body, keys)
		}
		if err != nil {
			return err
		}
		o.patience = actionTime
		if strings.Contains(r.Header.Get("Prefer"), "respond-async") {
			o.patience = 0
		}
		run, err := act(r.Context(), r.PathValue("run"), o)
		if err != nil {
			return err
		}
		s, err := d.state(r.Context(), run)
		if err != nil {
			return err
		}
		w.Header().Set("Location", "/api/runs/"+run)
		return writeJSON(w, status, s)
	})
}

func decodeOrder(body io.Reader, keys []string) (o order, err error) {
	text, err := io.ReadAll(body)
	if err != nil || len(bytes.TrimSpace(text)) == 0 {
		return o, err
	}
	var given map[string]json.RawMessage
	if json.Unmarshal(text, &given) != nil {
		return o, invalid("The body must be one JSON object.")
	}
	for key := range given {
		if !slices.Contains(keys, key) {
			return o, invalid("Unknown key %.40q: this request takes %q.", key, keys)
		}
	}
	err = json.Unmarshal(text, &o)
	if wrong, ok := errors.AsType[*json.UnmarshalTypeError](err); ok {
		return o, invalid("%s cannot take this %.40s: it needs %s.", wrong.Field, wrong.Value, wrong.Type)
	}
	return o, err
}
