package web

import (
	"cmp"
	"context"
	"io"
	"net/http"
	"net/http/httptest"
	"strings"
	"testing"

	"github.com/rs/zerolog"
	"golang.org/x/time/rate"
)

const secret = "0123456789abcdef"

func TestOnlyLoopbackNeedsNoToken(t *testing.T) {
	for _, c := range []struct{ address, token, want string }{
		{"0.0.0.0:0", "", "needs a token"},
		{"[::]:0", "", "needs a token"},
		{":0", "short", "16 or more"},
		{":0", secret + "\n", "no spaces"},
		{":99999", "", "such as :8080"},
	} {
		if _, err := Listen(c.address, c.token); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%+v: %v", c, err)
		}
	}
}

func TestGuard(t *testing.T) {
	urls := map[string]string{}
	for _, token := range []string{"", secret} {
		s, err := Listen(":0", token)
		if err != nil || !strings.HasPrefix(s.URL(), "http://127.0.0.1:") {
			t.Fatal(s, err)
		}
		s.Mux.HandleFunc("POST /", func(w http.ResponseWriter, _ *http.Request) { _, _ = io.WriteString(w, "reached") })
		ctx, cancel := context.WithCancel(t.Context())
		done := make(chan error)
		go func() { done <- s.Serve(ctx, zerolog.Nop()) }()
		defer func() {
			cancel()
			if err := <-done; err != nil {
				t.Error(err)
			}
		}()
		urls[token] = s.URL()
	}
	for _, c := range []struct {
		token, host, header, value string
		want                       int
	}{
		{want: 200},
		{host: "localhost:8080", want: 200},
		{host: "[::1]:8080", want: 200},
		{host: "other.example", want: 403},
		{host: "localhost.other.example:80", want: 403},
		{header: "Origin", value: urls[""], want: 200},
		{header: "Origin", value: "http://other.example", want: 403},
		{header: "Sec-Fetch-Site", value: "cross-site", want: 403},
		{token: secret, want: 401},
		{token: secret, header: "Authorization", value: "Bearer " + secret[1:], want: 401},
		{token: secret, header: "Authorization", value: secret, want: 401},
		{token: secret, host: "twin.example", header: "Authorization", value: "bearer " + secret, want: 200},
	} {
		r, _ := http.NewRequestWithContext(t.Context(), http.MethodPost, urls[c.token], nil)
		r.Host = cmp.Or(c.host, r.Host)
		r.Header.Set(cmp.Or(c.header, "Accept"), c.value)
		response, err := http.DefaultClient.Do(r)
		if err != nil {
			t.Fatal(err)
		}
		body, _ := io.ReadAll(response.Body)
		_ = response.Body.Close()
		if response.StatusCode != c.want || (string(body) == "reached") != (c.want == 200) {
			t.Errorf("%+v: %s %s", c, response.Status, body)
		}
	}
}

func TestLimitsOfSizeAndRate(t *testing.T) {
	g := newGuard(http.NewServeMux(), "")
	send := func(length int64) *httptest.ResponseRecorder {
		w, r := httptest.NewRecorder(), httptest.NewRequest(http.MethodPost, "http://localhost/", nil)
		r.ContentLength = length
		g.ServeHTTP(w, r)
		return w
	}
	if w := send(maxBody + 1); w.Code != http.StatusRequestEntityTooLarge {
		t.Errorf("too large: %d", w.Code)
	}
	g.limiter = rate.NewLimiter(perSecond, 1)
	for range 20 {
		if w := send(maxBody); w.Code != http.StatusNotFound {
			t.Fatalf("a sender in a loop: %d", w.Code)
		}
	}
	g.limiter = rate.NewLimiter(0.001, 1)
	if first, w := send(0), send(0); first.Code != http.StatusNotFound || w.Code != http.StatusTooManyRequests || w.Header().Get("Retry-After") == "" {
		t.Errorf("over the rate: %d, then %d %v", first.Code, w.Code, w.Header())
	}
}
