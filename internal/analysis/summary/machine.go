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

	var others []*network.Network
	routines := map[*network.Network][]string{}
	for r := range collective.Routines {
		if n := p.Channels[r].Medium; n != main.Medium {
			if routines[n] = append(routines[n], r.String()); !slices.Contains(others, n) {
				others = append(others, n)
			}
		}
	}
	const mostOthers = 2
	for _, n := range others[:min(len(others), mostOthers)] {
		lines = append(lines, fmt.Sprintf("for %s: %v", strings.Join(routines[n], ", "), n))
	}

	var more []string
	note := func(applies bool, text string) {
		if applies {
			more = append(more, text)
		}
	}
	note(len(others) > mostOthers, Count(len(others)-mostOthers, "more network"))
	note(p.Cores > 1, fmt.Sprintf("%d cores a processor", p.Cores))
	note(p.CoresPerRank > 1, fmt.Sprintf("%d a rank", p.CoresPerRank))
	note(p.IOSpeed != 1, "I/O scaled by io-speed")
	note(netrule.PortsEachWay(main.Network) > 1, fmt.Sprintf("%d ports", netrule.PortsEachWay(main.Network)))
	note(p.Memory > 0 && main.Network.Contention != network.NoContention, fmt.Sprintf("memory %v", p.Memory))
	note(p.HasCPUSpeeds(), "compute scaled by cpu-speed")
	note(len(main.Network.Unusual) > 0, "some links of other speeds")
	note(main.Overhead != network.Speed{}, fmt.Sprintf("overhead %v", main.Overhead.Startup))
	note(main.EagerLimit != units.Unlimited, fmt.Sprintf("eager limit %v", main.EagerLimit))
	note(p.CollectiveSends != placement.Buffered, fmt.Sprintf("%v sends in collectives", p.CollectiveSends))
	note(p.HasAlgorithms(), "collective algorithms chosen")
	note(slices.ContainsFunc(p.Channels[:], func(c placement.Channel) bool { return len(c.Factors) > 0 }), "factors on collectives")
	if len(more) > 0 {
		lines = append(lines, strings.Join(more, ", "))
	}
	return lines, nil
}
