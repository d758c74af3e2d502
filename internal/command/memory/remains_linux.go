package memory

import (
	"bufio"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
)

// draftMark starts a line in which the child names an unfinished file.
const draftMark = "\x00draft "

// remains are what a child leaves.
type remains struct {
	dump   string // the runtime's, if it crashed
	drafts []string
}

// relay copies what the child writes to its file 2, but for its remains.
func relay(from io.Reader, to io.Writer) (r remains) {
	for lines := bufio.NewReader(from); ; {
		line, err := lines.ReadString('\n')
		quoted, isDraft := strings.CutPrefix(line, draftMark)
		switch {
		case isDraft:
			if path, err := strconv.Unquote(strings.TrimSpace(quoted)); err == nil {
				r.drafts = append(r.drafts, path)
			}
		case startsDump(line):
			rest, _ := io.ReadAll(lines)
			r.dump = line + string(rest)
		default:
			fmt.Fprint(to, line)
		}
		if err != nil {
			return r
		}
	}
}

// outOfMemory reports whether a dump has that for its cause. In a few places the
// runtime does not check that it got memory, and faults instead.
func outOfMemory(dump string) bool {
	cause, _, _ := strings.Cut(dump, "goroutine ")
	says := func(words string) bool { return strings.Contains(cause, words) }
	return slices.ContainsFunc([]string{"out of memory", "cannot allocate", "pthread_create failed", "SIGSEGV"}, says) && !says("during cgo execution")
}

func startsDump(line string) bool {
	source, _, _ := strings.Cut(line, ": ")
	return slices.Contains([]string{"fatal error", "runtime", "runtime/cgo", "SIGSEGV"}, source)
}
