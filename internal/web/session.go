package web

import (
	"crypto/hmac"
	"crypto/sha256"
	"encoding/hex"
	"net/http"
	"net/url"
	"strconv"
	"strings"
	"time"
)

// SignInPath is where a browser without the token is sent, if Public has a form there.
// The parameter "next" is the page that it wanted.
const SignInPath = "/sign-in"

const (
	sessionLife   = 7 * 24 * time.Hour
	maxPublicBody = 16 << 10 // enough for the sign-in form
)

// HasToken reports whether requests need a token.
func (s *Server) HasToken() bool { return s.guard.token != "" }

// SignIn reports whether token is correct. If so, it sets a session cookie that later requests can send instead.
func (s *Server) SignIn(w http.ResponseWriter, r *http.Request, token string) bool {
	if !constantTimeEqual(token, s.guard.token) {
		return false
	}
	setCookie(w, r, s.guard.session(time.Now().Add(sessionLife).Unix()), int(sessionLife.Seconds()))
	return true
}

// SignOut deletes the session cookie.
func (s *Server) SignOut(w http.ResponseWriter, r *http.Request) { setCookie(w, r, "", -1) }

func setCookie(w http.ResponseWriter, r *http.Request, value string, seconds int) {
	http.SetCookie(w, &http.Cookie{
		Name: cookieName(r), Value: value, Path: "/", MaxAge: seconds, HttpOnly: true, SameSite: http.SameSiteLaxMode,
		Secure: strings.HasPrefix(r.Header.Get("Origin"), "https:"), // behind a proxy with TLS
	})
}

// cookieName has the port, because a host's servers share their cookies.
func cookieName(r *http.Request) string { return "karmasim" + (&url.URL{Host: r.Host}).Port() }

// session returns a cookie's value: a time of expiry and its HMAC-SHA256 (RFC 2104), keyed with the token. The
// server therefore stores no sessions, and a new token ends them all.
func (g *guard) session(expiry int64) string {
	text := strconv.FormatInt(expiry, 10)
	mac := hmac.New(sha256.New, []byte(g.token))
	mac.Write([]byte("session until " + text))
	return text + "." + hex.EncodeToString(mac.Sum(nil))
}

func (g *guard) signedIn(r *http.Request) bool {
	cookie, err := r.Cookie(cookieName(r))
	if err != nil {
		return false
	}
	text, _, _ := strings.Cut(cookie.Value, ".")
	expiry, err := strconv.ParseInt(text, 10, 64)
	return err == nil && time.Now().Unix() < expiry && constantTimeEqual(cookie.Value, g.session(expiry))
}

func (g *guard) isPublic(r *http.Request) bool {
	_, pattern := g.public.Handler(r)
	return pattern != ""
}

func (g *guard) servePublic(w http.ResponseWriter, r *http.Request) {
	if !g.publicLimiter.Allow() {
		refuseOverRate(w)
		return
	}
	r.Body = http.MaxBytesReader(w, r.Body, maxPublicBody)
	g.public.ServeHTTP(w, r)
}

// sendToSignIn redirects a browser that wants a page, and reports whether it did.
func (g *guard) sendToSignIn(w http.ResponseWriter, r *http.Request) bool {
	form := &url.URL{Path: SignInPath}
	if !strings.Contains(r.Header.Get("Accept"), "text/html") ||
		!g.isPublic(&http.Request{Method: http.MethodGet, URL: form}) {
		return false
	}
	if r.Method == http.MethodGet {
		form.RawQuery = url.Values{"next": {r.URL.RequestURI()}}.Encode()
	}
	http.Redirect(w, r, form.String(), http.StatusSeeOther)
	return true
}
