package memory

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"os/signal"
	"runtime"
	"slices"
	"strconv"
	"syscall"

	"github.com/puppet-sim/puppet/internal/base/wholefile"
	"github.com/puppet-sim/puppet/internal/units"
)

// stderrVariable gives the child the number of the real standard error. Its file 2,
// where Go's runtime writes, leads to the supervisor.
const stderrVariable = "PUPPET_SUPERVISED_STDERR"

// Supervise runs the command again as a child process, if a limit calls for that,
// and exits as the child does. If the child dies for want of memory, it calls abort,
// which must exit. It returns only in the process that is to do the work.
func Supervise(abort func(*Error)) (isChild bool) {
	if number, err := strconv.Atoi(os.Getenv(stderrVariable)); err == nil {
		becomeChild(number)
		return true
	}
	limits := takeSurvey(os.DirFS("/"), 0).limits
	if !slices.ContainsFunc(limits, limit.canStrikeAtOnce) {
		return false
	}
	child, crashes, err := startChild()
	if err != nil {
		return false // the watch alone is better than no run
	}
	passSignals(child.Process)
	crash := relay(crashes, os.Stderr)
	_ = child.Wait() // the state says all
	for _, path := range crash.drafts {
		os.Remove(path)
	}
	status := child.ProcessState.Sys().(syscall.WaitStatus)
	peak := units.Bytes(child.ProcessState.SysUsage().(*syscall.Rusage).Maxrss) * units.KiB
	if outOfMemory(crash.dump) || status.Signal() == syscall.SIGKILL && peak > limits[0].room/2 {
		abort(&Error{limits[0]})
	}
	fmt.Fprint(os.Stderr, crash.dump)
	if status.Signaled() {
		os.Exit(128 + int(status.Signal())) // as a shell reports it
	}
	os.Exit(status.ExitStatus())
	return false
}

// canStrikeAtOnce reports whether one allocation might pass the limit. Linux grants
// any that is smaller than all its memory, and then the watch sees it being filled.
func (l limit) canStrikeAtOnce() bool {
	const largestAllocation = 7 * units.GiB // over 400 bytes for each of the most ranks that a log can have
	return l.bound != physical || l.size < largestAllocation
}

func startChild() (child *exec.Cmd, crashes io.Reader, err error) {
	program, err := os.Executable()
	if err != nil {
		return nil, nil, err
	}
	// ExtraFiles would take number 3, which the user may have given a file.
	stderr, err := syscall.Dup(syscall.Stderr)
	if err != nil {
		return nil, nil, err
	}
	defer syscall.Close(stderr)
	runtime.LockOSThread() // Pdeathsig follows the thread
	child = &exec.Cmd{
		Path: program, Args: os.Args, Env: append(os.Environ(), fmt.Sprint(stderrVariable, "=", stderr)),
		Stdin: os.Stdin, Stdout: os.Stdout, SysProcAttr: &syscall.SysProcAttr{Pdeathsig: syscall.SIGKILL},
	}
	if crashes, err = child.StderrPipe(); err != nil {
		return nil, nil, err
	}
	return child, crashes, child.Start()
}

func becomeChild(stderr int) {
	os.Unsetenv(stderrVariable)
	syscall.CloseOnExec(stderr)
	supervisor := os.Stderr
	os.Stderr = os.NewFile(uintptr(stderr), supervisor.Name())
	wholefile.OnDraft(func(path string) { fmt.Fprintf(supervisor, "%s%q\n", draftMark, path) })
}

func passSignals(child *os.Process) {
	signals := make(chan os.Signal, 1)
	signal.Notify(signals, syscall.SIGINT, syscall.SIGTERM, syscall.SIGQUIT)
	if !signal.Ignored(syscall.SIGHUP) {
		signal.Notify(signals, syscall.SIGHUP)
	}
	go func() {
		for s := range signals {
			_ = child.Signal(s) // it may have ended
		}
	}()
}
