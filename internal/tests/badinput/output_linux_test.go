package badinput

import (
	"os"
	"regexp"
	"strings"
	"syscall"
	"testing"
	"time"
)

const (
	traffic = "puppet-eval traffic --network 'ring 4' --rate 0.1 --cycles 50"
	record  = "puppet-sim run -n 4"
	program = " -- mergesort -n 100"
)

// withOldOutputs returns a desk with some inputs, and a file in the way of each output.
func withOldOutputs(t *testing.T) desk {
	files := map[string]string{
		"log":   textLog(4, "1us barrier\n"),
		"long":  textLog(8, strings.Repeat("1us alltoall bytes=8\n", 2000)),
		"times": "bytes,us\n8,1.5\n1024,2.7\n65536,80\n",
	}
	for _, ending := range strings.Fields("plog html trf paje.gz model svg") {
		files["old."+ending] = "precious"
	}
	// With these endings, only a file that starts as ours do may be replaced.
	files["old.json"], files["old.csv"] = `{"displayTimeUnit":"precious"}`, "rate,offered,precious"
	return newDesk(t, files)
}

// writers are the commands that write a file, which is named last.
var writers = []string{
	"combine-logs log -o old.plog", "combine-logs --text log -o old.plog",
	"puppet-sim log default old.trf", "puppet-sim log --trace old.json", "puppet-sim log --trace old.paje.gz",
	"puppet-sim log --report old.html", "puppet-sim sweep log --report old.html", "puppet-sim balance log default -o old.model",
	"puppet-eval fit times -o old.model", "puppet-eval fit times --plot old.svg",
	traffic + " --csv old.csv", traffic + " --plot old.svg",
}

// printers are the commands that write to standard output.
var printers = []string{
	"combine-logs log", "combine-logs --text log", "puppet-sim log", "puppet-sim log --json", "puppet-sim log --explain",
	"puppet-sim sweep log", "puppet-sim sweep log --csv", "puppet-sim balance log default", "puppet-sim models",
	"puppet-sim models default", "puppet-eval fit times", traffic, traffic + " --json",
}

// A limit on the size of files fails a write as a full disk does, and needs no mount.
func TestFullDisk(t *testing.T) {
	d := withOldOutputs(t)
	d.changesNothing("a full disk", func() {
		for _, command := range writers {
			d.fails("ulimit -f 0; "+command, "cannot write "+command[strings.LastIndex(command, " ")+1:])
		}
		for _, command := range printers {
			d.fails(command+" >/dev/full", "no space left")
		}
		d.fails("ulimit -f 0; "+record+" --log old.plog"+program, "file too large")
	})
}

func closedPipe() *os.File {
	r, w, err := os.Pipe()
	must(r, err).Close()
	return w
}

func TestClosedPipe(t *testing.T) {
	d := withOldOutputs(t)
	pipe := closedPipe()
	defer pipe.Close()
	d.changesNothing("a closed pipe", func() {
		for _, command := range append([]string{record + " --json" + program + " 2>/dev/null"}, printers...) {
			var complaint strings.Builder
			cmd := d.command("exec " + command)
			cmd.Stdout, cmd.Stderr = pipe, &complaint
			if err := cmd.Run(); cmd.ProcessState.ExitCode() != 141 || complaint.Len() > 0 {
				t.Errorf("%s: got %v and %q, want status 141 in silence", command, err, &complaint)
			}
		}
		d.fails("mkfifo fifo.trf; timeout 60 head -c 1 fifo.trf & puppet-sim long --trace fifo.trf --trace old.json --report old.html", "cannot write fifo.trf: broken pipe")
	})
}

// signalMidway sends a signal once a command has begun to write to fifo.trf. A
// command with more to write than a pipe holds cannot have ended by then.
func (d desk) signalMidway(command string, signal syscall.Signal) (status int) {
	if err := syscall.Mkfifo(d.path("fifo.trf"), 0o666); err != nil {
		d.Fatal(err)
	}
	defer os.Remove(d.path("fifo.trf"))
	cmd := d.command("exec " + command)
	if err := cmd.Start(); err != nil {
		d.Fatal(err)
	}
	// Opened for writing too, it waits for no writer and never comes to an end.
	fifo := must(os.OpenFile(d.path("fifo.trf"), os.O_RDWR, 0))
	go func() {
		_ = cmd.Wait() // the status says it
		fifo.Close()
	}()
	block := make([]byte, 4<<10)
	_, err := fifo.Read(block)
	if err == nil {
		_ = cmd.Process.Signal(signal) // if it has ended, the status says that too
	}
	// Slowly, or it could finish before it hears of the signal.
	for pause := 50 * time.Millisecond; err == nil; pause -= pause / 50 {
		time.Sleep(pause)
		_, err = fifo.Read(block)
	}
	return cmd.ProcessState.ExitCode()
}

