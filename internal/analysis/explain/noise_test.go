package explain

import (
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestTheProgramIsNotBlamedForNoise(t *testing.T) {
	const ranks = 16
	for name, c := range map[string]struct {
		isSlow  func(rank, step int) bool
		noisy   int // blocks in a hundred
		cause   Cause
		verdict string
	}{
		"even":     {func(int, int) bool { return false }, 5, recordingNoise, "--repeat 3"},
		"fixed":    {func(rank, _ int) bool { return rank == 3 }, 2, imbalance, "may be only noise"},
		"rotating": {func(rank, step int) bool { return rank == step%ranks }, 2, imbalance, "changes from one collective to the next, and computes 19% longer"},
	} {
		random := rand.New(rand.NewPCG(1, 2))
		log := program(ranks, func(rank int) (entries string) {
			for step := range 10 * ranks {
				length := 100
				if c.isSlow(rank, step) {
					length += 20
				}
				if random.IntN(100) < c.noisy {
					length += 50
				}
				entries += fmt.Sprintf("%dus barrier\n", length)
			}
			return entries
		})
		e := analyze(t, log+"run 1\nhost test\n", "network complete\nlink-speed 1ns 0")
		if verdict := e.verdictText(); e.Cause != c.cause || !strings.Contains(verdict, c.verdict) {
			t.Errorf("%s: got %s: %s", name, e.Cause, verdict)
		}
	}
}

func TestMovingImbalanceShowsAtAnyCallThatHoldsUpAllRanks(t *testing.T) {
	const ranks = 8
	const recorded, generated = "run 1\nhost test\n", "property extrapolated small\n"
	for call, origin := range map[string]string{
		"allreduce bytes=8 comm=5": recorded, "reduce_scatter bytes=8": recorded, "win_fence comm=5": recorded, "barrier": generated,
	} {
		log := program(ranks, func(rank int) string {
			usual := "100us " + call + "\n"
			return strings.Repeat(strings.Repeat(usual, rank)+"150us "+call+"\n"+strings.Repeat(usual, ranks-1-rank), 10)
		})
		e := analyze(t, log+origin+"comm 5 0-7\n", "network complete\nlink-speed 1ns 0")
		if verdict := e.verdictText(); e.Cause != imbalance || !strings.Contains(verdict, "computes 41% longer") { // 150 against 106.25
			t.Errorf("%s: got %s: %s", call, e.Cause, verdict)
		}
	}
}
