package simgrid

import (
	"bytes"
	"io"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"sync"

	"github.com/puppet-sim/puppet/internal/base/textin"
)

// A content is what a file holds.
type content int

const (
	somethingElse content = iota
	nothing
	actions
	index
	paths // of files that are not there, so perhaps an index
)

// Detect reports whether the first bytes of a stream, some thousands of them,
// are those of a trace or its index.
func Detect(start []byte) bool {
	found := contentOf(bytes.NewReader(start), ".")
	return found == actions || found == index || found == paths
}

// contentOf goes by the first lines. The files of an index are looked for in dir.
func contentOf(r io.Reader, dir string) content {
	lines, isText := firstLines(r)
	switch {
	case len(lines) == 0 && isText:
		return nothing
	case holdActions(lines):
		return actions
	}
	for _, line := range lines {
		// The recorder's own names make an index even if its files are gone.
		if strings.Contains(line, "rank-") && strings.HasSuffix(line, ".txt") {
			return index
		}
		if path, found := locate(line, dir); found && fileHoldsActions(path) {
			return index
		}
	}
	if isText && !slices.ContainsFunc(lines, func(line string) bool { return !pathLike().MatchString(line) }) {
		return paths
	}
	return somethingElse
}

var pathLike = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`^[\pL\d_.+~/-]*(/[\pL\d_.+-]+|\.\pL+)$`) })

func (f file) content() (content, error) {
	if info, err := os.Stat(f.path); f.copied == nil && (err != nil || !info.Mode().IsRegular()) {
		return somethingElse, err
	}
	r, err := f.open()
	if err != nil {
		return somethingElse, err
	}
	defer r.Close()
	return contentOf(r, filepath.Dir(f.name)), nil
}

func fileHoldsActions(path string) bool {
	r, err := os.Open(path)
	if err != nil {
		return false
	}
	defer r.Close()
	lines, _ := firstLines(r)
	return holdActions(lines)
}

func firstLines(r io.Reader) (lines []string, isText bool) {
	const mostLines, mostBytes = 8, 1 << 20
	scanner := textin.NewScanner(io.LimitReader(r, mostBytes), "")
	for len(lines) < mostLines && scanner.Scan() {
		if line, ok := meaningful(scanner.Text()); ok {
			lines = append(lines, line)
		}
	}
	return lines, scanner.Err() == nil
}

// meaningful trims a line, and is false if it is empty or a comment.
func meaningful(line string) (string, bool) {
	line = strings.TrimSpace(line)
	return line, line != "" && line[0] != '#'
}

// holdActions allows for a misspelt action, which then gets an error of its own.
// Entries of a text log that has lost its header look alike, but for their keys.
func holdActions(lines []string) (known bool) {
	for i, line := range lines {
		line, _, _ = strings.Cut(line, "#")
		fields := strings.Fields(line)
		numbered := len(fields) > 0 && strings.Trim(fields[0], "0123456789") == ""
		if i == 0 && !numbered || strings.Contains(line, "=") {
			return false
		}
		known = known || numbered && len(fields) > 1 && syntaxes[strings.ToLower(fields[1])].parse != nil
	}
	return known
}

// locate finds a file that an index in dir lists: beside the index, or from the
// working folder as SimGrid does. Failing that, the path may start at a folder
// above the index, or have led to where the index was before both were moved.
func locate(listed, dir string) (path string, found bool) {
	listed = filepath.FromSlash(listed)
	parent, base := filepath.Base(filepath.Dir(listed)), filepath.Base(listed)
	candidates := []string{filepath.Join(dir, listed), listed, filepath.Join(dir, parent, base)}
	for above := range strings.Count(listed, string(filepath.Separator)) {
		candidates = append(candidates, filepath.Join(dir, strings.Repeat("../", above+1), listed))
	}
	for _, path := range append(candidates, filepath.Join(dir, base)) {
		if info, err := os.Stat(path); err == nil && info.Mode().IsRegular() {
			return path, true
		}
	}
	return "", false
}
