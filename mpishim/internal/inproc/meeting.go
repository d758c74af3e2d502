package inproc

import (
	"fmt"

	"github.com/puppet-sim/puppet/mpishim/internal/backend"
	"github.com/puppet-sim/puppet/tracelog"
)

// A meeting is a collective that some members have started. The last to come
// moves everyone's data, straight from buffer to buffer.
type meeting struct {
	attendees []*attendee // by rank
	first     *attendee
	present   int
	leading   int // ranks 0 to leading-1 are all present
}

// An attendee is one member's part in a meeting.
type attendee struct {
	backend.Collective
	nonblocking bool
	choice      *choice // in a split, instead of the collective
	request     request
}

func (m *meeting) name() string { return m.first.name() }

func (m *meeting) firstAbsent() int {
	for m.attendees[m.leading] != nil {
		m.leading++
	}
	return m.leading
}

func (a *attendee) name() string {
	if a.choice != nil {
		return "making of a communicator"
	}
	name := (&tracelog.Entry{Call: a.Call, Nonblocking: a.nonblocking}).Mnemonic()
	if a.Call.HasRoot() {
		name += fmt.Sprintf(" with root %d", a.Root)
	}
	return name
}

func (a *attendee) rank() int { return a.request.owner.rank }

// agree checks that a makes the same call as other.
func (a *attendee) agree(other *attendee) error {
	switch {
	case a.Call != other.Call || a.Root != other.Root || a.nonblocking != other.nonblocking:
		return fmt.Errorf("this is the %s, but rank %d is in the %s; members must make the same collective calls in the same order",
			a.name(), other.rank(), other.name())
	case a.Element != other.Element:
		return fmt.Errorf("the elements are %v here, but %v on rank %d", a.Element.Type, other.Element.Type, other.rank())
	case a.Reduction.Kind != other.Reduction.Kind:
		return fmt.Errorf("rank %d uses another operation", other.rank())
	}
	return nil
}

func (m *member) Collective(c backend.Collective) error {
	_, err := await(m.attend(&attendee{Collective: c}))
	return err
}

func (m *member) Icollective(c backend.Collective) (backend.Request, error) {
	return m.attend(&attendee{Collective: c, nonblocking: true})
}

func (m *member) attend(a *attendee) (backend.Request, error) {
	if err := m.process.act(); err != nil {
		return nil, err
	}
	m.collectives++
	meet := m.meetings[m.collectives]
	if meet == nil {
		meet = &meeting{attendees: make([]*attendee, len(m.members)), first: a}
		if m.meetings == nil {
			m.meetings = make(map[int]*meeting)
		}
		m.meetings[m.collectives] = meet
	}
	a.request = request{owner: m, meeting: meet}
	if err := a.agree(meet.first); err != nil {
		return nil, err
	}
	if meet.present+1 < len(meet.attendees) {
		meet.attendees[m.rank] = a
		meet.present++
		return &a.request, nil
	}

	// The meeting stays one short, so that it can be described if it fails.
	everyone := append([]*attendee(nil), meet.attendees...)
	everyone[m.rank] = a
	if err := exchange(everyone); err != nil {
		return nil, err
	}
	delete(m.meetings, m.collectives)
	for _, other := range everyone {
		other.request.complete()
	}
	return &a.request, nil
}
