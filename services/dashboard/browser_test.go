package dashboard_test

import (
	"cmp"
	"context"
	"fmt"
	"os"
	"os/exec"
	"strings"
	"testing"
	"time"

	"github.com/chromedp/chromedp"

	"karmasim/pkg/scenario"
	"karmasim/test/servertest"
)

// A browser is a tab of headless Chromium. Any warning or error on its console fails the test.
type browser struct {
	t   *testing.T
	ctx context.Context
}

func openBrowser(t *testing.T) *browser {
	path, err := exec.LookPath(cmp.Or(os.Getenv("KARMASIM_CHROMIUM"), "chromium"))
	if err != nil {
		t.Skipf("the dashboard is not tried in a browser: install Chromium, or name it in KARMASIM_CHROMIUM (%v)", err)
	}
	options := append(chromedp.DefaultExecAllocatorOptions[:],
		chromedp.ExecPath(path), chromedp.DisableGPU, chromedp.WindowSize(1280, 800),
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-background-networking", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("disable-quic", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"))
	ctx, expire := context.WithTimeout(context.Background(), 4*time.Minute)
	ctx, quit := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	console, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for message, err := range console {
			if err != nil {
				return
			}
			if message.IsException() || message.Type == "error" || message.Type == "warning" {
				t.Errorf("console: %s (%s)", message, message.URL)
			}
		}
	}()
	t.Cleanup(func() { closeTab(); quit(); expire(); <-heard })
	return &browser{t, ctx}
}

func (b *browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.t.Helper()
	servertest.Must(b.t, chromedp.Do(b.ctx, steps...))
}

// follow clicks on something that leads to another page, and waits for that.
func (b *browser) follow(selector string) {
	b.t.Helper()
	_, err := chromedp.RunResponse(b.ctx, chromedp.Click(chromedp.CSS(selector)))
	servertest.Must(b.t, err)
}

func (b *browser) fill(name, text string) {
	b.t.Helper()
	b.until(fmt.Sprintf(`(document.querySelector("[name=%s]").value = %q) !== ""`, name, text))
}

// until waits for an expression to be true.
func (b *browser) until(expression string) {
	b.t.Helper()
	for deadline := time.Now().Add(time.Minute); ; time.Sleep(50 * time.Millisecond) {
		ok, err := chromedp.Run(b.ctx, chromedp.Evaluate[bool](expression))
		if ok {
			return
		}
		if time.Now().After(deadline) {
			text, _ := chromedp.Run(b.ctx, chromedp.Evaluate[string]("document.body.innerText"))
			b.t.Fatalf("never true: %s (%v)\n%s", expression, err, text)
		}
	}
}

func (b *browser) sees(selector string, texts ...string) {
	b.t.Helper()
	for _, text := range texts {
		b.until(fmt.Sprintf(`document.querySelector(%q).innerText.includes(%q)`, selector, text))
	}
}

func (b *browser) seesFigures(n int) {
	b.t.Helper()
	b.until(fmt.Sprintf(`[...document.querySelectorAll("figure img")].filter(i `+
		`=> i.complete && i.naturalHeight > 160).length === %d`, n))
}

func TestLongABrowserFollowsATwinOpensAUserForksAndCompares(t *testing.T) {
	t.Parallel()
	const script, formula, token = "<script>alert(1)</script>", "=1+1", "a-token-of-some-length"
	b := openBrowser(t)
	s := newFullSite(t, token)
	s.header.Set("Authorization", "Bearer "+token)
	feed := func(first, last int) {
		for day := first; day <= last; day++ {
			s.expect(200, "POST", "/api/runs/twin/demand", fmt.Sprintf(`{"day":%d,"share":1}`, day))
		}
	}

	b.do(chromedp.Navigate(s.base + "/new"))
	b.fill("token", token)
	b.follow("#submit")
	b.fill("name", "twin")
	b.fill("users", "200")
	b.do(chromedp.Click(chromedp.CSS("[value=scenario]")))
	b.fill("scenario",
		strings.NewReplacer(`"route-1"`, `"`+script+`"`, `"route-2"`, `"`+formula+`"`).Replace(scenario.Template()))
	b.do(chromedp.Click(chromedp.CSS("[name=live]")))
	b.follow("#submit")
	b.sees("#state", "running", "Day 0 of 200")

	// The page advances in place, and keeps what was typed and opened.
	feed(1, 1)
	b.sees("#state", "Day 1 of 200")
	b.seesFigures(8)
	b.do(chromedp.Click(chromedp.CSS("#toml summary")), chromedp.SendKeys(chromedp.CSS("#user"), "7"))
	b.until(`(window.before = document.querySelector("figure img").src) !== "" && scrollY > 0`)
	feed(2, 4)
	b.sees("#state", "Day 4 of 200")
	b.until(`document.querySelector("figure img").src !== window.before`)
	b.until(`"before" in window && scrollY > 0 && ` +
		`document.querySelector("#toml").open && document.activeElement.value === "7"`)
	b.sees("#routes", script, formula)
	b.until(`!document.querySelector("body script")`)
	s.await("/api/runs/twin", `"days_recorded":4`)

	_, err := chromedp.RunResponse(b.ctx, chromedp.KeyEvent("\r")) // the focus is still in the search box
	servertest.Must(t, err)
	b.sees("h1", "User 7")
	b.seesFigures(1)
	b.do(chromedp.Click(chromedp.CSS("#day-3 summary")))
	b.sees("#day-3 .why", "Took ", script, formula, "yes, taken")
	b.until(`!document.querySelector("body script")`)

	b.follow(`.crumbs a[href="/runs/twin"]`)
	b.follow("#fork")
	b.fill("day", "2")
	b.fill("prices", "100, 78, 47, 17, -57")
	b.follow("#submit")
	b.sees("#state", "twin-fork", "finished", "Day 4 of 4")
	b.until(`!document.querySelector("main[data-live]")`)
	b.follow("#compare")
	b.sees("#comparison", "79, 63, 39, 13, -45", "100, 78, 47, 17, -57")
	b.seesFigures(3)

	b.follow(`#comparison a[href="/runs/twin"]`)
	b.follow("#stop")
	b.sees("#state", "stopped")

	// A figure that is opened by itself is a document, in which names must be text too.
	b.do(chromedp.Navigate(s.base + "/figures/shares.svg?run=twin"))
	b.until(`document.documentElement.nodeName === "svg" && document.querySelector("script") === null`)
}
