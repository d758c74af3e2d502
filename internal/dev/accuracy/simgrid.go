package main

import (
	"context"
	"crypto/sha256"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"

	"github.com/puppet-sim/puppet/internal/units"
)

// simGrid replays logs with SimGrid, on a cluster calibrated from the same
// measurements as a model.
type simGrid struct {
	name    string
	dir     string
	setup   string   // the cluster and the command, as text
	command []string // all but the trace
}

const platformXML = `<?xml version="1.0"?>
<!DOCTYPE platform SYSTEM "https://simgrid.org/simgrid.dtd">
<platform version="4.1">
  <cluster id="cluster" prefix="host" suffix="" radical="1-%d" speed="%gf" bw="%gBps" lat="%gs" sharing_policy="SPLITDUPLEX"/>
</platform>
`

// A calibration is how SimGrid's bandwidth depends on size.
type calibration string

const (
	curve calibration = "curve" // it follows the ping-pong
	line  calibration = "line"  // it is that of large messages
)

func newSimGrid(l link, ranks int, kind calibration, dir string) (*simGrid, error) {
	factors := "0:1"
	if kind == curve {
		factors = bandwidthFactors(l)
	}
	overhead := fmt.Sprintf("0:%g:%g", l.Overhead.Startup.Seconds(), float64(l.Overhead.PerByte)/float64(units.Second))
	rendezvous := strconv.FormatInt(int64(min(l.EagerLimit, units.GiB))+1, 10)

	platform := filepath.Join(dir, "platform.xml")
	if err := os.MkdirAll(dir, 0o777); err != nil {
		return nil, err
	}
	// A route crosses two links, so each has half the latency.
	cluster := fmt.Sprintf(platformXML, ranks, flopsPerSecond, l.bandwidth(), l.seconds(0)/2)
	if err := os.WriteFile(platform, []byte(cluster), 0o666); err != nil {
		return nil, err
	}
	command := []string{
		"smpirun", "-np", strconv.Itoa(ranks), "-platform", platform, "-no-privatize",
		"--log=root.thres:warning", "--log=smpi_replay.thres:info",
		"--cfg=smpi/lat-factor:0:1", "--cfg=smpi/bw-factor:" + factors,
		"--cfg=smpi/os:" + overhead, "--cfg=smpi/ois:" + overhead, "--cfg=smpi/or:" + overhead,
		"--cfg=smpi/async-small-thresh:" + rendezvous, "--cfg=smpi/send-is-detached-thresh:" + rendezvous,
	}
	return &simGrid{name: "SimGrid, " + string(kind), dir: dir, setup: fmt.Sprint(cluster, command), command: command}, nil
}

// bandwidthFactors gives SimGrid a factor for each of many narrow ranges of
// sizes, such that a message from the middle of one takes the link's time.
func bandwidthFactors(l link) string {
	const (
		ratio      = 1.05
		mostFactor = 100
		envelope   = 16.0 // bytes that SimGrid adds to a message
	)
	factors := fmt.Sprintf("0:%d", mostFactor)
	for size := envelope; size < float64(64*units.MiB); size = math.Ceil(size * ratio) {
		middle := size * math.Sqrt(ratio)
		atFullRate := middle / l.bandwidth()
		factors += fmt.Sprintf(";%.0f:%.5g", size, atFullRate/max(l.seconds(middle-envelope)-l.seconds(0), atFullRate/mostFactor))
	}
	return factors
}

var simulationTime = regexp.MustCompile(`Simulation time ([\d.e+-]+)`)

// predict replays a log, unless it has kept the time of the same trace on the same cluster.
func (s *simGrid) predict(ctx context.Context, log string) (seconds float64, err error) {
	ranks, err := translateLog(ctx, log)
	if err != nil {
		return 0, err
	}
	kept := filepath.Join(s.dir, fmt.Sprintf("%x.json", sha256.Sum256(append(slices.Concat(ranks...), s.setup...))))
	if readJSON(kept, &seconds) == nil {
		return seconds, nil
	}
	index, err := writeTrace(s.dir, ranks)
	if err != nil {
		return 0, err
	}
	if seconds, err = numberIn(ctx, simulationTime, slices.Concat(s.command, []string{"-replay", index})...); err != nil {
		return 0, err
	}
	return seconds, writeJSON(kept, seconds)
}
