package report

import (
	"bytes"
	"fmt"
	"strings"
	"testing"

	"github.com/chromedp/cdproto/emulation"
	"github.com/chromedp/chromedp"

	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/tracelog"
)

func TestInABrowser(t *testing.T) {
	shared := newBrowser(t)
	for _, c := range []struct {
		name string
		test func(browser)
	}{
		{"hover", testHover}, {"zoom and pan", testZoomAndPan}, {"light and dark", testLightAndDark},
		{"threads, I/O and windows", testHybrid}, {"names stay text", testNamesStayText}, {"odd runs", testOddRuns}, {"a large run", testLargeRun},
		{"sites", testSites},
	} {
		t.Run(c.name, func(t *testing.T) { c.test(browser{t, shared.ctx}) })
	}
}

func (b browser) expect(what, got string, wants ...string) {
	b.Helper()
	for _, want := range wants {
		if !strings.Contains(got, want) {
			b.Errorf("%s shows %q, want %q in it", what, got, want)
		}
	}
}

// inRelay finds a time and a rank in the space-time diagram of all of relay.
func (b browser) inRelay(ms, rank float64) spot {
	const left, right, top, rowHeight = 62, 4, 6, 32
	corner, opposite := b.spot("#spacetime", 0, 0), b.spot("#spacetime", 1, 1)
	return spot{corner.X + left + (opposite.X-corner.X-left-right)*ms/10, corner.Y + top + (rank+0.5)*rowHeight}
}

// colourAt returns the colour of the space-time diagram at a spot, as a stylesheet has it.
func (b browser) colourAt(at spot) string {
	corner := b.spot("#spacetime", 0, 0)
	rgb := evaluate[[]int](b, `{
		const copy = new OffscreenCanvas(1, 1).getContext("2d");
		copy.drawImage(document.querySelector("#spacetime"), -%d, -%d);
		return [...copy.getImageData(0, 0, 1, 1).data];
	}`, int(at.X-corner.X), int(at.Y-corner.Y))
	return fmt.Sprintf("#%02x%02x%02x", rgb[0], rgb[1], rgb[2])
}

func testHover(b browser) {
	b.open(pageOf(b, predict(b, parseLog(b, relay))))
	b.expect("the summary", b.text("#summary"), "10.00 ms", "Load imbalance limits this run")
	b.expect("a call", b.hover(b.inRelay(1, 1)), "Rank 1: recv from 0", "4 ms, from 0")
	b.expect("compute", b.hover(b.inRelay(7, 1)), "Rank 1: compute", "6 ms, from 4.0 ms", "In region second")
	b.expect("an exited rank", b.hover(b.inRelay(9, 2)), "Rank 2 has exited")
	b.expect("a message", b.hover(b.inRelay(3, 0.5)), "Message from rank 0 to rank 1", "1.907 MiB, tag 7", "2 ms, from 2.0 ms")
	b.expect("a queued message", b.hover(b.inRelay(2.75, 1.5)), "to rank 2", "Then queued for 5 ms")
	b.expect("utilization", b.hover(b.spot("#utilization", 0.6, 0.3)), "66.7% of cores busy")
	b.expect("a processor", b.hover(b.spot("#processors", 0.9, 0.5)), "Processor 2", "80.0%")
	b.expect("a queue", b.hover(b.spot("#queues", 0.6, 0.7)), "Rank 2: up to 1 message")
	b.expect("the matrix", b.hover(b.spot("#matrix", 0.5, 0.1)), "From rank 0 to rank 1", "1.907 MiB in 1 message")
	b.expect("a node", b.hover(b.spot("#topology", 0.5, 18./440)), "Processor 0", "1 rank")
	onLink := b.spot("#topology", 0.5, 18./440)
	b.expect("a link", b.hover(spot{onLink.X + 50, onLink.Y + 87}), "From processor 0: 1.907 MiB, 20.0% of its capacity")
	if tooltip := b.hover(b.spot("h1", 0.5, 0.5)); tooltip != "" {
		b.Errorf("away from the diagrams, the tooltip shows %q", tooltip)
	}
}

