package record

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"testing"

	"github.com/puppet-sim/puppet/tracelog"
)

func TestTheLogIsReadEarlyAndAgainOnlyIfItChanges(t *testing.T) {
	for name, c := range map[string]struct {
		amend    bool
		readings int
	}{"unchanged": {false, 1}, "amended": {true, 2}} {
		t.Run(name, func(t *testing.T) {
			dir, err := newFolder()
			if err != nil {
				t.Fatal(err)
			}
			defer os.RemoveAll(string(dir))
			readings := make(chan struct{}, 2)
			h := newHeadStart(t.Context(), dir, func(ctx context.Context, paths []string) (*tracelog.Log, error) {
				defer func() { readings <- struct{}{} }()
				return tracelog.Open(ctx, paths...)
			})
			defer h.close()
			path := filepath.Join(dir.rankLogs(), "run1-rank0-of1.txt")
			write := func(command string) {
				if err := os.WriteFile(path, fmt.Appendf(nil, "puppet-log 2\nranks 1\ncommand %s\nrank 0\n0 finalize\n", command), 0o600); err != nil {
					t.Fatal(err)
				}
			}

			want := "first"
			write(want)
			<-readings
			if c.amend {
				want = "later"
				write(want)
			}
			log, err := h.finish(t.Context(), []string{path})
			if err != nil {
				t.Fatal(err)
			}
			defer log.Close()
			if got, times := log.Header().Command, 1+len(readings); got != want || times != c.readings {
				t.Errorf("got the %s log after %d readings, want the %s after %d", got, times, want, c.readings)
			}
		})
	}
}
