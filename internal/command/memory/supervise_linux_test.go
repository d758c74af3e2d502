package memory

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"strings"
	"syscall"
	"testing"

	"github.com/puppet-sim/puppet/internal/units"
)

// acts are what the test binary does under supervision, when its argument names one.
var acts = map[string]func(){
	"allocate": func() { runtime.KeepAlive(make([]byte, 4*units.GiB)) },
	"panic":    func() { panic("a bug") },
	"fail":     func() { fmt.Fprintln(os.Stderr, "bad input"); os.Exit(3) },
	"killed":   kill,
	// This stands for the kernel's kill in a cgroup.
	"killed when large": func() {
		held := strings.Repeat("x", int(140*units.MiB))
		kill()
		runtime.KeepAlive(held)
	},
}

func kill() { _ = syscall.Kill(os.Getpid(), syscall.SIGKILL) }

func TestMain(m *testing.M) {
	act := acts[os.Args[len(os.Args)-1]]
	if act == nil {
		m.Run()
		return
	}
	Supervise(func(err *Error) {
		fmt.Fprintln(os.Stderr, err)
		os.Exit(1)
	})
	act()
}

func TestOnlyAWantOfMemoryIsExplained(t *testing.T) {
	const refusal = "the job does not fit in memory: it has run out of the 300 MiB that 'ulimit -d' allows; raise that limit\n"
	program, err := filepath.Abs(os.Args[0])
	if err != nil {
		t.Fatal(err)
	}
	for act, want := range map[string]struct {
		status int
		start  string
	}{
		"allocate": {1, refusal}, "killed when large": {1, refusal},
		"panic": {2, "panic: a bug\n\ngoroutine 1"}, "fail": {3, "bad input\n"}, "killed": {137, ""},
	} {
		cmd := exec.CommandContext(t.Context(), "sh", "-c", `ulimit -d 307200; GOMAXPROCS=2 exec "$0" "$1"`, program, act)
		output, _ := cmd.CombinedOutput()
		isWhole := act == "panic" || string(output) == want.start
		if status := cmd.ProcessState.ExitCode(); status != want.status || !strings.HasPrefix(string(output), want.start) || !isWhole {
			t.Errorf("%s: status %d: %.300s\nwant status %d: %s", act, status, output, want.status, want.start)
		}
	}
}

func TestAChildsDraftsAreKnown(t *testing.T) {
	var shown strings.Builder
	r := relay(strings.NewReader("before\n"+draftMark+`"a\nb"`+"\nafter\nfatal error: out of memory\n\ngoroutine 1"), &shown)
	if shown.String() != "before\nafter\n" || len(r.drafts) != 1 || r.drafts[0] != "a\nb" || !outOfMemory(r.dump) {
		t.Errorf("showed %q and kept %q", &shown, r)
	}
}

func TestDumpsAreToldApart(t *testing.T) {
	for dump, want := range map[string]bool{
		"runtime/cgo: pthread_create failed: Resource temporarily unavailable\nSIGABRT: abort\n":               true,
		"SIGSEGV: segmentation violation\nPC=0x43969d m=8 sigcode=1 addr=0x0\n\ngoroutine 0":                   true,
		"SIGSEGV: segmentation violation\nPC=0x7f00 m=0\nsignal arrived during cgo execution\n\ngoroutine 1":   false,
		"fatal error: concurrent map writes\n\ngoroutine 1 [running]:\nmain.f()\n\t/src/out of memory/main.go": false,
	} {
		if kept := relay(strings.NewReader(dump), io.Discard).dump; kept != dump || outOfMemory(kept) != want {
			t.Errorf("kept %q of %q; want all, and out of memory: %t", kept, dump, want)
		}
	}
}
