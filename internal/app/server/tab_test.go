package server_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"github.com/chromedp/cdproto/browser"
	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/ldwalk/ldwalk/internal/dev/sharedtest"
)

// chromium starts a browser that can reach nothing but loopback.
func chromium(t *testing.T) context.Context {
	t.Helper()
	sharedtest.Servers(t)
	options := slices.Concat(chromedp.DefaultExecAllocatorOptions[:], []chromedp.ExecAllocatorOption{
		chromedp.ExecPath(sharedtest.Program(t, "chromium")), chromedp.DisableGPU,
		chromedp.Flag("no-sandbox", os.Geteuid() == 0), chromedp.Flag("disable-quic", true),
		chromedp.Flag("disable-component-update", true), chromedp.Flag("no-proxy-server", true),
		chromedp.Flag("host-resolver-rules", "MAP * ~NOTFOUND, EXCLUDE 127.0.0.1"),
	})
	ctx, release := chromedp.NewExecAllocator(context.Background(), options...)
	t.Cleanup(release)
	ctx, closeBrowser := chromedp.NewContext(ctx)
	t.Cleanup(closeBrowser)
	if err := chromedp.Do(ctx); err != nil {
		t.Fatal(err)
	}
	return ctx
}

// tab is a page in the browser. An exception in it, or a breach of its policy, fails the test.
type tab struct {
	*testing.T
	ctx context.Context
}

func openTab(ctx context.Context, t *testing.T, url string) *tab {
	t.Helper()
	ctx, closeTab := chromedp.NewContext(ctx)
	messages, heard := chromedp.Console(ctx), make(chan struct{})
	go func() {
		defer close(heard)
		for m, err := range messages {
			if err == nil && m.Source != "network" { // a refusal by the server is logged, and is no fault of the page
				t.Errorf("the console says: %s", m)
			}
		}
	}()
	t.Cleanup(func() { closeTab(); <-heard })
	b := &tab{t, ctx}
	b.do(chromedp.EmulateViewport(1360, 860), chromedp.Navigate(url))
	b.await(`document.querySelector('#verdict').textContent`)
	return b
}

func (b *tab) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	ctx, cancel := context.WithTimeout(b.ctx, time.Minute)
	defer cancel()
	if err := chromedp.Do(ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// eval returns the value of a JavaScript expression, as a string.
func (b *tab) eval(expression string) string {
	b.Helper()
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[string]("(async () => String(await ("+expression+")))()", chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatalf("%s: %v", expression, err)
	}
	return value
}

func (b *tab) await(condition string) {
	b.Helper()
	for deadline := time.Now().Add(30 * time.Second); b.eval("Boolean("+condition+")") != "true"; time.Sleep(20 * time.Millisecond) {
		if time.Now().After(deadline) {
			b.Fatalf("gave up waiting for %s; the page says:\n%s", condition, b.text("main"))
		}
	}
}

func (b *tab) text(selector string) string {
	b.Helper()
	return b.eval(fmt.Sprintf("document.querySelector(%q).innerText", selector))
}

// shows waits until an element has a text.
func (b *tab) shows(selector, text string) {
	b.Helper()
	b.await(fmt.Sprintf("document.querySelector(%q)?.textContent.includes(%q)", selector, text))
}

func (b *tab) click(selector string) {
	b.Helper()
	b.do(chromedp.Click(chromedp.CSS(selector)))
}

// fill types into a field, in place of what it had.
func (b *tab) fill(name, keys string) {
	b.Helper()
	b.eval(fmt.Sprintf("(field => { field.focus(); field.select() })(document.querySelector('[name=%s]'))", name))
	b.do(chromedp.KeyEvent(keys))
}

func (b *tab) scheme(name string) {
	b.Helper()
	features := []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: name}, {Name: "prefers-reduced-motion", Value: "reduce"}}
	if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, emulation.SetEmulatedMediaParams{Features: features}); err != nil {
		b.Fatal(err)
	}
}

// download clicks a button, and returns what is in the file that must come of it.
func (b *tab) download(name string) string {
	b.Helper()
	dir := b.TempDir()
	behaviour := browser.SetDownloadBehaviorParams{Behavior: browser.SetDownloadBehaviorBehaviorAllow, DownloadPath: dir}
	if _, err := chromedp.CallBrowser(b.ctx, browser.SetDownloadBehavior, behaviour); err != nil {
		b.Fatal(err)
	}
	b.click("[data-download=" + filepath.Ext(name)[1:] + "]")
	var content []byte
	eventually(b.T, name+" is saved", func() bool {
		content, _ = os.ReadFile(filepath.Join(dir, name))
		return len(content) > 0
	})
	return string(content)
}

// frames waits until what is due has been drawn.
func (b *tab) frames() {
	b.Helper()
	b.eval("new Promise(done => requestAnimationFrame(() => requestAnimationFrame(() => requestAnimationFrame(done))))")
}

// look checks that the page fits a desktop and a phone, and follows light and dark.
// Under LDWALK_SCREENSHOTS=DIR it keeps a picture of each.
func (b *tab) look(name string) {
	b.Helper()
	for _, screen := range []struct {
		name, scheme, ink string
		width             int64
	}{{"phone", "light", "rgb(28, 33, 40)", 375}, {"dark", "dark", "rgb(228, 231, 235)", 1360}, {"light", "light", "rgb(28, 33, 40)", 1360}} {
		b.do(chromedp.EmulateViewport(screen.width, 860))
		b.scheme(screen.scheme)
		b.frames()
		got := b.eval("[getComputedStyle(document.body).color, document.documentElement.scrollWidth <= innerWidth]")
		if got != screen.ink+",true" {
			b.Errorf("%s, %s: the colour of the text, and whether the page fits: %s", name, screen.name, got)
		}
		if dir := os.Getenv("LDWALK_SCREENSHOTS"); dir != "" {
			picture, err := chromedp.Run(b.ctx, chromedp.FullScreenshot(100))
			if err == nil {
				err = os.WriteFile(filepath.Join(dir, name+"-"+screen.name+".png"), picture, 0o600)
			}
			if err != nil {
				b.Fatal(err)
			}
		}
	}
}
