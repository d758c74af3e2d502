package medium

import (
	"cmp"
	"fmt"
	"math"

	"github.com/puppet-sim/puppet/internal/machine/netrule"
	"github.com/puppet-sim/puppet/internal/units"
	"github.com/puppet-sim/puppet/network"
)

// mostChunks in one message would already take minutes, if anything competed.
const mostChunks = 1 << 32

// A chunking says how ports that serve in order cut up messages, and what they spend on each.
type chunking[M any] struct {
	options   *network.Network
	chunkSize units.Bytes
	leastWork units.Time // on a message, by a port's limit on messages a second
}

func newChunking[M any](n *network.Network) chunking[M] {
	return chunking[M]{n, cmp.Or(n.ChunkSize, netrule.DefaultChunkSize), netrule.LeastWork(n)}
}

func (c *chunking[M]) checkLength(t *Transfer[M]) error {
	if t.Bytes <= c.chunkSize || t.Bytes <= c.chunkSize.Times(mostChunks) {
		return nil
	}
	return fmt.Errorf("rank %d sends %v to rank %d, which is past the limit of %d chunks a message; raise the 'chunk-size'",
		t.Sender, t.Bytes, t.Receiver, int64(mostChunks))
}

func (c *chunking[M]) chunks(size units.Bytes) int64 {
	if size <= c.chunkSize {
		return 1
	}
	return int64((size-1)/c.chunkSize) + 1
}

// slowest returns the longest time a byte that a transfer can be served at. Without a
// gap it may not take longer than alone, and a curve can lie below its last slope.
func (c *chunking[M]) slowest(t *Transfer[M]) network.PerByte {
	if c.options.Gap != nil || t.Bytes == 0 {
		return math.MaxFloat64
	}
	return network.PerByte(t.Alone) / network.PerByte(t.Bytes)
}

// gaps returns the work that a transfer brings beside that of its bytes: as a rule, and if
// it waits behind another to the same rank.
func (c *chunking[M]) gaps(t *Transfer[M], bytesWork units.Time) (gap, packed units.Time) {
	least := max(0, t.Factor.Time(c.leastWork)-bytesWork)
	gap = least
	if given := c.options.Gap; given != nil {
		gap = max(least, t.Factor.Time(given.Startup))
	}
	if given := c.options.PackedGap; given != nil {
		return gap, max(least, t.Factor.Time(*given))
	}
	return gap, gap
}

// acknowledging returns what a chunk's work costs the opposite port.
func (c *chunking[M]) acknowledging(work units.Time) units.Time {
	return units.Picoseconds(float64(work) * c.options.Acknowledgements)
}
