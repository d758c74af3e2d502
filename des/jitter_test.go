package des_test

import (
	"slices"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/internal/units"
)

// A swap of 1 ms takes twice that if one request is later than the other by more than
// the 1 µs that a go-ahead takes. For delays spread evenly up to J µs, the chance
// of that is (1 − 1/J)².
func TestJitterMakesSwapsTakeTurns(t *testing.T) {
	const swaps = 1000
	log := logOf(t,
		strings.Repeat("0 barrier; 0 sendrecv to=1 from=1 bytes=1000000;", swaps),
		strings.Repeat("0 barrier; 0 sendrecv to=0 from=0 bytes=1000000;", swaps))
	for jitter, chance := range map[string]float64{"0": 0, "1us": 0, "2us": 0.25, "10us": 0.81} {
		lines := slices.Concat(inOrderPorts, []string{"eager-limit 100", "handshake messages", "handshake-jitter " + jitter})
		took := predict(t, log, lines...).Time
		if share := float64(took)/float64(swaps*units.Millisecond) - 1; share < chance-0.05 || share > chance+0.05 {
			t.Errorf("with a jitter of %s, %.2f of the swaps took turns; want %.2f", jitter, share, chance)
		}
		if again := predict(t, log, lines...).Time; again != took {
			t.Errorf("with a jitter of %s, two replays took %v and %v", jitter, took, again)
		}
	}
}
