// Puppet-eval measures networks: a real link, to make a model of it, or a
// simulated one under synthetic traffic.
package main

import (
	"strconv"
	"strings"

	"github.com/alecthomas/kong"

	"github.com/puppet-sim/puppet/des/queue"
	"github.com/puppet-sim/puppet/internal/command/cli"
	"github.com/puppet-sim/puppet/internal/machine/netspec"
)

const description = `Measure a network and write a model of it. Examples:

    puppet-eval -o link.model --plot fit.svg -- mpirun -n 2
    puppet-eval fit osu_latency.txt -o link.model
    puppet-eval traffic --network 'torus 8 8' --rate 0.1,0.3,0.5`

type commands struct {
	cli.Flags

	Measure     measureCommand     `cmd:"" default:"withargs" help:"Measure a machine through MPI, and fit a model to it. This is the default."`
	Probe       probeCommand       `cmd:"" help:"Print the measuring program, in C, to run in a batch job."`
	Fit         fitCommand         `cmd:"" help:"Fit a model to the outputs of OSU, IMB or NetPIPE, or to tables of times."`
	Traffic     trafficCommand     `cmd:"" help:"Measure a simulated network, packet by packet, under synthetic or recorded traffic."`
	Conclusions conclusionsCommand `cmd:"" help:"Test twelve published conclusions about banyan networks."`
}

func main() {
	cli.Main("puppet-eval", description, &commands{},
		kong.Vars{"buffer": strconv.Itoa(netspec.DefaultBuffer), "queues": strings.Join(queue.Names(), ", ")})
}