func testZoomAndPan(b browser) {
	b.open(pageOf(b, predict(b, parseLog(b, relay))))
	// The pointer has whole pixels, so times are right only to a hundredth of what is shown.
	shows := func(after string, wantFrom, wantTo float64) {
		b.Helper()
		var from, to float64
		status := b.text("#status")
		if _, err := fmt.Sscanf(status, "%f ms to %f", &from, &to); err != nil || max(from-wantFrom, wantFrom-from, to-wantTo, wantTo-to) > 0.05 {
			b.Errorf("after %s the status is %q, want %v ms to %v ms", after, status, wantFrom, wantTo)
		}
	}
	b.scroll(b.inRelay(8, 1), -200)
	shows("the wheel", 4, 9)
	b.expect("what was the call", b.hover(b.inRelay(1, 1)), "Rank 1: compute")
	b.drag(b.inRelay(2, 1), b.inRelay(6, 1))
	shows("a drag", 2, 7)
	b.do(chromedp.KeyEvent("+"))
	shows("a key", 3.25, 5.75)
	b.click("#zoom-out")
	shows("a button", 2, 7)
	y := b.spot("#utilization", 0, 0.3).Y
	b.drag(spot{b.inRelay(6, 0).X, y}, spot{b.inRelay(5, 0).X, y})
	shows("a choice on the utilization", 5, 6)
	b.click("#reset")
	b.expect("after a reset, the status", b.text("#status"), "The whole run")
}

func testLightAndDark(b browser) {
	b.open(pageOf(b, predict(b, parseLog(b, relay))))
	seen := map[string]bool{}
	for _, scheme := range []string{"dark", "light"} {
		media := emulation.SetEmulatedMediaParams{Features: []*emulation.MediaFeature{{Name: "prefers-color-scheme", Value: scheme}}}
		if _, err := chromedp.Call(b.ctx, emulation.SetEmulatedMedia, media); err != nil {
			b.Fatal(err)
		}
		for name, at := range map[string]spot{"compute": b.inRelay(6, 2), "waiting": b.inRelay(1.5, 1), "critical": b.inRelay(7, 1), "card": b.inRelay(9, 2)} {
			want := evaluate[string](b, `getComputedStyle(document.body).getPropertyValue("--%s")`, name)
			if got := b.colourAt(at); got != want || seen[got] {
				b.Errorf("in %s, %s is drawn as %s; want %s, which nothing else has", scheme, name, got, want)
			}
			seen[want] = true
		}
	}
	before := b.colourAt(b.inRelay(7, 1))
	if b.click("#show-path"); b.colourAt(b.inRelay(7, 1)) == before {
		b.Error("the critical path stays when it is turned off")
	}
}

func testHybrid(b browser) {
	b.open(pageOf(b, predict(b, parseLog(b, hybrid), hybridModel...)))
	b.expect("the legend", b.text(".legend"), "I/O or asleep")
	b.expect("the critical path", b.text("#path"), "I/O or sleep", "20.0%")
	b.expect("work", b.hover(b.inRelay(1, 0)), "Rank 0: compute on 3 threads")
	b.expect("a write", b.hover(b.inRelay(5, 0)), "Rank 0: file_io")
	b.expect("its colour", b.colourAt(b.inRelay(5.8, 0)), "#a9cfa0")
	b.expect("a put", b.hover(b.inRelay(7, 1)), "1.907 MiB, one-sided")
}

func testNamesStayText(b browser) {
	const name = `'"><b id=x>{{.}}<!--<script>&lt;`
	log := workload.Workload{Name: name, Ranks: 3, Calls: func(_ tracelog.Rank, emit func(tracelog.Entry)) {
		emit(tracelog.Entry{Call: tracelog.Region, Name: "</script>" + name})
		emit(tracelog.Entry{Compute: 1e9, Call: tracelog.Barrier})
	}}
	b.open(pageOf(b, predict(b, generate(b, log))))
	b.expect("the heading", b.text("h1"), name)
	b.expect("the title", evaluate[string](b, "document.title"), name)
	b.expect("the critical path", b.text("#path"), "</script>"+name)
	b.expect("the tooltip", b.hover(b.inRelay(5, 1)), "</script>"+name)
	if made := evaluate[int](b, `document.querySelectorAll("b, script").length`); made != 1 {
		b.Errorf("the page has %d such elements, want its own script alone", made)
	}
}

