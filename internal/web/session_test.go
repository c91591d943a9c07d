package web

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"
	"time"
)

func TestOnlyAFreshSessionOfThisTokenCounts(t *testing.T) {
	g := newGuard(http.HandlerFunc(func(http.ResponseWriter, *http.Request) {}), secret)
	later := time.Now().Add(time.Hour).Unix()
	_, signature, _ := strings.Cut(g.session(later), ".")
	for value, want := range map[string]int{
		g.session(later):                         200,
		g.session(time.Now().Unix() - 1):         401,
		newGuard(nil, secret+"x").session(later): 401,
		fmt.Sprint(later+1, ".", signature):      401,
		secret:                                   401,
		"":                                       401,
	} {
		r, w := httptest.NewRequest(http.MethodGet, "http://127.0.0.1:8080/", nil), httptest.NewRecorder()
		r.Header.Set("Accept", "text/html") // with no form mounted, there is nowhere to send it
		r.AddCookie(&http.Cookie{Name: "karmasim8080", Value: value})
		if g.ServeHTTP(w, r); w.Code != want {
			t.Errorf("%q: %d, want %d", value, w.Code, want)
		}
	}
}
