package dashboard

import (
	"net/http"
	"regexp"
	"strings"

	"karmasim/internal/web"
)

// ownPage matches addresses that no browser reads as another site's.
var ownPage = regexp.MustCompile(`^/[a-z][\w\-/?=&%+.]*$`)

func (d *dashboard) signInForm(w http.ResponseWriter, r *http.Request) {
	d.render(w, http.StatusOK, "sign-in", form{Values: r.URL.Query()})
}

func (d *dashboard) signIn(w http.ResponseWriter, r *http.Request) {
	if !d.server.SignIn(w, r, strings.TrimSpace(r.PostFormValue("token"))) {
		d.render(w, http.StatusForbidden, "sign-in",
			form{Values: r.PostForm, Problem: "That is not this dashboard's token."})
		return
	}
	next := r.PostFormValue("next")
	if !ownPage.MatchString(next) {
		next = "/"
	}
	http.Redirect(w, r, next, http.StatusSeeOther)
}

func (d *dashboard) signOut(w http.ResponseWriter, r *http.Request) {
	d.server.SignOut(w, r)
	http.Redirect(w, r, web.SignInPath, http.StatusSeeOther)
}
