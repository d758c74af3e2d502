package calibrate

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/puppet-sim/puppet/internal/units"
)

// Model returns the text of the model file, whose comments say how well it fits.
func (c *Calibration) Model() string {
	sections := []string{
		fmt.Sprintf("# Fitted by puppet-eval to %q.\n", c.measured.Source) + c.errorComments(),
		"network complete\n" + c.link.option() + "\n",
		c.eagerSection(),
		"# Not measured: a ping-pong cannot show sharing. For a cluster on a switch, add the lines 'contention ports' and 'sharing in-order'.\n",
		"# Not measured: collectives use the algorithms that MPI libraries commonly choose.\nalgorithm auto\n",
	}
	return strings.Join(sections, "\n")
}

// relativeError is positive where the model is too slow.
func (c *Calibration) relativeError(p Point) float64 { return c.predict(p.Size)/float64(p.Time) - 1 }

func (c *Calibration) errorComments() string {
	misses := make([]float64, len(c.kept))
	for i, p := range c.kept {
		misses[i] = math.Abs(c.relativeError(p))
	}
	worst := slices.Index(misses, slices.Max(misses))
	first, last := c.kept[0].Size, c.kept[len(c.kept)-1].Size
	text := fmt.Sprintf("# %d sizes from %s to %s: latency %s, bandwidth %s.\n", len(c.kept), first, last,
		units.Picoseconds(c.predict(0)), units.PerByte(c.perByte()))
	text += fmt.Sprintf("# Error of the fit: median %.1f%%, worst %.1f%% (at %s).\n", 100*Median(misses), 100*misses[worst], c.kept[worst].Size)
	if len(c.outliers) == 0 {
		return text
	}
	const mostListed = 8
	var sizes []string
	for _, p := range c.outliers[:min(len(c.outliers), mostListed)] {
		sizes = append(sizes, p.Size.String())
	}
	if more := len(c.outliers) - mostListed; more > 0 {
		sizes = append(sizes, fmt.Sprintf("and %d more", more))
	}
	return text + "# Set aside as outliers: " + strings.Join(sizes, ", ") + ".\n"
}

func (c *Calibration) eagerSection() string {
	if _, bends := c.link.(curve); bends {
		return draft{inferredEagerLimit(c.kept)}.String()
	}
	return draft{noHandshake}.String()
}

var noHandshake = sectionOf("The times show no handshake. If you know the library's limit, add: eager-limit SIZE")

func inferredEagerLimit(pingPong []Point) section {
	if size, found := rising(pingPong).handshake(); found {
		return sectionOf("Inferred: above this size the times step up, as by a handshake.", "eager-limit "+formatSize(size))
	}
	return noHandshake
}

// formatTime keeps six figures, which is more than a measurement has.
func formatTime(picoseconds float64) string {
	step := math.Pow10(max(0, int(math.Log10(max(1, picoseconds)))-5))
	return units.Picoseconds(math.Round(picoseconds/step) * step).Exact()
}

// formatSize is exact.
func formatSize(size units.Bytes) string {
	for _, unit := range []string{"B", "KiB"} {
		if size == 0 || size%1024 != 0 {
			return strconv.FormatInt(int64(size), 10) + unit
		}
		size /= 1024
	}
	return strconv.FormatInt(int64(size), 10) + "MiB"
}