// testOddRuns relies on the console, which fails the test on any error.
func testOddRuns(b browser) {
	for _, r := range []*Run{
		predict(b, parseLog(b, "puppet-log 1\nranks 1\nrank 0\n0 finalize\n")),
		predict(b, parseLog(b, "puppet-log 1\nranks 2\nrank 0\n0 send to=1 bytes=9999\n0 send to=0 bytes=1\n1ns finalize\nrank 1\n0 finalize\n")),
		predict(b, parseLog(b, "puppet-log 1\nranks 2\nrank 0\n4000000s send to=1 bytes=1\n0 finalize\nrank 1\n0 recv from=0\n0 finalize\n")),
		predict(b, generate(b, workload.Bcast(1500)), "network fat-tree 12 3"),
	} {
		b.open(pageOf(b, r))
		evaluate[bool](b, `{
			for (const id of ["zoom-in", "zoom-in", "fewer-ranks"]) document.getElementById(id).click();
			for (const canvas of document.querySelectorAll("canvas")) {
				const {x, y, width, height} = canvas.getBoundingClientRect();
				for (let i = 0; i < 64; i++) {
					canvas.dispatchEvent(new PointerEvent("pointermove", {clientX: x + width * (i %% 8) / 8, clientY: y + height * i / 64}));
				}
			}
			return true;
		}`)
		if text := b.text("body"); strings.Contains(text, "NaN") || strings.Contains(text, "undefined") || strings.Contains(text, "Inf") {
			b.Errorf("a run of %v shows:\n%s", r.Result.Time, text)
		}
	}
}

func testLargeRun(b browser) {
	// It has more stretches than the page shows at once.
	page := pageOf(b, predict(b, generate(b, workload.Halo(16, 400))))
	if len(page) > 2e6 || !bytes.Contains(page, []byte("Zoom in anywhere for every call and message")) {
		b.Errorf("the page has %d bytes, or does not say how it is aggregated", len(page))
	}
	b.open(page)
	b.expect("the status", b.text("#status"), "zoom in until single calls show")
	end := b.spot("#spacetime", 0.98, 0.5)
	b.expect("the means", b.hover(end), "Rank 1", "in a collective 0%")
	b.scroll(end, -1000)
	for tries := 0; strings.Contains(b.hover(end), "in a collective 0%"); tries++ { // it unpacks meanwhile
		if tries == 1000 {
			b.Fatal("the end of the run never shows its calls")
		}
	}
	b.expect("the end", b.hover(end), ", from 39.")
	b.click("#fewer-ranks")
	b.expect("the status", b.text("#status"), "ranks 64 to 191")
}

func testSites(b browser) {
	log := strings.NewReplacer("puppet-log 1", "puppet-log 2", "recv from=0 tag=7", "recv from=0 tag=7 site=1", "8ms recv from=0", "8ms recv from=0 site=2").Replace(relay) +
		"site 1 function=<b>early file=a.c line=3\nsite 2 function=late file=a.c line=9\n"
	b.open(pageOf(b, predict(b, parseLog(b, log))))
	const first = "#sites tbody tr"
	b.expect("the longest wait", b.text(first), "<b>early", "a.c:3", "recv", "4.000 ms")
	b.expect("a call", b.hover(b.inRelay(1, 1)), "At <b>early (a.c:3)")
	b.expect("compute", b.hover(b.inRelay(6, 2)), "Before late (a.c:9)")
	own, other := b.colourAt(b.inRelay(1.5, 1)), b.colourAt(b.inRelay(6, 2))
	if b.click(first); b.colourAt(b.inRelay(1.5, 1)) != own || b.colourAt(b.inRelay(6, 2)) == other {
		b.Error("a click on a site does not dim just the others")
	}
	b.click("#sites th:nth-child(6)")
	b.expect("the longest compute", b.text(first), "8.000 ms")
}

// BenchmarkHalo writes the report of two million operations.
func BenchmarkHalo(b *testing.B) {
	r := predict(b, generate(b, workload.Halo(32, 217)))
	for b.Loop() {
		b.ReportMetric(float64(len(pageOf(b, r)))/1e6, "MB")
	}
}
