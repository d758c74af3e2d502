package main

import (
	"fmt"
	"io/fs"
	"net/url"
	"path"
	"regexp"
	"strings"
	"testing"
	"testing/fstest"
)

var (
	codeSpan    = regexp.MustCompile("`[^`]*`")
	link        = regexp.MustCompile(`(?:\]\(|^\[[^\]]+\]: +|\b(?:src|href)=")([^\s)"]+)`)
	punctuation = regexp.MustCompile(`[^\pL\pN _-]`)
)

// An archive has less than the checkout, so a link that works there works in both.
func TestNoPageOfAnArchiveHasADeadLink(t *testing.T) {
	for _, err := range deadLinks(t, documents(t, thisSystem)) {
		t.Error(err)
	}
}

func TestDeadLinksAreFound(t *testing.T) {
	files := fstest.MapFS{
		"README.md": {Data: []byte("# Top\n[a](docs/a.md#two-words) [b](docs/a.md#gone) `[c](code)`")},
		"docs/a.md": {Data: []byte(`## Two words` + "\n" + `[up](../README.md#top) [source](../des) <img src="lost.svg"> [far](https://example.com)`)},
	}
	const want = "[README.md:2: docs/a.md has no heading for #gone docs/a.md:2: the link to ../des leads to no file " +
		"docs/a.md:2: the link to lost.svg leads to no file]"
	if got := fmt.Sprint(deadLinks(t, files)); got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func deadLinks(t *testing.T, files fs.FS) (dead []error) {
	links := 0
	for _, p := range manual(t, files) {
		for _, l := range p.prose {
			for _, match := range link.FindAllStringSubmatch(codeSpan.ReplaceAllString(l.text, ""), -1) {
				links++
				if err := follow(t, files, p, match[1]); err != nil {
					dead = append(dead, fmt.Errorf("%s:%d: %w", p.name, l.number, err))
				}
			}
		}
	}
	if links == 0 {
		t.Error("found no link to check")
	}
	return dead
}

// follow checks that a link on a page leads somewhere, if it stays among the files.
func follow(t *testing.T, files fs.FS, from page, address string) error {
	to, err := url.Parse(address)
	if err != nil || to.IsAbs() {
		return err
	}
	name := from.name
	if to.Path != "" {
		name = path.Join(path.Dir(from.name), to.Path)
	}
	if _, err := fs.Stat(files, name); err != nil {
		return fmt.Errorf("the link to %s leads to no file", address)
	}
	if to.Fragment != "" && path.Ext(name) == ".md" && !anchors(readPage(t, files, name))[to.Fragment] {
		return fmt.Errorf("%s has no heading for #%s", name, to.Fragment)
	}
	return nil
}

// anchors names a page's headings as GitHub does.
func anchors(p page) map[string]bool {
	names := map[string]bool{}
	for _, heading := range p.headings {
		first := strings.ReplaceAll(punctuation.ReplaceAllString(strings.ToLower(heading), ""), " ", "-")
		name := first
		for repeat := 1; names[name]; repeat++ {
			name = fmt.Sprintf("%s-%d", first, repeat)
		}
		names[name] = true
	}
	return names
}
