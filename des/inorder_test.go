package des_test

import (
	"fmt"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

var inOrderPorts = []string{"contention ports", "sharing in-order"}

// drawSharing draws a kind of contention, and how it shares.
func drawSharing(t *rapid.T) []string {
	return []string{
		"contention " + oneOf(t, "none", "bus", "ports", "links"), "sharing " + oneOf(t, "fair", "in-order"),
		oneOf(t, "", "gap 5us 2ns"), oneOf(t, "", "burst 3200"), oneOf(t, "", "chunk-size 1448"), oneOf(t, "", "acknowledgements 3%"),
		oneOf(t, "", "handshake-jitter 20us"),
		oneOf(t, "", "ports 2"), oneOf(t, "", "message-rate 100k/s"), oneOf(t, "", "memory-bandwidth 6GB/s"),
		oneOf(t, "", "packed-gap 1us"), "progress " + oneOf(t, "background", "in-receiver-calls", "in-calls"),
	}
}

func TestPortsServeInOrder(t *testing.T) {
	const receive = "0 recv from=0"
	fanOut := func(ranks int) []string {
		log := []string{""}
		for to := 1; to <= ranks; to++ {
			log[0] += fmt.Sprintf("0 send to=%d bytes=1000;", to)
			log = append(log, receive)
		}
		return log
	}
	const megabyte = "0 send to=0 bytes=1000000"
	for name, c := range map[string]struct {
		ranks, lines []string
		want         string
	}{
		"copies leave one by one": {fanOut(3), nil, "0 2us 3us 4us"},
		"a burst passes at once":  {fanOut(5), []string{"burst 3000"}, "0 2us 2us 2us 3us 4us"},
		"three into one port":     {[]string{"0 recv from=1; 0 recv from=2; 0 recv from=3", megabyte, megabyte, megabyte}, nil, "3.001ms 0 0 0"},
		"small messages pay the gap": {
			[]string{strings.Repeat("0 send to=1 bytes=100;", 1000), strings.Repeat(receive+";", 1000)}, []string{"link-speed 2us 1ns", "gap 500ns 1ns"}, "0 601.5us",
		},
		"packed, they pay less": {
			[]string{strings.Repeat("0 send to=1 bytes=100;", 1000), strings.Repeat(receive+";", 1000)},
			[]string{"link-speed 2us 1ns", "gap 500ns 1ns", "packed-gap 20ns"}, "0 121.98us",
		},
		"a short message waits for one chunk of a long one": {
			[]string{"0 send to=1 bytes=1000000; 0 send to=2 bytes=1000", receive, receive}, []string{"chunk-size 5000"}, "0 1.002ms 7us",
		},
		"acknowledgements take from the way back": {
			[]string{"0 send to=1 bytes=1000; 0 send to=1 bytes=1000; 0 recv from=1", "0 send to=0 bytes=0; 0 recv from=0; 0 recv from=0"},
			[]string{"acknowledgements 50%", "gap 0 1ns"}, "1.5us 3us",
		},
	} {
		if got := exits(predict(t, logOf(t, c.ranks...), append(inOrderPorts, c.lines...)...)); got != c.want {
			t.Errorf("%s: exits are %s, want %s", name, got, c.want)
		}
	}
}
