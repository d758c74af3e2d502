package summary

import (
	"slices"
	"strings"
	"testing"

	"github.com/puppet-sim/puppet/model"
)

// exceptions returns the summary's lines for routines, on four ranks.
func exceptions(t *testing.T, lines string) string {
	t.Helper()
	machine, err := model.Parse(strings.NewReader("network complete\nlink-speed 1us 1GB/s\n"+strings.ReplaceAll(lines, ";", "\n")), "m")
	if err != nil {
		t.Fatal(err)
	}
	description, err := DescribeMachine(machine, 4)
	if err != nil {
		t.Fatal(err)
	}
	return strings.Join(slices.DeleteFunc(description, func(line string) bool { return !strings.HasPrefix(line, "for ") }), "\n")
}

func TestARoutinesLineSaysWhatDiffers(t *testing.T) {
	const (
		inOrder = "contention ports;sharing in-order;"
		packets = "contention packets;packet-size 1KiB;"
		own     = "a separate network, "
	)
	for lines, want := range map[string]string{
		"network ring":               "ring 4, links of 1.000 µs + 1 GB/s, switching packet, contention none",
		"link-speed 1.00001us 1GB/s": own + "another link speed",
		"link 0 1 2us 1GB/s":         own + "other speeds on some links",
		"map 3 2 1 0":                own + "another map",
		"packet-size 1KiB":           own + "packet-size 1 KiB",
		"switching wormhole;flit-size 8;flit-size 16": own + "flit-size 16 B",
		"switching circuit;header-size 8":             own + "header-size 8 B",
		"switching circuit;header-speed 2us 1GB/s":    own + "header-speed 2.000 µs + 1 GB/s",
		inOrder + "ports 2":                           own + "ports 2",
		inOrder + "message-rate 80M/s":                own + "message-rate 80M/s",
		inOrder + "handshake messages":                own + "handshake messages",
		inOrder + "gap 1us 2GB/s":                     own + "gap 1.000 µs + 2 GB/s",
		inOrder + "packed-gap 1us":                    own + "packed-gap 1.000 µs",
		inOrder + "burst 4KiB":                        own + "burst 4 KiB",
		inOrder + "chunk-size 1KiB":                   own + "chunk-size 1 KiB",
		inOrder + "acknowledgements 5%":               own + "acknowledgements 5.0%",
		packets + "buffer 99":                         own + "buffer 99",
		packets + "buffer unlimited":                  own + "buffer unlimited",
		packets + "arbitration fixed":                 own + "arbitration fixed",
		"overhead 1us 1ns":                            "overhead 1.000 µs + 1 GB/s",
		"eager-limit 1KiB;eager-limit unlimited":      "eager-limit unlimited",
		"send-buffer 1KiB":                            "send-buffer 1 KiB",
		"handshake-jitter 1us":                        "handshake-jitter 1.000 µs",
		"reduce-speed 2GB/s":                          "reduce-speed 2 GB/s",
		"pack-time 1us":                               "pack-time 1.000 µs",
		"local-speed 1us 1GB/s":                       "another local speed",
	} {
		if got := exceptions(t, lines+" for MPI_Bcast"); got != "for MPI_Bcast: "+want {
			t.Errorf("%s: got %q, want %q", lines, got, want)
		}
	}
}

func TestRoutinesThatAreAlikeShareALine(t *testing.T) {
	for lines, want := range map[string]string{
		"contention ports;ports 1 for MPI_Bcast":            "",
		"contention ports;ports 2 for MPI_Send":             "for all collectives: a separate network, ports 1",
		"contention ports;ports 2 for MPI_Bcast MPI_Reduce": "for MPI_Bcast, MPI_Reduce: a separate network, ports 2",
	} {
		if got := exceptions(t, lines); got != want {
			t.Errorf("%s: got %q, want %q", lines, got, want)
		}
	}
}
