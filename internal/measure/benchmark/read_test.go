package benchmark

import (
	"errors"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/puppet-sim/puppet/internal/machine/placement"
	"github.com/puppet-sim/puppet/internal/units"
)

const header = "benchmark,nodes,ranks_per_node,bytes,seconds\n"

func TestReadTable(t *testing.T) {
	got, warnings, err := ReadTable(strings.NewReader("Job 7, a benchmark on 2 nodes\n"+firstLine+"\n# library: Open MPI v4.1.4\n"+
		"Nodes;Benchmark;ranks_per_node;bytes;seconds;count;spread\n# eager-limit: 4040\n# progress: in-calls\n# overhead: 2e-7\n"+
		"2;pingpong;1;8;1,5e-6;128;0,25\nsrun: step done\n4;Alltoall;32;1KiB;2ms\n"), "t")
	want := &Table{
		Source: "t", Library: "Open MPI v4.1.4", EagerLimit: new(units.Bytes(4040)), Progress: new(placement.InCalls), Overhead: 200 * units.Nanosecond,
		Rows: []Row{{PingPong, 2, 1, 8, 1500 * units.Nanosecond, 128, 0.25}, {Alltoall, 4, 32, 1024, 2 * units.Millisecond, 0, 0}},
	}
	if diff := cmp.Diff(want, got); err != nil || diff != "" {
		t.Errorf("%v\n%s", err, diff)
	}
	if len(warnings) != 2 || !strings.HasPrefix(warnings[0], "t:9: left out") || !strings.Contains(warnings[1], "cut short") {
		t.Errorf("warnings are %q", warnings)
	}
}

func TestReadTableNamesEachFault(t *testing.T) {
	for text, want := range map[string]string{
		"bytes,seconds\n8,1e-6":               "t: found no line",
		"benchmark,nodes,bytes\nstream,2,8":   "t:1: the header lacks the column ranks_per_node",
		"benchmark,nodes,ranks_per_node,usec": "t:1: unknown column \"usec\"",
		"nodes,ranks_per_node,bytes,seconds":  "t:1: the header lacks the column benchmark",
		"ranks_per_node,nodes,nodes":          "t:1: the header names nodes twice",
		header + "pingpog,2,1,8,1e-6":         "t:2: benchmark: unknown benchmark",
		header + "pingpong,2,1,8":             "t:2: the row lacks its seconds",
		header + "pingpong":                   "t:2: the row lacks its nodes",
		header + "pingpong,2,1,8,1,5":         "t:2: the row has 6 cells",
		header + "pingpong,1,1,8,1e-6":        "t:2: 1 nodes of 1 ranks",
		header + "pingpong,2,1,8,0":           "t:2: the time must be above zero",
		header + "# progress: now and then\n": "t:2: progress: unknown progress",
		header + "# crowding: 1.01":           `t:2: crowding: "1.01" is not a fraction from 0 to 1`,
		header + "# Crowding : -0.5":          `t:2: crowding: "-0.5" is not a fraction from 0 to 1`,
		"# crowding: 50%\n" + header:          `t:1: crowding: "50%" is not a fraction from 0 to 1`,
	} {
		if _, _, err := ReadTable(strings.NewReader(text), "t"); err == nil || !strings.HasPrefix(err.Error(), want) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func TestAPlainPingPongIsNoTable(t *testing.T) {
	for _, text := range []string{
		"Running benchmark on 2 nodes\nbytes,seconds\n8,1e-6",
		"# overhead: not subtracted\nbytes,seconds\n8,1e-6",
		"benchmark,nodes,size,latency_us\nosu_latency,2,8,1\npingpong,2,16,1",
	} {
		if _, _, err := ReadTable(strings.NewReader(text), "t"); !errors.Is(err, ErrNotTable) {
			t.Errorf("%q: got %v", text, err)
		}
	}
}

func FuzzReadTable(f *testing.F) {
	f.Add("# overhead: 1e-7\n" + header + "stream,2,4,64,3e-7\n")
	f.Fuzz(func(t *testing.T, text string) {
		table, _, err := ReadTable(strings.NewReader(text), "t")
		for i := 0; err == nil && i < len(table.Rows); i++ {
			if r := table.Rows[i]; r.Ranks() < 2 || r.Time <= 0 || patterns[r.Kind].calls == nil {
				t.Errorf("accepted %+v", r)
			}
		}
	})
}
