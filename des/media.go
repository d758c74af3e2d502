package des

import (
	"github.com/puppet-sim/puppet/des/internal/medium"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/network"
)

// A sharedMedium joins a medium to the replay: it is a source of events for the
// scheduler, and passes on to the transport the arrivals that the medium settles.
type sharedMedium struct {
	medium.Medium[*message]
	routine   collective.Routine // the first that uses it
	now       *Time
	transport *transport
	status    *status
	arrivals  []medium.Arrival[*message]
	charged   map[network.Link]Time // for messages that it never saw
}

// connectMedia gives each channel with contention its medium, and returns them all.
// Routines on one physical network have the same.
func (x *channels) connectMedia(r *replay, now *Time, to *transport) []*sharedMedium {
	add := func(m medium.Medium[*message], routine collective.Routine) *sharedMedium {
		shared := &sharedMedium{Medium: m, routine: routine, now: now, transport: to, status: x.status, charged: map[network.Link]Time{}}
		x.media = append(x.media, shared)
		return shared
	}
	byNetwork, ranks := map[*network.Network]*sharedMedium{}, len(r.outcomes)
	var memory *sharedMedium
	for routine := range collective.Routines {
		c := &x.byRoutine[routine]
		if c.Network.Contention == network.NoContention {
			continue
		}
		if byNetwork[c.Medium] == nil {
			m := medium.New[*message](r.ctx, c.Medium)
			if c.Medium.PortsEachWay() > 1 {
				m = medium.WithPorts(m, c.Medium, c.PortsOf(ranks))
			}
			byNetwork[c.Medium] = add(m, routine)
		}
		if memory == nil && r.placement.Memory > 0 {
			last := r.seating.processors[len(r.seating.processors)-1]
			memory = add(medium.NewMemory[*message](r.placement.Memory, int(last.Processor)+1, ranks), routine)
		}
		c.medium, c.memory = byNetwork[c.Medium], memory
	}
	return x.media
}

func (s *sharedMedium) charge(link network.Link, busy Time) {
	s.charged[link] = s.charged[link].Plus(busy)
}

// busy returns how long each link, port, bus or memory was in use. It ends the medium.
func (s *sharedMedium) busy() map[network.Link]Time {
	for _, load := range s.Loads() {
		s.charge(load.Link, load.Busy)
	}
	return s.charged
}

// carry starts a message, now.
func (s *sharedMedium) carry(t *medium.Transfer[*message]) {
	s.passOn(s.Carry(*s.now, t, s.arrivals[:0]))
}

func (s *sharedMedium) nextEvent() (Time, bool) { return s.Next() }
func (s *sharedMedium) advance(now Time)        { s.passOn(s.Advance(now, s.arrivals[:0])) }

func (s *sharedMedium) passOn(arrivals []medium.Arrival[*message], err error) {
	if err != nil {
		s.status.fail(err)
	}
	s.arrivals = nil // an arrival can start a handshake's next leg, and so come back here
	for _, a := range arrivals {
		s.transport.arrive(a.Message, a.At)
	}
	s.arrivals = arrivals
}
