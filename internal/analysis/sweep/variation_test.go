package sweep

import (
	"slices"
	"strings"
	"testing"
)

func TestLines(t *testing.T) {
	for text, want := range map[string][]string{
		"network=ring, torus 4 4":                    {"network ring", "network torus 4 4"},
		" network  torus = 4 4,2 8":                  {"network torus 4 4", "network torus 2 8"},
		"network=ring for MPI_Bcast MPI_Reduce,ring": {"network ring for MPI_Bcast MPI_Reduce", "network ring"},
		"algorithm FOR MPI_Bcast=binomial,ring":      {"algorithm binomial FOR MPI_Bcast", "algorithm ring FOR MPI_Bcast"},
		"cpu-speed {} on 0-3=1,2":                    {"cpu-speed 1 on 0-3", "cpu-speed 2 on 0-3"},
		`network custom="a,b.graph",c=d.graph`:       {`network custom "a,b.graph"`, "network custom c=d.graph"},
	} {
		v, err := ParseVariation(text)
		var got []string
		for _, value := range v.Values {
			got = append(got, v.line(value))
		}
		if err != nil || !slices.Equal(got, want) {
			t.Errorf("%s: got %q, %v; want %q", text, got, err, want)
		}
	}
}

func TestRefusals(t *testing.T) {
	const ten = "=1,2,3,4,5,6,7,8,9,10"
	for _, test := range []struct{ variations, want string }{
		{"network", "OPTION=VALUE"},
		{"=ring", "OPTION=VALUE"},
		{"network=ring,", "a value is empty"},
		{"link-speed {} {}=0", "write {} once"},
		{"netwrok=ring", `did you mean "network"`},
		{"cores=1,2|network=ring,rnig", `"network rnig"`},
		{"network=ring,ring", "listed twice"},
		{"network=ring;hypercube", "not semicolons"},
		{"network=ring for MPI_Bcast,MPI_Reduce", "only blanks between routines"},
		{"switching=packet,wormhole", "needs a 'flit-size'"},
		{"latency=1us", "latency-scale"},
		{"bandwidth-scale=1, 0", "takes a factor"},
		{"latency-scale=1us", "not a plain number"},
		{"link-speed=1,5us 1ns,2us 1ns", `decimal comma, but commas part the values here; write "1.5us 1ns"`},
		{"link-speed=1us 12,5 GB/s", `write "1us 12.5 GB/s"`},
		{"link-speed {} 1ns=1,5 µs", `write "1.5 µs"`},
		{"link-curve=0:1,5us 1MB:1ms", `write "0:1.5us 1MB:1ms"`},
		{"eager-limit=1,024,65,536", `"1,024" seems to be one number`},
		{"cpu-speed=1,024", `write "1024" or "1.024"`},
		{"cpu-speed=0,5,1", `write "0.5"`},
		{"link-speed {} 1ns=1us,2us|link-speed 1us=1ns,2ns", "cannot be crossed"},
		{"link-speed=0 0,1us 0|link-curve=0:0 1:1", "cannot be crossed"},
		{"cores" + ten + "|buffer" + ten + "|flit-size" + ten + "|header-size" + ten + "|eager-limit" + ten + "|map=0,1", "200000 runs, past the limit"},
	} {
		if _, err := newPlan(strings.Split(test.variations, "|")...); err == nil || !strings.Contains(err.Error(), test.want) {
			t.Errorf("%s: got %v; want %q in it", test.variations, err, test.want)
		}
	}
}

func TestListsThatLookLikeDecimals(t *testing.T) {
	for variations, warnings := range map[string]int{
		"cpu-speed=1,5,10":                             0,
		"cpu-speed=0.5,1":                              0,
		"network torus=4 4,2 8":                        0,
		"link-speed=0 0,1us 1ns":                       0,
		"eager-limit=0, 64kB":                          0,
		"network=ring|network for MPI_Bcast=hypercube": 0,
		"eager-limit=1,5kB":                            1,
		"cpu-speed=1,5, 2,25":                          2,
	} {
		if plan, err := newPlan(strings.Split(variations, "|")...); err != nil {
			t.Errorf("%s: %v", variations, err)
		} else if len(plan.Warnings) != warnings {
			t.Errorf("%s: got %q; want %d warnings", variations, plan.Warnings, warnings)
		}
	}
}

func FuzzVariation(f *testing.F) {
	for _, seed := range []string{"network=ring,torus 4 4", "link-speed {} 1ns=1,5us", `algorithm for MPI_Bcast="a,b",ring`, "latency-scale=1, 2"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		if strings.Contains(strings.ToLower(text), "custom") {
			t.Skip("it would open any file")
		}
		plan, err := newPlan(text)
		if err != nil {
			return
		}
		for number := range plan.machines {
			base, settings := plan.combination(number)
			if _, err := configure(base, nil, settings); err != nil {
				t.Errorf("a bad value was let through: %v", err)
			}
		}
		if values := plan.variations[0].Values; len(values) > 1 {
			d := dimension{values: values, label: plan.variations[0].line}
			if _, places, ok := d.axis(); ok && len(places) != len(values) {
				t.Errorf("the axis has %v for %q", places, values)
			}
		}
	})
}
