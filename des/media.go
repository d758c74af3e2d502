package des

import (
	"github.com/puppet-sim/puppet/des/internal/medium"
	"github.com/puppet-sim/puppet/internal/machine/collective"
	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/network"
)

// A cargo is what a medium hands back when a message arrives.
type cargo struct {
	receive *request // which leads to the message's record, if it has one
	sender  *task    // that waits for the arrival, in a flood
}

type transfer = medium.Transfer[cargo]

// A sharedMedium joins a medium to the replay: it is a source of events for the
// scheduler, and passes on to the transport the arrivals that the medium settles.
type sharedMedium struct {
	medium.Medium[cargo]
	planner  medium.Planner[cargo]  // the same, or nil if it is none
	sprinter medium.Sprinter[cargo] // likewise
	network  *network.Network       // nil if it is memory
	portOf   []uint8                // by rank; nil unless a processor has several

	routine   collective.Routine // the first that uses it
	now       *Time              // nil unless in time order
	transport *transport
	status    *status
	arrivals  []medium.Arrival[cargo]
	charged   map[network.Link]Time // for messages that it never saw
	warmed    byte                  // keeps the loads in warm from being optimised away
}

// connectMedia gives each channel with contention its medium, and returns them all.
// Routines on one physical network have the same.
func (x *channels) connectMedia(r *replay, now *Time, to *transport) []*sharedMedium {
	add := func(m medium.Medium[cargo], routine collective.Routine) *sharedMedium {
		shared := &sharedMedium{Medium: m, routine: routine, now: now, transport: to, status: x.status, charged: map[network.Link]Time{}}
		shared.planner, _ = m.(medium.Planner[cargo])
		shared.sprinter, _ = m.(medium.Sprinter[cargo])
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
			shared := add(medium.New[cargo](r.ctx, c.Medium), routine)
			shared.network, byNetwork[c.Medium] = c.Medium, shared
			if netrule.PortsEachWay(c.Medium) > 1 {
				shared.portOf = c.PortsOf(ranks)
			}
		}
		if memory == nil && r.placement.Memory > 0 {
			last := r.seating.processors[len(r.seating.processors)-1]
			memory = add(medium.NewMemory[cargo](r.placement.Memory, int(last.Processor)+1, ranks), routine)
		}
		c.medium, c.memory = byNetwork[c.Medium], memory
	}
	return x.media
}

func (s *sharedMedium) charge(link network.Link, busy Time) {
	s.charged[link] = s.charged[link].Plus(busy)
}

// loads returns how long each link, port, bus or memory was in use. It ends the medium.
func (s *sharedMedium) loads() []medium.Load {
	loads := s.Loads()
	if s.portOf != nil {
		loads = medium.ByProcessor(loads, s.network)
	}
	for i := 0; i < len(loads) && len(s.charged) > 0; i++ {
		loads[i].Busy = loads[i].Busy.Plus(s.charged[loads[i].Link])
		delete(s.charged, loads[i].Link)
	}
	for link, busy := range s.charged {
		loads = append(loads, medium.Load{Link: link, Busy: busy})
	}
	return loads
}

// carry starts a message, or plans to.
func (s *sharedMedium) carry(leaves Time, t *transfer) {
	if s.now != nil {
		leaves = *s.now
	}
	if s.portOf != nil {
		t.FromPort, t.ToPort = s.portOf[t.Sender], s.portOf[t.Receiver]
	}
	if arrivals, err := s.Carry(leaves, t, s.arrivals[:0]); len(arrivals) > 0 || err != nil {
		s.passOn(arrivals, err)
	}
}

func (s *sharedMedium) nextEvent() (Time, bool) { return s.Next() }
func (s *sharedMedium) advance(now Time)        { s.passOn(s.Advance(now, s.arrivals[:0])) }

// plannedStarts is the source that starts what a medium has planned.
type plannedStarts struct{ *sharedMedium }

func (s plannedStarts) nextEvent() (Time, bool) { return s.planner.NextStart() }
func (s plannedStarts) advance(now Time)        { s.passOn(s.planner.Start(now, s.arrivals[:0]), nil) }

// sourcesOf lists the media's sources in the order that they take within an instant.
func sourcesOf(media []*sharedMedium) (events, starts []source) {
	for _, m := range media {
		events = append(events, m)
		if m.planner != nil {
			starts = append(starts, plannedStarts{m})
		}
	}
	return events, starts
}

// sprint lets the medium run on by itself, up to a time. It returns false if it had
// nothing to do before then.
func (s *sharedMedium) sprint(limit Time) bool {
	arrivals, instants := s.sprinter.Sprint(limit, s.arrivals[:0])
	s.status.stepsLeft -= instants
	s.warm(arrivals)
	s.passOn(arrivals, nil)
	return instants > 0
}

// warm touches what some arrivals are about to need, so that the misses overlap.
func (s *sharedMedium) warm(arrivals []medium.Arrival[cargo]) {
	var sum byte
	for i := range arrivals {
		sum += byte(arrivals[i].Message.receive.lacks)
	}
	for i := range arrivals {
		if t := arrivals[i].Message.receive.waiter; t != nil && t.extra != nil {
			sum += byte(len(t.extra.receipts))
		}
	}
	s.warmed = sum
}

func (s *sharedMedium) passOn(arrivals []medium.Arrival[cargo], err error) {
	if err != nil {
		s.status.fail(err)
	}
	s.arrivals = nil // an arrival can start a handshake's next leg, and so come back here
	for _, a := range arrivals {
		s.transport.unload(a.Message, a.At)
	}
	s.arrivals = arrivals
}
