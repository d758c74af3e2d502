package main

import (
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"

	"github.com/puppet-sim/puppet/internal/dev/workload"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/tracelog"
)

// logGOP returns LogGOPSim's command, which leaves out the conversion to its binary
// form. It returns none if LogGOPSim was not given.
func (b *bench) logGOP(w workload.Workload, machine ...string) []tool {
	if b.logGOPSim == "" {
		b.console.Warn("LogGOPSim is left out: LOGGOPSIM does not name its folder")
		return nil
	}
	text, binary := b.path(w.Name+".goal"), b.path(w.Name+".bin")
	if _, err := os.Stat(binary); err != nil && b.err == nil {
		fmt.Fprintf(b.console.Err, "%s: converting for LogGOPSim, which can take minutes\n", w.Name)
		b.generate(text, func(out io.Writer) error { return writeGoal(out, w) })
		if output, err := exec.CommandContext(b.ctx, filepath.Join(b.logGOPSim, "txt2bin"), "-i", text, "-o", binary).CombinedOutput(); err != nil {
			b.err = fmt.Errorf("txt2bin: %w\n%s", err, output)
		}
		os.Remove(text)
	}
	command := append([]string{filepath.Join(b.logGOPSim, "LogGOPSim"), "-f", binary, "-b"}, machine...)
	return []tool{{"LogGOPSim " + strings.Join(machine, " "), command, regexp.MustCompile(`Maximum finishing time at host \d+: (\d+)`), "ns"}}
}

// writeGoal writes a workload whose waits are for all that is open. Its writer
// keeps the first error.
func writeGoal(out io.Writer, w workload.Workload) error {
	_, err := fmt.Fprintf(out, "num_ranks %d\n", w.Ranks)
	for me := range tracelog.Rank(w.Ranks) {
		fmt.Fprintf(out, "rank %d {\n", me)
		var label int
		var required, open []int
		add := func(operation string) {
			label++
			fmt.Fprintf(out, "l%d: %s\n", label, operation)
			for _, earlier := range required {
				fmt.Fprintf(out, "l%d requires l%d\n", label, earlier)
			}
		}
		w.Calls(me, func(e tracelog.Entry) {
			if e.Compute > 0 {
				add(fmt.Sprintf("calc %d", e.Compute/units.Nanosecond))
				required = []int{label}
			}
			switch e.Call {
			case tracelog.Wait:
				required, open = open, nil
				return
			case tracelog.Send:
				add(fmt.Sprintf("send %db to %d tag 0", e.Bytes, e.To))
			default:
				add(fmt.Sprintf("recv %db from %d tag 0", e.Bytes, e.From))
			}
			if open = append(open, label); !e.Nonblocking {
				required, open = open, nil
			}
		})
		fmt.Fprintln(out, "}")
	}
	return err
}

// simGridPlatform is the default machine: each host has a link to a switch that
// never blocks, and a message crosses two.
const simGridPlatform = `<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="c" prefix="h" suffix="" radical="0-%d" speed="1Gf" bw="12165MBps" lat="0.5us" sharing_policy="SPLITDUPLEX"/>
</platform>
`

// simGrid times SimGrid's replay, with its own contention model. It is nil if
// SimGrid is not installed.
func (b *bench) simGrid(w workload.Workload) *measurement {
	if _, err := exec.LookPath("smpirun"); err != nil {
		b.console.Warn("SimGrid is left out: smpirun is not installed")
		return nil
	}
	dir := b.path(w.Name + ".simgrid")
	if b.err == nil {
		b.err = os.MkdirAll(dir, 0o777)
	}
	var index, hosts []byte
	for me := range tracelog.Rank(w.Ranks) {
		path := filepath.Join(dir, fmt.Sprint(me))
		b.generate(path, func(out io.Writer) error { return writeSimGridRank(out, w, me) })
		index, hosts = fmt.Appendln(index, path), fmt.Appendf(hosts, "h%d\n", me)
	}
	for name, content := range map[string][]byte{"index": index, "hosts": hosts, "platform.xml": fmt.Appendf(nil, simGridPlatform, w.Ranks-1)} {
		if b.err == nil {
			b.err = os.WriteFile(filepath.Join(dir, name), content, 0o666)
		}
	}
	command := []string{
		"smpirun", "-np", strconv.Itoa(w.Ranks), "-platform", filepath.Join(dir, "platform.xml"), "-hostfile", filepath.Join(dir, "hosts"),
		"-no-privatize", "-replay", filepath.Join(dir, "index"),
	}
	return b.measure(w, tool{"SimGrid", command, regexp.MustCompile(`Simulation time ([0-9.]+)`), "s"})
}

func writeSimGridRank(out io.Writer, w workload.Workload, me tracelog.Rank) error {
	fmt.Fprintln(out, me, "init")
	w.Calls(me, func(e tracelog.Entry) {
		if e.Compute > 0 {
			fmt.Fprintln(out, me, "compute", int64(e.Compute/units.Nanosecond))
		}
		if e.Call == tracelog.Wait {
			fmt.Fprintln(out, me, "waitall")
		} else {
			fmt.Fprintln(out, me, e.Mnemonic(), max(e.To, e.From), 0, int64(e.Bytes))
		}
	})
	_, err := fmt.Fprintln(out, me, "finalize")
	return err
}
