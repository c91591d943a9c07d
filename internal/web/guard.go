package web

import (
	"context"
	"crypto/sha256"
	"crypto/subtle"
	"encoding/json"
	"net"
	"net/http"
	"net/url"
	"strings"
	"time"

	"golang.org/x/time/rate"
)

const (
	maxBody = 64 << 20

	perSecond = 500  // requests, over all clients: the refill rate of a token bucket
	burst     = 1000 // the bucket's size
	// maxDelay is how long a request over the rate waits before it is refused. One sender in a loop is only slowed.
	maxDelay = time.Second
)

// A guard is the middleware that checks each request for its host, origin, token, size and rate.
type guard struct {
	next    http.Handler
	token   string
	origins *http.CrossOriginProtection
	limiter *rate.Limiter

	public        *http.ServeMux
	publicLimiter *rate.Limiter // of public
}

func newGuard(next http.Handler, token string) *guard {
	return &guard{
		next: next, token: token, origins: http.NewCrossOriginProtection(), limiter: rate.NewLimiter(perSecond, burst),
		public: http.NewServeMux(), publicLimiter: rate.NewLimiter(perSecond, burst),
	}
}

func (g *guard) ServeHTTP(w http.ResponseWriter, r *http.Request) {
	w.Header().Set("X-Content-Type-Options", "nosniff")
	w.Header().Set("Cross-Origin-Resource-Policy", "same-origin")
	switch {
	case g.token == "" && !isLoopback(r.Host): // guards against DNS rebinding
		Refuse(w, http.StatusForbidden, "without a token, the host must be localhost or a loopback address")
	case g.origins.Check(r) != nil:
		Refuse(w, http.StatusForbidden, "a page of another site may not make this request")
	case g.isPublic(r):
		g.servePublic(w, r)
	case g.token != "" && !g.authorised(r):
		if g.sendToSignIn(w, r) {
			return
		}
		w.Header().Set("WWW-Authenticate", "Bearer")
		Refuse(w, http.StatusUnauthorized, "send the server's token in the header Authorization: Bearer TOKEN")
	case r.ContentLength > maxBody:
		Refuse(w, http.StatusRequestEntityTooLarge, "a request may have 64 MiB: split it")
	case !g.awaitRateLimit(r): // last, so that clients without the token cannot use up the rate
		refuseOverRate(w)
	default:
		r.Body = http.MaxBytesReader(w, r.Body, maxBody)
		g.next.ServeHTTP(w, r)
	}
}

func isLoopback(host string) bool {
	name := (&url.URL{Host: host}).Hostname()
	return strings.EqualFold(name, "localhost") || net.ParseIP(name).IsLoopback()
}

func (g *guard) authorised(r *http.Request) bool {
	scheme, token, _ := strings.Cut(r.Header.Get("Authorization"), " ")
	return strings.EqualFold(scheme, "Bearer") && constantTimeEqual(token, g.token) || g.signedIn(r)
}

// constantTimeEqual compares hashes, so that its timing reveals neither a secret's content nor its length.
func constantTimeEqual(given, secret string) bool {
	got, want := sha256.Sum256([]byte(given)), sha256.Sum256([]byte(secret))
	return subtle.ConstantTimeCompare(got[:], want[:]) == 1
}

func (g *guard) awaitRateLimit(r *http.Request) bool {
	ctx, cancel := context.WithTimeout(r.Context(), maxDelay)
	defer cancel()
	return g.limiter.Wait(ctx) == nil
}

// Refuse answers with an error in JSON.
func Refuse(w http.ResponseWriter, status int, reason string) {
	w.Header().Set("Content-Type", "application/json")
	w.WriteHeader(status)
	_ = json.NewEncoder(w).Encode(map[string]string{"status": "refused", "reason": reason})
}

func refuseOverRate(w http.ResponseWriter) {
	w.Header().Set("Retry-After", "1")
	Refuse(w, http.StatusTooManyRequests, "too many requests at once: send this one again in a second")
}