func TestSignalsLeaveNothing(t *testing.T) {
	const replay = "puppet-sim long --trace fifo.trf --trace old.json --trace old.paje.gz --trace new.trf --report old.html"
	for _, c := range []struct {
		command string
		signal  syscall.Signal
		status  int
	}{
		{replay, syscall.SIGINT, 130},
		{replay, syscall.SIGTERM, 130},
		{replay, syscall.SIGKILL, -1},
		{"sh -c '" + capMemory + "exec " + replay + "'", syscall.SIGINT, 130}, // through the supervisor
		{record + " --log old.plog --report old.html -- sh -c 'mergesort -n 100; echo >fifo.trf; exec sleep 60'", syscall.SIGINT, 130},
		{"combine-logs --text long -o fifo.trf", syscall.SIGINT, 130},
		{traffic + "000000 --csv old.csv --plot old.svg --debug 1 2>fifo.trf", syscall.SIGINT, 130},
		{"nohup puppet-sim long --trace fifo.trf", syscall.SIGHUP, 0},
	} {
		t.Run(c.signal.String(), func(t *testing.T) {
			d := withOldOutputs(t)
			d.changesNothing(c.signal.String(), func() {
				if status := d.signalMidway(c.command, c.signal); status != c.status {
					t.Errorf("%s, %v: status %d, want %d", c.command, c.signal, status, c.status)
				}
			})
		})
	}
}

// A long job is under way once the command has a file open beside the old one.
func TestInterruptedJobsLeaveNothing(t *testing.T) {
	d := withOldOutputs(t)
	const interrupt = ` & until ls -l /proc/$!/fd | grep -q -e '/#' -e partial -e deleted; do kill -0 $! || exit; sleep 0.01; done; kill -%s $!; wait $!`
	for command, signal := range map[string]string{
		"puppet-sim balance long default --replays 1000000 -o old.model":                                "INT",
		"puppet-sim sweep long --report old.html --set 'contention links' --vary cores=$(seq -s, 1000)": "INT",
		"yes '0 compute 1' | head -c 500000000 | puppet-sim -":                                          "KILL",
	} {
		d.changesNothing(command, func() {
			if output, status := d.run(command + strings.Replace(interrupt, "%s", signal, 1)); status < 128 {
				t.Errorf("%s: status %d: %s", command, status, output)
			}
		})
	}
}

func TestKilledRecordingKeepsTheOldLog(t *testing.T) {
	d := withOldOutputs(t)
	const killed = `mergesort -n 20000000 & until [ -n "$(find . -name "*.plog.partial")" ]; do kill -0 $! || exit; sleep 0.01; done; kill -KILL $!; wait $!`
	d.changesNothing("a killed program", func() {
		if output, status := d.run(record + " --log old.plog -- sh -c '" + killed + "'"); status != 137 {
			t.Errorf("status %d: %s", status, output)
		}
	})
	d.run("PUPPET_LOG=old.plog " + killed)
	if got := d.files()["old.plog"]; got != "precious" {
		t.Errorf("the old log became %q", got)
	}
	d.fails("puppet-sim old.plog.partial", "old.plog.partial: ")
}

var adviceToPredict = regexp.MustCompile(`'(puppet-sim \S+) MODEL'`)

func TestRecordingOutlivesAFailedPrediction(t *testing.T) {
	d := newDesk(t, map[string]string{"oneway": "1: 0\n"})
	for flags, cause := range map[string]string{" --set 'network custom oneway'": "no route", " --log /dev/full": "no space left"} {
		advice := adviceToPredict.FindStringSubmatch(d.fails(record+flags+program, cause))
		if advice == nil || !strings.Contains(d.succeeds(advice[1]), "on 4 ranks") {
			t.Errorf("%s: the recording was not kept", flags)
		}
	}
}

func TestRecordingOutlivesAnInterruptedPrediction(t *testing.T) {
	d := newDesk(t, nil)
	if status := d.signalMidway("puppet-sim run -n 200 --trace fifo.trf"+program+" 2>errors", syscall.SIGINT); status != 130 {
		t.Errorf("status %d, want 130", status)
	}
	advice := adviceToPredict.FindStringSubmatch(d.files()["errors"])
	if advice == nil || !strings.Contains(d.succeeds(advice[1]), "on 200 ranks") {
		t.Errorf("the recording was not kept: %s", d.files()["errors"])
	}
}

func TestAProgramThatRecordsItselfSparesOtherFiles(t *testing.T) {
	d := newDesk(t, map[string]string{"main.go": "package main"})
	d.changesNothing("PUPPET_LOG", func() { d.fails("PUPPET_LOG=main.go mergesort -n 100", "does not look like a log") })
}

func TestTwoOutputsNeverShareAFile(t *testing.T) {
	d := withOldOutputs(t)
	d.succeeds("ln -s old.svg link.svg")
	d.changesNothing("two names for one file", func() {
		for _, command := range []string{
			"puppet-eval fit times -o link.svg --plot old.svg", "puppet-eval fit times -o $PWD/new.svg --plot new.svg",
			traffic + " --csv link.svg --plot old.svg", "puppet-sim log --report $PWD/new.json --trace new.json",
		} {
			d.fails(command, "is named twice")
		}
	})
}
