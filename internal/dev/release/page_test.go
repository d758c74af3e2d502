package main

import (
	"io/fs"
	"os"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/tests/testenv"
)

// A page is a Markdown file, with its fenced blocks taken out of its prose.
type page struct {
	name     string // from the top of the checkout
	prose    []line
	headings []string
	blocks   []block
}

type line struct {
	number int
	text   string
}

type block struct {
	heading  string // the nearest above it
	language string
	remark   string // what follows the language on the fence
	lines    []line
}

func (b block) text() string {
	var text strings.Builder
	for _, l := range b.lines {
		text.WriteString(l.text + "\n")
	}
	return text.String()
}

// checkout returns the files of the working tree.
func checkout(t *testing.T) fs.FS { return os.DirFS(testenv.Root(t)) }

// manual returns the README and every page of docs/, of a checkout or an archive.
func manual(t *testing.T, files fs.FS) []page {
	t.Helper()
	names, err := fs.Glob(files, "docs/*.md")
	check(t, err)
	pages := []page{readPage(t, files, "README.md")}
	for _, name := range names {
		pages = append(pages, readPage(t, files, name))
	}
	return pages
}

func readPage(t *testing.T, files fs.FS, name string) page {
	t.Helper()
	content, err := fs.ReadFile(files, name)
	check(t, err)
	p := page{name: name}
	var open *block
	var heading, indent string
	for i, text := range strings.Split(strings.ReplaceAll(string(content), "\r\n", "\n"), "\n") {
		before, info, fence := strings.Cut(text, "```")
		fence = fence && strings.TrimSpace(before) == ""
		switch {
		case fence && open == nil:
			language, remark, _ := strings.Cut(info, " ")
			open, indent = &block{heading: heading, language: language, remark: remark}, before
		case fence:
			p.blocks, open = append(p.blocks, *open), nil
		case open != nil:
			open.lines = append(open.lines, line{i + 1, strings.TrimPrefix(text, indent)})
		default:
			p.prose = append(p.prose, line{i + 1, text})
			if strings.HasPrefix(text, "#") {
				heading = strings.TrimSpace(strings.TrimLeft(text, "#"))
				p.headings = append(p.headings, heading)
			}
		}
	}
	if open != nil {
		t.Fatalf("%s: the last fenced block is never closed", name)
	}
	return p
}

// section returns the page with only the blocks under one heading.
func (p page) section(heading string) page {
	part := page{name: p.name}
	for _, b := range p.blocks {
		if b.heading == heading {
			part.blocks = append(part.blocks, b)
		}
	}
	return part
}
