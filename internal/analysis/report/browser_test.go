package report

import (
	"context"
	"fmt"
	"net/url"
	"os"
	"path/filepath"
	"sync"
	"testing"
	"time"

	"github.com/chromedp/cdproto/input"
	"github.com/chromedp/chromedp"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// A browser is a headless Chromium with one tab. Any warning or error in its
// console fails the test.
type browser struct {
	*testing.T
	ctx context.Context
}

// newBrowser sets no time limit but the test binary's own, since a busy machine passes any other.
func newBrowser(t *testing.T) browser {
	const forever = 24 * time.Hour
	program := testenv.Need(t, "chromium")
	// Chromium is killed in the end, and leaves its socket behind.
	scratch, err := os.MkdirTemp("", "") //nolint:usetesting // t.TempDir may be too long for a socket's path
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { os.RemoveAll(scratch) })
	// The defaults turn the sandbox off only for root, for whom it cannot start.
	options := append(chromedp.DefaultExecAllocatorOptions[:], chromedp.ExecPath(program), chromedp.DisableGPU, chromedp.Env("TMPDIR="+scratch),
		chromedp.Flag("disable-quic", true), chromedp.Flag("host-resolver-rules", testenv.NoHosts), chromedp.StartTimeout(forever))
	ctx, stopWaiting := context.WithCancel(context.WithoutCancel(t.Context()))
	ctx, stopBrowser := chromedp.NewExecAllocator(ctx, options...)
	ctx, closeTab := chromedp.NewContext(ctx)
	var listening sync.WaitGroup
	t.Cleanup(func() {
		closeTab()
		stopBrowser()
		stopWaiting()
		listening.Wait()
	})
	b := browser{t, ctx}
	b.do(chromedp.EmulateViewport(1280, 2400))
	console := chromedp.Console(ctx)
	listening.Go(func() {
		for message, err := range console {
			if err != nil {
				return
			}
			if message.Type != chromedp.ConsoleDebug && message.Type != chromedp.ConsoleInfo {
				t.Errorf("in the console, at line %d: %v", message.Line+1, message)
			}
			if message.IsException() || message.Type == chromedp.ConsoleError { // the page may never be drawn
				stopWaiting()
			}
		}
	})
	return b
}

func (b browser) do(steps ...chromedp.Action[chromedp.Void]) {
	b.Helper()
	if err := chromedp.Do(b.ctx, steps...); err != nil {
		b.Fatal(err)
	}
}

// open shows a page, and waits until its diagrams are drawn.
func (b browser) open(html []byte) {
	b.Helper()
	path := filepath.Join(b.TempDir(), "report.html")
	if err := os.WriteFile(path, html, 0o666); err != nil {
		b.Fatal(err)
	}
	b.do(chromedp.Navigate((&url.URL{Scheme: "file", Path: filepath.ToSlash(path)}).String()))
	// Not chromedp.Poll: its own note of the current page can lag behind a navigation.
	for b.text("#status") == "" {
		continue
	}
}

// evaluate returns the value of an expression, once all that is due has been drawn.
func evaluate[T any](b browser, format string, args ...any) T {
	b.Helper()
	expression := "new Promise(requestAnimationFrame).then(() => new Promise(requestAnimationFrame)).then(() => " + fmt.Sprintf(format, args...) + ")"
	value, err := chromedp.Run(b.ctx, chromedp.Evaluate[T](expression, chromedp.EvalAwaitPromise))
	if err != nil {
		b.Fatal(err)
	}
	return value
}

// text returns what an element shows.
func (b browser) text(selector string) string {
	b.Helper()
	return evaluate[string](b, `[document.querySelector(%q)].map((e) => e.hidden ? "" : e.innerText)[0]`, selector)
}

// A spot is a place in the window.
type spot struct{ X, Y float64 }

// spot finds a place in an element, by fractions of its width and height.
func (b browser) spot(selector string, across, down float64) spot {
	b.Helper()
	return evaluate[spot](b, `[document.querySelector(%q).getBoundingClientRect()].map((r) => ({X: r.x + %v * r.width, Y: r.y + %v * r.height}))[0]`,
		selector, across, down)
}

// hover returns the tooltip at a spot.
func (b browser) hover(at spot) string {
	b.Helper()
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, at.X, at.Y))
	return b.text("#tooltip")
}

func (b browser) click(selector string) {
	b.Helper()
	at := b.spot(selector, 0.5, 0.5)
	b.drag(at, at)
}

func (b browser) scroll(at spot, pixels float64) {
	b.Helper()
	// The browser wants both deltas, and a zero would be left out.
	turn := func(p *input.DispatchMouseEventParams) { p.DeltaX, p.DeltaY = 1, pixels }
	b.do(chromedp.MouseEvent(input.DispatchMouseEventTypeMouseWheel, at.X, at.Y, turn))
}

func (b browser) drag(from, to spot) {
	b.Helper()
	held := func(p *input.DispatchMouseEventParams) { p.Buttons = 1 }
	b.do(
		chromedp.MouseEvent(input.DispatchMouseEventTypeMousePressed, from.X, from.Y, chromedp.ButtonLeft, chromedp.ClickCount(1), held),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseMoved, to.X, to.Y, chromedp.ButtonLeft, held),
		chromedp.MouseEvent(input.DispatchMouseEventTypeMouseReleased, to.X, to.Y, chromedp.ButtonLeft, chromedp.ClickCount(1)),
	)
}
