// Package network describes what does not move in a parallel machine: its
// topology, the routes through it, and what a message alone costs on them.
// docs/model.md gives the formulas and works one transfer by hand.
package network

import (
	"fmt"

	"github.com/puppet-sim/puppet/internal/units"
)

type (
	// Time is a span of simulated time, in picoseconds.
	Time = units.Time
	// Bytes is a size.
	Bytes = units.Bytes
	// PerByte is the time that one byte takes, in picoseconds.
	PerByte = units.PerByte
)

// Spans of time. [Time] also has the methods Seconds and String.
const (
	Nanosecond  = units.Nanosecond
	Microsecond = units.Microsecond
	Millisecond = units.Millisecond
	Second      = units.Second
)

// A Node is a vertex of a topology. Processors count from 0, and the switches
// of an indirect network follow them.
type Node int32

// A Link carries messages one way between neighbours.
type Link struct{ From, To Node }

// MaxProcessors is the most processors that a topology can have.
const MaxProcessors = 1 << 24

// A Topology is a graph with one fixed route between each pair of processors.
// It is safe for concurrent use.
type Topology interface {
	// Processors returns how many nodes can run ranks.
	Processors() int
	// Distance returns the links on the route between two different
	// processors, or NoRoute.
	Distance(from, to Node) int
	// Diameter returns the greatest distance, or NoRoute if it is not known
	// that every pair has a route.
	Diameter() int
	// AppendRoute appends the nodes that follow from on the route to to.
	AppendRoute(route []Node, from, to Node) []Node
	// HasLink reports whether the link exists. Its ends may be any numbers.
	HasLink(Link) bool
	// String returns the topology as a model file gives it.
	String() string
}

// NoRoute is the distance to a processor that cannot be reached.
const NoRoute = -1

// hasDirectLink is HasLink for a topology in which every node is a processor.
func hasDirectLink(t Topology, link Link) bool {
	return min(link.From, link.To) >= 0 && int(max(link.From, link.To)) < t.Processors() &&
		link.From != link.To && t.Distance(link.From, link.To) == 1
}

// countProcessors multiplies the sizes of a topology's parts.
func countProcessors(factors ...int) (int, error) {
	count := int64(1)
	for _, factor := range factors {
		if factor < 1 {
			return 0, fmt.Errorf("a size of %d leaves the network with no processors", factor)
		}
		if count *= int64(min(factor, MaxProcessors+1)); count > MaxProcessors {
			return 0, errTooLarge
		}
	}
	return int(count), nil
}

var errTooLarge = fmt.Errorf("the network is past the limit of %d processors", MaxProcessors)
