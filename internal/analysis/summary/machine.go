package summary

import (
	"fmt"
	"slices"
	"strings"

	"github.com/puppet-sim/puppet/internal/base/suggest"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/model"
	"github.com/puppet-sim/puppet/network"
)

// DescribeMachine states in a few lines the machine in force for some ranks.
func DescribeMachine(machine *model.Machine, ranks int) ([]string, error) {
	p, err := placement.Of(machine, ranks)
	if err != nil {
		return nil, err
	}
	main := &p.Channels[collective.PointToPoint]
	lines := []string{suggest.Printable(machine.Name()) + ": " + main.Network.String()}

	const mostExceptions = 2
	exceptions := describeExceptions(p, ranks)
	lines = append(lines, exceptions[:min(len(exceptions), mostExceptions)]...)

	var more remarks
	more.addIf(len(exceptions) > mostExceptions, "other options for more routines")
	more.addIf(p.Cores > 1, "%d cores a processor", p.Cores)
	more.addIf(p.CoresPerRank > 1, "%d a rank", p.CoresPerRank)
	more.addIf(p.IOSpeed != 1, "I/O scaled by io-speed")
	more.addIf(netrule.PortsEachWay(main.Network) > 1, "%d ports", netrule.PortsEachWay(main.Network))
	more.addIf(p.Memory > 0 && main.Network.Contention != network.NoContention, "memory %v", p.Memory)
	more.addIf(p.HasCPUSpeeds(), "compute scaled by cpu-speed")
	more.addIf(len(main.Network.Unusual) > 0, "some links of other speeds")
	more.addIf(main.Overhead != network.Speed{}, "overhead %v", main.Overhead.Startup)
	more.addIf(main.EagerLimit != units.Unlimited, "eager limit %v", main.EagerLimit)
	more.addIf(p.CollectiveSends != placement.Buffered, "%v sends in collectives", p.CollectiveSends)
	more.addIf(p.HasAlgorithms(), "collective algorithms chosen")
	more.addIf(slices.ContainsFunc(p.Channels[:], func(c placement.Channel) bool { return len(c.Factors) > 0 }), "factors on collectives")
	if len(more) > 0 {
		lines = append(lines, strings.Join(more, ", "))
	}
	return lines, nil
}

// remarks are the parts of a line.
type remarks []string

func (r *remarks) addIf(applies bool, format string, args ...any) {
	if applies {
		*r = append(*r, fmt.Sprintf(format, args...))
	}
}
