package badinput

import (
	"fmt"
	"os"
	"strings"
	"testing"
)

// capMemory allows a command 1 GB. The limit is on data, since Go reserves more
// addresses than that before it starts.
const capMemory = "ulimit -d 1000000; "

func TestSlowHugeCountsAreRefused(t *testing.T) {
	const mostRanks, all = "puppet-log 1\nranks 16777216\n", " 0-16777215"
	comms := mostRanks
	for id := range 100 {
		comms += fmt.Sprintln("comm", id+1, all)
	}
	d := newDesk(t, map[string]string{
		"log": textLog(2, ""), "ranks": "puppet-log 1\nranks 4000000000\n", "claim": mostRanks, "comms": comms,
		"map": "map" + strings.Repeat(all, 100), "maps": strings.Repeat("map"+all+"\n", 100),
		"graph": strings.Repeat("0:"+all+"\n", 100),
		"far":   "0 init\n16777215 init\n", "beyond": "0 init\n99999999999 init\n", "count": "0 init\n0 bcast 1e30\n",
	})
	for command, want := range map[string]string{
		"puppet-sim ranks":                                          "ranks:2: ranks \"4000000000\" is past the limit",
		"puppet-sim claim":                                          "missing ranks 0-16777215",
		"puppet-sim comms":                                          "comms:7: the communicators are past the limit",
		"puppet-sim log map":                                        "map:1: the map is past the limit",
		"puppet-sim log maps":                                       "maps:5: the model's maps are past the limit",
		"puppet-sim log --set 'network custom graph'":               "graph:3: the graph is past the limit",
		"puppet-sim log --set 'network hypercube 60'":               "limit",
		"yes link 0 1 1us 1ns | puppet-sim log /dev/stdin":          "the model is past the limit",
		"puppet-sim far":                                            "rank 1 is missing",
		"puppet-sim beyond":                                         "beyond:2: rank \"99999999999\" is past the limit",
		"puppet-sim count":                                          "count:2: a count of \"1e30\" is past the limit",
		"puppet-eval traffic --rate 1 --network 'torus 9999 9999'":  "limit",
		"puppet-eval traffic --rate 1 --network 'complete 100000'":  "limit",
		"puppet-eval traffic --rate 1 --network 'sw-banyan 2 2 22'": "limit",
	} {
		d.fails(capMemory+command, want)
	}
}

// textReaders read each kind of text from standard input, and say how it starts.
var textReaders = map[string]struct{ command, start string }{
	"log":       {"puppet-sim -", `puppet-log 1\n`},
	"SimGrid":   {"puppet-sim -", `0 init\n0 init\n0 init\n0 init\n0 init\n0 init\n0 init\n0 init\n`},
	"model":     {"puppet-sim log /dev/stdin", ""},
	"graph":     {"puppet-sim log --set 'network custom /dev/stdin'", ""},
	"ping-pong": {"puppet-eval fit -", ""},
	"matrix":    {traffic + " --matrix /dev/stdin", ""},
}

func TestSlowLongLinesAreRefused(t *testing.T) {
	for kind, reader := range textReaders {
		t.Run(kind, func(t *testing.T) {
			d := newDesk(t, map[string]string{"log": textLog(2, ""), "items": strings.Repeat("1 2,", 1<<21+1)})
			for line, want := range map[string]string{
				"tr '\\0' 1 </dev/zero": "the line is longer than the limit",
				"cat items":             "the line is past the limit of 4194304 items",
			} {
				d.fails(fmt.Sprintf("%s(printf '%s'; %s) | %s", capMemory, reader.start, line, reader.command), want)
			}
		})
	}
}

func TestSquaresOfMessagesAreRefusedEarly(t *testing.T) {
	const ranks = 10_000
	d := newDesk(t, map[string]string{
		"barrier": textLog(ranks, "1us barrier\n"), "alltoall": textLog(ranks, "1us alltoall bytes=8\n"), "scan": textLog(ranks, "1us scan bytes=8\n"),
	})
	d.changesNothing("a refusal", func() {
		for command, mend := range map[string]string{
			"barrier --trace t.json":            "--set 'algorithm dissemination for MPI_Barrier', or ask for no trace or report\n",
			"alltoall --report r.html":          "--set 'algorithm pairwise for MPI_Alltoall', or ask for no trace or report\n",
			"alltoall --set 'contention ports'": "--set 'algorithm pairwise for MPI_Alltoall'\n",
			"scan":                              "--set 'algorithm recursive-doubling for MPI_Scan'\n",
		} {
			d.fails(capMemory+"puppet-sim "+command, mend)
		}
	})
	d.succeeds(capMemory + "puppet-sim barrier && puppet-sim barrier --trace t.json --set 'algorithm dissemination for MPI_Barrier'")
}

func TestMoreFilesThanCanBeOpen(t *testing.T) {
	const ranks = 1000
	for kind, pattern := range map[string]string{
		"logs":    "puppet-log 1\nranks 1000\nrank %d\n%[1]dus barrier\n0 finalize\n",
		"SimGrid": "%d init\n%[1]d compute %[1]d000\n%[1]d barrier\n%[1]d finalize\n",
	} {
		t.Run(kind, func(t *testing.T) {
			d := newDesk(t, map[string]string{"model": "network complete\nlink-speed 1us 0\n"})
			if err := os.Mkdir(d.path("ranks"), 0o777); err != nil {
				t.Fatal(err)
			}
			for rank := range ranks {
				d.write(fmt.Sprint("ranks/", rank), fmt.Sprintf(pattern, rank))
			}
			// The last rank comes after 999 µs, and its message takes one more.
			for _, command := range []string{"puppet-sim ranks model", "combine-logs ranks/* | puppet-sim - model"} {
				if output := d.succeeds("ulimit -n 256; " + command); !strings.Contains(output, "Predicted time  1.000 ms") {
					t.Errorf("%s: %s", command, output)
				}
			}
		})
	}
}
