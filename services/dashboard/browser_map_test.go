package dashboard_test

import (
	"fmt"
	"path/filepath"
	"testing"

	"github.com/chromedp/chromedp"
	"github.com/chromedp/chromedp/kb"

	"karmasim/test/servertest"
)

func (b *browser) click(selector string) {
	b.t.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// press gives an element the focus, and types keys.
func (b *browser) press(selector, keys string) {
	b.t.Helper()
	b.do(chromedp.Focus(chromedp.CSS(selector)), chromedp.KeyEvent(keys))
}

// spot scrolls to an element, and returns the point at some fractions of its width and height.
func (b *browser) spot(selector string, across, down float64) (x, y float64) {
	b.t.Helper()
	at, err := chromedp.Run(b.ctx, chromedp.Evaluate[[2]float64](fmt.Sprintf(`{
		const e = document.querySelector(%q); e.scrollIntoView({block: "center"});
		const r = e.getBoundingClientRect(); [r.left + %v * r.width, r.top + %v * r.height] }`, selector, across, down)))
	servertest.Must(b.t, err)
	return at[0], at[1]
}

func (b *browser) drag(x, y, toX float64) {
	b.t.Helper()
	b.do(chromedp.MouseEvent("mousePressed", x, y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
		chromedp.MouseEvent("mouseMoved", toX, y, chromedp.ButtonLeft),
		chromedp.MouseEvent("mouseReleased", toX, y, chromedp.ButtonLeft, chromedp.ClickCount(1)))
}

// seesColour waits for a map to have pixels of a colour.
func (b *browser) seesColour(selector string, colour uint32) {
	b.t.Helper()
	b.until(fmt.Sprintf(`{ const c = document.querySelector("%s canvas"), copy = new OffscreenCanvas(c.width, c.height).getContext("2d");
		copy.drawImage(c, 0, 0); // reading the map itself twice would bring a warning
		const d = copy.getImageData(0, 0, c.width, c.height).data;
		d.some((_, i) => i %% 4 === 0 && (d[i] << 16 | d[i+1] << 8 | d[i+2]) === %#x) }`, selector, colour))
}

func TestABrowserUploadsACityAndExploresItsMap(t *testing.T) {
	t.Parallel()
	b, s := openBrowser(t), newFullSite(t, "")
	noMarkup := func() { b.t.Helper(); b.until(`!document.querySelector("body script, img[src=x]")`) }

	// The route editor.
	b.do(chromedp.Navigate(s.base + "/new"))
	b.fill("users", "20")
	b.fill("days", "2")
	b.fill("horizon", "7")
	b.click("#editor .remove")
	b.click("#add-route")
	b.do(chromedp.KeyEvent(north)) // the new row's name has the focus
	b.follow("#submit")
	b.sees("#routes", "route-2", north)
	b.sees("#record", "7 days")
	b.until(`!document.querySelector("#routes").innerText.includes("route-1")`)

	// An upload.
	s.upload(201, "/api/runs", "name=free&mechanism=none", village())
	s.awaitRest("free")
	archive := filepath.Join(writeFiles(t, map[string]string{"village.zip": zipped(t, village())}), "village.zip")
	b.do(chromedp.Navigate(s.base + "/new"))
	b.fill("name", "village")
	b.click("[value=network]")
	b.do(chromedp.SetUploadFiles(chromedp.CSS("[name=files]"), []string{archive}))
	b.follow("#submit")
	b.until(`document.querySelector("#map").dataset.day === "8" && !document.querySelector("main[data-live]")`)
	b.sees(".rankings", north, south)

	// The slider and the colourings, by keyboard.
	b.press("#map-day", kb.ArrowLeft+kb.ArrowLeft)
	b.sees("#map", "Day 6 · Sat, 8 Mar 2025", "Closed: "+north)
	b.seesColour("#map", 0x17262b)
	b.press("#map-day", kb.End)
	b.press("[name=colour]", kb.ArrowRight)
	b.sees(".legend", "Price in Karma")
	b.seesColour("#map", 0x023858)
	b.click("[value=run]")
	b.sees(".legend", "than in free")

	// The northern bridge leads from the middle of the left edge to that of the top. Dragging brings the southern one under the pointer.
	x, y := b.spot("#map .canvas", 0.5, 0.5)
	_, top := b.spot("#map .canvas", 0.5, 0)
	b.do(chromedp.MouseEvent("mouseMoved", x-8, top+26))
	b.sees("#map .tip", north, "w → n", "Price in Karma", "60")
	b.drag(x, y, x-16)
	b.do(chromedp.MouseEvent("mouseMoved", x-8, top+26))
	b.sees("#map .tip", "n → e")
	noMarkup()
	b.press("#map .canvas", "0+"+kb.ArrowLeft+kb.ArrowDown+kb.ArrowDown)
	b.sees("#map .tip", south)
	_, err := chromedp.RunResponse(b.ctx, chromedp.KeyEvent("\r"))
	servertest.Must(t, err)
	b.sees("h1", south)
	noMarkup()

	// A chart's values and its zoom.
	b.seesFigures(1)
	b.press(".chart", kb.Home)
	b.sees(".chart .tip", "Day 1 · Mon, 3 Mar 2025", "Vehicles")
	x, y = b.spot(".chart", 0.58, 0.2)
	b.do(chromedp.MouseEvent("mouseMoved", x, y))
	b.sees(".chart .tip", "Day 5", "Closure")
	b.drag(x, y, x+250)
	b.sees(".zoom", "Days 5-7")
	b.click("#unzoom")
	b.until(`!document.querySelector("figure img").src.includes("days=")`)

	// A user's day draws both paths in their colours.
	b.do(chromedp.Navigate(s.base + "/runs/village/users/1?day=8"))
	b.sees("#day-8 .why", "via "+south, "yes, taken")
	b.seesColour("#day-8", 0x0072b2)
	b.seesColour("#day-8", 0xe69f00)
	noMarkup()
}
